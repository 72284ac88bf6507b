//! Textures from picture files and from buffers of the `image` crate.

use std::path::Path;

use image::DynamicImage;

use super::files::Files;
use super::picture::{DecodedPicture, Role, Roles};
use super::pixel_budget::PixelBudget;
use super::pixels::Pixels;
use crate::error::{Error, Result};
use crate::material::{AlphaMode, Map, Material};
use crate::texture::{Texture, TextureKind};

impl Texture {
    /// A texture from a picture file, in any format that a model may name.
    pub fn open(path: impl AsRef<Path>, kind: TextureKind) -> Result<Self> {
        let read = || {
            let input = Files::new(None, None)?.open_any(path.as_ref())?;
            Pixels::decode(&input.all()?, &PixelBudget::default())?.texture(kind)
        };
        read().map_err(|error: Error| error.in_file(&path))
    }

    /// A texture from a buffer of the `image` crate. Floats are linear light.
    pub fn from_image(image: impl Into<DynamicImage>, kind: TextureKind) -> Result<Self> {
        Pixels::from(image.into()).texture(kind)
    }
}

impl Material {
    /// The same material with one picture as its colour map and, if any pixel is see-through, as its
    /// opacity map. An opaque material then becomes a cut-out, or blended if the picture is mostly
    /// half clear.
    ///
    /// ```no_run
    /// # use rastral::{Color, Material};
    /// let leaf = Material::new(Color::WHITE).with_picture(rastral::image::open("leaf.png")?)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_picture(self, image: impl Into<DynamicImage>) -> Result<Self> {
        let roles = Roles::default().with(Role::ColorAndAlpha);
        let picture = DecodedPicture::of(&Pixels::from(image.into()), roles)?;
        let is_opaque = self.alpha_mode == AlphaMode::Opaque;
        Ok(Self {
            color_map: picture.texture(Role::ColorAndAlpha).map(Map::new),
            opacity_map: picture.texture(Role::Opacity).map(Map::new),
            alpha_mode: if is_opaque { picture.alpha_mode } else { self.alpha_mode },
            ..self
        })
    }
}
