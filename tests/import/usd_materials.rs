//! UsdPreviewSurface, its textures, and bindings.

use rastral::{Color, Scene};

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

/// The square with a MaterialX or MDL surface, among further `shaders`.
fn with_surface(context: &str, surface: &str, shaders: &str) -> Scene {
    let own = r#"rel material:binding = </m>
        texCoord3f[] primvars:atlas = [(0, 0, 9), (1, 0, 9), (1, 1, 9), (0, 1, 9)] (interpolation = "vertex")
        color4f[] primvars:paint = [(1, 0, 0, 1), (0, 0, 1, 1)] (interpolation = "uniform")"#;
    let material = format!(
        r#"def Material "m" {{ token outputs:{context}:surface.connect = <s.outputs:out>
        def Shader "s" {{ {surface} }} {shaders} }}"#
    );
    let text = layer(&(square("a", own) + &material));
    scene(zipped(&[("a.usda", text.as_bytes()), ("a.png", &tiles())]))
}

fn node(name: &str, id: &str, inputs: &str) -> String {
    format!("def Shader \"{name}\" {{ token info:id = \"{id}\" {inputs} }}\n")
}

#[test]
fn materialx_surfaces_take_pictures_through_simple_nodes() {
    let image = node("i", "ND_image_color3", "asset inputs:file = @a.png@");
    for (id, input) in [
        ("UsdPreviewSurface", "diffuseColor"),
        ("standard_surface", "base_color"),
        ("open_pbr_surface", "base_color"),
    ] {
        let surface = format!(
            r#"token info:id = "ND_{id}_surfaceshader" color3f inputs:{input}.connect = </m/n.outputs:out>"#
        );
        let seen = |id, inputs| {
            quarter_colors(&with_surface("mtlx", &surface, &(node("n", id, inputs) + &image)))
        };
        let converted =
            seen("ND_convert_color4_color3", "color4f inputs:in.connect = </m/i.outputs:out>");
        assert_eq!(converted, [RED, GREEN, BLUE, WHITE], "{id}");
        let product =
            "color3f inputs:in1.connect = </m/i.outputs:out> color3f inputs:in2 = (0, 1, 0)";
        assert_eq!(seen("ND_multiply_color3", product)[3], GREEN, "{id}");
        let shifted = "asset inputs:file = @a.png@ float2 inputs:uvoffset = (0.5, 0)";
        assert_eq!(seen("ND_tiledimage_color3", shifted), [GREEN, RED, WHITE, BLUE], "{id}");
        assert_eq!(
            seen("ND_constant_color3", "color3f inputs:value = (0, 0, 1)"),
            [BLUE; 4],
            "{id}"
        );
        let painted = seen("ND_geompropvalue_color3", r#"string inputs:geomprop = "paint""#);
        assert_eq!([painted[3], painted[0]], [RED, BLUE], "{id}");
    }
}

#[test]
fn a_standard_surface_weighs_its_colours() {
    let surface = r#"token info:id = "ND_standard_surface_surfaceshader" float inputs:base = 0.5
        color3f inputs:base_color = (1, 0, 0) float inputs:emission = 2 float inputs:metalness = 1"#;
    let scene = with_surface("mtlx", surface, "");
    let material = scene.material(rastral::ObjectId(1)).unwrap().unwrap();
    assert_eq!(material.color, Color::linear(0.5, 0.0, 0.0));
    assert_eq!(material.emission, Color::linear(2.0, 2.0, 2.0));
    assert_eq!((material.metallic, material.roughness), (1.0, 0.2));
}

#[test]
fn omni_pbr_has_a_colour_or_a_picture_and_a_tint() {
    let seen = |inputs: &str| {
        let surface = format!("asset info:mdl:sourceAsset = @OmniPBR.mdl@ {inputs}");
        quarter_colors(&with_surface("mdl", &surface, ""))
    };
    assert_eq!(seen("color3f inputs:diffuse_color_constant = (0, 0, 1)"), [BLUE; 4]);
    let picture = "asset inputs:diffuse_texture = @a.png@";
    assert_eq!(seen(picture), [RED, GREEN, BLUE, WHITE]);
    assert_eq!(seen(&format!("{picture} color3f inputs:diffuse_tint = (1, 0, 0)"))[3], RED);
}

#[test]
fn a_picture_may_lie_in_another_package() {
    let folder = Folder::new();
    folder.write("maps.usdz", zipped(&[("0/a.png", &tiles())]));
    let path = folder.write("a.usda", textured("maps.usdz[0/a.png]", COLOR_FROM_TEXTURE, ""));
    let scene = rastral::Loader::new().strict(true).load(path).unwrap();
    assert_eq!(quarter_colors(&scene), [RED, GREEN, BLUE, WHITE]);
}

#[test]
fn black_wrapping_is_black_beyond_the_picture() {
    let more =
        r#"token inputs:wrapS = "black" float2 inputs:st.connect = </m/move.outputs:result>"#;
    let black = [0, 0, 0, 255];
    assert_eq!(quarter_colors(&with_tiles(COLOR_FROM_TEXTURE, more)), [GREEN, black, WHITE, black]);
}
