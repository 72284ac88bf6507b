//! Depth, normals, ids and saved cameras, read as their users would read them.

use exr::prelude::{ReadChannels, ReadLayers};
use rastral::glam::{DMat3, DVec3};
use serde_json::Value;

use crate::sandbox::{Sandbox, assert_has};

const CAMERAS: [&str; 7] = [
    "",
    "--ortho --roll 20",
    "--view iso --up-axis z",
    "--handedness left",
    "--eye 3,4,5 --intrinsics 70,60,29.25,20.5",
    "--eye 3,4,5 --near 1 --window -0.2,0.5,-0.3,0.2",
    "--viewport 10,4,40,40",
];

/// The header, and the 32-bit words after it.
fn npy(file: &[u8]) -> (String, Vec<u32>) {
    assert!(file.starts_with(b"\x93NUMPY\x01\x00"));
    let start = 10 + usize::from(u16::from_le_bytes([file[8], file[9]]));
    assert!(start % 64 == 0 && file[start - 1] == b'\n');
    let words = file[start..].as_chunks().0.iter().copied().map(u32::from_le_bytes);
    (String::from_utf8_lossy(&file[10..start]).into(), words.collect())
}

fn floats(file: &[u8]) -> Vec<f32> {
    npy(file).1.into_iter().map(f32::from_bits).collect()
}

fn exr_channel(sandbox: &Sandbox, file: &str, name: &str) -> Vec<f32> {
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    let image = reader.first_valid_layer().all_attributes().from_file(sandbox.path(file)).unwrap();
    let channel = image.layer_data.channel_data.list.iter().find(|it| it.name == *name).unwrap();
    channel.sample_data.values_as_f32().collect()
}

fn gray16(sandbox: &Sandbox, name: &str) -> Vec<u16> {
    image::load_from_memory(&sandbox.read(name)).unwrap().as_luma16().unwrap().to_vec()
}

fn rows(matrix: &Value) -> DMat3 {
    DMat3::from_cols_array_2d(&serde_json::from_value(matrix.clone()).unwrap()).transpose()
}

#[test]
fn depth_unprojects_onto_the_surface_with_the_saved_camera() {
    let sandbox = Sandbox::new();
    for flags in CAMERAS {
        sandbox.ok(&format!(
            "render cube.obj --size 640x480 --depth d.npy --save-camera c.json {flags}"
        ));
        let camera: Value = serde_json::from_slice(&sandbox.read("c.json")).unwrap();
        let t = DVec3::from_array(serde_json::from_value(camera["t"].clone()).unwrap());
        let (from_pixel, to_world) = (rows(&camera["K"]).inverse(), rows(&camera["R"]).transpose());
        let mut hits = 0;
        for (index, depth) in (0..).zip(floats(&sandbox.read("d.npy"))).filter(|it| it.1 != 0.0) {
            let ray = from_pixel * DVec3::new(f64::from(index % 640), f64::from(index / 640), 1.0);
            let seen = match camera["projection"].as_str() {
                Some("orthographic") => ray.with_z(depth.into()),
                _ => ray * f64::from(depth),
            };
            let off = (to_world * (seen - t)).abs().max_element() - 1.0;
            assert!(off.abs() < 1e-4 * 12_f64.sqrt(), "{flags}: {off} at pixel {index}");
            hits += 1;
        }
        assert!(hits > 200, "{flags}");
    }
}

#[test]
fn a_saved_camera_gives_the_same_pixels() {
    let sandbox = Sandbox::new();
    for flags in CAMERAS {
        let first = sandbox.png(&format!("wedge.obj --ground --save-camera c.json {flags}"));
        let again =
            sandbox.ok("render wedge.obj --ground --camera c.json --save-camera d.json -o -");
        assert!(again.stdout == first, "{flags}");
        let json = |name| serde_json::from_slice::<Value>(&sandbox.read(name)).unwrap();
        assert_eq!(json("c.json"), json("d.json"), "{flags}");
    }
}

