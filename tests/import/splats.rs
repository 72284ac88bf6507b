//! Gaussian splats: the same two in every format, against the same from arrays.

use std::f32::consts::SQRT_2;
use std::io::{Cursor, Write};

use base64::Engine;
use rastral::glam::{DAffine3, DVec3};
use rastral::*;
use serde_json::{Value, json};

use crate::mutation::{as_it_is, survives};
use crate::support::{Folder, refusal, zipped};

const MEANS: [[f32; 3]; 2] = [[-0.5, 0.25, 0.0], [0.5, -0.25, 0.125]];
const LOG_SCALES: [[f32; 3]; 2] = [[-1.0, -2.5, -2.0], [-2.0, -1.0, -3.0]];
/// The largest part is w in the first, and y in the second.
const ROTATIONS: [[f32; 4]; 2] = [[0.8, 0.2, -0.4, 0.4], [0.2, 0.4, 0.8, -0.4]];
const OPACITIES: [f32; 2] = [0.8, 0.6];
const HARMONICS: [[[f32; 3]; 4]; 2] = [
    [[1.0, 0.0, -1.0], [0.5, 0.0, 0.25], [0.0, -0.5, 0.0], [-0.25, 0.25, 0.5]],
    [[-1.0, 1.0, 0.5], [0.0, 0.25, 0.0], [0.5, 0.0, -0.5], [0.25, -0.5, 0.0]],
];

fn byte(share: f32) -> u8 {
    (share * 255.0).round() as u8
}

fn base_color(splat: usize) -> [f32; 3] {
    HARMONICS[splat][0].map(|value| 0.5 + 0.282_094_8 * value)
}

/// All of red, then green, then blue.
fn rest(splat: usize) -> Vec<f32> {
    (0..9).map(|at| HARMONICS[splat][1 + at % 3][at / 3]).collect()
}

/// The place of the largest part, and the others.
fn smallest_three(parts: [f32; 4]) -> (u32, Vec<f32>) {
    let largest = parts.iter().position(|part| *part == 0.8).unwrap();
    (largest as u32, parts.into_iter().filter(|part| *part != 0.8).collect())
}

fn properties(kind: &str, names: &str) -> String {
    names.split(' ').map(|name| format!("property {kind} {name}\n")).collect()
}

fn rest_names() -> String {
    (0..9).map(|at| format!("f_rest_{at}")).collect::<Vec<_>>().join(" ")
}

fn ply(format: &str, change: impl Fn(&mut Vec<Vec<f32>>)) -> Vec<u8> {
    let row = |at: usize| {
        let logit = libm::logf(OPACITIES[at] / (1.0 - OPACITIES[at]));
        let turn = ROTATIONS[at].map(|part| part * 3.0);
        [&MEANS[at][..], &HARMONICS[at][0], &rest(at), &[logit], &LOG_SCALES[at], &turn].concat()
    };
    let mut rows = vec![row(0), row(1)];
    change(&mut rows);
    let names = format!(
        "x y z f_dc_0 f_dc_1 f_dc_2 {} opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3",
        rest_names()
    );
    let (count, properties) = (rows.len(), properties("float", &names));
    let mut bytes =
        format!("ply\nformat {format} 1.0\nelement vertex {count}\n{properties}end_header\n")
            .into_bytes();
    for value in rows.concat() {
        match format {
            "ascii" => bytes.extend(format!("{value} ").bytes()),
            "binary_big_endian" => bytes.extend(value.to_be_bytes()),
            _ => bytes.extend(value.to_le_bytes()),
        }
    }
    bytes
}

fn compressed_ply() -> Vec<u8> {
    let ranges = "min_x min_y min_z max_x max_y max_z min_scale_x min_scale_y min_scale_z \
                  max_scale_x max_scale_y max_scale_z";
    let mut bytes = format!(
        "ply\nformat binary_little_endian 1.0\nelement chunk 1\n{}element vertex 2\n{}element sh 2\n{}end_header\n",
        properties("float", ranges),
        properties("uint", "packed_position packed_rotation packed_scale packed_color"),
        properties("uchar", &rest_names()),
    )
    .into_bytes();
    bytes.extend([-1f32, 1.0, -4.0, 0.0].iter().flat_map(|end| [end.to_le_bytes(); 3]).flatten());
    let pack = |[a, b, c]: [f32; 3]| {
        ((a * 2047.0).round() as u32) << 21
            | ((b * 1023.0).round() as u32) << 11
            | (c * 2047.0).round() as u32
    };
    for at in 0..2 {
        let (largest, others) = smallest_three(ROTATIONS[at]);
        let turn = others
            .iter()
            .fold(largest, |word, it| word << 10 | ((it / SQRT_2 + 0.5) * 1023.0).round() as u32);
        let [red, green, blue] = base_color(at).map(byte);
        let color = u32::from_be_bytes([red, green, blue, byte(OPACITIES[at])]);
        let words = [
            pack(MEANS[at].map(|it| it / 2.0 + 0.5)),
            turn,
            pack(LOG_SCALES[at].map(|it| it / 4.0 + 1.0)),
            color,
        ];
        bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    }
    bytes.extend([rest(0), rest(1)].concat().iter().map(|it| (it * 32.0 + 128.0) as u8));
    bytes
}

