//! glTF clips, scenes and variants, against values worked out from the specification.

use std::f32::consts::FRAC_1_SQRT_2 as ROOT_HALF;

use rastral::glam::{DVec3, dvec3};
use rastral::*;
use serde_json::{Value, json};

use crate::gltf::Asset;
use crate::support::*;

const FIRST: ObjectId = ObjectId(1);

impl Asset {
    /// Adds a channel to the first clip, which is called "move".
    fn keyed(
        mut self,
        node: usize,
        path: &str,
        interpolation: &str,
        times: &[f32],
        values: &[f32],
    ) -> Self {
        let (shape, width) = match path {
            "rotation" => ("VEC4", 4),
            "weights" => ("SCALAR", 1),
            _ => ("VEC3", 3),
        };
        let (input, output) = (
            self.floats(times, "SCALAR", times.len()),
            self.floats(values, shape, values.len() / width),
        );
        if self.json["animations"].is_null() {
            self.json["animations"] = json!([{"name": "move", "channels": [], "samplers": []}]);
        }
        let mut push = |list: &str, item: Value| {
            let list = self.json["animations"][0][list].as_array_mut().unwrap();
            list.push(item);
            list.len() - 1
        };
        let sampler = push(
            "samplers",
            json!({"input": input, "output": output, "interpolation": interpolation}),
        );
        push("channels", json!({"sampler": sampler, "target": {"node": node, "path": path}}));
        self
    }

    fn at(&self, seconds: f64) -> Scene {
        Loader::new().strict(true).time(seconds).load_bytes(&self.glb(), "a.glb").unwrap()
    }
}

fn sliding(interpolation: &str, times: &[f32], xs: &[f32]) -> Asset {
    let values: Vec<f32> = xs.iter().flat_map(|x| [*x, 0.0, 0.0]).collect();
    Asset::square().keyed(0, "translation", interpolation, times, &values)
}

fn corner(scene: &Scene, number: usize) -> DVec3 {
    let position = scene.mesh(FIRST).unwrap().positions()[number];
    scene.pose(FIRST).unwrap().transform_point3(position.map(f64::from).into())
}

#[track_caller]
fn assert_near(found: DVec3, expected: [f64; 3]) {
    assert!(found.abs_diff_eq(expected.into(), 1e-5), "{found} is not {expected:?}");
}

#[test]
fn each_interpolation_and_the_held_ends() {
    let xs = |asset: Asset, times: [f64; 4]| times.map(|time| corner(&asset.at(time), 0).x);
    assert_eq!(
        xs(sliding("STEP", &[0.0, 0.1, 2.0], &[1.0, 2.0, 3.0]), [0.09, 0.1, 1.9, 2.0]),
        [1.0, 2.0, 2.0, 3.0]
    );
    assert_eq!(
        xs(sliding("LINEAR", &[1.0, 3.0], &[2.0, 6.0]), [-1.0, 1.5, 3.0, 9.0]),
        [2.0, 3.0, 6.0, 6.0]
    );
    // x = t³, whose slopes at the keys are 3 and 27.
    let cubic = sliding("CUBICSPLINE", &[1.0, 3.0], &[99.0, 1.0, 3.0, 27.0, 27.0, 99.0]);
    assert_eq!(xs(cubic, [0.0, 1.5, 2.0, 4.0]), [1.0, 3.375, 8.0, 27.0]);
}

#[test]
fn rotations_take_the_short_way_at_an_even_speed() {
    let quarter_turn = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, -ROOT_HALF, -ROOT_HALF];
    let asset = Asset::square().keyed(0, "rotation", "LINEAR", &[0.0, 3.0], &quarter_turn);
    assert_near(corner(&asset.at(1.0), 1), [0.75f64.sqrt(), 0.5, 0.0]);
    let mut keys = [0.0; 24];
    (keys[7], keys[18]) = (1.0, 1.0);
    let half_turn = Asset::square().keyed(0, "rotation", "CUBICSPLINE", &[0.0, 1.0], &keys);
    assert_near(corner(&half_turn.at(0.5), 1), [0.0, 1.0, 0.0]);
}

