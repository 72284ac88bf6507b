//! UsdPreviewSurface, its textures, and bindings.

use rastral::Scene;

use crate::support::*;
use crate::usd::{halves, layer, square};

fn material(name: &str, inputs: &str, shaders: &str) -> String {
    format!(
        r#"def Material "{name}" {{
            token outputs:surface.connect = <s.outputs:surface>
            def Shader "s" {{ token info:id = "UsdPreviewSurface" {inputs} }}
            {shaders}
        }}
        "#
    )
}

fn paints() -> String {
    material("red", "color3f inputs:diffuseColor = (1, 0, 0)", "")
        + &material("blue", "color3f inputs:diffuseColor = (0, 0, 1)", "")
}

/// The square, whose surface has `inputs`. Texture `/m/t` shows `file`, and has `more`.
pub fn textured(file: &str, inputs: &str, more: &str) -> String {
    let shaders = format!(
        r#"def Shader "t" {{ token info:id = "UsdUVTexture" asset inputs:file = @{file}@ {more} }}
        def Shader "uv" {{ token info:id = "UsdPrimvarReader_float2" string inputs:varname = "flipped" }}
        def Shader "move" {{ token info:id = "UsdTransform2d" float2 inputs:translation = (0.5, 0) }}"#
    );
    let own = r#"rel material:binding = </m>
        float2[] primvars:st = [(0, 0), (1, 0), (1, 1), (0, 1)] (interpolation = "vertex")
        float2[] primvars:flipped = [(0, 1), (1, 1), (1, 0), (0, 0)] (interpolation = "vertex")"#;
    layer(&(square("a", own) + &material("m", inputs, &shaders)))
}

pub const COLOR_FROM_TEXTURE: &str = "color3f inputs:diffuseColor.connect = </m/t.outputs:rgb>";

fn with_tiles(inputs: &str, more: &str) -> Scene {
    scene(zipped(&[
        ("a.usda", textured("0/a.png", inputs, more).as_bytes()),
        ("0/a.png", &tiles()),
    ]))
}

#[test]
fn bindings_come_from_subsets_prims_and_ancestors() {
    let colors = |strength: &str, own: &str| {
        let binding = format!(r#"rel material:binding = </red> (bindMaterialAs = "{strength}")"#);
        halves(&scene(layer(&format!(
            "{} def \"p\" {{ {binding} {} }}",
            paints(),
            square("a", own)
        ))))
    };
    let blue = "rel material:binding = </blue>";
    let subset = format!(r#"def GeomSubset "s" {{ int[] indices = [1] {blue} }}"#);
    assert_eq!(colors("weakerThanDescendants", ""), [RED; 2]);
    assert_eq!(colors("weakerThanDescendants", blue), [BLUE; 2]);
    assert_eq!(colors("weakerThanDescendants", &subset), [RED, BLUE]);
    assert_eq!(colors("strongerThanDescendants", blue), [RED; 2]);
}

#[test]
fn a_binding_moves_with_its_reference() {
    let asset = paints() + &square("a", "rel material:binding = </asset/blue>");
    let copy = r#"def "copy" (references = </asset>) {
        over "blue" { over "s" { color3f inputs:diffuseColor = (0, 1, 0) } } }"#;
    assert_eq!(
        halves(&scene(layer(&format!(r#"class "asset" {{ {asset} }} {copy}"#)))),
        [GREEN; 2]
    );
}

#[test]
fn textures_follow_their_coordinates_and_scale() {
    let colors = |more| quarter_colors(&with_tiles(COLOR_FROM_TEXTURE, more));
    assert_eq!(colors(""), [RED, GREEN, BLUE, WHITE]);
    assert_eq!(
        colors("float2 inputs:st.connect = </m/uv.outputs:result>"),
        [BLUE, WHITE, RED, GREEN]
    );
    assert_eq!(
        colors("float2 inputs:st.connect = </m/move.outputs:result>"),
        [GREEN, RED, WHITE, BLUE]
    );
    assert_eq!(colors("float4 inputs:scale = (1, 0, 0, 1)")[3], RED);
    let negative = "float4 inputs:scale = (-1, -1, -1, 1) float4 inputs:bias = (1, 1, 1, 0)";
    assert_eq!(colors(negative)[0], [0, 255, 255, 255]);
}

#[test]
fn opacity_comes_from_any_channel() {
    let inputs =
        "float inputs:opacity.connect = </m/t.outputs:g> float inputs:opacityThreshold = 0.5";
    assert_eq!(quarter_colors(&with_tiles(inputs, "")).map(|color| color[3]), [0, 255, 0, 255]);
}

#[test]
fn another_shader_is_named_and_leaves_the_display_colour() {
    let own = "rel material:binding = </red> color3f[] primvars:displayColor = [(0, 1, 0)]";
    let text = layer(&(paints() + &square("a", own))).replace("UsdPreviewSurface", "PxrSurface");
    assert_eq!(info(&text).skipped, ["PxrSurface"]);
    assert_eq!(halves(&lenient(text)), [GREEN; 2]);
}
