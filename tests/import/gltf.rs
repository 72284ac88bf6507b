//! glTF and GLB.

use rastral::glam::DAffine3;
use rastral::{Camera, ErrorKind, Loader, Projection, RenderOptions, Scene, Shading};
use serde_json::{Value, json};

use crate::support::*;

pub struct Asset {
    pub json: Value,
    pub blob: Vec<u8>,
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

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let views = self.json["bufferViews"].as_array_mut().unwrap();
        views.push(json!({"buffer": 0, "byteOffset": self.blob.len(), "byteLength": bytes.len()}));
        self.blob.extend(bytes);
        views.len() - 1
    }

    pub fn accessor(&mut self, bytes: &[u8], component: u32, shape: &str, count: usize) -> usize {
        let view = self.view(bytes);
        let accessors = self.json["accessors"].as_array_mut().unwrap();
        accessors.push(
            json!({"bufferView": view, "componentType": component, "type": shape, "count": count}),
        );
        accessors.len() - 1
    }

    pub fn floats(&mut self, values: &[f32], shape: &str, count: usize) -> usize {
        let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        self.accessor(&bytes, 5126, shape, count)
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn with(mut self, key: &str, value: Value) -> Self {
        self.json[key] = value;
        self
    }

    pub fn requiring(self, extension: &str) -> Self {
        self.with("extensionsRequired", json!([extension]))
    }

    pub fn textured(picture: &[u8], material: Value) -> Self {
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
        self.glb_with_text(&self.json.to_string())
    }

    pub fn glb_with_text(&self, text: &str) -> Vec<u8> {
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

    /// With each byte of the buffer from `start` on changed in turn: an error or a scene, no panic.
    #[cfg(any(feature = "draco", feature = "ktx2", feature = "meshopt"))]
    pub fn survives_damage_from(mut self, start: usize) {
        let mut random = Random(start as u64);
        for at in start..self.blob.len() {
            let sound = self.blob[at];
            for byte in [0, 255, random.below(256) as u8] {
                self.blob[at] = byte;
                if let Ok(scene) = Loader::new().load_bytes(&self.glb(), "a.glb") {
                    assert!(scene.bounds().unwrap().size().is_finite());
                }
            }
            self.blob[at] = sound;
        }
    }

    pub fn scene(&self) -> Scene {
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
fn indices_of_every_width() {
    for (component, size) in [(5121, 1), (5123, 2), (5125, 4)] {
        let mut asset = Asset::square();
        let bytes = [9u32, 0, 1, 2, 9].map(|index| index.to_le_bytes()[..size].to_vec()).concat();
        let indices = asset.accessor(&bytes, component, "SCALAR", 3);
        asset.json["accessors"][indices]["byteOffset"] = size.into();
        asset.primitive()["indices"] = indices.into();
        let scene = asset.scene();
        assert_eq!([color_at(&scene, 0.8, 0.3), color_at(&scene, 0.2, 0.7)], [WHITE, NOTHING]);
    }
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
fn morph_targets_move_colors_and_texture_coordinates() {
    let mut asset = Asset::square();
    asset.primitive()["attributes"]["COLOR_0"] =
        asset.floats(&[1.0, 0.0, 0.0, 0.2].repeat(4), "VEC4", 4).into();
    let offsets = asset.floats(&[-2.0, 2.0, 0.0].repeat(4), "VEC3", 4);
    asset.primitive()["targets"] = json!([{"COLOR_0": offsets}]);
    asset.json["meshes"][0]["weights"] = json!([0.5]);
    let scene = asset.with("materials", json!([{"alphaMode": "BLEND"}])).scene();
    assert_eq!(color_at(&scene, 0.3, 0.6), [0, 255, 0, 51]);

    let mut asset = Asset::textured(&tiles(), color_map(0));
    let offsets = asset.floats(&[1.0, 0.0].repeat(4), "VEC2", 4);
    asset.primitive()["targets"] = json!([{"TEXCOORD_0": offsets}]);
    asset.json["meshes"][0]["weights"] = json!([0.5]);
    assert_eq!(quarter_colors(&asset.scene()), [GREEN, RED, WHITE, BLUE]);
}

#[test]
fn a_skin_under_a_mirror_keeps_its_front() {
    let mirrored = |node: Value| {
        let slanted = quarters([[200, 180, 220, 255]; 4], image::ImageFormat::Png);
        let mut asset = Asset::textured(&slanted, json!({"normalTexture": {"index": 0}}));
        let attributes = [
            ("NORMAL", asset.floats(&[0.0, 0.0, 1.0].repeat(4), "VEC3", 4)),
            ("TANGENT", asset.floats(&[1.0, 0.0, 0.0, 1.0].repeat(4), "VEC4", 4)),
            ("JOINTS_0", asset.accessor(&[0; 16], 5121, "VEC4", 4)),
            ("WEIGHTS_0", asset.floats(&[1.0, 0.0, 0.0, 0.0].repeat(4), "VEC4", 4)),
        ];
        for (name, accessor) in attributes {
            asset.primitive()["attributes"][name] = accessor.into();
        }
        let nodes = json!([{"scale": [-1, 1, 1], "children": [1, 2]}, node, {}]);
        let scene = asset.with("nodes", nodes).with("skins", json!([{"joints": [2]}])).scene();
        probe(&scene, [-0.3, 0.6], Shading::Normals).pixels()[0]
    };
    let [red, green, blue, alpha] = mirrored(json!({"mesh": 0, "skin": 0}));
    assert!(red < 100 && green > 160 && blue > 200 && alpha == 255, "{red} {green} {blue} {alpha}");
    assert_eq!([red, green, blue, alpha], mirrored(json!({"mesh": 0})));
}

pub fn color_map(uv_set: u32) -> Value {
    json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0, "texCoord": uv_set}}})
}