fn dot_splat() -> Vec<u8> {
    let mut bytes = Vec::new();
    for at in 0..2 {
        bytes.extend(
            [MEANS[at], LOG_SCALES[at].map(libm::expf)]
                .as_flattened()
                .iter()
                .flat_map(|it| it.to_le_bytes()),
        );
        bytes.extend(base_color(at).map(byte));
        bytes.push(byte(OPACITIES[at]));
        bytes.extend(ROTATIONS[at].map(|part| (part * 128.0 + 128.5) as u8));
    }
    bytes
}

/// Before any gzip.
#[cfg(feature = "spz")]
fn spz(version: u32, flags: u8) -> Vec<u8> {
    let mut lists = vec![Vec::new(); 6];
    for at in 0..2 {
        for part in MEANS[at] {
            lists[0].extend(&((part * 4096.0) as i32).to_le_bytes()[..3]);
        }
        lists[1].push(byte(OPACITIES[at]));
        lists[2].extend(HARMONICS[at][0].map(|it| byte(it * 0.15 + 0.5)));
        lists[3].extend(LOG_SCALES[at].map(|it| ((it + 10.0) * 16.0) as u8));
        let [w, x, y, z] = ROTATIONS[at];
        let (largest, others) = smallest_three([x, y, z, w]);
        let signed =
            |part: &f32| u32::from(*part < 0.0) << 9 | (part.abs() * SQRT_2 * 511.0).round() as u32;
        match version {
            2 => lists[4].extend([x, y, z].map(|it| byte(it / 2.0 + 0.5))),
            _ => lists[4].extend(
                others.iter().fold(largest, |word, it| word << 10 | signed(it)).to_le_bytes(),
            ),
        }
        lists[5]
            .extend(HARMONICS[at][1..].as_flattened().iter().map(|it| (it * 128.0 + 128.0) as u8));
    }
    let mut bytes =
        [*b"NGSP", version.to_le_bytes(), 2u32.to_le_bytes(), [1, 12, flags, 6]].concat();
    if version == 4 {
        bytes.extend(32u128.to_le_bytes());
        for list in &mut lists {
            let packed = ruzstd::encoding::compress_to_vec(
                &list[..],
                ruzstd::encoding::CompressionLevel::Fastest,
            );
            bytes.extend(
                [packed.len(), list.len()].iter().flat_map(|it| (*it as u64).to_le_bytes()),
            );
            *list = packed;
        }
    }
    [bytes, lists.concat()].concat()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn sog_files() -> Vec<(&'static str, Vec<u8>)> {
    let webp = |pixels: Vec<[u8; 4]>| {
        let picture = image::RgbaImage::from_raw(pixels.len() as u32, 1, pixels.concat()).unwrap();
        let mut bytes = Cursor::new(Vec::new());
        picture.write_to(&mut bytes, image::ImageFormat::WebP).unwrap();
        bytes.into_inner()
    };
    let each = |pixel: &dyn Fn(usize) -> [u8; 4]| webp(vec![pixel(0), pixel(1)]);
    let codebook: Vec<f32> = (0..64).map(|code| code as f32 / 8.0 - 4.0).collect();
    let coded = |values: [f32; 3], alpha: u8| {
        let [red, green, blue] = values.map(|it| ((it + 4.0) * 8.0) as u8);
        [red, green, blue, alpha]
    };
    let mean = |at: usize, shift: u32| {
        let level = |it: f32| ((libm::log1pf(it.abs()).copysign(it) + 1.0) / 2.0 * 65535.0) as u16;
        let [x, y, z] = MEANS[at].map(|it| (level(it) >> shift) as u8);
        [x, y, z, 255]
    };
    let quaternion = |at: usize| {
        let (largest, others) = smallest_three(ROTATIONS[at]);
        let [a, b, c] = [0, 1, 2].map(|part| byte(others[part] / SQRT_2 + 0.5));
        [a, b, c, 252 + largest as u8]
    };
    let meta = json!({
        "version": 2, "count": 2,
        "means": {"mins": [-1, -1, -1], "maxs": [1, 1, 1], "files": ["means_l.webp", "means_u.webp"]},
        "scales": {"codebook": codebook, "files": ["scales.webp"]},
        "quats": {"files": ["quats.webp"]},
        "sh0": {"codebook": codebook, "files": ["sh0.webp"]},
        "shN": {"count": 2, "bands": 1, "codebook": codebook, "files": ["palette.webp", "labels.webp"]},
    });
    let palette = [1, 0].iter().flat_map(|at| &HARMONICS[*at][1..]).map(|it| coded(*it, 255));
    vec![
        ("meta.json", meta.to_string().into_bytes()),
        ("means_l.webp", each(&|at| mean(at, 0))),
        ("means_u.webp", each(&|at| mean(at, 8))),
        ("scales.webp", each(&|at| coded(LOG_SCALES[at], 255))),
        ("quats.webp", each(&quaternion)),
        ("sh0.webp", each(&|at| coded(HARMONICS[at][0], byte(OPACITIES[at])))),
        ("palette.webp", webp(palette.collect())),
        ("labels.webp", each(&|at| [1 - at as u8, 0, 0, 255])),
    ]
}

fn archive(files: &[(&str, Vec<u8>)]) -> Vec<u8> {
    zipped(&files.iter().map(|(name, bytes)| (*name, &bytes[..])).collect::<Vec<_>>())
}

/// Its node doubles the size of splats that are stored at half.
fn gltf(color_space: &str) -> Vec<u8> {
    let mut bytes: Vec<u8> = Vec::new();
    let mut accessors = Vec::new();
    let mut attributes = serde_json::Map::new();
    let mut add = |name: &str, values: &dyn Fn(usize) -> Vec<f32>| {
        let kind = ["SCALAR", "", "VEC3", "VEC4"][values(0).len() - 1];
        let name =
            if name == "POSITION" { name.into() } else { format!("KHR_gaussian_splatting:{name}") };
        attributes.insert(name, Value::from(accessors.len()));
        accessors.push(json!({"bufferView": 0, "byteOffset": bytes.len(), "componentType": 5126, "count": 2, "type": kind}));
        bytes.extend([values(0), values(1)].concat().iter().flat_map(|it| it.to_le_bytes()));
    };
    add("POSITION", &|at| MEANS[at].map(|it| it / 2.0).into());
    add("ROTATION", &|at| [1, 2, 3, 0].map(|part| ROTATIONS[at][part]).into());
    add("SCALE", &|at| LOG_SCALES[at].map(|it| libm::expf(it) / 2.0).into());
    add("OPACITY", &|at| vec![OPACITIES[at]]);
    add("SH_DEGREE_0_COEF_0", &|at| HARMONICS[at][0].into());
    (0..3).for_each(|order| {
        add(&format!("SH_DEGREE_1_COEF_{order}"), &|at| HARMONICS[at][1 + order].into())
    });
    let extensions =
        json!({"KHR_gaussian_splatting": {"kernel": "ellipse", "colorSpace": color_space}});
    let data = base64::engine::general_purpose::STANDARD.encode(&bytes);
    let document = json!({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0, "scale": [2, 2, 2]}],
        "meshes": [{"primitives": [{"mode": 0, "attributes": attributes, "extensions": extensions}]}],
        "accessors": accessors, "bufferViews": [{"buffer": 0, "byteLength": bytes.len()}],
        "buffers": [{"byteLength": bytes.len(), "uri": format!("data:application/octet-stream;base64,{data}")}],
    });
    document.to_string().into_bytes()
}

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("a.ply", ply("binary_little_endian", |_| {})),
        ("big.ply", ply("binary_big_endian", |_| {})),
        ("text.ply", ply("ascii", |_| {})),
        ("compressed.ply", compressed_ply()),
        ("a.splat", dot_splat()),
        #[cfg(feature = "spz")]
        ("2.spz", gzipped(&spz(2, 0))),
        #[cfg(feature = "spz")]
        ("3.spz", spz(3, 0)),
        #[cfg(feature = "spz")]
        ("4.spz", spz(4, 0)),
        ("a.sog", archive(&sog_files())),
        ("a.gltf", gltf("srgb_rec709_display")),
    ]
}

