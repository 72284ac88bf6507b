//! One use of a picture by a material.

use glam::{DAffine2, DVec2};

use super::remap::Remap;
use crate::import::picture::{DecodedPicture, Role};
use crate::material::{Map, Wrap};

/// What a picture does for its material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    Color,
    Opacity,
    Specular,
    Emission,
    Metallic,
    Roughness,
    Normal,
    /// Heights, or normals if it looks like them.
    Bump,
    Occlusion,
}

impl Slot {
    /// What a picture is decoded for, unless its alpha is wanted too.
    pub fn role(self) -> Role {
        match self {
            Self::Color | Self::Specular | Self::Emission => Role::Color,
            Self::Opacity => Role::Opacity,
            Self::Bump => Role::Bump,
            Self::Metallic | Self::Roughness | Self::Normal | Self::Occlusion => Role::Data,
        }
    }
}

/// One use of a picture.
pub struct Layer {
    pub slot: Slot,
    /// Its number among those of the reader.
    pub picture: usize,
    /// What it was decoded for, if that had to be settled before its material was complete.
    pub role: Option<Role>,
    pub remap: Option<Remap>,
    /// Takes the place of the material's own value, unless the picture is lost.
    pub factor: [f32; 3],
    pub wrap: [Wrap; 2],
    /// Of texture coordinates whose v points down; see [`for_flipped_v`].
    pub transform: DAffine2,
    /// The name of its texture coordinates; empty for whichever the mesh has.
    pub uv_set: String,
}

impl Layer {
    pub fn new(slot: Slot, picture: usize) -> Self {
        Self {
            slot,
            picture,
            role: None,
            remap: None,
            factor: [1.0; 3],
            wrap: [Wrap::Repeat; 2],
            transform: DAffine2::IDENTITY,
            uv_set: String::new(),
        }
    }

    pub(super) fn map(&self, picture: &DecodedPicture, role: Role) -> Option<Map> {
        Some(Map { wrap: self.wrap, transform: self.transform, ..Map::new(picture.texture(role)?) })
    }
}

/// A file's transform of texture coordinates whose v points up, for a mesh's. A wild one is ignored.
pub fn for_flipped_v(transform: DAffine2) -> DAffine2 {
    let flip = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::Y);
    let is_sound = transform.to_cols_array().iter().all(|number| number.abs() < 1e9);
    if is_sound { flip * transform * flip } else { DAffine2::IDENTITY }
}
