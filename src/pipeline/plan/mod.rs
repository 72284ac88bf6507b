//! The request, settled before any drawing: the camera, the list of draws, and their looks.

mod camera;
mod draws;
mod figure;
mod ground;
mod look;
mod memo;
mod paint;
mod pass;
mod placement;
mod request;
mod samples;
mod screen;
mod subject;

pub use self::camera::Insets;
pub use self::draws::{Coverage, Draw, DrawList, Purpose, Role};
pub use self::figure::{Figure, Staged, round_step};
pub use self::ground::{Ground, KEY_LIGHT};
pub use self::look::{Look, Looks, NormalSource};
pub use self::memo::{Memo, WorkingMemory};
pub use self::paint::{ShadingModel, ink};
pub use self::pass::Pass;
pub use self::placement::Placement;
pub use self::request::{PlanMemos, Request};
pub use self::samples::{SIXTEENTH_BITS, SUBPIXEL_BITS, SUBPIXELS, Samples};
pub use self::screen::Screen;
pub use self::subject::{Probe, Subject};
