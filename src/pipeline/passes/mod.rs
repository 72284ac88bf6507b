//! Trips through the stages: the picture, its data planes, shadow maps and occlusion.

mod cutouts;
mod data;
mod picture;
mod resolve;
mod side;
mod visibility;
mod waves;

pub use self::picture::{Tally, draw_picture};
pub use self::side::{SidePasses, Spares};
pub use self::waves::Stages;
