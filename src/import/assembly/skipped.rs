//! The warning for a feature that is not drawn.

use crate::error::Warning;
use crate::import::warnings::{Warnings, shortened};

/// Warns of something that is not drawn, and says what the picture shows instead.
pub fn skip(warnings: &mut Warnings, name: &str, instead: &str) {
    let name = shortened(name);
    warnings.skip(name, Warning::new(format!("{name} is not read, so {instead}")));
}
