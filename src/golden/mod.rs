//! Golden-image tests: comparing pictures with stored ones.
//!
//! ```no_run
//! # use rastral::{Camera, RenderOptions};
//! let scene = rastral::load("models/gear.obj")?;
//! let frame = rastral::render(&scene, &Camera::default(), &RenderOptions::sized(256, 256))?;
//! rastral::golden::assert_matches(&frame, "tests/golden/gear.png");
//! # Ok::<(), rastral::Error>(())
//! ```
//!
//! `RASTRAL_UPDATE=1 cargo test` writes the pictures that are missing or differ.

mod assertion;
mod comparison;
mod panel;
mod picture;
mod report;

pub use assertion::{Golden, assert_matches};
pub use comparison::{Comparison, Tolerance, compare};
pub use panel::{difference, panel};
pub use picture::Picture;
pub use report::Report;
