//! Scene files.

use rastral::glam::DAffine3;
use rastral::{Camera, Color, Encoder, Light, Loader, RenderOptions, Scene, SceneFile};

use crate::sandbox::Sandbox;

const START: &str = "version = 1\n[[model]]\npath = '../wedge.obj'\n";

fn with_scene(rest: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s/a.toml", format!("{START}{rest}"));
    sandbox
}

#[test]
fn keys_mirror_flags() {
    let sandbox = with_scene(
        "scale = [1, 2, -1.5]\nrotate = [10, 0, 0]\ntranslate = '1,0,0'\ncolor = 'gold'\ncrease = 170\n\
         [camera]\neye = [-4, 3, 1_2]\nfov = 4e1\n\
         [render]\nsize = [50, 40]\nedges = true\nlight = [1, 2, 3]\n\
         clip-plane = [[0, -1, 0, 3], [-1, 0, 0, 3]]\n",
    );
    let flags = "--scale 1,2,-1.5 --rotate 10,0,0 --translate 1,0,0 --color gold --crease 170 \
                 --eye -4,3,12 --fov 40 --size 50x40 --edges --light 1,2,3 \
                 --clip-plane 0,-1,0,3 --clip-plane -1,0,0,3";
    assert!(
        sandbox.ok("render s/a.toml -o -").stdout == sandbox.png(&format!("wedge.obj {flags}"))
    );
}

#[test]
fn flags_override_keys_and_whatever_contradicts_them() {
    let sandbox = with_scene(
        "color = 'red'\n[camera]\neye = [0, 0, 9]\nyaw = 5\nfar = 10\nfov = 40\n\
         [render]\nsize = 9\nedges = true\naa = 1\n[[light]]\nposition = [0, 0, 3]\n",
    );
    let flags = "--view top --color blue --light 0,1,0 --scale 1,1,2";
    let expected = sandbox.png(&format!("wedge.obj --aa 1 {flags}"));
    assert!(sandbox.png(&format!("s/a.toml --no-edges {flags}")) == expected);
    let expected = sandbox.png(&format!("wedge.obj --aa 1 --wireframe {flags}"));
    assert!(sandbox.png(&format!("s/a.toml --wireframe {flags}")) == expected);
}

#[test]
fn models_and_lights_are_assembled_as_the_library_would() {
    let sandbox = with_scene(
        "[[model]]\npath = '..\\cube.obj'\ncolor = '#336699'\n\
         matrix = [[1, 0, 0, -2], [0, 1, 0, 0], [0, 0, 1, 0]]\n\
         [[light]]\ndirection = [0, 1, 1]\nintensity = 0.5\n\
         [[light]]\nposition = [1, 2, 2]\ncolor = 'red'\n",
    );
    let mut cube = rastral::load(sandbox.path("cube.obj")).unwrap();
    cube.set_color(Color::from_srgb8([0x33, 0x66, 0x99, 255]));
    let mut scene = Scene::new();
    scene.add_scene(&rastral::load(sandbox.path("wedge.obj")).unwrap(), DAffine3::IDENTITY);
    scene.add_scene(&cube, DAffine3::from_translation([-2.0, 0.0, 0.0].into()));
    let mut options = RenderOptions::sized(64, 48);
    options.lights = vec![
        Light::directional([0.0, 1.0, 1.0]).with_intensity(0.5),
        Light::point([1.0, 2.0, 2.0]).with_color(Color::linear(1.0, 0.0, 0.0)),
    ];
    let frame = rastral::render(&scene, &Camera::default(), &options).unwrap();
    assert!(sandbox.png("s/a.toml") == Encoder::PNG.encode(&frame).unwrap());
}

#[test]
fn a_model_used_many_times_is_loaded_once() {
    let sandbox = with_scene(&"[[model]]\npath = '../s/../wedge.obj'\n".repeat(9));
    let loader = Loader::new();
    let file = SceneFile::read(sandbox.path("s/a.toml"), &loader).unwrap();
    let info = file.inspect(&loader).unwrap();
    assert_eq!((info.meshes, info.instances, info.triangles), (1, 10, 40));
    assert_eq!(file.load(&loader).unwrap().sources().len(), 2);
}

#[test]
fn views_and_saved_cameras_work_from_the_file() {
    let sandbox = with_scene("[camera]\nview = ['top', 'left']\n");
    sandbox.ok("render s/a.toml --size 8");
    assert_eq!(sandbox.list("output"), ["a-left.png", "a-top.png"]);
    let expected = sandbox.png("wedge.obj --azimuth 70 --save-camera s/c.json");
    sandbox.write("s/b.toml", format!("{START}[camera]\ncamera = 'c.json'\n"));
    assert!(sandbox.ok("render s/b.toml -o -").stdout == expected);
}

#[test]
fn windows_text_is_read() {
    let sandbox = with_scene("");
    let text = format!("\u{feff}{}", START.replace('\n', "\r\n"));
    sandbox.write("s/b.toml", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert_eq!(sandbox.ok("info s --json").json_lines().len(), 2);
}

#[test]
fn faults_name_their_line() {
    for (rest, parts) in [
        ("colour = 'red'", &["a.toml:4", "\"colour\"", "\"color\""][..]),
        ("[camera]\nup_axis = 'z'", &["a.toml:5", "\"up-axis\""]),
        ("[camera]\nshadows = true", &["a.toml:5", "[render]"]),
        ("[[lights]]", &["a.toml:4", "\"light\""]),
        ("[light]", &["a.toml:4", "[[light]]"]),
        ("[[light]]\ncolor = 'red'", &["a.toml:4", "direction"]),
        ("[camera]\n\neye = [1, 2]", &["a.toml:6", "eye", "three numbers"]),
        ("[camera]\northo = true\nfov = 9", &["a.toml:6", "ortho", "fov"]),
        ("[render]\nshadows = 'yes'", &["a.toml:5", "true or false"]),
        ("scale = 0", &["a.toml:4", "scale"]),
        ("scale = ", &["a.toml:4", "TOML"]),
        ("[[model]]", &["a.toml:4", "path"]),
        ("[[model]]\npath = 'gone.obj'", &["a.toml:5", "gone.obj"]),
        ("[[model]]\npath = 'a.toml'", &["a.toml:5", "scene file"]),
    ] {
        with_scene(rest).refuses("render s/a.toml", parts);
    }
    let sandbox = with_scene("");
    sandbox.write("new.toml", "future = 1\nversion = 2").write("old.toml", &START[12..]);
    sandbox.refuses("render new.toml", &["new.toml:2", "version 2"]);
    sandbox.refuses("render old.toml", &["old.toml", "version = 1"]);
}

#[test]
fn confinement_covers_what_the_file_names() {
    let sandbox = with_scene("");
    sandbox.refuses("render s/a.toml --confine s", &["wedge.obj"]);
    sandbox.png("s/a.toml --confine . --save-camera c.json");
    sandbox.write("s/w.obj", crate::sandbox::WEDGE);
    sandbox.write(
        "s/b.toml",
        "version = 1\n[[model]]\npath = 'w.obj'\n[camera]\ncamera = '../c.json'",
    );
    sandbox.refuses("render s/b.toml --confine s", &["b.toml:5", "c.json"]);
}
