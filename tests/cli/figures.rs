//! Figures from files: trees, fields, notes, and pinned cameras.

use serde_json::json;

use crate::sandbox::{CUBE, Sandbox, assert_has};

const ASSEMBLY: &str = r#"#usda 1.0
def Xform "Pump" {
    def Xform "Housing" {
        def Cube "Shell" {}
        def Cube "Lid" {
            double3 xformOp:translate = (0, 3, 0)
            uniform token[] xformOpOrder = ["xformOp:translate"]
        }
    }
    def Sphere "Rotor" {
        double3 xformOp:translate = (3, 0, 0)
        uniform token[] xformOpOrder = ["xformOp:translate"]
    }
}
"#;

#[test]
fn the_tree_shows_the_names_that_patterns_take() {
    let sandbox = Sandbox::new();
    sandbox.write("pump.usda", ASSEMBLY);
    let tree = &sandbox.ok("info pump.usda --tree --json").json_lines()[0]["tree"];
    let depths: Vec<_> = tree.as_array().unwrap().iter().map(|it| &it["depth"]).collect();
    assert_eq!(depths, [0, 1, 2, 2, 1]);
    assert_eq!(tree[1], json!({"name": "Housing", "depth": 1, "id": null}));
    assert_has(&sandbox.ok("info pump.usda --tree").text(), &["\n      Housing\n", "Rotor  #3"]);
    assert!(sandbox.png("pump.usda --hide Housing") == sandbox.png("pump.usda --only *Rotor"));
    assert!(sandbox.png("pump.usda --hide Housing") != sandbox.png("pump.usda"));
    sandbox.refuses("render pump.usda --hide Hosing", &["--hide", "\"Housing\""]);
}

/// Three points whose field `heat` is 0, 5 and 10, and whose x is a tenth of that.
fn clouds() -> [(&'static str, String); 4] {
    let ply = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n\
               property float z\nproperty float heat\nend_header\n";
    let pcd = "VERSION .7\nFIELDS x y z heat\nSIZE 4 4 4 4\nTYPE F F F F\nCOUNT 1 1 1 1\nWIDTH 3\n\
               HEIGHT 1\nPOINTS 3\nDATA ascii\n";
    let rows = "0 0 0 0\n0.5 1 0 5\n1 0 1 10\n";
    let usd = "#usda 1.0\ndef Points \"P\" {\n point3f[] points = [(0,0,0), (0.5,1,0), (1,0,1)]\n \
               float[] primvars:heat = [0, 5, 10] (interpolation = \"vertex\")\n}\n";
    let numbers = [0.0f32, 0.0, 0.0, 0.5, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 5.0, 10.0];
    let bytes: Vec<u8> = numbers.iter().flat_map(|it| it.to_le_bytes()).collect();
    let data = base64::Engine::encode(&base64::engine::general_purpose::STANDARD, bytes);
    let gltf = json!({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"mode": 0, "attributes": {"POSITION": 0, "_HEAT": 1}}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 1]},
            {"bufferView": 0, "byteOffset": 36, "componentType": 5126, "count": 3, "type": "SCALAR"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 48}],
        "buffers": [{"byteLength": 48, "uri": format!("data:application/octet-stream;base64,{data}")}],
    });
    [
        ("a.ply", format!("{ply}{rows}")),
        ("a.pcd", format!("{pcd}{rows}")),
        ("a.usda", usd.to_owned()),
        ("a.gltf", gltf.to_string()),
    ]
}

#[test]
fn each_format_lists_its_fields_and_colours_by_them() {
    let sandbox = Sandbox::new();
    for (name, content) in clouds() {
        sandbox.write(name, content);
        let fields =
            sandbox.ok(&format!("info {name} --json")).json_lines()[0]["fields"].to_string();
        assert_has(&fields.to_lowercase(), &["heat"]);
        let by = |field: &str| sandbox.png(&format!("{name} --color-by {field}"));
        assert!(by("heat") == by("x") && by("heat") != by("y"), "{name}");
        sandbox.refuses(&format!("render {name} --color-by hat"), &["--color-by", "nearest"]);
    }
}

#[test]
fn a_scene_file_takes_the_same_keys() {
    let sandbox = Sandbox::new();
    sandbox.write("pump.usda", ASSEMBLY).write(
        "pump.toml",
        "version = 1\n[[model]]\npath = 'pump.usda'\n[render]\nsection = ['z=50%']\ncap = 'hatch'\n\
         paint = ['*=white', 'Rotor=red']\noutline = true\nexplode = 0.5",
    );
    let flags =
        "--section z=50% --cap hatch --paint *=white --paint Rotor=red --outline --explode 0.5";
    assert!(sandbox.png("pump.toml") == sandbox.png(&format!("pump.usda {flags}")));
    sandbox.ok("render pump.usda --section -z=50% --range -1,1 --color-by x --size 32");
}

#[test]
fn an_open_cut_is_a_note_and_no_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("sheet.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    let run = sandbox.ok("render sheet.obj --section x=50% --size 32 --strict");
    assert_has(&run.stderr, &["note:", "without a cap"]);
}

#[test]
fn a_pinned_camera_notices_size_and_confines_an_addition() {
    let sandbox = Sandbox::new();
    let call = "render cube.obj --size 64x48 --reference golden/cube.png --json";
    let verdict = |status, flags: &str| {
        sandbox.exits(status, &format!("{call} {flags}")).json_lines()[0]["references"][0].clone()
    };
    verdict(0, "--update");
    assert_eq!(verdict(0, "--scale 2")["status"], "same");
    assert_eq!(verdict(1, "--pin")["status"], "missing");

    assert_eq!(verdict(0, "--pin --update")["status"], "updated");
    assert_eq!(sandbox.list("golden"), ["cube.camera.json", "cube.png"]);
    assert_eq!(verdict(0, "--pin --update")["status"], "same");
    assert_eq!(verdict(0, "--pin")["camera_moved"], false);
    assert_eq!(verdict(1, "--pin --color red")["camera_moved"], false);
    assert_eq!(verdict(1, "--pin --translate 0.2,0,0")["status"], "different");
    assert_eq!(verdict(1, "--pin --scale 2 --report r.html")["camera_moved"], true);
    assert_has(&String::from_utf8(sandbox.read("r.html")).unwrap(), &["camera would have moved"]);

    // A speck far behind the cube moves a fitted camera, and is hidden from the pinned one.
    let camera = rastral::SavedCamera::open(sandbox.path("golden/cube.camera.json")).unwrap();
    let scene = rastral::load(sandbox.path("cube.obj")).unwrap();
    let frame = rastral::render(&scene, &camera.camera(), &Default::default()).unwrap();
    let ahead = frame.camera().unwrap().rotation().row(2);
    let [x, y, z] = (scene.bounds().unwrap().center() + ahead * 4.0).to_array();
    let speck =
        format!("v {x} {y} {z}\nv {} {y} {z}\nv {x} {} {z}\nf -3 -2 -1\n", x + 0.1, y + 0.1);
    sandbox.write("cube.obj", format!("{CUBE}\n{speck}"));
    let behind = verdict(0, "--pin");
    assert_eq!([&behind["status"], &behind["camera_moved"]], [&json!("same"), &json!(true)]);

    sandbox.write("golden/cube.camera.json", "{");
    assert_has(&sandbox.exits(2, &format!("{call} --pin")).stderr, &["cube.camera.json"]);
    verdict(0, "--pin --update");
}
