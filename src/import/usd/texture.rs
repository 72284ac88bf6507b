//! The texture nodes of UsdPreviewSurface and MaterialX, as layers of a material.

use std::path::{Path, PathBuf};

use glam::{DAffine2, DVec2};

use super::layer::Value;
use super::network::{Feed, MAX_HOPS, Trace, input, node_name, numbers, primvar_name, text, times};
use super::stage::Prim;
use crate::error::Result;
use crate::import::assembly::{Layer, Remap, Slot, Textures, for_flipped_v, skip};
use crate::import::model::Context;
use crate::import::warnings::{Warnings, shortened};
use crate::material::Wrap;

pub(super) struct Pictures<'a> {
    pub context: &'a Context<'a>,
    pub textures: Textures<'a>,
}

/// What is made of a picture's channels.
pub(super) struct Reading {
    /// The one that is taken, if not all are.
    pub channel: Option<usize>,
    pub scale: [f32; 4],
    pub bias: [f32; 4],
    /// `None` leaves it to the slot.
    pub is_srgb: Option<bool>,
}

impl Default for Reading {
    fn default() -> Self {
        Self { channel: None, scale: [1.0; 4], bias: [0.0; 4], is_srgb: None }
    }
}

impl Pictures<'_> {
    /// The number of the picture that a shader's input names, if it names any.
    pub fn named_by(&mut self, shader: Prim, name: &str, warnings: &mut Warnings) -> Option<usize> {
        let Feed::Value(file, namer) = input(shader, name) else { return None };
        let mut name = file.text().filter(|name| !name.is_empty())?.to_owned();
        if name.contains("<UDIM>") {
            skip(warnings, "UDIM", "the first tile stands for all");
            name = name.replace("<UDIM>", "1001");
        }
        let path = self.find(&name, namer);
        Some(self.textures.side_file(&name, path))
    }

    /// A name may lead into packages, as in `maps.usdz[wood.png]`.
    fn find(&self, name: &str, namer: &Path) -> Result<PathBuf> {
        let Context { files, path: model, .. } = self.context;
        let Some(inner) = name.strip_suffix(']') else {
            return self.context.find_picture(name.as_bytes(), namer);
        };
        let mut names = inner.trim_end_matches(']').split('[');
        let package = files.find(names.next().unwrap_or_default().as_bytes(), namer, model)?;
        names.try_fold(package, |package, name| files.mount(&package)?.find(name, &package))
    }

    pub fn layer(
        &mut self,
        texture: Prim,
        trace: &Trace,
        slot: Slot,
        warnings: &mut Warnings,
    ) -> Option<Layer> {
        let picture = self.named_by(texture, "file", warnings)?;
        let space = texture.about("inputs:file", "colorSpace").and_then(Value::text);
        let is_preview = node_name(texture) == "UsdUVTexture";
        let reading = Reading {
            channel: trace.channel,
            scale: numbers(texture, "scale").unwrap_or([1.0; 4]),
            bias: numbers(texture, "bias").unwrap_or([0.0; 4]),
            is_srgb: match text(texture, "sourceColorSpace") {
                Some("raw") => Some(false),
                Some("sRGB") => Some(true),
                _ => space.filter(|_| !is_preview).map(|it| it.to_lowercase().starts_with("srgb")),
            },
        };
        let layer = reading.layer(slot, picture);
        let (uv_set, transform) = coordinates(texture);
        let wrap = |names: [&str; 3]| match names.into_iter().find_map(|name| text(texture, name)) {
            Some("mirror" | "mirrored_repeat") => Wrap::Mirror,
            Some("clamp" | "clamp_to_edge") => Wrap::Clamp,
            Some("black" | "constant" | "clamp_to_zero") => Wrap::Black,
            _ => Wrap::Repeat,
        };
        Some(Layer {
            factor: times(layer.factor, trace.factor),
            wrap: [
                ["wrapS", "uaddressmode", "u_wrap_mode"],
                ["wrapT", "vaddressmode", "v_wrap_mode"],
            ]
            .map(wrap),
            transform: for_flipped_v(transform),
            uv_set: shortened(uv_set).to_owned(),
            ..layer
        })
    }
}

