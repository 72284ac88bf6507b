//! glTF and GLB.

use rastral::glam::DAffine3;
use rastral::{Camera, ErrorKind, Loader, Projection, Scene};
use serde_json::{Value, json};

use crate::support::*;

pub struct Asset {
    json: Value,
    blob: Vec<u8>,
}

impl Asset {
    /// The unit square in a white material, as a fan.
    pub fn square() -> Self {
        let json = json!({
            "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 6, "material": 0}]}],
            "materials": [{}], "accessors": [], "bufferViews": [], "buffers": [{"byteLength": 0}],
        });
        let mut asset = Self { json, blob: Vec::new() };
        asset.floats(&[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0], "VEC3", 4);
        asset
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let views = self.json["bufferViews"].as_array_mut().unwrap();
        views.push(json!({"buffer": 0, "byteOffset": self.blob.len(), "byteLength": bytes.len()}));
        self.blob.extend(bytes);
        views.len() - 1
    }

    fn accessor(&mut self, bytes: &[u8], component: u32, shape: &str, count: usize) -> usize {
        let view = self.view(bytes);
        let accessors = self.json["accessors"].as_array_mut().unwrap();
        accessors.push(
            json!({"bufferView": view, "componentType": component, "type": shape, "count": count}),
        );
        accessors.len() - 1
    }

