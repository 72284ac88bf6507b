//! Follows the connections of a shading network to a value, a texture or a primvar.

use glam::{DAffine2, DVec2};

use super::layer::Value;
use super::stage::Prim;
use crate::import::assembly::Place;

/// Connections may run in a circle.
const MAX_HOPS: usize = 32;

pub(super) enum Feed<'a> {
    Nothing,
    Value(&'a Value, &'a Place),
    /// A shader, and which of its outputs.
    Shader(Prim<'a>, String),
}

/// What an attribute's connections end at, through any materials and node graphs.
pub(super) fn feed<'a>(prim: Prim<'a>, attribute: &str) -> Feed<'a> {
    let (mut at, mut feed) = ((prim, attribute.to_owned()), Feed::Nothing);
    for _ in 0..MAX_HOPS {
        if let Some((value, place)) = at.0.placed_value(&at.1) {
            feed = Feed::Value(value, place);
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

/// The primvar that a texture is laid by, or nothing, and the transform on the way.
pub(super) fn coordinates(texture: Prim<'_>) -> (&str, DAffine2) {
    let (mut from, mut transform) = (input(texture, "st"), DAffine2::IDENTITY);
    for _ in 0..MAX_HOPS {
        let Feed::Shader(shader, _) = from else { break };
        if id(shader) != "UsdTransform2d" {
            return (text(shader, "varname").unwrap_or_default(), transform);
        }
        let pair =
            |name, default| numbers(shader, name).map_or(default, |it| it.map(f64::from).into());
        let [degrees] = numbers(shader, "rotation").unwrap_or([0.0]).map(f64::from);
        let (scale, offset) = (pair("scale", DVec2::ONE), pair("translation", DVec2::ZERO));
        transform *= DAffine2::from_scale_angle_translation(scale, degrees.to_radians(), offset);
        from = input(shader, "in");
    }
    ("", transform)
}
