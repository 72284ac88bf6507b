//! PLY, as text and binary.

use crate::support::*;

const VERTICES: &str = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n";
const FACES: &str = "element face 1\nproperty list uchar int vertex_indices\n";

/// The unit square's corners, with more header lines and more data.
fn text(header: &str, data: &str) -> String {
    format!(
        "ply\nformat ascii 1.0\n{VERTICES}{header}end_header\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n{data}\n"
    )
}

/// A red unit square: faces first, properties shuffled, and every size of number.
pub fn binary_square(big_endian: bool) -> Vec<u8> {
    let mut bytes = format!(
        "ply\r\nformat binary_{}_endian 1.0\r\nelement face 1\r\nproperty short flags\r\n\
         property list ushort uint vertex_index\r\nelement vertex 4\r\nproperty uchar green\r\n\
         property double y\r\nproperty list int char junk\r\nproperty float x\r\n\
         property uchar red\r\nproperty int16 z\r\nproperty uchar blue\r\nend_header\r\n",
        if big_endian { "big" } else { "little" }
    )
    .into_bytes();
    let mut put = |little: &[u8]| match big_endian {
        true => bytes.extend(little.iter().rev()),
        false => bytes.extend(little),
    };
    [10u16, 4].iter().for_each(|number| put(&number.to_le_bytes()));
    (0u32..4).for_each(|index| put(&index.to_le_bytes()));
    for (x, y) in [(0f32, 0f64), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)] {
        let (x, y, length, z) =
            (x.to_le_bytes(), y.to_le_bytes(), 1i32.to_le_bytes(), (-2i16).to_le_bytes());
        [&[0][..], &y, &length, &[7], &x, &[255], &z, &[0]].into_iter().for_each(&mut put);
    }
    bytes
}

#[test]
fn both_byte_orders_with_any_types() {
    for big_endian in [false, true] {
        let scene = scene(binary_square(big_endian));
        assert_eq!(extent(&scene), [[0.0, 0.0, -2.0], [1.0, 1.0, -2.0]]);
        assert_eq!(quarter_colors(&scene), [RED; 4]);
    }
}

#[test]
fn saved_again_it_draws_the_same() {
    let plain = text(FACES, "4 0 1 2 3").replace("1 1 0", "1.5 1 0.5");
    for (how, bytes) in resaved(&plain) {
        assert!(picture(&scene(bytes)) == picture(&scene(&plain)), "{how}");
    }
}

#[test]
fn strips_edges_and_clouds() {
    let strips = "element tristrips 1\nproperty list int int vertex_indices\n";
    assert_eq!(
        picture(&scene(text(strips, "8 1 2 0 3 -1 0 0 1"))),
        picture(&scene(text(FACES, "4 0 1 2 3")))
    );
    assert_eq!(
        info(text("element edge 1\nproperty int vertex1\nproperty int vertex2\n", "0 2")).lines,
        1
    );
    assert_eq!(info(text(&FACES.replace('1', "0"), "")).points, 4);
}

#[test]
fn face_colors_as_bytes_or_shares() {
    for (kind, color) in [("uchar", "255 51 0"), ("float", "1 0.2 0"), ("ushort", "65535 13107 0")]
    {
        let header =
            format!("{FACES}property {kind} red\nproperty {kind} green\nproperty {kind} blue\n");
        let scene = scene(text(&header, &format!("4 0 1 2 3 {color}")));
        assert_eq!(color_at(&scene, 0.3, 0.6), [255, 51, 0, 255], "{kind}");
    }
}

#[test]
fn textures_by_vertex_or_by_corner() {
    let folder = Folder::new();
    folder.write("my tiles.png", tiles());
    let faces = format!("comment TextureFile my tiles.png\n{FACES}");
    let by_corner = text(
        &format!("{faces}property list uchar float texcoord\n"),
        "4 0 1 2 3 8 0 0 1 0 1 1 0 1",
    );
    let by_vertex = text(&format!("property float s\nproperty float t\n{faces}"), "4 0 1 2 3")
        .replace("0 0 0\n1 0 0\n1 1 0\n0 1 0", "0 0 0 0 0\n1 0 0 1 0\n1 1 0 1 1\n0 1 0 0 1");
    for model in [by_corner, by_vertex] {
        let scene = rastral::load(folder.write("a.ply", model)).unwrap();
        assert_eq!(quarter_colors(&scene), [RED, GREEN, BLUE, WHITE]);
    }
}

#[test]
fn many_rows_keep_their_order() {
    let count = 60_000u32;
    let header = format!("{}{}", VERTICES.replace('4', "60002"), FACES.replace('1', "60000"));
    let mut ascii = format!("ply\nformat ascii 1.0\n{header}end_header\n");
    let mut binary = ascii.replace("ascii", "binary_little_endian").into_bytes();
    for vertex in 0..count + 2 {
        let point = [(vertex / 2) as f32, (vertex % 2) as f32, 0.0];
        ascii += &format!("{} {} 0\n", point[0], point[1]);
        binary.extend(point.map(f32::to_le_bytes).as_flattened());
    }
    for face in 0..count {
        ascii += &format!("3 {face} {} {}\n", face + 1, face + 2);
        binary.push(3);
        binary.extend([face, face + 1, face + 2].map(u32::to_le_bytes).as_flattened());
    }
    for scene in [scene(ascii), scene(binary)] {
        assert_eq!(scene.triangle_count(), u64::from(count));
        let frame = probe(&scene, [29_000.25, 0.25], rastral::Shading::Unlit);
        assert_eq!(frame.face_ids(), Some(&[58_001][..]));
    }
}

