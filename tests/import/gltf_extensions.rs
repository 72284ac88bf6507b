//! Which glTF extensions are read, named as skipped, or passed over.

use serde_json::{Value, json};

use crate::gltf::{Asset, color_map};
use crate::support::*;

/// The names of what was skipped, each of which has one warning that holds it.
fn skipped(asset: &Asset) -> Vec<String> {
    let info = info(asset.glb());
    assert_eq!(info.warnings.len(), info.skipped.len(), "{:?}", info.warnings);
    for (warning, name) in info.warnings.iter().zip(&info.skipped) {
        assert!(warning.message().contains(name), "{warning}");
    }
    info.skipped
}

/// Polished and white, with extensions that are named without their `KHR_materials_`.
fn dielectric(extensions: &Value) -> Value {
    let members = extensions.as_object().unwrap().iter();
    let extensions: Value =
        members.map(|(name, own)| (format!("KHR_materials_{name}"), own.clone())).collect();
    json!({"pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0}, "extensions": extensions})
}

fn skipped_of(material: Value) -> String {
    skipped(&Asset::textured(&tiles(), material)).join(" ").replace("KHR_materials_", "")
}

#[test]
fn only_unknown_material_extensions_are_named() {
    let known = json!({
        "anisotropy": {"anisotropyStrength": 0.5}, "clearcoat": {"clearcoatFactor": 1},
        "diffuse_transmission": {}, "dispersion": {"dispersion": 1}, "ior": {"ior": 2.4},
        "iridescence": {"iridescenceFactor": 1}, "sheen": {}, "specular": {"specularFactor": 0},
        "transmission": {"transmissionFactor": 1}, "volume": {"thicknessFactor": 1},
    });
    assert_eq!(skipped_of(dielectric(&known)), "");
    assert_eq!(skipped_of(dielectric(&json!({"future": {}}))), "future");
}

#[test]
fn only_what_is_drawn_counts_and_only_once() {
    let coated = dielectric(&json!({"glitter": {}}));
    let cloth = dielectric(&json!({"fuzz": {}}));
    let mesh =
        |material| json!({"primitives": [{"attributes": {"POSITION": 0}, "material": material}]});
    let hidden = json!({"KHR_node_visibility": {"visible": false}, "ACME_fur": {}});
    let nodes = json!([{"mesh": 0, "children": [1, 2, 3]}, {"mesh": 1}, {"mesh": 2, "extensions": hidden}, {"mesh": 2, "scale": [0, 0, 0]}]);
    let asset = Asset::square()
        .with("materials", json!([coated, coated, cloth, cloth]))
        .with("meshes", (0..4).map(mesh).collect())
        .with("nodes", nodes)
        .with("extensionsUsed", json!(["ACME_unused"]))
        .requiring("KHR_materials_glitter");
    assert_eq!(skipped(&asset), ["KHR_materials_glitter"]);
}

#[test]
fn unknown_extensions_are_named_wherever_they_are() {
    let places = [
        "",
        "/scenes/0",
        "/nodes/0",
        "/meshes/0",
        "/meshes/0/primitives/0",
        "/samplers/0",
        "/materials/0/pbrMetallicRoughness/baseColorTexture",
    ];
    for place in places {
        let mut asset = Asset::textured(&tiles(), color_map(0));
        asset.json.pointer_mut(place).unwrap()["extensions"] =
            json!({"ACME_fur": {}, "KHR_xmp_json_ld": {}});
        assert_eq!(skipped(&asset), ["ACME_fur"], "{place}");
    }
}

#[test]
fn a_picture_in_another_format_matters_only_without_a_fallback() {
    let mut asset = Asset::textured(&tiles(), color_map(0)).requiring("EXT_texture_avif");
    asset.json["textures"][0]["extensions"] = json!({"EXT_texture_avif": {"source": 0}});
    assert!(skipped(&asset).is_empty());
    asset.json["textures"][0].as_object_mut().unwrap().remove("source");
    assert_eq!(info(asset.glb()).skipped, ["EXT_texture_avif"]);
}

#[test]
fn lamps_are_noted_only_if_required() {
    let asset = Asset::square()
        .with("extensions", json!({"KHR_lights_punctual": {"lights": [{"type": "point"}]}, "KHR_materials_variants": {}}))
        .with("nodes", json!([{"mesh": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}}]));
    assert!(skipped(&asset).is_empty());
    assert!(asset.scene().notes().is_empty());
    assert!(
        asset.requiring("KHR_lights_punctual").scene().notes()[0]
            .message()
            .contains("--model-lights")
    );
}

#[test]
fn a_hidden_node_hides_its_branch_but_not_its_camera() {
    let visible = |visible: bool| json!({"KHR_node_visibility": {"visible": visible}});
    let nodes = json!([
        {"mesh": 0, "name": "shown", "children": [1], "extensions": visible(true)},
        {"mesh": 0, "children": [2], "translation": [5, 0, 0], "extensions": visible(false)},
        {"mesh": 0, "name": "eye", "camera": 0, "extensions": visible(true)},
    ]);
    let lens = json!({"type": "perspective", "perspective": {"yfov": 1, "znear": 1}});
    let mut asset = Asset::square()
        .with("nodes", nodes)
        .with("cameras", json!([lens]))
        .requiring("KHR_node_visibility");
    let info = info(asset.glb());
    assert_eq!((info.objects, info.cameras), (vec!["shown".into()], vec!["eye".into()]));
    assert_eq!(extent(&asset.scene())[1], [1.0, 1.0, 0.0]);

    asset.json["nodes"][0]["extensions"] = visible(false);
    assert!(refusal(asset.glb(), "a.glb").message().contains("hides every mesh"));
}