fn picture(scene: &Scene) -> Vec<[u8; 4]> {
    let camera = Camera::look_at([1.5, 1.0, 2.0], DVec3::ZERO).with_up_axis(UpAxis::Y);
    render(scene, &camera, &RenderOptions::sized(48, 48)).unwrap().into_pixels()
}

#[track_caller]
fn assert_as_from_arrays(scene: &Scene, harmonics_each: usize, name: &str) {
    let harmonics = HARMONICS.each_ref().map(|it| &it[..harmonics_each]).concat();
    let scales = LOG_SCALES.map(|it| it.map(libm::expf));
    let mut twin = Scene::new();
    twin.add_mesh(
        Splats::new(&MEANS, &scales, &ROTATIONS, &OPACITIES, &harmonics).unwrap(),
        DAffine3::IDENTITY,
    );
    let (own, expected) = (picture(scene).concat(), picture(&twin).concat());
    let worst = own.iter().zip(&expected).map(|(one, other)| one.abs_diff(*other)).max().unwrap();
    assert!(worst <= 5 && expected.iter().any(|value| *value < 120), "{name}: {worst}");
}

#[test]
fn every_format_gives_the_same_splats() {
    for (name, bytes) in samples() {
        let scene = Loader::new().strict(true).load_bytes(&bytes, name).unwrap();
        assert_as_from_arrays(&scene, if name == "a.splat" { 1 } else { 4 }, name);
        let is_upright = name.ends_with("spz") || name.ends_with("gltf");
        assert_eq!(scene.up_axis(), if is_upright { UpAxis::Y } else { UpAxis::NegativeY });
        let points = Loader::new().splats(SplatStyle::Points).load_bytes(&bytes, name).unwrap();
        assert!(picture(&points).iter().filter(|it| **it != [255; 4]).count() < 40, "{name}");
    }
}

