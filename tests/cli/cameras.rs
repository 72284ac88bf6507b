//! Flags reach the library, and contradictions are named.

use rastral::glam::DVec4;
use rastral::{
    Camera, Cull, Encoder, FrontFace, Handedness, Light, Projection, RenderOptions, Shading,
    Transform, UpAxis, View, Viewport,
};

use crate::sandbox::Sandbox;

fn by_library(
    sandbox: &Sandbox,
    camera: &Camera,
    options: &RenderOptions,
    at: Transform,
) -> Vec<u8> {
    let mut scene = rastral::load(sandbox.path("wedge.obj")).unwrap();
    scene.transform(at.matrix().unwrap());
    Encoder::PNG.encode(&rastral::render(&scene, camera, options).unwrap()).unwrap()
}

#[test]
fn camera_flags_give_the_librarys_cameras() {
    let sandbox = Sandbox::new();
    let (eye, window) = ([-4.0, 3.0, 6.0], [-0.3, 0.5, -0.2, 0.4]);
    let from_eye = || Camera::look_from(eye);
    for (flags, camera) in [
        ("", Camera::default()),
        ("--azimuth -20 --elevation -5", Camera::orbit(-20.0, -5.0)),
        ("--roll 30 --zoom 2", Camera::default().with_roll(30.0).with_zoom(2.0)),
        ("--view top --up-axis z", Camera::view(View::Top).with_up_axis(UpAxis::Z)),
        ("--ortho", Camera::default().with_projection(Projection::Orthographic)),
        ("--handedness left", Camera::default().with_handedness(Handedness::Left)),
        ("--eye -4,3,6 --fov 50", from_eye().with_fov(50.0)),
        (
            "--eye -4,3,6 --target 1,0,0 --up -1,1,0",
            Camera::look_at(eye, [1.0, 0.0, 0.0]).with_up([-1.0, 1.0, 0.0]),
        ),
        ("--eye -4,3,6 --yaw -40 --pitch -20", Camera::first_person(eye, -40.0, -20.0)),
        ("--eye -4,3,6 --near 7.3 --far 8.5", from_eye().with_near(7.3).with_far(8.5)),
        (
            "--eye -4,3,6 --near 1 --window -0.3,0.5,-0.2,0.4",
            from_eye().with_near(1.0).with_projection(Projection::PerspectiveWindow(window)),
        ),
        (
            "--eye -4,3,6 --ortho --window -0.3,0.5,-0.2,0.4",
            from_eye().with_projection(Projection::OrthographicWindow(window)),
        ),
        (
            "--eye -4,3,6 --intrinsics 90,80,30,20",
            from_eye().with_projection(Projection::Intrinsics([90.0, 80.0, 30.0, 20.0])),
        ),
    ] {
        let expected =
            by_library(&sandbox, &camera, &RenderOptions::sized(64, 48), Transform::new());
        assert!(sandbox.png(&format!("wedge.obj {flags}")) == expected, "{flags}");
    }
}

#[test]
fn look_and_model_flags_give_the_librarys_options() {
    let sandbox = Sandbox::new();
    let plain = sandbox.png("wedge.obj");
    type Change = fn(&mut RenderOptions);
    let cases: [(&str, Change); 14] = [
        ("--aa 1", |it| it.samples = 1),
        ("--background #10203040", |it| it.background = "#10203040".parse().unwrap()),
        ("--viewport 5,6,30,20", |it| it.viewport = Some(Viewport::new(5, 6, 30, 20))),
        ("--cull front", |it| it.cull = Cull::Front),
        ("--cull back --front-face cw", |it| {
            (it.cull, it.front_face) = (Cull::Back, FrontFace::Clockwise)
        }),
        ("--clip-plane -1,0,0,2 --clip-plane 0,-1,0,1", |it| {
            it.clip_planes = vec![DVec4::new(-1.0, 0.0, 0.0, 2.0), DVec4::new(0.0, -1.0, 0.0, 1.0)];
        }),
        ("--shading normals", |it| it.shading = Shading::Normals),
        ("--light -1,2,3 --ambient 0.4", |it| {
            (it.lights, it.ambient) = (vec![Light::directional([-1.0, 2.0, 3.0])], Some(0.4));
        }),
        ("--color gold", |it| it.color = "gold".parse().ok()),
        ("--wireframe", |it| it.wireframe = true),
        ("--edges --line-width 3", |it| (it.edges, it.line_width) = (true, 3.0)),
        ("--ground", |it| it.ground = true),
        ("--ground --shadows", |it| (it.ground, it.shadows) = (true, true)),
        ("--ground --ao", |it| (it.ground, it.ambient_occlusion) = (true, true)),
    ];
    for (flags, change) in cases {
        let mut options = RenderOptions::sized(64, 48);
        change(&mut options);
        let drawn = sandbox.png(&format!("wedge.obj {flags}"));
        assert!(
            drawn == by_library(&sandbox, &Camera::default(), &options, Transform::new()),
            "{flags}"
        );
        assert!(drawn != plain, "{flags} changes nothing");
    }
    let flags = "--translate 1,0,-2 --rotate-axis 1,1,0,30 --rotate 10,-20,30 --scale -1,2,1";
    let moved = Transform::new().scale([-1.0, 2.0, 1.0]).rotate([10.0, -20.0, 30.0]);
    let moved = moved.rotate_axis([1.0, 1.0, 0.0], 30.0).translate([1.0, 0.0, -2.0]);
    let camera = Camera::look_at([0.0, 0.0, 20.0], [0.0; 3]);
    let expected = by_library(&sandbox, &camera, &RenderOptions::sized(64, 48), moved);
    assert!(sandbox.png(&format!("wedge.obj --eye 0,0,20 --target 0,0,0 {flags}")) == expected);
    assert!(sandbox.png("wedge.obj --crease 180") != plain);
}

