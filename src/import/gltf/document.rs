//! The JSON of a glTF file.

use std::collections::BTreeMap;

use gltf_json as json;
use gltf_json::mesh::{Mode, Semantic};
use gltf_json::validation::Checked;
use serde::Deserialize;
use serde::de::value::StrDeserializer;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::error::{Error, ErrorKind, Result};

/// Every index in it is unchecked.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    pub accessors: Vec<json::Accessor>,
    /// Left as text, so that a still picture does not pay for them.
    pub animations: Option<Box<RawValue>>,
    pub asset: Value,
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
    attributes: OwnAttributes,
    pub indices: Option<usize>,
    pub material: Option<usize>,
    pub mode: Checked<Mode>,
    pub targets: Option<Vec<Attributes>>,
    pub extensions: Value,
}

/// The accessor of each.
pub(super) type Attributes = BTreeMap<Checked<Semantic>, usize>;

/// A primitive's own, which may include an application's.
#[derive(Default, Deserialize)]
#[serde(from = "BTreeMap<String, usize>")]
struct OwnAttributes {
    known: Attributes,
    /// Their names begin with `_`, or with an extension's and a colon.
    custom: BTreeMap<String, usize>,
}

impl From<BTreeMap<String, usize>> for OwnAttributes {
    fn from(all: BTreeMap<String, usize>) -> Self {
        let mut sorted = Self::default();
        for (name, accessor) in all {
            let text = StrDeserializer::<serde::de::value::Error>::new(&name);
            match Checked::deserialize(text) {
                Ok(known @ Checked::Valid(_)) => sorted.known.insert(known, accessor),
                _ if name.starts_with('_') || name.contains(':') => {
                    sorted.custom.insert(name, accessor)
                }
                _ => None,
            };
        }
        sorted
    }
}

impl Primitive {
    pub fn accessor(&self, attribute: &Semantic) -> Option<usize> {
        self.attributes.known.get(&Checked::Valid(attribute.clone())).copied()
    }

    pub fn custom_accessor(&self, name: &str) -> Option<usize> {
        self.attributes.custom.get(name).copied()
    }

    pub fn joint_sets(&self) -> impl Iterator<Item = u32> {
        self.attributes.known.keys().filter_map(|semantic| match semantic {
            Checked::Valid(Semantic::Joints(set)) => Some(*set),
            _ => None,
        })
    }
}

impl Document {
    pub fn requires(&self, extension: &str) -> bool {
        self.extensions_required.iter().any(|name| name == extension)
    }

    /// The names of these primitives' custom attributes that are single numbers.
    pub fn scalar_attributes<'a>(
        &self,
        primitives: impl Iterator<Item = &'a Primitive>,
    ) -> Vec<&'a str> {
        let is_scalar = |index: usize| {
            self.accessors
                .get(index)
                .is_some_and(|it| it.type_ == Checked::Valid(json::accessor::Type::Scalar))
        };
        let all = primitives.flat_map(|primitive| &primitive.attributes.custom);
        let mut names: Vec<&str> = all
            .filter(|(name, it)| name.starts_with('_') && is_scalar(**it))
            .map(|(it, _)| it.as_str())
            .collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn default_scene(&self) -> Option<&Scene> {
        self.scenes.get(self.scene).or(self.scenes.first())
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
