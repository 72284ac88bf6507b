//! Trips through the stages: the picture, its data planes, shadow maps and occlusion.

mod data;
mod picture;
mod resolve;
mod side;
mod visibility;

pub use self::picture::{PicturePass, Tally, Worker, draw_tile};
pub use self::resolve::Background;
pub use self::side::SidePasses;
