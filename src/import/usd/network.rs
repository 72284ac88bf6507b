//! Follows the connections of a shading network to a value, a texture or a primvar.

use std::path::Path;

use super::layer::Value;
use super::stage::Prim;

/// Connections may run in a circle.
pub(super) const MAX_HOPS: usize = 32;

pub(super) enum Feed<'a> {
    Nothing,
    /// With the file that has it.
    Value(&'a Value, &'a Path),
    /// A shader, and which of its outputs.
    Shader(Prim<'a>, String),
}

/// What an attribute's connections end at, through any materials and node graphs.
pub(super) fn feed<'a>(prim: Prim<'a>, attribute: &str) -> Feed<'a> {
    let mut at = (prim, attribute.to_owned());
    let mut feed = Feed::Nothing;
    for _ in 0..MAX_HOPS {
        if let Some((value, path)) = at.0.placed_value(&at.1) {
            feed = Feed::Value(value, path);
        }
        let Some(next) = at.0.connection(&at.1) else { break };
        if let Some(output) = next.1.strip_prefix("outputs:").filter(|_| next.0.kind() == "Shader")
        {
            return Feed::Shader(next.0, output.to_owned());
        }
        at = next;
    }
    feed
}

pub(super) fn input<'a>(shader: Prim<'a>, name: &str) -> Feed<'a> {
    feed(shader, &format!("inputs:{name}"))
}

pub(super) fn numbers<const N: usize>(shader: Prim, name: &str) -> Option<[f32; N]> {
    let Feed::Value(value, _) = input(shader, name) else { return None };
    Some(value.first()?.map(|number| number as f32))
}

pub(super) fn text<'a>(shader: Prim<'a>, name: &str) -> Option<&'a str> {
    let Feed::Value(value, _) = input(shader, name) else { return None };
    value.text()
}

/// What kind of shader it is. MaterialX has twins of the usual ones, such as `ND_UsdUVTexture`.
pub(super) fn id(shader: Prim<'_>) -> &str {
    let id = shader.text("info:id").unwrap_or_default();
    let mut usual =
        ["UsdPreviewSurface", "UsdUVTexture", "UsdPrimvarReader", "UsdTransform2d"].into_iter();
    usual.find(|usual| id.trim_start_matches("ND_").starts_with(usual)).unwrap_or(id)
}

/// The name of a MaterialX node without its types: `image` for `ND_image_color3`.
pub(super) fn node_name(shader: Prim<'_>) -> &str {
    let id = id(shader);
    id.strip_prefix("ND_").map_or(id, |rest| rest.split('_').next().unwrap_or(rest))
}

/// A colour or a vector. A single number stands for all its parts.
pub(super) fn triple(shader: Prim, name: &str) -> Option<[f32; 3]> {
    numbers(shader, name).or_else(|| numbers(shader, name).map(|[single]| [single; 3]))
}

/// Where a surface's input comes from.
pub(super) enum Source<'a> {
    Nothing,
    Value([f32; 3]),
    Texture(Prim<'a>),
    Primvar(Prim<'a>),
    /// A node that computes it.
    Unknown(Prim<'a>),
}

/// A source, and what the nodes on the way do to it.
pub(super) struct Trace<'a> {
    pub source: Source<'a>,
    pub factor: [f32; 3],
    /// The one that is taken, if not all are.
    pub channel: Option<usize>,
}

/// Follows an input through the nodes that only convert, pick or scale.
pub(super) fn trace<'a>(shader: Prim<'a>, name: &str) -> Trace<'a> {
    let mut trace = Trace { source: Source::Nothing, factor: [1.0; 3], channel: None };
    let mut at = (shader, name);
    for _ in 0..MAX_HOPS {
        let Feed::Shader(node, output) = input(at.0, at.1) else {
            let value =
                triple(at.0, at.1).map(|it| trace.channel.map_or(it, |one| [it[one.min(2)]; 3]));
            trace.source =
                value.map_or(Source::Nothing, |it| Source::Value(times(it, trace.factor)));
            break;
        };
        let letter = output.strip_prefix("out").unwrap_or(&output);
        trace.channel = channel_named(letter).or(trace.channel);
        let next = match node_name(node) {
            "constant" => "value",
            "convert" | "dot" | "normalmap" | "normal" | "separate3" | "separate4" => "in",
            "extract" => {
                let [index] = numbers(node, "index").unwrap_or([0.0]);
                trace.channel = Some((index as usize).min(3));
                "in"
            }
            "swizzle" => {
                trace.channel = text(node, "channels").and_then(channel_named).or(trace.channel);
                "in"
            }
            "multiply" if let Some((factor, other)) = fixed_operand(node) => {
                trace.factor = times(trace.factor, factor);
                other
            }
            name => {
                trace.source = match name {
                    "UsdUVTexture" | "image" | "tiledimage" | "RealityKitTexture2D" => {
                        Source::Texture(node)
                    }
                    "UsdPrimvarReader" | "geompropvalue" | "geomcolor" => Source::Primvar(node),
                    _ => Source::Unknown(node),
                };
                break;
            }
        };
        at = (node, next);
    }
    trace
}

/// The name of the primvar that a node reads.
pub(super) fn primvar_name(node: Prim<'_>) -> &str {
    let unnamed = if node_name(node) == "geomcolor" { "displayColor" } else { "" };
    text(node, "varname").or(text(node, "geomprop")).unwrap_or(unnamed)
}

pub(super) fn times(one: [f32; 3], other: [f32; 3]) -> [f32; 3] {
    [0, 1, 2].map(|at| one[at] * other[at])
}

/// The value of the input of a product that is not connected, and the name of the other.
fn fixed_operand(node: Prim) -> Option<([f32; 3], &'static str)> {
    let second = triple(node, "in2").map(|value| (value, "in1"));
    second.or_else(|| triple(node, "in1").map(|value| (value, "in2")))
}

fn channel_named(letter: &str) -> Option<usize> {
    ["r", "g", "b", "a", "x", "y", "z", "w"].iter().position(|it| *it == letter).map(|at| at % 4)
}
