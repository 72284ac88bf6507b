//! A second try at JSON that bends the rules: `4.0` for 4, and `null`, `inf` or `NaN` for a number.
//!
//! The mended tree is read by reference alone, since each kind of deserializer compiles all of glTF's
//! types once more. Writing it out as text would save one more, but text refuses a number too large
//! for `f32`, such as a `zfar` of 1e308, and rounds some others differently.

use gltf_json as json;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::document::{Document, Mesh, Node, Scene, whole_number};
use crate::error::Warning;
use crate::import::warnings::{Warnings, shortened};

/// Keys whose loss changes nothing: they go unused, or infinity is their default.
const DISPENSABLE: [&str; 7] =
    ["aspectRatio", "attenuationDistance", "extras", "max", "min", "name", "zfar"];
const TRANSFORMS: [&str; 4] = ["matrix", "translation", "rotation", "scale"];

/// The text as a tree, in which whole numbers are integers and those that are not finite are `"NaN"`.
pub(super) fn tree(text: &str) -> serde_json::Result<Value> {
    let mut root = serde_json::from_str(&with_quoted_nans(text))?;
    tidy(&mut root);
    Ok(root)
}

fn with_quoted_nans(text: &str) -> String {
    let is_separator = |letter: char| letter.is_ascii_whitespace() || "\",:[]{}".contains(letter);
    let mut quoted = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' => string_length(rest),
            _ => rest.find(is_separator).unwrap_or(rest.len()).max(1),
        };
        let token;
        (token, rest) = rest.split_at(length);
        quoted.push_str(if first != '"' && is_not_finite(token) { "\"NaN\"" } else { token });
    }
    quoted
}

/// With both quotes.
fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    let closes = |byte: u8| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    };
    text.bytes().skip(1).position(closes).map_or(text.len(), |at| at + 2)
}

/// As languages print them: `inf`, `-Infinity`, `NaN`, `-nan(ind)`, `1.#INF`, and also `1e999`.
fn is_not_finite(word: &str) -> bool {
    let bare = word.split_once('(').map_or(word, |(before, _)| before);
    bare.trim_start_matches('-').starts_with("1.#")
        || bare.parse().is_ok_and(|number: f64| !number.is_finite())
}

/// Makes integers of whole numbers, and drops `extras`, which may be of any type.
pub(super) fn tidy(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Object(members) => {
            members.remove("extras");
            members.values_mut().for_each(tidy);
        }
        _ => {
            if let Some(number) = whole_number(value) {
                *value = number.into();
            }
        }
    }
}

/// The document in a [`tree`], less the values that are no numbers.
pub(super) fn document(mut root: Value, warnings: &mut Warnings) -> serde_json::Result<Document> {
    let nodes = root["nodes"].as_array().into_iter().flatten();
    let is_adrift = |node: &Value| {
        let mut numbers = TRANSFORMS.iter().filter_map(|key| node[key].as_array()).flatten();
        numbers.any(is_lost)
    };
    let adrift: Vec<bool> = nodes.map(is_adrift).collect();

    // Each stand-in is refused where it is used, like any broken item of its kind.
    let mut mender = Mender { root: &mut root, warnings };
    mender.list::<json::Accessor>("accessors", json!({"count": 0, "componentType": 0, "type": ""}));
    mender.list::<json::Buffer>("buffers", json!({}));
    mender.list::<json::buffer::View>("bufferViews", json!({"buffer": u32::MAX, "byteLength": 0}));
    mender.list::<json::Camera>("cameras", json!({"type": ""}));
    mender.list::<json::Image>("images", json!({}));
    mender.list::<json::Material>("materials", json!({}));
    mender.list::<Mesh>("meshes", json!({"primitives": [{}]}));
    mender.list::<Node>("nodes", json!({}));
    mender.list::<json::texture::Sampler>("samplers", json!({}));
    mender.list::<Scene>("scenes", json!({}));
    mender.list::<json::Skin>("skins", json!({"joints": [u32::MAX]}));
    mender.list::<json::Texture>("textures", json!({}));
    if let Some(members) = root.as_object_mut() {
        members.retain(|_, value| !is_lost(value));
    }

    let mut document = Document::deserialize(&root)?;
    for (node, _) in document.nodes.iter_mut().zip(adrift).filter(|(_, is_adrift)| *is_adrift) {
        // No default would be right, so whatever it carries is skipped.
        node.matrix = Some([f64::NAN; 16]);
    }
    Ok(document)
}

struct Mender<'a> {
    root: &'a mut Value,
    warnings: &'a mut Warnings,
}

impl Mender<'_> {
    /// `stand_in` replaces an item that cannot do without what it has lost.
    fn list<T: DeserializeOwned>(&mut self, list: &str, stand_in: Value) {
        let items = self.root.get_mut(list).and_then(Value::as_array_mut);
        for (index, item) in items.into_iter().flatten().enumerate() {
            // Where `null` is readable, it is an exporter's way to leave a value out.
            let nulls_count = T::deserialize(&*item).is_err();
            let mut losses = Vec::new();
            prune(item, nulls_count, &mut losses);
            if (is_lost(item) || !losses.is_empty()) && T::deserialize(&*item).is_err() {
                *item = stand_in.clone();
            }
            for key in losses.iter().filter(|key| !DISPENSABLE.contains(&key.as_str())) {
                let message = format!(
                    "`{}` in {list}[{index}] holds null, infinity or NaN, and was skipped",
                    shortened(key)
                );
                self.warnings.add("number", Warning::new(message));
            }
        }
    }
}

fn is_lost(value: &Value) -> bool {
    value.is_null() || value.as_str().is_some_and(is_not_finite)
}

/// Removes the members that hold no number, so that their defaults apply, and lists their keys.
fn prune(value: &mut Value, nulls_count: bool, losses: &mut Vec<String>) {
    let counts = |value: &Value| is_lost(value) && (nulls_count || !value.is_null());
    let Value::Object(members) = value else { return };
    members.retain(|key, member| {
        let is_text = matches!(key.as_str(), "name" | "uri") && member.is_string();
        let has_loss = match member.as_array() {
            Some(items) => items.iter().any(counts),
            None => !is_text && counts(member),
        };
        losses.extend(has_loss.then(|| key.clone()));
        let Value::Array(items) = member else {
            prune(member, nulls_count, losses);
            let names_no_texture = key.ends_with("Texture") && member.get("index").is_none();
            return !has_loss && !names_no_texture;
        };
        items.iter_mut().for_each(|item| prune(item, nulls_count, losses));
        // In these lists, each entry stands alone.
        match key.as_str() {
            "children" | "nodes" | "primitives" => items.retain(|item| !is_lost(item)),
            "weights" => {
                items.iter_mut().filter(|item| is_lost(item)).for_each(|at| *at = 0.into())
            }
            _ => return !has_loss,
        }
        true
    });
}