#[test]
fn maps_use_any_two_sets_of_texture_coordinates() {
    // Sets 3 and 5 each lie within one tile: the blue one, and the green one.
    let with_sets = |material: Value| {
        let mut asset = Asset::textured(&tiles(), material);
        for (name, uv) in [("TEXCOORD_3", [0.25, 0.75]), ("TEXCOORD_5", [0.75, 0.25])] {
            asset.primitive()["attributes"][name] = asset.floats(&uv.repeat(4), "VEC2", 4).into();
        }
        asset
    };
    assert_eq!(quarter_colors(&with_sets(color_map(5)).scene()), [GREEN; 4]);

    let mut material = color_map(3);
    material["emissiveFactor"] = json!([1, 1, 1]);
    material["emissiveTexture"] = json!({"index": 0, "texCoord": 5});
    let scene = with_sets(material.clone()).scene();
    assert_eq!(quarter_colors(&scene), [BLUE; 4]);
    let [red, green, ..] = probe(&scene, [0.2, 0.7], Shading::Auto).pixels()[0];
    assert!(green > 200 && red < 100, "it glows green: {red} {green}");

    material["occlusionTexture"] = json!({"index": 0});
    assert_eq!(info(with_sets(material).glb()).skipped, ["TEXCOORD_0"]);
}

#[test]
fn lines_and_points_add_their_emission() {
    // The colour of the solid pixels that are not the white background.
    let drawn = |mode: u32, material: &Value| {
        let mut asset =
            Asset::textured(&quarters([GREEN; 4], image::ImageFormat::Png), material.clone());
        asset.primitive()["mode"] = mode.into();
        let mut options = RenderOptions::sized(32, 32);
        options.samples = 1;
        let frame = rastral::render(&asset.scene(), &Camera::default(), &options).unwrap();
        *frame.pixels().iter().find(|pixel| **pixel != WHITE).expect("something shows")
    };
    let glowing = |emission: [f32; 3]| json!({"pbrMetallicRoughness": {"baseColorFactor": [0, 0, 1, 1]}, "emissiveFactor": emission});
    let (mut mapped, mut unlit) = (glowing([1.0; 3]), glowing([1.0; 3]));
    mapped["emissiveTexture"] = json!({"index": 0});
    unlit["extensions"] = json!({"KHR_materials_unlit": {}});
    for mode in [0, 2] {
        assert_eq!(drawn(mode, &glowing([0.0; 3])), BLUE);
        assert_eq!(drawn(mode, &glowing([0.2159, 0.0, 0.0])), [128, 0, 255, 255]);
        assert_eq!(drawn(mode, &mapped), [0, 255, 255, 255]);
        assert_eq!(drawn(mode, &unlit), BLUE);
        assert_eq!(drawn(mode, &glowing([2.0; 3])), drawn(mode, &json!({})), "white on white");
    }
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
            json!(["ACME_mesh_packing"]),
            ErrorKind::Unsupported,
            "ACME_mesh_packing",
        ),
        ("asset", json!({"version": "1.0"}), ErrorKind::Unsupported, "1.0"),
        (
            "asset",
            json!({"version": "2.1", "minVersion": "2.1"}),
            ErrorKind::Unsupported,
            "minVersion",
        ),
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
