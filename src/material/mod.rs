//! What a surface is made of.

mod extensions;

use std::sync::Arc;

use glam::DAffine2;

pub use self::extensions::MaterialExtensions;
use crate::color::Color;
use crate::shader::{Shader, SurfaceShader};
use crate::texture::Texture;

/// The look of a surface. Start from [`Material::new`] or [`Material::metallic_roughness`] and set
/// fields. Every map multiplies the value that it belongs to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Material {
    /// The name in the file.
    pub name: String,
    /// How it reflects light.
    pub reflectance: Reflectance,
    /// Diffuse or base colour. Its alpha is the opacity, if `alpha_mode` asks for one.
    pub color: Color,
    /// Colour of Phong highlights.
    pub specular: Color,
    /// Phong exponent.
    pub shininess: f32,
    /// Light that the surface gives off.
    pub emission: Color,
    /// 0 for a dielectric, 1 for a metal.
    pub metallic: f32,
    /// 0 for a mirror, 1 for chalk.
    pub roughness: f32,
    /// Share of the diffuse light that passes through instead, as in glass.
    pub transmission: f32,
    /// Coats, sheen, volume and the like, for the metallic-roughness model.
    pub extensions: Option<Box<MaterialExtensions>>,
    /// What opacity means.
    pub alpha_mode: AlphaMode,
    /// Whether back faces are meant to be seen; `None` if the format does not say.
    pub double_sided: Option<bool>,
    /// Multiplies `color`, but not its alpha.
    pub color_map: Option<Map>,
    /// Multiplies the alpha of `color`; a [`TextureKind::Opacity`](crate::TextureKind) texture.
    pub opacity_map: Option<Map>,
    /// Multiplies `specular`.
    pub specular_map: Option<Map>,
    /// Multiplies `emission`.
    pub emission_map: Option<Map>,
    /// Its blue channel multiplies `metallic`.
    pub metallic_map: Option<Map>,
    /// Its green channel multiplies `roughness`.
    pub roughness_map: Option<Map>,
    /// Tangent-space normals: red points to the texture's right, green to its top.
    pub normal_map: Option<Map>,
    /// Multiplies the tilt of `normal_map`.
    pub normal_scale: f32,
    /// Its red channel dims indirect light.
    pub occlusion_map: Option<Map>,
    /// 0 ignores `occlusion_map`, 1 applies it in full.
    pub occlusion_strength: f32,
    pub(crate) shader: Option<Shader>,
}

impl Material {
    /// An opaque, matt Phong material.
    pub fn new(color: Color) -> Self {
        Self {
            name: String::new(),
            reflectance: Reflectance::Phong,
            color,
            specular: Color::BLACK,
            shininess: 32.0,
            emission: Color::BLACK,
            metallic: 0.0,
            roughness: 0.5,
            transmission: 0.0,
            extensions: None,
            alpha_mode: AlphaMode::Opaque,
            double_sided: None,
            color_map: None,
            opacity_map: None,
            specular_map: None,
            emission_map: None,
            metallic_map: None,
            roughness_map: None,
            normal_map: None,
            normal_scale: 1.0,
            occlusion_map: None,
            occlusion_strength: 1.0,
            shader: None,
        }
    }

    /// An opaque material in glTF's metallic-roughness model.
    pub fn metallic_roughness(color: Color, metallic: f32, roughness: f32) -> Self {
        Self {
            reflectance: Reflectance::MetallicRoughness,
            metallic,
            roughness,
            ..Self::new(color)
        }
    }

    /// An opaque material that shows its colour, whatever the light.
    pub fn unlit(color: Color) -> Self {
        Self { reflectance: Reflectance::Unlit, ..Self::new(color) }
    }

    /// The same material with a shader, which has the last word on its surface before that is lit.
    #[must_use]
    pub fn with_shader(self, shader: impl SurfaceShader) -> Self {
        Self { shader: Some(Shader::new(shader)), ..self }
    }

    /// What a surface without a material looks like.
    pub(crate) fn plain() -> Self {
        Self {
            specular: Color::linear(0.13, 0.13, 0.13),
            shininess: 48.0,
            ..Self::new(Color::from_srgb8([0xb0, 0xbd, 0xd0, 0xff]))
        }
    }

    pub(crate) fn maps_mut(&mut self) -> impl Iterator<Item = &mut Option<Map>> {
        [
            &mut self.color_map,
            &mut self.opacity_map,
            &mut self.specular_map,
            &mut self.emission_map,
            &mut self.metallic_map,
            &mut self.roughness_map,
            &mut self.normal_map,
            &mut self.occlusion_map,
        ]
        .into_iter()
        .chain(self.extensions.iter_mut().flat_map(|more| more.maps_mut()))
    }
}

/// How a material reflects light.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reflectance {
    /// Diffuse plus a Blinn-Phong highlight, as in MTL files.
    Phong,
    /// glTF's physically based model.
    MetallicRoughness,
    /// Its colour, whatever the light.
    Unlit,
}

/// What a material's opacity means.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// It is ignored.
    Opaque,
    /// The surface exists only where the opacity reaches this value.
    Cutout(f32),
    /// The surface is blended over what lies behind it.
    Blend,
}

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
        let layout = |map: &Self| (map.wrap, map.transform, map.second_uvs, map.pixelated);
        Arc::ptr_eq(&self.texture, &other.texture) && layout(self) == layout(other)
    }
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
}