impl Reading {
    /// A map reads its picture by a factor if that will do, and else the picture is remapped.
    pub fn layer(&self, slot: Slot, picture: usize) -> Layer {
        let is_color = matches!(slot, Slot::Color | Slot::Emission);
        let channels = match self.channel {
            None if is_color || slot == Slot::Normal => [0, 1, 2],
            single => [single.unwrap_or(0); 3],
        };
        let mut scale = channels.map(|at| self.scale[at]);
        let mut bias = channels.map(|at| self.bias[at]);
        // Normal maps hold half of each component plus a half. Many files take that as understood.
        if slot == Slot::Normal && bias != [0.0; 3] {
            scale = scale.map(|it| it / 2.0);
            bias = bias.map(|it| it / 2.0 + 0.5);
        }
        let from_srgb = self.is_srgb.unwrap_or(is_color) && slot != Slot::Normal;
        let native = match slot {
            Slot::Opacity => [3; 3],
            Slot::Metallic => [2; 3],
            Slot::Roughness => [1; 3],
            Slot::Occlusion => [0; 3],
            _ => [0, 1, 2],
        };
        let has_factor = bias == [0.0; 3] && !matches!(slot, Slot::Normal | Slot::Occlusion);
        let factor = if has_factor { std::mem::replace(&mut scale, [1.0; 3]) } else { [1.0; 3] };
        let is_native = (channels, scale, bias) == (native, [1.0; 3], [0.0; 3])
            && (from_srgb == is_color || channels == [3; 3]);
        let remap = Remap { channels, scale, bias, from_srgb, to_srgb: is_color };
        Layer { remap: (!is_native).then_some(remap), factor, ..Layer::new(slot, picture) }
    }
}

/// The primvar that a texture is laid by, or nothing, and the transform on the way.
fn coordinates(texture: Prim<'_>) -> (&str, DAffine2) {
    let mut transform = DAffine2::IDENTITY;
    let mut node = texture;
    for _ in 0..MAX_HOPS {
        let Some((own, next)) = step(node) else { return (primvar_name(node), transform) };
        transform *= own;
        let Feed::Shader(before, _) = input(node, next) else { break };
        node = before;
    }
    ("", transform)
}

/// What a node does to texture coordinates, and the input that it takes them from.
fn step(node: Prim) -> Option<(DAffine2, &'static str)> {
    let radians = |name| numbers(node, name).map_or(0.0, |[it]| f64::from(it).to_radians());
    let scale = |name| pair(node, name).unwrap_or(DVec2::ONE);
    let offset = |name| pair(node, name).unwrap_or(DVec2::ZERO);
    let placed = DAffine2::from_scale_angle_translation;
    Some(match node_name(node) {
        "UsdUVTexture" => (DAffine2::IDENTITY, "st"),
        "image" | "RealityKitTexture2D" => (DAffine2::IDENTITY, "texcoord"),
        "tiledimage" => (placed(scale("uvtiling"), 0.0, -offset("uvoffset")), "texcoord"),
        "UsdTransform2d" => {
            (placed(scale("scale"), radians("rotation"), offset("translation")), "in")
        }
        // It places the picture, so the coordinates go the other way.
        "place2d" => {
            let pivot = offset("pivot");
            let about_origin =
                placed(scale("scale").recip(), -radians("rotate"), pivot - offset("offset"));
            (about_origin * DAffine2::from_translation(-pivot), "texcoord")
        }
        "multiply" => (DAffine2::from_scale(scale("in2")), "in1"),
        "add" => (DAffine2::from_translation(offset("in2")), "in1"),
        "convert" | "dot" => (DAffine2::IDENTITY, "in"),
        _ => return None,
    })
}

/// A single number stands for both.
pub(super) fn pair(node: Prim, name: &str) -> Option<DVec2> {
    let both = numbers(node, name).or_else(|| numbers(node, name).map(|[single]| [single; 2]))?;
    Some(both.map(f64::from).into())
}
