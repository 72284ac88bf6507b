//! From a frame to files.

mod data;
mod encoder;
mod picture;
mod png;
mod save;
mod sheet;
mod writer;

pub use encoder::{Encoder, Layer};
pub use sheet::Sheet;
pub use writer::Writer;
