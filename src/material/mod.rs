//! What a surface is made of.

mod coloring;
mod extensions;

pub(crate) use self::coloring::{ColorScale, Coloring, Quantity};
pub use self::extensions::MaterialExtensions;
use crate::color::Color;
use crate::shader::{Shader, SurfaceShader};
pub use crate::texture::{Map, Wrap};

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
    pub(crate) coloring: Coloring,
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
            coloring: Coloring::Own,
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

    /// The extensions, which start at their defaults if there were none.
    pub fn extensions_mut(&mut self) -> &mut MaterialExtensions {
        self.extensions.get_or_insert_default()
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
        .chain(self.extensions.iter_mut().flat_map(|extensions| extensions.maps_mut()))
    }

    /// The extensions, or their defaults.
    pub(crate) fn extended(&self) -> &MaterialExtensions {
        static NONE: MaterialExtensions = MaterialExtensions::NONE;
        self.extensions.as_deref().unwrap_or(&NONE)
    }

    /// The share of white light that gets through, averaged over the surface.
    pub(crate) fn transmittance(&self) -> f32 {
        if self.transmission <= 0.0 {
            return 0.0;
        }
        let extensions = self.extended();
        let mean =
            |map: &Option<Map>| map.as_ref().map_or([1.0; 3], |map| map.texture.mean_color());
        let thickness = extensions.thickness * mean(&extensions.thickness_map)[1];
        let distances = thickness / extensions.attenuation_distance;
        // The Beer-Lambert law: each attenuation distance filters the light by that colour again.
        let passing = |channel: usize| {
            self.color.rgb[channel]
                * mean(&self.color_map)[channel]
                * libm::powf(extensions.attenuation_color.rgb[channel], distances)
        };
        let luminance = 0.21 * passing(0) + 0.72 * passing(1) + 0.07 * passing(2);
        let dielectric = 1.0 - self.metallic * mean(&self.metallic_map)[2];
        self.transmission * mean(&extensions.transmission_map)[0] * dielectric * luminance
    }

    /// Whether it needs more than the metallic-roughness model and thin, clear glass.
    pub(crate) fn is_layered(&self) -> bool {
        if self.extensions.is_none() && self.transmission <= 0.0 {
            return false;
        }
        let extensions = self.extended();
        let is_dielectric = self.metallic < 1.0 || self.metallic_map.is_some();
        let is_glass =
            self.transmission > 0.0 && self.reflectance == Reflectance::MetallicRoughness;
        let shows_inside = (is_glass && !self.is_thin_and_clear())
            || extensions.diffuse_transmission > 0.0
            || !extensions.reflects_as_usual();
        (is_dielectric && shows_inside)
            || extensions.clearcoat > 0.0
            || extensions.iridescence > 0.0
            || extensions.anisotropy > 0.0
            || extensions.has_sheen()
            || extensions.glossiness_map.is_some()
    }

    /// Whether one map holds both, as in glTF.
    pub(crate) fn packs_metallic_with_roughness(&self) -> bool {
        match (&self.metallic_map, &self.roughness_map) {
            (Some(metallic), Some(roughness)) => metallic.is_same(roughness),
            _ => false,
        }
    }

    /// Whether, as glass, it would not tint, blur or bend what lies behind it.
    fn is_thin_and_clear(&self) -> bool {
        let extensions = self.extended();
        let [red, green, blue] = self.color.rgb;
        let chroma = red.max(green).max(blue) - red.min(green).min(blue);
        chroma < 0.05
            && self.roughness <= 0.1
            && extensions.thickness <= 0.0
            && self.color_map.is_none()
            && extensions.transmission_map.is_none()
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