    fn floats(&mut self, values: &[f32], shape: &str, count: usize) -> usize {
        let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        self.accessor(&bytes, 5126, shape, count)
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    fn with(mut self, key: &str, value: Value) -> Self {
        self.json[key] = value;
        self
    }

    fn textured(picture: &[u8], material: Value) -> Self {
        let mut asset = Self::square();
        let uvs = asset.floats(&[0.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0], "VEC2", 4);
        asset.primitive()["attributes"]["TEXCOORD_0"] = uvs.into();
        asset.json["images"] = json!([{"bufferView": asset.view(picture)}]);
        asset
            .with("textures", json!([{"source": 0, "sampler": 0}]))
            .with("samplers", json!([{}]))
            .with("materials", json!([material]))
    }

    pub fn glb(&self) -> Vec<u8> {
        let text = self.json.to_string();
        let word = |number: usize| (number as u32).to_le_bytes();
        let header = [
            *b"glTF",
            word(2),
            word(28 + text.len() + self.blob.len()),
            word(text.len()),
            *b"JSON",
        ];
        [header.as_flattened(), text.as_bytes(), &word(self.blob.len()), b"BIN\0", &self.blob]
            .concat()
    }

    fn scene(&self) -> Scene {
        scene(self.glb())
    }
}

#[test]
fn nodes_nest_and_share_their_mesh() {
    let nodes = json!([
        {"children": [1, 2], "translation": [5412345.25, 0, 0], "scale": [-2, 1, 1]},
        {"mesh": 0, "name": "a"},
        {"mesh": 0, "name": "b", "matrix": [0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 0, 3, 0, 1]},
        {"mesh": 0, "name": "outside the scene"},
    ]);
    let asset = Asset::square().with("nodes", nodes);
    let info = info(asset.glb());
    assert_eq!((info.meshes, info.instances, info.objects), (1, 2, vec!["a".into(), "b".into()]));
    assert_eq!(extent(&asset.scene()), [[5_412_343.25, 0.0, 0.0], [5_412_347.25, 4.0, 0.0]]);
    assert_eq!(color_at(&asset.scene(), 5_412_344.0, 0.3), WHITE, "a mirror keeps the front");
}

#[test]
fn every_primitive_mode() {
    let expected = [(0, 0, 4), (0, 2, 0), (0, 4, 0), (0, 3, 0), (1, 0, 0), (2, 0, 0), (2, 0, 0)];
    for (mode, counts) in expected.into_iter().enumerate() {
        let mut asset = Asset::square();
        asset.primitive()["indices"] = asset.accessor(&[0, 1, 3, 2], 5121, "SCALAR", 4).into();
        asset.primitive()["mode"] = mode.into();
        let info = info(asset.glb());
        assert_eq!((info.triangles, info.lines, info.points), counts);
        assert!(mode != 5 || quarter_colors(&asset.scene()) == [WHITE; 4], "a strip faces one way");
    }
}

#[test]
fn quantized_interleaved_and_sparse_accessors() {
    let mut asset = Asset::square();
    let positions = asset.accessor(&[0, 0, 0, 9, 127, 0, 0, 9, 0, 0, 0, 9], 5120, "VEC3", 3);
    asset.json["bufferViews"][1]["byteStride"] = 4.into();
    let (indices, values) = (asset.view(&[2]), asset.view(&[0, 127, 128]));
    let accessor = &mut asset.json["accessors"][positions];
    accessor["normalized"] = true.into();
    accessor["sparse"] = json!({
        "count": 1, "indices": {"bufferView": indices, "componentType": 5121}, "values": {"bufferView": values},
    });
    asset.primitive()["attributes"]["POSITION"] = positions.into();
    assert_eq!(extent(&asset.scene()), [[0.0, 0.0, -1.0], [1.0, 1.0, 0.0]]);
}

#[test]
fn a_few_vertices_of_a_long_accessor() {
    let mut asset = Asset::square();
    let numbers: Vec<f32> =
        (0..300u16).map(|at| f32::from(if at == 151 { 9 } else { at })).collect();
    asset.primitive()["attributes"]["POSITION"] = asset.floats(&numbers, "VEC3", 100).into();
    asset.primitive()["indices"] = asset.accessor(&[90, 1, 50], 5121, "SCALAR", 3).into();
    assert_eq!(extent(&asset.scene()), [[3.0, 4.0, 5.0], [270.0, 271.0, 272.0]]);
}

#[test]
fn morph_targets_and_skins_take_their_default_pose() {
    let mut asset = Asset::square();
    asset.primitive()["targets"] = json!([{"POSITION": 0}]);
    asset.json["meshes"][0]["weights"] = json!([0.5]);
    assert_eq!(extent(&asset.scene())[1], [1.5, 1.5, 0.0]);

    asset.primitive()["attributes"]["JOINTS_0"] =
        asset.accessor(&[0, 1, 0, 0].repeat(4), 5121, "VEC4", 4).into();
    asset.primitive()["attributes"]["WEIGHTS_0"] =
        asset.floats(&[0.75, 0.25, 0.0, 0.0].repeat(4), "VEC4", 4).into();
    let unbind = rastral::glam::Mat4::from_translation([0.0, -1.0, 0.0].into()).to_cols_array();
    let skins = json!([{"joints": [1, 2], "inverseBindMatrices": asset.floats(&unbind.repeat(2), "MAT4", 2)}]);
    let nodes = json!([
        {"mesh": 0, "skin": 0, "weights": [1], "children": [1], "translation": [10, 0, 0]},
        {"children": [2]},
        {"translation": [0, 0, 8]},
    ]);
    let scene = asset.with("skins", skins).with("nodes", nodes).scene();
    assert_eq!(extent(&scene), [[10.0, -1.0, 2.0], [12.0, 1.0, 2.0]]);
}

#[test]
fn samplers_and_texture_transforms() {
    let colors = |transform: Value, sampler: Value| {
        let texture = json!({"index": 0, "extensions": {"KHR_texture_transform": transform}});
        let asset = Asset::textured(
            &tiles(),
            json!({"pbrMetallicRoughness": {"baseColorTexture": texture}}),
        );
        quarter_colors(&asset.with("samplers", json!([sampler])).scene())
    };
    assert_eq!(colors(json!({}), json!({})), [RED, GREEN, BLUE, WHITE]);
    assert_eq!(
        colors(json!({"offset": [1, 0]}), json!({"wrapS": 33648})),
        [GREEN, RED, WHITE, BLUE]
    );
    assert_eq!(
        colors(json!({"offset": [0, 1]}), json!({"wrapT": 33071})),
        [BLUE, WHITE, BLUE, WHITE]
    );
    let quarter_turn = json!({"rotation": std::f32::consts::FRAC_PI_2});
    assert_eq!(colors(quarter_turn, json!({})), [BLUE, RED, WHITE, GREEN]);
}

#[test]
fn alpha_modes() {
    let picture = quarters([[255, 0, 0, 51], [255, 0, 0, 102], RED, RED], image::ImageFormat::Png);
    for (mode, expected) in [("OPAQUE", [255, 255]), ("MASK", [0, 255]), ("BLEND", [51, 102])] {
        let pbr = json!({"baseColorTexture": {"index": 0}});
        let material = json!({"alphaMode": mode, "alphaCutoff": 0.3, "pbrMetallicRoughness": pbr});
        let colors = quarter_colors(&Asset::textured(&picture, material).scene());
        assert_eq!([colors[0][3], colors[1][3]], expected, "{mode}");
    }
}

#[test]
fn vertex_colors_are_linear() {
    let mut asset = Asset::square();
    asset.primitive()["attributes"]["COLOR_0"] =
        asset.floats(&[1.0, 0.2159, 0.0].repeat(4), "VEC3", 4).into();
    assert_eq!(color_at(&asset.scene(), 0.3, 0.6), [255, 128, 0, 255]);
}

#[test]
fn cameras_stand_where_their_nodes_do() {
    let lens = json!({"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 2, "znear": 0.5, "zfar": 8}});
    let nodes = json!([{"mesh": 0, "children": [1]}, {"name": "top", "camera": 0, "translation": [0, 0, 4]}]);
    let scene = Asset::square().with("cameras", json!([lens])).with("nodes", nodes).scene();
    let expected = Camera::posed(DAffine3::from_translation([0.0, 0.0, 4.0].into()))
        .with_projection(Projection::OrthographicHeight(4.0));
    assert_eq!(
        scene.cameras().collect::<Vec<_>>(),
        [("top", &expected.with_near(0.5).with_far(8.0))]
    );
}

#[test]
fn buffers_lie_beside_the_file_and_within_the_confining_folder() {
    let folder = Folder::new();
    let asset =
        Asset::square().with("buffers", json!([{"byteLength": 48, "uri": "../my%20data.bin"}]));
    let model = folder.write("in/a.gltf", asset.json.to_string());
    assert!(rastral::load(&model).unwrap_err().message().contains("my%20data.bin\" was not found"));
    folder.write("my data.bin", &asset.blob);
    assert_eq!(rastral::load(&model).unwrap().sources().len(), 2);
    let error = Loader::new().confine(folder.path("in")).load(&model).unwrap_err();
    assert!(error.message().contains("--confine"), "{error}");
}

#[test]
fn refusals_name_their_cause() {
    let doubling =
        (1..60).map(|next| json!({"children": [next, next]})).chain([json!({"mesh": 0})]);
    let accessor = |view: Value| json!([{"bufferView": view, "componentType": 5126, "type": "VEC3", "count": 400_000_000}]);
    let cases = [
        (
            "extensionsRequired",
            json!(["KHR_draco_mesh_compression"]),
            ErrorKind::Unsupported,
            "draco",
        ),
        ("asset", json!({"version": "1.0"}), ErrorKind::Unsupported, "1.0"),
        ("nodes", json!([{"children": [1]}, {"children": [0]}]), ErrorKind::Invalid, "cycle"),
        ("nodes", json!([{"mesh": 7}]), ErrorKind::Invalid, "mesh 7"),
        ("nodes", doubling.collect(), ErrorKind::Limit, "objects"),
        ("accessors", accessor(json!(0)), ErrorKind::Invalid, "buffer view"),
        ("accessors", accessor(Value::Null), ErrorKind::Limit, "accessors"),
    ];
    for (key, value, kind, cause) in cases {
        let error = refusal(Asset::square().with(key, value).glb(), "a.glb");
        assert!(error.kind() == kind && error.message().contains(cause), "{error}");
    }
}

#[test]
fn a_very_deep_tree_needs_no_stack() {
    let chain = (1..100_000).map(|next| json!({"children": [next]})).chain([json!({"mesh": 0})]);
    assert_eq!(Asset::square().with("nodes", chain.collect()).scene().triangle_count(), 2);
}
