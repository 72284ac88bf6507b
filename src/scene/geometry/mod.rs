//! Meshes, and making them from arrays.

mod builder;
mod compact;
mod crease;
mod damage;
mod draft;
mod finish;
mod mesh;
mod normals;
mod positions;
mod rings;
mod smooth;
mod split;
mod sweep;
mod triangulate;
mod weld;

pub use builder::MeshBuilder;
pub(crate) use draft::{ABSENT, Channel, Draft, MAX_ELEMENTS, Smoothing, fan};
pub(crate) use finish::Finished;
pub use mesh::Mesh;
pub(crate) use mesh::{Attribute, Part, Topology};
pub(crate) use normals::check_crease;
pub(crate) use positions::{MAX_COORDINATE, Positions};
pub(crate) use triangulate::MAX_EAR_CLIPPED;

/// Light work on fewer items than this is not worth handing to another thread.
const GRAIN: usize = 1 << 13;
