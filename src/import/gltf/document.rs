//! The JSON of a glTF file.

use std::collections::BTreeMap;

use gltf::json;
use gltf::json::mesh::{Mode, Semantic};
use gltf::json::validation::Checked;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::{container, extensions, repair};
use crate::error::{Error, ErrorKind, Result};
use crate::import::text::decode;
use crate::import::warnings::Warnings;

/// Every index in it is unchecked.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    pub accessors: Vec<json::Accessor>,
    /// Left as text, so that a still picture does not pay for them.
    pub animations: Option<Box<RawValue>>,
    asset: Value,
    pub buffers: Vec<json::Buffer>,
    pub buffer_views: Vec<json::buffer::View>,
    pub cameras: Vec<json::Camera>,
    pub extensions: Value,
    pub extensions_required: Vec<String>,
    pub images: Vec<json::Image>,
    pub materials: Vec<json::Material>,
    pub meshes: Vec<Mesh>,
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
    /// Of any type, since nothing depends on it.
    pub name: Value,
    pub nodes: Vec<usize>,
    pub extensions: Value,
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
    pub extensions: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Mesh {
    pub name: Option<String>,
    pub primitives: Vec<Primitive>,
    pub weights: Option<Vec<f32>>,
    pub extensions: Value,
}

/// In place of the crate's own, whose morph targets lack colours and texture coordinates.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Primitive {
    attributes: Attributes,
    pub indices: Option<usize>,
    pub material: Option<usize>,
    pub mode: Checked<Mode>,
    pub targets: Option<Vec<Attributes>>,
    pub extensions: Value,
}

/// The accessor of each.
pub(super) type Attributes = BTreeMap<Checked<Semantic>, usize>;

impl Primitive {
    pub fn accessor(&self, attribute: &Semantic) -> Option<usize> {
        self.attributes.get(&Checked::Valid(attribute.clone())).copied()
    }

    pub fn joint_sets(&self) -> impl Iterator<Item = u32> {
        self.attributes.keys().filter_map(|semantic| match semantic {
            Checked::Valid(Semantic::Joints(set)) => Some(*set),
            _ => None,
        })
    }
}

impl Document {
    /// The document, and a GLB's binary chunk.
    pub fn parse<'a>(bytes: &'a [u8], warnings: &mut Warnings) -> Result<(Self, Option<&'a [u8]>)> {
        let is_binary = bytes.starts_with(b"glTF");
        let (text, blob) = if is_binary { container::chunks(bytes)? } else { (bytes, None) };
        let text = decode(text);
        let text = text.trim_matches(['\0', '\u{feff}', '\u{1a}', ' ', '\r', '\n']);
        let malformed = |error: serde_json::Error| {
            let cause: String = error.to_string().chars().take(200).collect();
            let invalid = Error::invalid(format!("not valid glTF: {cause}"));
            if is_binary || error.line() == 0 {
                invalid
            } else {
                invalid.at_line(error.line() as u64)
            }
        };
        let document: Self = match serde_json::from_str(text) {
            Ok(document) => document,
            Err(first) => {
                let tree = repair::tree(text).map_err(malformed)?;
                // Another version is laid out differently, and must not pass for damage.
                check_version(&tree["asset"])?;
                repair::document(tree, warnings).map_err(|second| {
                    // Only the first error knows its line, but that one may have been repaired.
                    let is_same = first.to_string().starts_with(&second.to_string());
                    malformed(if is_same { first } else { second })
                })?
            }
        };
        check_version(&document.asset)?;
        document
            .extensions_required
            .iter()
            .try_for_each(|name| extensions::check_required(name))?;
        Ok((document, blob))
    }

    pub fn requires(&self, extension: &str) -> bool {
        self.extensions_required.iter().any(|name| name == extension)
    }

    pub fn default_scene(&self) -> Option<&Scene> {
        self.scenes.get(self.scene).or(self.scenes.first())
    }
}

/// Any 2.x is read, unless its `minVersion` says that a reader of 2.0 will not do.
fn check_version(asset: &Value) -> Result<()> {
    if asset.is_null() {
        return Err(Error::invalid(
            "nothing to draw: the file is JSON, but no glTF: it has no `asset`",
        ));
    }
    let [version, least] = ["version", "minVersion"].map(|key| asset[key].to_string());
    let mut parts = least.trim_matches('"').split('.').map(|part| part.parse::<u32>().ok());
    match (parts.next().flatten(), parts.next().flatten().unwrap_or(0)) {
        (Some(2), 0) => Ok(()),
        (Some(2..), _) => Err(Error::new(
            ErrorKind::Unsupported,
            format!(
                "its `minVersion` asks for a reader of glTF {least:.20}; export it as glTF 2.0"
            ),
        )),
        _ if version.trim_matches('"').starts_with(['0', '1', '3']) => {
            Err(unsupported_version(&version))
        }
        _ => Ok(()),
    }
}

pub(super) fn unsupported_version(version: &str) -> Error {
    let message = format!("glTF version {version:.20} is not read; export it as glTF 2.0");
    Error::new(ErrorKind::Unsupported, message)
}

/// A count or an index, which may be written as `4.0`.
pub(super) fn whole_number(value: &Value) -> Option<usize> {
    let is_whole = |number: &f64| number.fract() == 0.0 && (0.0..=1e15).contains(number);
    let number = value.as_u64().or_else(|| Some(value.as_f64().filter(is_whole)? as u64))?;
    usize::try_from(number).ok()
}

/// The item that an index names.
pub(super) fn item<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    items.get(index).ok_or_else(|| Error::invalid(format!("{what} {index} does not exist")))
}
