//! How a texture is laid on a surface. Both materials and shaders read maps.

use std::sync::Arc;

use glam::DAffine2;

use super::Texture;

/// A texture, and how it is laid on a surface.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Map {
    /// The picture.
    pub texture: Arc<Texture>,
    /// What lies beyond its edges, along u and along v.
    pub wrap: [Wrap; 2],
    /// Applied to the mesh's texture coordinates.
    pub transform: DAffine2,
    /// Whether it uses the mesh's second set of texture coordinates.
    pub second_uvs: bool,
    /// Whether texels show as squares when magnified, as pixel art wants.
    pub pixelated: bool,
}

impl Map {
    /// A repeating, smoothly filtered map.
    pub fn new(texture: impl Into<Arc<Texture>>) -> Self {
        Self {
            texture: texture.into(),
            wrap: [Wrap::Repeat; 2],
            transform: DAffine2::IDENTITY,
            second_uvs: false,
            pixelated: false,
        }
    }

    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.key() == other.key()
    }

    pub(crate) fn key(&self) -> MapKey {
        let Self { ref texture, wrap, transform, second_uvs, pixelated } = *self;
        let texture_address = Arc::as_ptr(texture).addr();
        MapKey { texture_address, wrap, transform, second_uvs, pixelated }
    }
}

/// Tells maps apart without keeping their textures alive.
#[derive(PartialEq)]
pub(crate) struct MapKey {
    texture_address: usize,
    wrap: [Wrap; 2],
    transform: DAffine2,
    second_uvs: bool,
    pixelated: bool,
}

/// What lies beyond a texture's edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// The texture again.
    Repeat,
    /// The edge's colour.
    Clamp,
    /// The texture again, mirrored every other time.
    Mirror,
    /// Black, and no opacity.
    Black,
}
