//! What the programs that write FBX mean by their materials.

use rastral::{Color, Material, ObjectId, Reflectance, Scene};

use crate::fbx_fixtures::*;
use crate::support::*;

const BLENDER: &str = r#"Creator: "Blender (stable FBX IO) - 4.2.0""#;

fn application(name: &str, version: &str) -> String {
    let name = format!("Original|ApplicationName=\"{name}\"");
    let version = format!("Original|ApplicationVersion=\"{version}\"");
    format!("SceneInfo: \"\" {{ {} }}", properties(&[&name, &version]))
}

fn signed(text: &str, header: &str) -> String {
    text.replace("FBXVersion: 7400", &format!("FBXVersion: 7400 {header}"))
}

fn painted(header: &str, own: &[&str], layers: &str) -> Scene {
    let objects = [model(1, &[]), square(layers), material(3, own)];
    scene(signed(&file(&[], &objects, &[SQUARE_IN_MODEL, (3, 1, "")]), header))
}

fn material_of(scene: &Scene) -> Material {
    Material::clone(scene.material(ObjectId(1)).unwrap().unwrap())
}

fn with_tiles(text: &str) -> Scene {
    scene(zipped(&[("a.fbx", text.as_bytes()), ("a.png", &tiles())]))
}

#[test]
fn maya_and_unreal_write_linear_colours() {
    let grey = |name, version| {
        color_at(&painted(&application(name, version), &["DiffuseColor=0.6,0.6,0.6"], ""), 0.3, 0.6)
            [0]
    };
    assert_eq!([grey("Maya", "2022"), grey("Unreal Engine", "5.3")], [203; 2]);
    assert_eq!([grey("Maya", "2014"), grey("3ds Max", "2022")], [153; 2]);
}

#[test]
fn a_factor_dims_its_texture() {
    let dimmed = r#""DiffuseFactor", "", "", "", 0.5"#;
    let text = textured(r#"RelativeFilename: "a.png""#, "")
        .replace(r#""DiffuseColor", "", "", "", 1,0,0"#, dimmed);
    assert_eq!(
        quarter_colors(&with_tiles(&signed(&text, &application("Maya", "2022"))))[0],
        [188, 0, 0, 255]
    );
}

#[test]
fn blender_writes_the_inverse_of_a_textures_scale() {
    let scaled = |scale: &str| {
        let scaling = properties(&[&format!("Scaling={scale},{scale},1")]);
        textured(&format!("RelativeFilename: \"a.png\" {scaling}"), "")
    };
    assert_eq!(quarter_colors(&with_tiles(&signed(&scaled("2"), BLENDER))), [BLUE; 4]);
    assert_eq!(quarter_colors(&with_tiles(&scaled("0.5"))), [BLUE; 4]);
}

#[test]
fn a_physical_material_has_a_weight_an_emission_and_an_opacity() {
    let own = [
        "Maya|baseColor=1,0.5,0",
        "Maya|base=0.5",
        "Maya|metalness=0.25",
        "Maya|emissionColor=0,0,1",
        "Maya|emission=2",
        "Maya|opacity=0.25,0.25,0.25",
    ];
    let material = material_of(&painted("", &own, ""));
    assert_eq!((material.reflectance, material.metallic), (Reflectance::MetallicRoughness, 0.25));
    assert_eq!(material.color, Color::linear(0.5, 0.25, 0.0).with_alpha(0.25));
    assert_eq!(material.emission, Color::linear(0.0, 0.0, 2.0));
}

#[test]
fn vertex_colours_show_only_where_the_material_has_no_colour_of_its_own() {
    let blue = layer("Color", "AllSame", &[("Colors", "0,0,1,1")]);
    let seen = |own: &str| color_at(&painted(BLENDER, &[own], &blue), 0.3, 0.6);
    assert_eq!(seen("DiffuseColor=1,0,0"), RED);
    assert_eq!(seen("DiffuseColor=0.8,0.8,0.8"), [0, 0, 231, 255]);
}