#[test]
fn damage_is_reported_with_its_line() {
    let two = FACES.replace('1', "2");
    for (data, line) in
        [("3 0 1 4", Some(15)), ("3 0 1", Some(15)), ("3 0 -1 2", Some(15)), ("", None)]
    {
        let info = info(text(&two, &format!("3 0 1 2\n{data}")));
        assert_eq!((info.triangles, warned(&info)), (1, vec![(line, 1)]), "{data}");
    }
    assert_eq!(refusal(text("property quad w\n", ""), "a.ply").line(), Some(7));
    let huge = text(&FACES.replace('1', "4000000000"), "3 0 1 2");
    assert!(refusal(huge, "a.ply").message().contains("more than the file's length holds"));
}

const COLORS: &str = "property uchar red\nproperty uchar green\nproperty uchar blue\n";

/// The square with further values at each vertex.
fn with_vertex_values(header: &str, values: &str, data: &str) -> String {
    text(header, "DATA").replace(" 0\n", &format!(" 0 {values}\n")).replace("DATA", data)
}

#[test]
fn text_is_a_stream_whatever_its_line_breaks() {
    let plain = with_vertex_values(&format!("{COLORS}{FACES}"), "255 0 0", "4 0 1 2 3");
    let (header, body) = plain.split_once("end_header\n").unwrap();
    let words: Vec<&str> = body.split_whitespace().collect();
    for width in [1, 3, 5, 7, 100] {
        let lines: Vec<String> = words.chunks(width).map(|line| line.join(" ")).collect();
        let scene = scene(format!("{header}end_header\n{}", lines.join("\n")));
        assert_eq!(quarter_colors(&scene), [RED; 4], "{width}");
    }
    let extra_column = with_vertex_values(FACES, "7", "4 0 1 2 3");
    assert!(picture(&scene(extra_column)) == picture(&scene(text(FACES, "4 0 1 2 3"))));
}

#[test]
fn edges_keep_their_colors_and_the_points_beside_them() {
    let edges = format!("element edge 2\nproperty int vertex1\nproperty int vertex2\n{COLORS}");
    let model = text(&edges, "0 1 255 0 0\n1 2 0 0 255");
    assert_eq!((info(&model).lines, info(&model).points), (2, 1));
    assert_eq!(
        [color_at(&scene(&model), 0.5, 0.0), color_at(&scene(&model), 1.0, 0.5)],
        [RED, BLUE]
    );
}

#[test]
fn materials_color_vertices_and_faces() {
    let materials = format!("element material 2\n{}", COLORS.replace("uchar ", "uchar diffuse_"));
    let (index, rows) = ("property int material_index\n", "255 0 0\n0 255 0");
    let by_vertex = with_vertex_values(
        &format!("{index}{FACES}{materials}"),
        "1",
        &format!("4 0 1 2 3\n{rows}"),
    );
    let by_face = text(&format!("{materials}{FACES}{index}"), &format!("{rows}\n4 0 1 2 3 1"));
    for model in [by_vertex, by_face] {
        assert_eq!(quarter_colors(&scene(model)), [GREEN; 4]);
    }
}

#[test]
fn filler_colors_yield_to_real_ones() {
    let header = format!("{COLORS}{FACES}{COLORS}");
    for (vertex, face) in [("0 0 0", "255 0 0"), ("255 0 0", "192 192 192")] {
        let model = with_vertex_values(&header, vertex, &format!("4 0 1 2 3 {face}"));
        assert_eq!(quarter_colors(&scene(model)), [RED; 4]);
    }
}

#[test]
fn what_is_not_drawn_is_named() {
    let alpha = format!("{COLORS}property uchar alpha\n{FACES}");
    let skipped =
        |header: &str, values, data| info(with_vertex_values(header, values, data)).skipped;
    assert_eq!(skipped(&alpha, "1 2 3 99", "4 0 1 2 3"), ["property alpha"]);
    assert!(skipped(&alpha, "1 2 3 255", "4 0 1 2 3").is_empty());
    assert_eq!(skipped("property uint rgb\n", "77", ""), ["property rgb of vertex"]);
    assert_eq!(skipped(&FACES.replace("face", "polygon"), "", "3 0 1 2"), ["element polygon"]);
}

#[test]
fn splats_are_points_in_their_base_colors() {
    let properties = |kind: &str, names: &str| -> String {
        names.split(' ').map(|name| format!("property {kind} {name}\n")).collect()
    };
    let plain = format!(
        "element vertex 2\n{}end_header\n2 3 4 0 0 0 1.7725 -1.0635 -9 8\n0 0 0 0 0 0 0 0 0 -6",
        properties("float", "x y z nx ny nz f_dc_0 f_dc_1 f_dc_2 opacity")
    );
    let packed = format!(
        "element chunk 1\n{}element vertex 2\n{}end_header\n0 3 0 2 9 4 0 0.2 0 1 1 1\n{} {}\n0 2",
        properties(
            "float",
            "min_x min_y min_z max_x max_y max_z min_r min_g min_b max_r max_g max_b"
        ),
        properties("uint", "packed_position packed_color"),
        0xffe0_07ff_u32,
        0xff00_00ff_u32,
    );
    for model in [plain, packed] {
        let model = format!("ply\nformat ascii 1.0\n{model}");
        let scene = rastral::Loader::new().load_bytes(model.as_bytes(), "a.ply").unwrap();
        assert_eq!(extent(&scene), [[2.0, 3.0, 4.0]; 2]);
        assert_eq!(color_at(&scene, 2.0, 3.0), [255, 51, 0, 255]);
        assert_eq!(info(model).skipped, ["Gaussian splats"]);
    }
}
