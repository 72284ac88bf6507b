//! From a frame to files.

mod animation;
mod data;
mod encoder;
mod file_type;
mod gif;
mod palette;
mod picture;
mod png;
mod save;
mod sheet;
mod writer;

pub use animation::Animation;
pub use encoder::{Encoder, Layer};
pub use sheet::Sheet;
pub use writer::Writer;
