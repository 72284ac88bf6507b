//! What is known of each visible fragment before it is lit: interpolated attributes and maps.

mod anisotropic;
mod attributes;
mod batch;
mod collect;
mod filter;
mod finish;
mod lookups;
mod numbering;
mod patch;
mod planes;
mod scale;
mod shader;
mod texture;
mod triangles;

pub use self::attributes::{
    DrawContext, MapRows, Surface, apply_normal_map, find_color, find_normals, find_opacity,
    find_tangents, tilt_normals, vertex_normals,
};
pub use self::batch::{Batch, Fragment, LEAST_CLOSENESS, pack, pack_scattered, set_up, unpack};
pub use self::collect::Collector;
pub use self::finish::FinishMaps;
pub use self::patch::{Details, Patch, Patches};
pub use self::shader::run_shader;
pub use self::triangles::{CAPACITY, Row};
