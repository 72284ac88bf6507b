//! Meshes, and making them from arrays.

mod arrays;
mod bounds;
mod builder;
mod caches;
mod clusters;
mod compact;
mod crease;
mod damage;
mod deform;
mod displaced;
mod draft;
mod dual_quaternion;
mod edges;
mod facets;
mod fans;
mod field;
mod finish;
mod moved;
mod named_values;
mod normals;
mod positions;
mod primitives;
mod read;
mod rings;
mod separate;
mod shells;
mod skin;
mod smooth;
mod solids;
mod splats;
mod split;
mod stretches;
mod sweep;
mod triangle_bounds;
mod triangulate;
mod vectors;
mod weld;

pub use arrays::Mesh;
pub(crate) use arrays::{Attribute, Part, Topology};
pub use bounds::Bounds;
pub use builder::MeshBuilder;
pub(crate) use clusters::{Cluster, Clusters, MOST_CLUSTER_TRIANGLES, MOST_CLUSTER_VERTICES};
pub(crate) use deform::{Deformable, Deformers, Influences, Target};
pub(crate) use draft::{ABSENT, Channel, Draft, MAX_ELEMENTS, Smoothing, fan, starts_polygon};
pub(crate) use edges::{Edge, EdgeKind};
pub(crate) use field::{Field, is_field_named};
pub(crate) use finish::Finished;
pub(crate) use normals::check_crease;
pub(crate) use positions::{MAX_COORDINATE, Positions};
pub(crate) use skin::{Skin, SkinMatrix, is_face_mirrored};
pub(crate) use solids::Polygons;
pub use splats::Splats;
pub(crate) use splats::{
    CONSTANT_HARMONIC, Gaussians, HARMONIC_STEP, MOST_HARMONICS, Splat, SplatBlock, SplatDraft,
    SplatSource,
};
pub(crate) use stretches::{SECTION, STRETCH};
pub(crate) use triangle_bounds::TriangleBounds;
pub(crate) use triangulate::MAX_EAR_CLIPPED;

/// Light work on fewer items than this is not worth handing to another thread.
const GRAIN: usize = 1 << 13;
