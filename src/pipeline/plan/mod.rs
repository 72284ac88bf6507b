//! The request, settled before any drawing: the camera, the list of draws, and their looks.

mod camera;
mod draws;
mod ground;
mod look;
mod memo;
mod pass;
mod request;
mod samples;

pub use self::camera::{Probe, Screen, Subject};
pub use self::draws::{Coverage, Draw, DrawList, Placement, Purpose, Role};
pub use self::ground::Ground;
pub use self::look::{Look, Looks, NormalSource, ShadingModel};
pub use self::memo::Memos;
pub use self::pass::Pass;
pub use self::request::Request;
pub use self::samples::{SUBPIXEL_BITS, SUBPIXELS, Samples};