#[test]
fn parents_carry_meshes_and_cameras_and_a_scale_of_zero_hides() {
    let nodes = json!([{"children": [1, 2], "scale": [0, 0, 0]}, {"mesh": 0, "translation": [1, 0, 0]}, {"camera": 0, "translation": [0, 0, 5]}]);
    let mut asset = Asset::square()
        .with("nodes", nodes)
        .with("cameras", json!([{"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}]))
        .keyed(0, "scale", "LINEAR", &[0.0, 1.0], &[0.0, 0.0, 0.0, 2.0, 2.0, 2.0]);
    let mut scene = asset.at(0.0);
    assert_eq!((scene.bounds(), scene.duration()), (None, Some(1.0)));
    scene.transform(Transform::new().translate([0.0, 7.0, 0.0]).matrix().unwrap());
    scene.set_time(1.0).unwrap();
    assert_eq!(extent(&scene), [[2.0, 7.0, 0.0], [4.0, 9.0, 0.0]]);
    let frame =
        render(&scene, scene.cameras().next().unwrap().1, &RenderOptions::sized(8, 8)).unwrap();
    assert_near(
        frame.camera().unwrap().view_from_world.inverse().w_axis.truncate(),
        [0.0, 7.0, 10.0],
    );

    asset.json["nodes"][0]["scale"] = json!([3, 3, 3]);
    assert_eq!(extent(&asset.scene())[1], [6.0, 3.0, 0.0], "without a clip the pose is the file's");
}

#[test]
fn morph_weights_move_positions_normals_and_colours() {
    let mut asset = Asset::square();
    let mut each = |value: [f32; 3]| asset.floats(&value.repeat(4), "VEC3", 4);
    let (right, up, front, red) = (
        each([1.0, 0.0, 0.0]),
        each([0.0, 1.0, 0.0]),
        each([0.0, 0.0, 1.0]),
        each([1.0, 0.0, 0.0]),
    );
    asset.primitive()["attributes"] = json!({"POSITION": 0, "NORMAL": front, "COLOR_0": red});
    asset.primitive()["targets"] =
        json!([{"POSITION": right, "NORMAL": up}, {"POSITION": up, "COLOR_0": front}]);
    let scene = asset.keyed(0, "weights", "LINEAR", &[0.0, 2.0], &[0.0, 0.0, 1.5, 2.0]).at(1.0);
    assert_near(corner(&scene, 2), [1.75, 2.0, 0.0]);
    assert_near(scene.mesh(FIRST).unwrap().normals()[0].map(f64::from).into(), [0.0, 0.6, 0.8]);
    assert_eq!(color_at(&scene, 1.0, 1.5), [255, 0, 255, 255]);
}

/// The square, each of whose vertices hangs evenly on the joints 0 to 19, over five sets.
fn skinned() -> Asset {
    let mut asset = Asset::square();
    let weights = asset.floats(&[0.05; 16], "VEC4", 4);
    for set in 0..5u8 {
        let joints =
            asset.accessor(&[0, 1, 2, 3].map(|at| 4 * set + at).repeat(4), 5121, "VEC4", 4);
        asset.primitive()["attributes"][format!("JOINTS_{set}")] = joints.into();
        asset.primitive()["attributes"][format!("WEIGHTS_{set}")] = weights.into();
    }
    asset.primitive()["attributes"]["NORMAL"] =
        asset.floats(&[0.6, 0.0, 0.8].repeat(4), "VEC3", 4).into();
    let mut nodes = vec![json!({}); 22];
    nodes[0] = json!({"mesh": 0, "skin": 0, "translation": [50, 50, 50]});
    nodes[21] = json!({"children": Vec::from_iter(1..=20)});
    asset
        .with("nodes", nodes.into())
        .with("scenes", json!([{"nodes": [0, 21]}]))
        .with("skins", json!([{"joints": Vec::from_iter(1..=20)}]))
}

#[test]
fn every_set_of_joints_pulls_and_the_meshes_own_node_does_not() {
    let mut asset =
        skinned().keyed(20, "translation", "LINEAR", &[0.0, 1.0], &[0.0, 0.0, 0.0, 0.0, 40.0, 0.0]);
    assert_near(corner(&asset.at(0.5), 2), [1.0, 2.0, 0.0]);
    asset.json["nodes"][20]["translation"] = json!([20, 0, 0]);
    assert_near(corner(&asset.scene(), 2), [2.0, 1.0, 0.0]);
}

#[test]
fn skinned_normals_suit_stretch_and_mirror_and_far_figures_keep_their_shape() {
    let mut asset =
        skinned().keyed(21, "scale", "STEP", &[0.0, 1.0], &[0.5625, 1.0, 1.0, -1.0, 1.0, 1.0]);
    let normal = |scene: Scene| DVec3::from(scene.mesh(FIRST).unwrap().normals()[0].map(f64::from));
    assert_near(normal(asset.at(0.0)), [0.8, 0.0, 0.6]);
    assert_near(normal(asset.at(1.0)), [-0.6, 0.0, 0.8]);
    assert_eq!(color_at(&asset.at(1.0), -0.5, 0.4), WHITE, "the front is not culled");
    asset.json["nodes"][21]["translation"] = json!([5e6, 0, 0]);
    assert_near(corner(&asset.at(0.0), 1) - dvec3(5e6, 0.0, 0.0), [0.5625, 0.0, 0.0]);
}

#[test]
fn a_clip_plays_on_in_each_placement_beside_the_users_changes() {
    let (model, mut scene) = (sliding("LINEAR", &[0.0, 1.0], &[0.0, 4.0]).at(0.0), Scene::new());
    assert!(scene.set_time(0.0).is_err());
    for y in [0.0, 2.0, 4.0] {
        scene.add_scene(&model, Transform::new().translate([0.0, y, 0.0]).matrix().unwrap());
    }
    scene.remove(FIRST).unwrap();
    scene.set_visible(ObjectId(3), false).unwrap();
    scene.set_time(0.5).unwrap();
    assert_eq!((extent(&scene), extent(&model)[0]), ([[2.0, 2.0, 0.0], [3.0, 3.0, 0.0]], [0.0; 3]));
    assert!(scene.set_time(f64::NAN).is_err());
}

#[test]
fn one_framing_holds_the_whole_clip() {
    let mut scene = sliding("LINEAR", &[0.0, 0.3, 1.0], &[0.0, 5.0, -2.0]).at(0.0);
    let mut settings = Settings::new();
    for (key, value) in [("animate", "true"), ("fps", "10"), ("size", "100x80"), ("view", "front")]
    {
        settings.set(key, value).unwrap();
    }
    let (shots, options) =
        (settings.shots_of(&scene).unwrap(), settings.options().unwrap().with_ids(true));
    let (mut cameras, mut columns) = (Vec::new(), Vec::new());
    for shot in &shots {
        settings.pose(&mut scene, *shot).unwrap();
        let frame = render(&scene, &settings.camera(&scene, *shot).unwrap(), &options).unwrap();
        columns.extend((0..8000).filter(|at| frame.ids().unwrap()[*at] == 1).map(|at| at % 100));
        cameras.push(*frame.camera().unwrap());
    }
    assert!(shots.len() == 11 && cameras.iter().all(|camera| *camera == cameras[0]));
    assert_eq!((columns.iter().min(), columns.iter().max()), (Some(&5), Some(&94)));
}

#[test]
fn scenes_variants_and_clips_are_listed_and_chosen() {
    let paint = |rgb: [u8; 3]| json!({"pbrMetallicRoughness": {"baseColorFactor": [rgb[0], rgb[1], rgb[2], 1]}});
    let mut asset = sliding("LINEAR", &[0.0, 0.7], &[0.0, 1.0])
        .with("nodes", json!([{"mesh": 0}, {"mesh": 0, "translation": [0, 3, 0]}]))
        .with("scenes", json!([{"nodes": [0], "name": "low"}, {"nodes": [1], "name": "high"}]))
        .with("materials", json!([paint([1, 0, 0]), paint([0, 0, 1])]))
        .with(
            "extensions",
            json!({"KHR_materials_variants": {"variants": [{"name": "2"}, {"name": "navy"}]}}),
        );
    asset.primitive()["extensions"] =
        json!({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [1]}]}});
    let (listed, load) =
        (info(asset.glb()), |loader: Loader| loader.load_bytes(&asset.glb(), "a.glb"));
    assert_eq!((&*listed.animations[0].name, listed.animations[0].duration), ("move", 0.7));
    assert_eq!([listed.scenes, listed.variants], [["low", "high"], ["2", "navy"]]);

    assert_eq!(color_at(&load(Loader::new().scene("2").variant("navy")).unwrap(), 0.5, 3.4), BLUE);
    assert_eq!(
        color_at(&load(Loader::new().variant("2")).unwrap(), 0.5, 0.4),
        RED,
        "a name goes before a number"
    );
    let fault = |loader| load(loader).unwrap_err().message().to_owned();
    assert_eq!(
        fault(Loader::new().scene("3")),
        "--scene 3: the model has only 1 \"low\", 2 \"high\""
    );
    assert_eq!(
        fault(Loader::new().animation("run")),
        "--animation run: the model has only 1 \"move\""
    );
    let still = Loader::new().time(1.0).load_bytes(&Asset::square().glb(), "a.glb");
    assert_eq!(still.unwrap_err().message(), "--time: the model has no animations");
}

#[test]
fn a_broken_or_unplayed_channel_costs_only_itself_and_only_when_played() {
    let breakages: [fn(Asset) -> Asset; 5] = [
        |asset| asset.keyed(0, "scale", "LINEAR", &[1.0, 0.0], &[2.0; 6]),
        |asset| asset.keyed(0, "scale", "CUBICSPLINE", &[0.0, 1.0], &[2.0; 6]),
        |asset| asset.keyed(0, "scale", "LINEAR", &[0.0], &[f32::NAN; 3]),
        |asset| asset.keyed(7, "scale", "LINEAR", &[0.0], &[2.0; 3]),
        |asset| {
            let mut asset = asset.keyed(0, "pointer", "LINEAR", &[0.0], &[2.0; 3]);
            asset.json["animations"][0]["channels"][1]["target"]["extensions"] =
                json!({"KHR_animation_pointer": {"pointer": "/materials/0/emissiveFactor"}});
            asset
        },
    ];
    for breakage in breakages {
        let asset = breakage(sliding("LINEAR", &[0.0, 1.0], &[0.0, 4.0]));
        let played = Loader::new().time(0.5).load_bytes(&asset.glb(), "a.glb").unwrap();
        assert_eq!((extent(&played)[1], played.warnings().len()), ([3.0, 1.0, 0.0], 1));
        assert!(info(asset.glb()).warnings.is_empty());
    }
}

#[test]
fn damaged_keys_and_joints_never_panic() {
    let mut asset = skinned().keyed(3, "rotation", "LINEAR", &[0.0, 1.0], &[0.5; 8]).keyed(
        21,
        "scale",
        "CUBICSPLINE",
        &[0.0, 1.0],
        &[1.0; 18],
    );
    let (mut random, camera) = (Random(3), Camera::default().with_framing(Framing::WholeClip));
    for at in 0..asset.blob.len() {
        let sound = std::mem::replace(
            &mut asset.blob[at],
            [0x7f, 0xff, random.below(256) as u8][random.below(3)],
        );
        if let Ok(scene) = Loader::new().time(0.4).load_bytes(&asset.glb(), "a.glb") {
            assert!(scene.bounds().is_none_or(|bounds| bounds.size().is_finite()));
            assert!(at % 8 != 3 || render(&scene, &camera, &RenderOptions::sized(8, 8)).is_ok());
        }
        asset.blob[at] = sound;
    }
}

#[test]
fn a_clip_follows_its_group_and_goes_with_its_last_object() {
    let model = sliding("LINEAR", &[0.0, 1.0], &[0.0, 4.0]).at(0.0);
    let mut scene = Scene::new();
    let group = scene.add_group("", &model, rastral::glam::DAffine3::IDENTITY).unwrap();
    scene.set_group_pose(group, rastral::glam::DAffine3::from_translation(2.0 * DVec3::Y)).unwrap();
    scene.set_time(0.5).unwrap();
    assert_eq!(extent(&scene), [[2.0, 2.0, 0.0], [3.0, 3.0, 0.0]]);
    assert_eq!(scene.duration(), Some(1.0));
    scene.remove(FIRST).unwrap();
    assert_eq!(scene.duration(), None);
}
