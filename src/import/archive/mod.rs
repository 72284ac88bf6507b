//! Archives: ZIP in all its guises, and gzip. Nothing is unpacked to disk.

mod allowance;
mod gzip;
mod members;
mod mounts;
mod package;

#[cfg(feature = "spz")]
pub(super) use self::allowance::Allowance;
pub(super) use self::gzip::{is_gzip, without_gzip_extension};
pub(super) use self::members::{Members, is_3mf, is_archive_name, is_zip};
pub(super) use self::mounts::{Mount, Mounts};
pub(super) use self::package::{Package, part_name};
