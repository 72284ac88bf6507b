//! What Bambu Studio, OrcaSlicer and PrusaSlicer add to a 3MF file to make it a project.

mod filaments;
mod paint;
mod pieces;
mod plates;
mod settings;

pub(super) use self::filaments::{Filament, Filaments};
pub(super) use self::paint::{Dialect, Paint};
pub(super) use self::plates::items_on;
pub(super) use self::settings::{Settings, Volumes};
use super::package::Package;
use crate::error::{Result, Warning};
use crate::import::warnings::Warnings;

/// Reads the first of `parts` that the archive has. If that fails, the meshes are still of use:
/// the warning ends in `outcome`.
fn read_first<T: Default>(
    package: &Package,
    parts: [&str; 2],
    read: impl Fn(&str) -> Result<T>,
    outcome: &'static str,
    warnings: &mut Warnings,
) -> T {
    let found = parts.into_iter().find(|name| package.size(name).is_some());
    found.map_or_else(|| Ok(T::default()), read).unwrap_or_else(|error| {
        warnings.add(outcome, Warning::new(format!("{}; {outcome}", error.message())));
        T::default()
    })
}