#[test]
fn a_sog_folder_is_read_and_a_missing_picture_is_named() {
    let folder = Folder::new();
    let files = sog_files();
    files.iter().for_each(|(name, bytes)| _ = folder.write(name, bytes));
    assert_as_from_arrays(&load(folder.path("meta.json")).unwrap(), 4, "folder");
    assert!(refusal(archive(&files[..4]), "a.sog").to_string().contains("quats.webp"));
    let later =
        String::from_utf8(files[0].1.clone()).unwrap().replace("\"version\":2", "\"version\":3");
    assert!(refusal(later, "meta.json").to_string().contains("version 3"));
}

#[test]
fn a_broken_or_huge_splat_costs_only_itself() {
    let bytes = ply("binary_little_endian", |rows| {
        for (column, value) in [(1, f32::NAN), (16, 25.0), (17, f32::INFINITY), (4, f32::NAN)] {
            rows.insert(0, rows[rows.len() - 1].clone());
            rows[0][column] = value;
        }
    });
    let scene = Loader::new().load_bytes(&bytes, "a.ply").unwrap();
    assert_as_from_arrays(&scene, 4, "broken");
    assert_eq!(scene.warnings().iter().map(Warning::count).collect::<Vec<_>>(), [4]);
    let all_broken = ply("ascii", |rows| rows.iter_mut().for_each(|row| row[0] = f32::NAN));
    assert!(refusal(all_broken, "a.ply").to_string().contains("not finite"));
}

#[test]
fn splats_that_cannot_be_drawn_as_they_ask_are_points_with_a_warning() {
    let info = Loader::new().inspect_bytes(&gltf("lin_rec709_display"), "a.gltf").unwrap();
    assert_eq!(info.skipped, ["KHR_gaussian_splatting"]);
}

#[test]
#[cfg(feature = "spz")]
fn spz_states_its_filter_and_cannot_claim_more_than_it_holds() {
    let tiny = |flags| {
        let scene = Loader::new().load_bytes(&spz(3, flags), "a.spz").unwrap();
        let camera = Camera::look_at([0.0, 0.0, 200.0], DVec3::ZERO);
        let frame = render(&scene, &camera, &RenderOptions::sized(33, 33)).unwrap();
        255 - frame.pixels()[16 * 33 + 16][2]
    };
    assert!(tiny(1) < tiny(0) / 8);
    for version in [3, 4] {
        let mut bytes = spz(version, 0);
        bytes[11] = 0x10;
        let message = refusal(bytes, "a.spz").to_string();
        assert!(message.contains(if version == 3 { "cut short" } else { "limit" }), "{message}");
    }
}

#[test]
fn damage_is_survived() {
    for (name, bytes) in samples() {
        survives(name, &bytes, as_it_is);
    }
    let files = sog_files();
    survives("a.sog", &files[0].1, |meta, _| {
        archive(&[&[("meta.json", meta.to_vec())], &files[1..]].concat())
    });
    assert!(refusal(&dot_splat()[..40], "a.splat").to_string().contains("cut short"));
}

/// Seeds for the fuzzer.
#[test]
fn the_samples_on_disk_are_these() {
    let folder =
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/import/samples/splats");
    for (name, bytes) in samples() {
        if std::env::var_os("RASTRAL_UPDATE").is_some() {
            std::fs::create_dir_all(&folder).unwrap();
            std::fs::write(folder.join(name), &bytes).unwrap();
        }
        let each = if name == "a.splat" { 1 } else { 4 };
        assert_as_from_arrays(&load(folder.join(name)).unwrap(), each, name);
    }
}
