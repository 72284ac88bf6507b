//! Which textures a material names, and how it lays them on.

use glam::{DAffine2, DMat2, DVec2};
use gltf::json::extensions::texture::TextureTransform;
use gltf::json::material::AlphaMode;
use gltf::json::texture::{Info, MagFilter, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};
use gltf::json::{self, Material};
use serde::Deserialize as _;
use serde_json::Value;

use super::document::Document;
use super::primitive::Needs;
use crate::import::picture::{Picture, Role};
use crate::scene::{Map, Wrap};

/// A material's use of a texture.
#[derive(Clone, Copy)]
pub(super) struct Reference {
    pub texture: usize,
    pub role: Role,
    uv_set: u32,
    transform: DAffine2,
}

pub(super) struct References {
    pub color: Option<Reference>,
    pub metallic_roughness: Option<Reference>,
    pub emission: Option<Reference>,
    pub normal: Option<Reference>,
    pub occlusion: Option<Reference>,
}

impl References {
    pub fn of(material: &Material) -> Self {
        let pbr = &material.pbr_metallic_roughness;
        let glossy =
            material.extensions.as_ref().and_then(|all| all.pbr_specular_glossiness.as_ref());
        let color = glossy.map_or(&pbr.base_color_texture, |glossy| &glossy.diffuse_texture);
        let has_alpha = matches!(material.alpha_mode, Valid(AlphaMode::Mask | AlphaMode::Blend));
        let of_info = |info: &Option<Info>, role: Role| {
            let info = info.as_ref()?;
            let transform = info.extensions.as_ref().and_then(|all| all.texture_transform.clone());
            Some(Reference::new(info.index.value(), info.tex_coord, transform, role))
        };
        // The crate leaves the transform of these two unread.
        let of_data = |texture: usize,
                       uv_set: u32,
                       others: Option<&serde_json::Map<String, Value>>| {
            let transform = others.and_then(|others| others.get("KHR_texture_transform"));
            let transform = transform.and_then(|value| TextureTransform::deserialize(value).ok());
            Reference::new(texture, uv_set, transform, Role::Data)
        };
        Self {
            color: of_info(color, if has_alpha { Role::ColorAndAlpha } else { Role::Color }),
            metallic_roughness: of_info(&pbr.metallic_roughness_texture, Role::Data)
                .filter(|_| glossy.is_none()),
            emission: of_info(&material.emissive_texture, Role::Color),
            normal: material.normal_texture.as_ref().map(|map| {
                of_data(
                    map.index.value(),
                    map.tex_coord,
                    map.extensions.as_ref().map(|all| &all.others),
                )
            }),
            occlusion: material.occlusion_texture.as_ref().map(|map| {
                of_data(
                    map.index.value(),
                    map.tex_coord,
                    map.extensions.as_ref().map(|all| &all.others),
                )
            }),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Reference> + use<> {
        [self.color, self.metallic_roughness, self.emission, self.normal, self.occlusion]
            .into_iter()
            .flatten()
    }

    pub fn needs(&self) -> Needs {
        Needs {
            uvs: self.iter().next().is_some(),
            second_uvs: self.iter().map(|reference| reference.uv_set).find(|set| *set > 0),
            tangents: self.normal.is_some(),
        }
    }
}

impl Reference {
    fn new(texture: usize, uv_set: u32, transform: Option<TextureTransform>, role: Role) -> Self {
        let TextureTransform { offset, rotation, scale, tex_coord, .. } =
            transform.unwrap_or_default();
        let (sin, cos) = libm::sincos(rotation.0.into());
        let [offset, scale] = [offset.0, scale.0].map(|pair| DVec2::from(pair.map(f64::from)));
        let linear =
            DMat2::from_cols(DVec2::new(cos, -sin) * scale.x, DVec2::new(sin, cos) * scale.y);
        let transform = DAffine2::from_mat2_translation(linear, offset);
        let transform = if transform.is_finite() { transform } else { DAffine2::IDENTITY };
        Self { texture, role, uv_set: tex_coord.unwrap_or(uv_set), transform }
    }

    /// The number of the image, which need not exist.
    pub fn image(&self, document: &Document) -> Option<usize> {
        let texture: &json::Texture = document.textures.get(self.texture)?;
        let webp = texture.extensions.as_ref().and_then(|all| all.others.get("EXT_texture_webp"));
        let webp = webp.and_then(|webp| webp["source"].as_u64());
        Some(webp.map_or(texture.source.value(), |source| source as usize))
    }

    pub fn map(&self, document: &Document, picture: &Picture, role: Role) -> Option<Map> {
        let sampler = document.textures.get(self.texture)?.sampler;
        let sampler = sampler.and_then(|index| document.samplers.get(index.value()));
        let wrap = |mode: Checked<WrappingMode>| match mode {
            Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        Some(Map {
            wrap: sampler
                .map_or([Wrap::Repeat; 2], |sampler| [sampler.wrap_s, sampler.wrap_t].map(wrap)),
            pixelated: sampler
                .is_some_and(|sampler| sampler.mag_filter == Some(Valid(MagFilter::Nearest))),
            transform: self.transform,
            second_uvs: self.uv_set > 0,
            ..Map::new(picture.texture(role)?)
        })
    }
}
