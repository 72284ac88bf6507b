//! What COLLADA, FBX and USD share. Each is a tree of nodes that place polygon meshes, whose
//! corners index several attributes, and whose materials name pictures. MTL makes its materials in
//! the same way.

mod budget;
mod curve;
mod deformation;
mod faces;
mod layer;
mod material_draft;
mod placing;
mod remap;
mod skipped;
mod subdivision;
mod textures;

pub(super) use self::budget::Budget;
pub(super) use self::curve::{Curve, Key, Segment, TIME_SLACK, clock_origin};
pub(super) use self::deformation::{Deformation, Offset, Pull, SkinWeights, in_between_weights};
pub(super) use self::faces::{Corner, Faces};
pub(super) use self::layer::{Layer, Slot, for_flipped_v};
pub(super) use self::material_draft::{MaterialDraft, reveal_if_all_invisible};
pub(super) use self::placing::{Geometry, Placement, place_all};
pub(super) use self::remap::Remap;
pub(super) use self::skipped::skip;
pub(super) use self::subdivision::{Borders, Subdivision};
pub(super) use self::textures::Textures;

/// OpenPBR's luminance is in nits, and its own renderers take this many for white.
pub(super) const NITS_OF_WHITE: f64 = 1000.0;

/// Groups numbers by `N`, in single precision.
pub(super) fn narrowed<const N: usize>(numbers: &[f64]) -> impl Iterator<Item = [f32; N]> {
    numbers.as_chunks::<N>().0.iter().map(|group| group.map(|number| number as f32))
}

/// A number as an index. One that is none comes out too large for any list.
pub(super) fn index(number: f64) -> u32 {
    if number >= 0.0 { number as u32 } else { u32::MAX }
}
