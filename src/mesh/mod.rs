//! Meshes, and making them from arrays.

mod arrays;
mod bounds;
mod builder;
mod clusters;
mod compact;
mod crease;
mod damage;
mod deform;
mod draft;
mod facets;
mod fans;
mod finish;
mod moved;
mod normals;
mod positions;
mod read;
mod rings;
mod separate;
mod smooth;
mod split;
mod sweep;
mod triangulate;
mod weld;

pub use arrays::Mesh;
pub(crate) use arrays::{Attribute, Part, Topology};
pub use bounds::Bounds;
pub use builder::MeshBuilder;
pub(crate) use clusters::{CLUSTER, Cluster, SECTION};
pub(crate) use deform::{Deformable, Influences, Target};
pub(crate) use draft::{ABSENT, Channel, Draft, MAX_ELEMENTS, Smoothing, fan};
pub(crate) use finish::Finished;
pub(crate) use normals::check_crease;
pub(crate) use positions::{MAX_COORDINATE, Positions};
pub(crate) use triangulate::MAX_EAR_CLIPPED;

/// Light work on fewer items than this is not worth handing to another thread.
const GRAIN: usize = 1 << 13;
