//! The JSON of a glTF file, and the GLB container around it.

use gltf::json;
use serde::Deserialize;

use crate::error::{Error, ErrorKind, Result};
use crate::import::text::decode;
use crate::import::warnings::quoted;

/// Those that a file may require.
const EXTENSIONS: [&str; 8] = [
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

/// The parts that a still picture needs. Every index in it is unchecked.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    pub accessors: Vec<json::Accessor>,
    pub buffers: Vec<json::Buffer>,
    pub buffer_views: Vec<json::buffer::View>,
    pub cameras: Vec<json::Camera>,
    pub images: Vec<json::Image>,
    pub materials: Vec<json::Material>,
    pub meshes: Vec<json::Mesh>,
    pub nodes: Vec<Node>,
    pub samplers: Vec<json::texture::Sampler>,
    pub scene: usize,
    pub scenes: Vec<Scene>,
    pub skins: Vec<json::Skin>,
    pub textures: Vec<json::Texture>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Scene {
    pub nodes: Vec<usize>,
}

/// In place of the crate's own, whose `f32` transforms cannot hold survey coordinates.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Node {
    pub name: Option<String>,
    pub children: Vec<usize>,
    pub matrix: Option<[f64; 16]>,
    pub translation: Option<[f64; 3]>,
    pub rotation: Option<[f64; 4]>,
    pub scale: Option<[f64; 3]>,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    pub camera: Option<usize>,
    pub weights: Option<Vec<f32>>,
    pub extensions: serde_json::Value,
}

/// What says whether the rest can be understood at all.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Preamble {
    asset: serde_json::Value,
    extensions_required: Vec<String>,
}

impl Document {
    /// The document, and a GLB's binary chunk.
    pub fn parse(bytes: &[u8]) -> Result<(Self, Option<&[u8]>)> {
        let is_binary = bytes.starts_with(b"glTF");
        let (text, blob) = if is_binary { chunks(bytes)? } else { (bytes, None) };
        let text = decode(text);
        let text = text.trim_matches(['\0', '\u{feff}', '\u{1a}', ' ', '\r', '\n']);
        let malformed = |error: serde_json::Error| {
            let cause: String = error.to_string().chars().take(200).collect();
            let invalid = Error::invalid(format!("not valid glTF: {cause}"));
            if is_binary { invalid } else { invalid.at_line(error.line() as u64) }
        };
        serde_json::from_str::<Preamble>(text).map_err(malformed)?.check()?;
        Ok((serde_json::from_str(text).map_err(malformed)?, blob))
    }
}

impl Preamble {
    fn check(&self) -> Result<()> {
        if self.asset.is_null() {
            return Err(Error::invalid(
                "nothing to draw: the file is JSON, but no glTF: it has no `asset`",
            ));
        }
        let version = self.asset["version"].to_string();
        if version.trim_matches('"').starts_with(['0', '1', '3']) {
            return Err(unsupported_version(&version));
        }
        match self.extensions_required.iter().find(|name| !EXTENSIONS.contains(&name.as_str())) {
            Some(name) => Err(Error::new(
                ErrorKind::Unsupported,
                format!(
                    "needs the extension {}, which rastral lacks; export it without",
                    quoted(name)
                ),
            )),
            None => Ok(()),
        }
    }
}

fn unsupported_version(version: &str) -> Error {
    let message = format!("glTF version {version:.20} is not read; export it as glTF 2.0");
    Error::new(ErrorKind::Unsupported, message)
}

/// The JSON chunk, and the binary one if there is one.
fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let word = |bytes: &[u8], at: usize| {
        Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
    };
    if let Some(version) = word(bytes, 4).filter(|version| *version != 2) {
        return Err(unsupported_version(&version.to_string()));
    }
    let cut_short =
        || Error::invalid("a GLB chunk is longer than the file; it is cut short or damaged");
    let end = word(bytes, 8).ok_or_else(cut_short)?.min(bytes.len());
    let (mut rest, mut text, mut blob) = (bytes.get(12..end).ok_or_else(cut_short)?, None, None);
    while let (Some(length), Some(kind)) = (word(rest, 0), rest.get(4..8)) {
        let chunk;
        (chunk, rest) = rest[8..].split_at_checked(length).ok_or_else(cut_short)?;
        match kind {
            b"JSON" => text = text.or(Some(chunk)),
            b"BIN\0" => blob = blob.or(Some(chunk)),
            _ => {}
        }
    }
    Ok((text.ok_or_else(|| Error::invalid("the GLB file has no JSON chunk"))?, blob))
}

/// The item that an index names.
pub(super) fn item<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    items.get(index).ok_or_else(|| Error::invalid(format!("{what} {index} does not exist")))
}
