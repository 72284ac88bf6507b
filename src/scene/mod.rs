//! Plain data: what is drawn, from where and how.

mod bounds;
mod camera;
pub(crate) mod color;
mod first_person;
pub(crate) mod geometry;
mod light;
mod material;
mod matrices;
pub(crate) mod mipmap;
pub(crate) mod options;
pub(crate) mod texture;
pub(crate) mod transform;
mod world;

pub use bounds::Bounds;
pub(crate) use camera::Pose;
pub use camera::{Camera, DepthRange, Fit, Framing, Handedness, Projection, UpAxis, View};
pub use color::Color;
pub use first_person::FirstPerson;
pub use geometry::*;
pub use light::Light;
pub(crate) use light::Source;
pub use material::{AlphaMode, Map, Material, Reflectance, Wrap};
pub use matrices::CameraMatrices;
pub use options::{Cull, Filter, FrontFace, RenderOptions, Shading, Viewport};
pub use texture::{Texture, TextureKind};
pub use transform::Transform;
pub(crate) use world::Instance;
pub use world::Scene;
