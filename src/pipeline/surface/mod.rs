//! What is known of each visible fragment before it is lit: interpolated attributes and maps.

mod anisotropic;
mod attributes;
mod batch;
mod patch;
mod runs;
mod shader;
mod texture;

pub use self::attributes::{
    DrawContext, MapRows, Surface, apply_normal_map, find_color, find_normals, find_opacity,
    find_tangents, tilt_normals, vertex_normals,
};
pub use self::batch::{Batch, LEAST_CLOSENESS, pack, pack_fragments, set_up, unpack};
pub use self::patch::{Patch, Patches};
pub use self::runs::{CAPACITY, Row};
pub use self::shader::run_shader;
