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
fn material_extensions_are_named_where_they_would_show() {
    let (glass, thick) = (json!({"transmissionFactor": 1}), json!({"thicknessFactor": 1}));
    let cases = [
        (json!({"anisotropy": {"anisotropyStrength": 0.5}}), "anisotropy"),
        (json!({"clearcoat": {"clearcoatFactor": 1}}), "clearcoat"),
        (
            json!({"diffuse_transmission": {"diffuseTransmissionFactor": 0.3}}),
            "diffuse_transmission",
        ),
        (json!({"ior": {"ior": 2.4}}), "ior"),
        (json!({"iridescence": {"iridescenceFactor": 1}}), "iridescence"),
        (
            json!({"pbrSpecularGlossiness": {"specularGlossinessTexture": {"index": 0}}}),
            "pbrSpecularGlossiness",
        ),
        (json!({"sheen": {"sheenColorFactor": [0, 0, 1]}}), "sheen"),
        (json!({"specular": {"specularFactor": 0}}), "specular"),
        (json!({"specular": {"specularColorTexture": {"index": 0}}}), "specular"),
        (
            json!({"transmission": {"transmissionFactor": 1, "transmissionTexture": {"index": 0}}}),
            "transmission",
        ),
        (
            json!({"transmission": glass, "volume": thick, "dispersion": {"dispersion": 1}}),
            "dispersion volume",
        ),
        (json!({"future": {}}), "future"),
        (json!({"transmission": glass, "volume": {}, "dispersion": {"dispersion": 1}}), ""),
        (json!({"volume": thick, "ior": {"ior": 1.45}}), ""),
        (json!({"clearcoat": {"clearcoatTexture": {"index": 0}}}), ""),
        (json!({"unlit": {}, "clearcoat": {"clearcoatFactor": 1}}), ""),
        (
            json!({"anisotropy": {}, "diffuse_transmission": {}, "ior": {}, "iridescence": {}, "sheen": {}, "specular": {}}),
            "",
        ),
    ];
    for (extensions, names) in cases {
        assert_eq!(skipped_of(dielectric(&extensions)), names, "{extensions}");
    }
    let mut tinted = dielectric(&json!({"transmission": glass, "ior": {"ior": 2}}));
    tinted["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 0, 0, 1]);
    assert_eq!(skipped_of(tinted.clone()), "ior transmission");
    tinted["pbrMetallicRoughness"]["metallicFactor"] = 1.into();
    assert_eq!(skipped_of(tinted), "", "metal lets no light in");
}

#[test]
fn only_what_is_drawn_counts_and_only_once() {
    let coated = dielectric(&json!({"clearcoat": {"clearcoatFactor": 1}}));
    let cloth = dielectric(&json!({"sheen": {"sheenColorFactor": [1, 1, 1]}}));
    let mesh =
        |material| json!({"primitives": [{"attributes": {"POSITION": 0}, "material": material}]});
    let hidden = json!({"KHR_node_visibility": {"visible": false}, "ACME_fur": {}});
    let nodes = json!([{"mesh": 0, "children": [1, 2, 3]}, {"mesh": 1}, {"mesh": 2, "extensions": hidden}, {"mesh": 2, "scale": [0, 0, 0]}]);
    let asset = Asset::square()
        .with("materials", json!([coated, coated, cloth, cloth]))
        .with("meshes", (0..4).map(mesh).collect())
        .with("nodes", nodes)
        .with("extensionsUsed", json!(["ACME_unused"]))
        .requiring("KHR_materials_clearcoat");
    assert_eq!(skipped(&asset), ["KHR_materials_clearcoat"]);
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
fn lamps_are_named_only_if_required() {
    let asset = Asset::square()
        .with("extensions", json!({"KHR_lights_punctual": {"lights": [{"type": "point"}]}, "KHR_materials_variants": {}}))
        .with("nodes", json!([{"mesh": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}}]));
    assert!(skipped(&asset).is_empty());
    assert_eq!(skipped(&asset.requiring("KHR_lights_punctual")), ["KHR_lights_punctual"]);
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
