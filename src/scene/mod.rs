//! Plain data: what is drawn, from where and how.

pub(crate) mod animation;
mod camera;
mod distinct;
mod first_person;
mod ledger;
mod light;
mod matrices;
mod objects;
pub(crate) mod options;
pub(crate) mod transform;
mod world;

pub(crate) use camera::Pose;
pub use camera::{Camera, DepthRange, Fit, Framing, Handedness, Projection, UpAxis, View};
pub use first_person::FirstPerson;
pub use light::Light;
pub(crate) use light::{Cone, Source};
pub use matrices::CameraMatrices;
pub use objects::ObjectId;
pub use options::{Cull, Filter, FrontFace, RenderOptions, Shading, Tone, Viewport};
pub use transform::Transform;
pub(crate) use world::Instance;
pub use world::Scene;
