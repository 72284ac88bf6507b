//! What a file says about its parts: where they stand, their units, and their colours.

mod assembly;
mod structure;
mod styles;
mod units;

pub use self::structure::{Body, Structure};
pub use self::styles::{Paint, Styles};