#[test]
fn a_camera_may_be_opencvs_alone_but_may_not_contradict() {
    let sandbox = Sandbox::new();
    let opencv = r#"{"version": 1, "width": 64, "height": 48, "t": [0, 0, 9],
        "K": [[70, 0, 20], [0, 60, 30], [0, 0, 1]], "R": [[1, 0, 0], [0, -1, 0], [0, 0, -1]]}"#;
    sandbox.write("k.json", opencv).write("v3.json", r#"{"version": 3}"#);
    let flags =
        "wedge.obj --eye 0,0,9 --target 0,0,0 --intrinsics 70,60,20,30 --save-camera c.json";
    assert!(sandbox.png("wedge.obj --camera k.json") == sandbox.png(flags));

    let mut edited: Value = serde_json::from_slice(&sandbox.read("c.json")).unwrap();
    edited["K"][0][0] = 99.into();
    sandbox.write("edited.json", edited.to_string());
    sandbox.refuses("render wedge.obj --camera edited.json", &["edited.json", "disagree"]);
    sandbox.refuses("render wedge.obj --camera v3.json", &["v3.json", "version 3"]);
    sandbox.refuses("render wedge.obj --camera cube.obj", &["cube.obj", "not a saved camera"]);
    sandbox.refuses("render wedge.obj --camera c.json --fov 9", &["--camera", "--fov"]);
    sandbox.refuses("render wedge.obj --camera c.json --size 50", &["--camera", "--size"]);
    sandbox.refuses("render wedge.obj --camera c.json --save-camera c.json", &["written over"]);
    sandbox.ok("render wedge.obj --camera c.json --size 128x96");
}

#[test]
fn every_format_holds_the_same_numbers() {
    let sandbox = Sandbox::new();
    for (kind, scale) in [("npy", ""), ("exr", ""), ("png", "--depth-scale 1000")] {
        let flags =
            format!("--depth d.{kind} --normals n.{kind} --ids i.{kind} --face-ids f.{kind}");
        sandbox.png(&format!("cube.obj --aa 8 --eye 0,0,9 {flags} {scale}"));
    }
    assert_has(&npy(&sandbox.read("d.npy")).0, &["'<f4'", "(48, 64)"]);
    assert_has(&npy(&sandbox.read("n.npy")).0, &["'<f4'", "(48, 64, 3)"]);
    assert_has(&npy(&sandbox.read("f.npy")).0, &["'<u4'", "(48, 64)"]);
    let middle = 24 * 64 + 32;

    let depth = floats(&sandbox.read("d.npy"));
    assert!(depth[0] == 0.0 && (depth[middle] - 8.0).abs() < 1e-4);
    assert_eq!(exr_channel(&sandbox, "d.exr", "Z"), depth);
    assert_eq!(exr_channel(&sandbox, "d.exr", "Y"), depth);
    assert_eq!(
        gray16(&sandbox, "d.png"),
        Vec::from_iter(depth.iter().map(|it| (it * 1e3).round() as u16))
    );

    assert_eq!(floats(&sandbox.read("n.npy"))[3 * middle..][..3], [0.0, 0.0, 1.0]);
    assert_eq!(exr_channel(&sandbox, "n.exr", "B")[middle], 1.0);
    assert_eq!(sandbox.picture("n.png").get_pixel(32, 24).0, [128, 128, 255, 255]);
    assert_eq!(sandbox.picture("n.png").get_pixel(0, 0).0, [0, 0, 0, 255]);

    for (name, most) in [("i", 1), ("f", 2)] {
        let ids = npy(&sandbox.read(&format!("{name}.npy"))).1;
        assert_eq!(ids.iter().max(), Some(&most));
        assert!(ids.iter().zip(&depth).all(|(id, depth)| (*id == 0) == (*depth == 0.0)));
        assert!(
            gray16(&sandbox, &format!("{name}.png")).into_iter().map(u32::from).eq(ids.clone())
        );
        assert!(
            exr_channel(&sandbox, &format!("{name}.exr"), "Y").iter().map(|it| *it as u32).eq(ids)
        );
    }
}

#[test]
fn numbers_that_a_png_cannot_hold_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.refuses("render cube.obj --depth d.png", &["d.png", "--depth-scale"]);
    sandbox.refuses("render cube.obj --depth d.jpg", &["d.jpg", ".npy"]);
    for scale in ["1e5", "0.001", "-1"] {
        let call = format!("render cube.obj --size 8 --depth d.png --depth-scale {scale}");
        sandbox.refuses(&call, &["--depth-scale"]);
    }
    let specks = "v 0 0 0\nv 1e-5 0 0\nv 0 1e-5 0\nv 9 0 0\nv 0 9 0\n".to_owned();
    sandbox.write("many.obj", specks + &"f 1 2 3\n".repeat(65_535) + "f 1 4 5\n");
    sandbox.refuses("render many.obj --size 8 --face-ids f.png", &["f.png", "65536", ".npy"]);
}
