//! Meshes, and making them from arrays.

mod mesh;

pub use mesh::Mesh;
pub(crate) use mesh::{Attribute, Part, Topology};
