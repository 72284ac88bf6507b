//! glTF whose JSON bends the rules.

use rastral::{Info, Loader, Scene};
use serde_json::{Value, json};

use crate::gltf::{Asset, color_map};
use crate::support::*;

const NO_NUMBERS: [&str; 9] =
    ["null", "inf", "-inf", "NaN", "-nan(ind)", "Infinity", "-1.#IND", "1e999", "\"NaN\""];

/// Loads the asset with `word` in place of each `"?"`.
fn with_word(asset: &Asset, word: &str) -> (Scene, Info) {
    let bytes = asset.glb_with_text(&asset.json.to_string().replace("\"?\"", word));
    (Loader::new().load_bytes(&bytes, "a.glb").unwrap(), info(bytes))
}

#[test]
fn whole_numbers_may_have_a_fraction_of_zero() {
    fn as_floats(value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(as_floats),
            Value::Object(members) => members.values_mut().for_each(as_floats),
            Value::Number(number) => *value = number.as_f64().into(),
            _ => {}
        }
    }
    let mut asset = Asset::textured(&tiles(), color_map(0));
    as_floats(&mut asset.json);
    assert!(asset.json.to_string().contains("\"count\":4.0"));
    assert_eq!(quarter_colors(&asset.scene()), [RED, GREEN, BLUE, WHITE]);

    asset.json["accessors"][0]["count"] = 4.5.into();
    let error = refusal(asset.json.to_string(), "a.gltf");
    assert!(error.message().contains("4.5"), "{error}");
}

#[test]
fn whole_numbers_within_extensions() {
    let mut asset = Asset::square();
    let translations = asset.floats(&[5.0, 0.0, 0.0], "VEC3", 1) as f64;
    asset.json["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": translations}}});
    assert_eq!(extent(&asset.scene())[0], [5.0, 0.0, 0.0]);
}

#[test]
fn a_value_that_is_no_number_takes_its_default() {
    let name = "NaN, \\\"inf\\";
    let pbr = json!({"baseColorFactor": [1, 0, 0, 1], "roughnessFactor": "?"});
    let asset =
        Asset::square().with("materials", json!([{"name": name, "pbrMetallicRoughness": pbr}]));
    let plain = json!([{"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}}]);
    let plain = picture(&Asset::square().with("materials", plain).scene());
    for word in NO_NUMBERS {
        let (scene, info) = with_word(&asset, word);
        assert_eq!((picture(&scene), &info.materials[0][..]), (plain.clone(), name), "{word}");
        assert_eq!(warned(&info), [(None, 1)], "{word}");
        assert!(info.warnings[0].message().contains("`roughnessFactor` in materials[0]"));
    }
}

#[test]
fn a_transform_that_is_no_number_costs_its_branch() {
    for (key, value) in [("translation", json!([0, "?", 0])), ("rotation", json!(["?", 0, 0, 1]))] {
        let nodes = json!([
            {"children": [1, "?", 3]}, {"mesh": 0, "children": [2], key: value}, {"mesh": 0},
            {"mesh": 0, "name": "sound"},
        ]);
        for word in NO_NUMBERS {
            let (_, info) = with_word(&Asset::square().with("nodes", nodes.clone()), word);
            assert!(info.objects == ["sound"] && !info.warnings.is_empty(), "{word}");
        }
    }
}

#[test]
fn an_item_that_needs_the_lost_value_costs_what_uses_it() {
    let mut asset = Asset::square();
    let broken = asset.floats(&[0.0; 9], "VEC3", 3);
    asset.json["accessors"][broken]["count"] = "?".into();
    let primitives = asset.json["meshes"][0]["primitives"].as_array_mut().unwrap();
    primitives.push(json!({"attributes": {"POSITION": broken}}));
    let lens = json!({"type": "perspective", "perspective": {"yfov": "?", "znear": 1}});
    let material = json!({"pbrMetallicRoughness": {"baseColorFactor": [0, 1, 0, 1], "baseColorTexture": {"index": "?"}}});
    let asset = asset.with("cameras", json!([lens])).with("materials", json!([material]));
    let (scene, info) = with_word(&asset.with("nodes", json!([{"mesh": 0, "camera": 0}])), "null");
    assert_eq!((info.triangles, info.cameras.len(), color_at(&scene, 0.3, 0.6)), (2, 0, GREEN));
}

#[test]
fn values_that_go_unused_cost_nothing() {
    let mut asset =
        Asset::square().with("animations", json!([{"speed": "?"}])).with("skins", Value::Null);
    asset.json["accessors"][0]["max"] = json!(["?", "?", "?"]);
    asset.json["materials"][0]["extras"] = "?".into();
    for word in NO_NUMBERS {
        assert_eq!(warned(&with_word(&asset, word).1), [], "{word}");
    }
}

#[test]
fn a_later_version_is_read_unless_it_says_otherwise() {
    for asset in [json!({"version": "2.3"}), json!({"version": "2.3", "minVersion": "2.0"})] {
        assert_eq!(Asset::square().with("asset", asset).scene().triangle_count(), 2);
    }
    let old = json!({"asset": {"version": "1.0"}, "nodes": {"a": {}}});
    assert!(refusal(old.to_string(), "a.gltf").message().contains("version \"1.0\""));
}
