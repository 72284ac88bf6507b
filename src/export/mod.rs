//! From a frame to files.

mod animation;
mod data;
mod encoder;
mod file_type;
mod gif;
pub(crate) mod palette;
pub(crate) mod picture;
mod png;
mod save;
mod sheet;
mod video;
mod writer;

pub use animation::Animation;
pub use encoder::Encoder;
pub use sheet::Sheet;
pub use writer::Writer;
