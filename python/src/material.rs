//! Materials from numbers and pictures.

use std::sync::Arc;

use numpy::PyUntypedArrayMethods;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rastral::image::RgbaImage;
use rastral::{AlphaMode, Color, Map, Reflectance, Texture, TextureKind, Wrap};

use crate::arrays::Array;
use crate::errors::OrRaise;
use crate::threads::Pool;

/// What Python's `MaterialParts` holds: sRGB colours, and pictures of RGBA bytes.
#[derive(FromPyObject)]
struct Parts<'py> {
    name: String,
    color: [f32; 4],
    emission: [f32; 4],
    specular: [f32; 4],
    shininess: f32,
    metallic_roughness: Option<[f32; 2]>,
    layers: Option<Layers>,
    unlit: bool,
    alpha: String,
    cutoff: f32,
    double_sided: Option<bool>,
    wrap: String,
    texture: Option<Array<'py, u8>>,
    emission_map: Option<Array<'py, u8>>,
    normal_map: Option<Array<'py, u8>>,
    metallic_roughness_map: Option<Array<'py, u8>>,
    occlusion_map: Option<Array<'py, u8>>,
}

/// What Python's `Layers` holds.
#[derive(FromPyObject)]
struct Layers {
    transmission: f32,
    ior: f32,
    thickness: f32,
    dispersion: f32,
    diffuse_transmission: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    sheen: [f32; 4],
    sheen_roughness: f32,
    iridescence: f32,
    anisotropy: f32,
}

impl Layers {
    fn add_to(&self, material: &mut rastral::Material) {
        material.transmission = self.transmission;
        let more = material.extensions_mut();
        more.ior = self.ior;
        more.thickness = self.thickness;
        more.dispersion = self.dispersion;
        more.diffuse_transmission = self.diffuse_transmission;
        more.clearcoat = self.clearcoat;
        more.clearcoat_roughness = self.clearcoat_roughness;
        more.sheen_color = srgb(self.sheen);
        more.sheen_roughness = self.sheen_roughness;
        more.iridescence = self.iridescence;
        more.anisotropy = self.anisotropy;
    }
}

#[pyclass(frozen, module = "rastral._native")]
pub struct Material(pub Arc<rastral::Material>);

#[pymethods]
impl Material {
    #[new]
    fn new(py: Python<'_>, parts: Parts) -> PyResult<Self> {
        let mut material = untextured(&parts);
        let alpha_mode = match parts.alpha.as_str() {
            "opaque" => Some(AlphaMode::Opaque),
            "cutout" => Some(AlphaMode::Cutout(parts.cutoff)),
            "blend" => Some(AlphaMode::Blend),
            _ => (parts.color[3] < 1.0).then_some(AlphaMode::Blend),
        };
        let wrap = match parts.wrap.as_str() {
            "clamp" => Wrap::Clamp,
            "mirror" => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        let texture = image(&parts.texture)?;
        let emission = image(&parts.emission_map)?;
        let normals = image(&parts.normal_map)?;
        let occlusion = image(&parts.occlusion_map)?;
        let metallic_roughness = image(&parts.metallic_roughness_map)?;
        Pool::of(py, 0)?.run_detached(py, || {
            let map = |image: Option<RgbaImage>, kind| {
                let texture = image.map(|image| Texture::from_image(image, kind)).transpose();
                texture.or_raise().map(|texture| texture.map(Map::new))
            };
            match texture {
                Some(image) if alpha_mode != Some(AlphaMode::Opaque) => {
                    material = material.with_picture(image).or_raise()?;
                }
                _ => material.color_map = map(texture, TextureKind::Color)?,
            }
            material.alpha_mode = alpha_mode.unwrap_or(material.alpha_mode);
            material.emission_map = map(emission, TextureKind::Color)?;
            material.normal_map = map(normals, TextureKind::Data)?;
            material.occlusion_map = map(occlusion, TextureKind::Data)?;
            material.metallic_map = map(metallic_roughness, TextureKind::Data)?;
            material.roughness_map = material.metallic_map.clone();
            wrap_all(&mut material, wrap);
            Ok(Self(Arc::new(material)))
        })
    }

    fn name(&self) -> &str {
        &self.0.name
    }

    fn color(&self) -> (u8, u8, u8, u8) {
        self.0.color.to_srgb8().into()
    }
}

fn untextured(parts: &Parts) -> rastral::Material {
    let mut material = rastral::Material::new(srgb(parts.color));
    if let Some([metallic, roughness]) = parts.metallic_roughness {
        material = rastral::Material::metallic_roughness(material.color, metallic, roughness);
    }
    if let Some(layers) = &parts.layers {
        layers.add_to(&mut material);
    }
    if parts.unlit {
        material.reflectance = Reflectance::Unlit;
    }
    material.emission = srgb(parts.emission);
    material.specular = srgb(parts.specular);
    material.shininess = parts.shininess;
    material.double_sided = parts.double_sided;
    material.name.clone_from(&parts.name);
    material
}

fn wrap_all(material: &mut rastral::Material, wrap: Wrap) {
    let maps = [
        &mut material.color_map,
        &mut material.opacity_map,
        &mut material.emission_map,
        &mut material.normal_map,
        &mut material.occlusion_map,
        &mut material.metallic_map,
        &mut material.roughness_map,
    ];
    maps.into_iter().flatten().for_each(|map| map.wrap = [wrap; 2]);
}

fn image(array: &Option<Array<u8>>) -> PyResult<Option<RgbaImage>> {
    let Some(array) = array else { return Ok(None) };
    let image = match *array.shape() {
        [height, width, 4] => {
            RgbaImage::from_raw(width as u32, height as u32, array.as_slice()?.to_vec())
        }
        _ => None,
    };
    image.map(Some).ok_or_else(|| PyValueError::new_err("a picture must have the shape (H, W, 4)"))
}

pub fn srgb([red, green, blue, alpha]: [f32; 4]) -> Color {
    Color::srgb(red, green, blue).with_alpha(alpha)
}

/// The sRGB bytes of a colour as flags spell it.
#[pyfunction]
pub fn parse_color(text: &str) -> PyResult<(u8, u8, u8, u8)> {
    Ok(text.parse::<Color>().or_raise()?.to_srgb8().into())
}
