//! Clips from the command line and from scene files.

use base64::Engine as _;
use serde_json::json;

use crate::sandbox::{Sandbox, assert_has};

/// Holds `slide.gltf`: a triangle that moves from x = 0 to 2 in 0.2 s.
fn sandbox() -> Sandbox {
    let numbers: [f32; 17] = [0., 0., 0., 1., 0., 0., 0., 1., 0., 0., 0.2, 0., 0., 0., 2., 0., 0.];
    let data =
        base64::prelude::BASE64_STANDARD.encode(numbers.map(f32::to_le_bytes).as_flattened());
    let accessor = |first: u32, count: u32, shape: &str| json!({"bufferView": 0, "byteOffset": 4 * first, "count": count, "type": shape, "componentType": 5126});
    let model = json!({
        "asset": {"version": "2.0"}, "nodes": [{"mesh": 0}], "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "buffers": [{"byteLength": 68, "uri": format!("data:;base64,{data}")}], "bufferViews": [{"buffer": 0, "byteLength": 68}],
        "accessors": [accessor(0, 3, "VEC3"), accessor(9, 2, "SCALAR"), accessor(11, 2, "VEC3")],
        "animations": [{"name": "slide", "samplers": [{"input": 1, "output": 2}], "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}],
    });
    let sandbox = Sandbox::new();
    sandbox.write("slide.gltf", model.to_string());
    sandbox
}

#[test]
fn each_frame_has_its_data_and_is_the_picture_of_its_time() {
    let sandbox = sandbox();
    sandbox.ok("render slide.gltf --animate --fps 10 --size 64x48 -o f/ --depth d/{frame}.npy --save-camera c/{frame}.json");
    assert_eq!(sandbox.list("f"), ["slide-0000.png", "slide-0001.png", "slide-0002.png"]);
    assert_ne!(sandbox.read("d/0000.npy"), sandbox.read("d/0002.npy"));
    assert_eq!(sandbox.read("c/0000.json"), sandbox.read("c/0002.json"));
    assert_eq!(
        sandbox.png("slide.gltf --time 0.1 --camera c/0000.json"),
        sandbox.read("f/slide-0001.png")
    );

    let golden =
        "render slide.gltf --animate --size 64x48 -o all.gif --reference f/slide-{frame}.png --fps";
    sandbox.ok(&format!("{golden} 10"));
    sandbox.exits(1, &format!("{golden} 11"));
    assert_eq!(sandbox.read("all.gif").windows(3).filter(|it| *it == [0x21, 0xf9, 4]).count(), 3);
}

#[test]
fn a_scene_file_plays_what_can_be_played() {
    let sandbox = sandbox();
    let file = |keys: &str| {
        format!("version = 1\n[[model]]\npath = 'cube.obj'\n[[model]]\npath = 'slide.gltf'\n{keys}")
    };
    sandbox
        .write("late.toml", file("time = 0.2"))
        .write("moved.toml", file("translate = [2, 0, 0]"));
    assert_eq!(sandbox.png("late.toml"), sandbox.png("moved.toml"));
    sandbox.write("all.toml", file("[render]\nanimate = true\nfps = 5"));
    sandbox.ok("render all.toml --strict --size 32 -o f/{frame}.png");
    assert_eq!(sandbox.list("f").len(), 2);
    assert_eq!(sandbox.png("all.toml --time 9"), sandbox.png("moved.toml"));
}

#[test]
fn clips_are_listed_and_faults_named() {
    let sandbox = sandbox();
    assert_has(&sandbox.ok("info slide.gltf").text(), &["1 slide: 0.200 s"]);
    assert_eq!(
        sandbox.ok("info slide.gltf --json").json_lines()[0]["animations"],
        json!([{"name": "slide", "duration": 0.2}])
    );
    sandbox.refuses("render slide.gltf --animation walk", &["--animation walk", "1 \"slide\""]);
    sandbox.refuses("render cube.obj --animate", &["cube.obj", "--animate", "no animations"]);
    sandbox.refuses("render slide.gltf --animate --turntable 4", &["--animate", "--turntable"]);
    sandbox.refuses("render slide.gltf --animate --depth d.npy", &["{frame}", "--depth"]);
    sandbox.write("still.toml", "version = 1\n[[model]]\npath = 'cube.obj'");
    sandbox.refuses("render still.toml --time 1", &["no model has an animation"]);
}