#[test]
fn impossible_requests_name_their_flags() {
    let sandbox = Sandbox::new();
    for flags in [
        "--eye 1,2,3 --azimuth 4",
        "--eye 1,2,3 --turntable 4",
        "--view top --elevation 4",
        "--view top --fov 40",
        "--yaw 3 --target 1,2,3",
        "--ortho --fov 40",
        "--fov 40 --intrinsics 1,1,1,1",
        "--wireframe --edges",
        "--eye 1,2,3 --target 1,2,3",
        "--near 5 --far 2",
        "--yaw 3",
        "--eye 1,2",
        "--eye nan,0,0",
        "--size 0",
        "--size 10x",
        "--size 99999",
        "--aa 2",
        "--scale 0",
        "--view top,sideways",
        "--background blurple",
        "--turntable 0",
        "--threads 0",
        "--tolerance 3",
    ] {
        let named: Vec<&str> = flags.split(' ').filter(|word| word.starts_with("--")).collect();
        sandbox.refuses(&format!("render cube.obj {flags}"), &named);
    }
    assert!(!sandbox.has("output"));
}

#[test]
fn a_gltf_camera_is_chosen_by_name_or_number() {
    let sandbox = Sandbox::new();
    let corners = [[0.0_f32, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let bytes: Vec<u8> = corners.as_flattened().iter().flat_map(|it| it.to_le_bytes()).collect();
    let gltf = r#"{"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"mesh": 0}, {"camera": 0, "name": "hero", "translation": [0, 0, 4]}],
        "cameras": [{"name": "hero", "type": "perspective",
            "perspective": {"yfov": 1, "znear": 1, "zfar": 9}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3",
            "min": [0, 0, 0], "max": [1, 1, 0]}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"uri": "a.bin", "byteLength": 36}]}"#;
    sandbox.write("a.bin", bytes).write("a.gltf", gltf);
    let expected = sandbox.png("a.gltf --shading unlit --eye 0,0,4 --target 0,0,0 --fov 57.29578");
    for choice in ["hero", "1"] {
        assert!(
            sandbox.png(&format!("a.gltf --shading unlit --model-camera {choice}")) == expected
        );
    }
    sandbox.refuses("render a.gltf --model-camera 2", &["--model-camera", "hero"]);
    sandbox.refuses("render cube.obj --model-camera 1", &["cube.obj", "no cameras"]);
}

#[test]
fn any_of_six_directions_can_be_up() {
    let sandbox = Sandbox::new();
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        for (sign, prefix) in [(1.0, ""), (-1.0, "-")] {
            sandbox.ok(&format!("render cube.obj --size 8 -o a.png --up-axis {prefix}{name} --view top --save-camera c.json"));
            let camera: serde_json::Value =
                serde_json::from_slice(&sandbox.read("c.json")).unwrap();
            // The third row of the view matrix points at the eye.
            assert_eq!(
                camera["view_from_world"][2][axis].as_f64().unwrap().round(),
                sign,
                "{prefix}{name}"
            );
        }
    }
}
