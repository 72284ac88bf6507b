//! 3MF colours: mixed, layered, and as version 0.93 has them.

use image::ImageFormat;
use rastral::Scene;

use crate::support::*;
use crate::threemf_fixtures::*;

/// Red and blue as group 2; clear, half-clear and solid green, and yellow as 3; `a.png` and `b.png`
/// as 4 and 5, each with the square's corners and then a point far outside.
fn groups(tiling: &str) -> String {
    let uvs: String = [[0, 0], [1, 0], [1, 1], [0, 1], [4, 0]]
        .map(|[u, v]| format!(r#"<m:tex2coord u="{u}" v="{v}"/>"#))
        .concat();
    format!(
        r##"<basematerials id="2"><base displaycolor="#F00"/><base displaycolor="#00F"/></basematerials>
        <m:colorgroup id="3"><m:color color="#00FF0000"/><m:color color="#00FF0080"/>
        <m:color color="#0F0"/><m:color color="#FF0"/></m:colorgroup>
        <m:texture2d id="14" path="/a.png" {tiling}/><m:texture2d id="15" path="/b.png"/>
        <m:texture2dgroup id="4" texid="14">{uvs}</m:texture2dgroup>
        <m:texture2dgroup id="5" texid="15">{uvs}</m:texture2dgroup>"##
    )
}

/// The square with these entries of a `<multiproperties>` at its corners.
fn layered(attributes: &str, entries: [&str; 4], tiling: &str) -> Vec<u8> {
    let entries = entries.map(|indices| format!(r#"<m:multi pindices="{indices}"/>"#)).concat();
    let layers = format!(r#"<m:multiproperties id="6" {attributes}>{entries}</m:multiproperties>"#);
    let object = square(1, r#"pid="6""#, [r#"p1="0" p2="1" p3="2""#, r#"p1="0" p2="2" p3="3""#]);
    let [a, b] = [[GREEN, GREEN, NOTHING, NOTHING], [BLUE, NOTHING, WHITE, NOTHING]]
        .map(|colors| quarters(colors, ImageFormat::Png));
    package(&model(&(groups(tiling) + &layers + &object), ITEM), &[("a.png", &a), ("b.png", &b)])
}

fn middle(scene: &Scene) -> [u8; 4] {
    color_at(scene, 0.6, 0.4)
}

#[test]
fn composites_mix_by_their_shares() {
    for (values, color) in [
        ("0.5 0.5", [128, 0, 128, 255]),
        ("3 1", [64, 0, 191, 255]),
        ("0 0", [128, 0, 128, 255]),
        ("0.2", BLUE),
    ] {
        let mix = format!(
            r#"<m:compositematerials id="6" matid="2" matindices="1 0">
            <m:composite values="{values}"/></m:compositematerials>"#
        );
        let scene = scene(built(&(groups("") + &mix + &square(1, r#"pid="6""#, ["", ""]))));
        assert_eq!(middle(&scene), color, "{values}");
    }
}

#[test]
fn colors_lie_on_their_material_in_linear_light() {
    for (entry, color) in [("0 0", RED), ("0 1", [187, 188, 0, 255]), ("0 2", GREEN), ("1", BLUE)] {
        assert_eq!(middle(&scene(layered(r#"pids="2 3""#, [entry; 4], ""))), color, "{entry}");
    }
}

#[test]
fn textures_show_what_lies_beneath_them() {
    let bytes = layered(r#"pids="2 4 5""#, ["0 0 0", "0 1 1", "0 2 2", "0 3 3"], "");
    assert_eq!(quarter_colors(&scene(&bytes)), [BLUE, GREEN, WHITE, RED]);
    assert_eq!(info(&bytes).textures.len(), 2);
}

#[test]
fn layers_multiply() {
    let (yellow, black) = ([255, 255, 0, 255], [0, 0, 0, 255]);
    let two = layered(r#"pids="3 5" blendmethods="multiply""#, ["3 0", "3 1", "3 2", "3 3"], "");
    assert_eq!(quarter_colors(&scene(two)), [black, black, yellow, black]);
    let entries = ["0 0 3", "0 1 3", "0 2 3", "0 3 3"];
    let three = layered(r#"pids="2 5 3" blendmethods="mix multiply""#, entries, "");
    assert_eq!(quarter_colors(&scene(three)), [black, RED, yellow, RED]);
}

#[test]
fn a_layer_can_end_at_its_edge() {
    let entries = ["0 0", "0 4", "0 2", "0 3"];
    let at = |tiling| color_at(&scene(layered(r#"pids="2 4""#, entries, tiling)), 0.95, 0.7);
    assert_eq!([at(r#"tilestyleu="clamp""#), at(r#"tilestyleu="none""#)], [GREEN, RED]);
    let alone = layered(r#"pids="4""#, ["0", "4", "2", "3"], r#"tilestyleu="none""#);
    assert_eq!(info(alone).skipped, ["tilestyle"]);
}

#[test]
fn layers_that_cannot_be_one_picture_are_named() {
    let askew = layered(r#"pids="2 4 5""#, ["0 1 0", "0 2 1", "0 3 2", "0 0 3"], "");
    let endless = layered(&format!(r#"pids="2{}""#, " 3".repeat(1000)), ["0"; 4], "");
    for bytes in [askew, endless] {
        assert_eq!(info(bytes).skipped, ["multiproperties"]);
    }
}

#[test]
fn version_0_93() {
    let draw = |object: &str, triangles: [&str; 2]| {
        let uvs =
            CORNERS.replace("vert", "texturevert").replace(" x=", " u=").replace(" y=", " v=");
        let object = square(1, object, triangles).replace("<triangles>", &(uvs + "<triangles>"));
        let model = format!(
            r##"<model xmlns="http://schemas.microsoft.com/3dmanufacturing/2013/01"><resources>
            <texture id="0" path="/a.png"/><color id="2" value="#FF0000"/><color id="3" value="#00FF00"/>
            <color id="4" value="tex(0)"/><material id="5" colorid="2"/>{object}
            </resources><build>{ITEM}</build></model>"##
        );
        quarter_colors(&scene(package(&model, &[("a.png", &tiles())])))
    };
    let colors = draw(r#"materialid="5""#, [r#"colorid="3,3,3""#, r#"colorid="2""#]);
    assert_eq!(colors, [RED, RED, GREEN, GREEN]);
    assert_eq!(draw(r#"materialid="5""#, ["", r#"materialid="5""#]), [RED; 4]);
    let mapped =
        [r#"colorid="4" cv1="0" cv2="1" cv3="2""#, r#"colorid="4" cv1="0" cv2="2" cv3="3""#];
    assert_eq!(draw("", mapped), [RED, GREEN, BLUE, WHITE]);
}
