//! Plain data: what is drawn, from where and how.

pub(crate) mod animation;
mod backdrop;
mod camera;
mod distinct;
mod first_person;
mod groups;
mod instance;
mod joints;
pub(crate) mod lens;
mod light;
mod matrices;
mod object_index;
mod objects;
pub(crate) mod options;
mod projector;
pub(crate) mod robot;
pub(crate) mod transform;
mod tree;
mod world;

pub use backdrop::Backdrop;
pub(crate) use camera::Pose;
pub use camera::{Camera, DepthRange, Fit, Framing, Handedness, Projection, UpAxis, View};
pub use first_person::FirstPerson;
pub use groups::GroupId;
pub(crate) use instance::{Instance, InstanceKey};
pub use lens::Lens;
pub use light::Light;
pub(crate) use light::{Cone, Emitter};
pub use matrices::CameraMatrices;
pub use objects::ObjectId;
pub use options::{
    Cap, Colormap, Cull, Filter, FrontFace, HiddenLines, Quality, RenderOptions, Section, Shading,
    Tone, Viewport,
};
pub(crate) use projector::Projector;
pub use transform::Transform;
pub(crate) use tree::Node;
pub use tree::TreeEntry;
pub use world::Scene;
