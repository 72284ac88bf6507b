//! Which textures a material names, and how it lays them on.

use glam::{DAffine2, DMat2, DVec2};
use gltf_json::extensions::texture::TextureTransform;
use gltf_json::material::AlphaMode;
use gltf_json::texture::{Info, MagFilter, WrappingMode};
use gltf_json::validation::Checked::{self, Valid};
use gltf_json::{self as json, Material};
use serde::Deserialize as _;
use serde_json::Value;

use super::document::{Document, whole_number};
use super::extensions::BASIS;
use super::material_extensions::{Extensions, SLOT_COUNT, SLOTS};
use super::primitive::Needs;
use super::repair;
use crate::import::picture::{DecodedPicture, Role};
use crate::material::{Map, Wrap};

/// A material's use of a texture.
#[derive(Clone, Copy)]
pub(super) struct Reference {
    pub texture: usize,
    pub role: Role,
    uv_set: u32,
    /// Whether that set becomes the mesh's second.
    second_uvs: bool,
    transform: DAffine2,
}

pub(super) struct References {
    pub color: Option<Reference>,
    pub metallic_roughness: Option<Reference>,
    pub emission: Option<Reference>,
    pub normal: Option<Reference>,
    pub occlusion: Option<Reference>,
    /// One for each of the extensions' slots.
    pub extended: [Option<Reference>; SLOT_COUNT],
    needs_tangents: bool,
    /// Whether it needs texture coordinates for their direction, even without a map.
    is_anisotropic: bool,
    /// The file's numbers of the mesh's two sets of texture coordinates.
    uv_sets: [Option<u32>; 2],
    /// The sets of the maps that were left out, because a mesh holds no more.
    pub surplus_uv_sets: Vec<u32>,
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
        let of_data =
            |texture: usize, uv_set: u32, others: Option<&serde_json::Map<String, Value>>| {
                let transform = others.and_then(|others| others.get("KHR_texture_transform"));
                let transform = transform.cloned().and_then(|mut value| {
                    repair::tidy(&mut value);
                    TextureTransform::deserialize(&value).ok()
                });
                Reference::new(texture, uv_set, transform, Role::Data)
            };
        let extensions = Extensions::of(material);
        let extended = SLOTS.each_ref().map(|slot| {
            let info = (!extensions.is_empty()).then(|| extensions.texture(slot))??;
            let uv_set = whole_number(&info["texCoord"]).and_then(|set| set.try_into().ok());
            let data = of_data(
                whole_number(&info["index"])?,
                uv_set.unwrap_or(0),
                info["extensions"].as_object(),
            );
            Some(Reference { role: slot.role, ..data })
        });
        let references = Self {
            extended,
            needs_tangents: material.normal_texture.is_some() || extensions.needs_tangents(),
            is_anisotropic: extensions.is_anisotropic(),
            uv_sets: [None; 2],
            surplus_uv_sets: Vec::new(),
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
        };
        references.within_two_uv_sets()
    }

    /// The maps that show most choose first.
    fn within_two_uv_sets(mut self) -> Self {
        let maps = [
            &mut self.color,
            &mut self.emission,
            &mut self.normal,
            &mut self.metallic_roughness,
            &mut self.occlusion,
        ];
        let maps: Vec<_> = maps.into_iter().chain(&mut self.extended).collect();
        let mut sets = maps.iter().filter_map(|map| map.map(|map| map.uv_set));
        let Some(one) = sets.next().or(self.is_anisotropic.then_some(0)) else { return self };
        let other = sets.find(|set| *set != one).unwrap_or(0);
        let first = one.min(other);
        let second = one.max(other);
        for map in maps {
            let surplus = map.take_if(|map| map.uv_set != first && map.uv_set != second);
            self.surplus_uv_sets.extend(surplus.map(|map| map.uv_set));
            map.iter_mut().for_each(|map| map.second_uvs = map.uv_set != first);
        }
        Self { uv_sets: [Some(first), (second != first).then_some(second)], ..self }
    }

    pub fn iter(&self) -> impl Iterator<Item = Reference> + use<> {
        [self.color, self.metallic_roughness, self.emission, self.normal, self.occlusion]
            .into_iter()
            .chain(self.extended)
            .flatten()
    }

    pub fn needs(&self) -> Needs {
        Needs { uv_sets: self.uv_sets, tangents: self.needs_tangents }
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
        Self { texture, role, uv_set: tex_coord.unwrap_or(uv_set), second_uvs: false, transform }
    }

    /// The number of the image, if the texture names one. It need not exist.
    pub fn image(&self, document: &Document) -> Option<usize> {
        let texture: &json::Texture = document.textures.get(self.texture)?;
        let source = |extension: &str| {
            whole_number(&texture.extensions.as_ref()?.others.get(extension)?["source"])
        };
        // A plain picture goes before Basis: it has lost less, and is the same in every build.
        let plain = Some(texture.source.value()).filter(|plain| *plain < document.images.len());
        let basis = source(BASIS)
            .filter(|_| plain.is_none() || (cfg!(feature = "ktx2") && document.requires(BASIS)));
        source("EXT_texture_webp").or(basis).or(plain)
    }

    pub fn map(&self, document: &Document, picture: &DecodedPicture, role: Role) -> Option<Map> {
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
            second_uvs: self.second_uvs,
            ..Map::new(picture.texture(role)?)
        })
    }
}
