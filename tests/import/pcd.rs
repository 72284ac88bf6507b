//! PCD, as text, binary and compressed.

use rastral::{ErrorKind, Format};

use crate::mutation::{as_it_is, survives};
use crate::support::*;

const DEPTH: &str = include_str!("samples/depth.pcd");

fn header(points: u64, data: &str) -> Vec<u8> {
    format!("FIELDS _ y x z rgba\nSIZE 1 8 4 2 4\nTYPE U F F I U\nCOUNT 3 1 1 1 1\nPOINTS {points}\nDATA {data}\n").into()
}

/// The fields of each of the sample's points, in other types.
fn points() -> [[Vec<u8>; 5]; 3] {
    [(0f32, 0f64, 0xff_0000u32), (1.5, 0.0, 0xff00), (0.0, 1.5, 0xff)].map(|(x, y, color)| {
        [
            &[7; 3][..],
            &y.to_le_bytes(),
            &x.to_le_bytes(),
            &(-2i16).to_le_bytes(),
            &color.to_le_bytes(),
        ]
        .map(Vec::from)
    })
}

fn binary() -> Vec<u8> {
    [header(3, "binary"), points().concat().concat()].concat()
}

fn compressed() -> Vec<u8> {
    let columns = (1..5).flat_map(|field| points().map(|point| point[field].clone()).concat());
    // The padding is one byte, then a copy of eight that runs into itself.
    let mut packed = vec![0, 7, 6 << 5, 0];
    for literals in columns.collect::<Vec<u8>>().chunks(32) {
        packed.extend([&[literals.len() as u8 - 1], literals].concat());
    }
    let sizes = [packed.len() as u32, 3 * 21].map(u32::to_le_bytes).concat();
    [header(3, "binary_compressed"), sizes, packed].concat()
}

#[test]
fn all_three_encodings_agree() {
    for bytes in [DEPTH.into(), binary(), compressed()] {
        let (scene, summary) = (scene(&bytes), info(&bytes));
        assert_eq!((summary.format, summary.points), (Some(Format::Pcd), 3));
        assert_eq!(extent(&scene), [[0.0, 0.0, -2.0], [1.5, 1.5, -2.0]]);
        let colors = [(0.0, 0.0), (1.5, 0.0), (0.0, 1.5)].map(|(x, y)| point_color(&scene, x, y));
        assert_eq!(colors, [RED, GREEN, BLUE]);
    }
}

#[test]
fn intensity_and_normals() {
    let scene = scene(
        "FIELDS x y z intensity normal_x normal_y normal_z\nDATA ascii\n0 0 0 5 1 0 0\n1 0 0 9 1 0 0\n",
    );
    assert_eq!([0.0, 1.0].map(|x| point_color(&scene, x, 0.0)[0]), [51, 217]);
    assert_eq!(
        scene.mesh(scene.object_ids().next().unwrap()).unwrap().normals(),
        [[1.0, 0.0, 0.0]; 2]
    );
}

#[test]
fn saved_again_it_draws_the_same() {
    for (how, bytes) in resaved(DEPTH) {
        assert!(picture(&scene(bytes)) == picture(&scene(DEPTH)), "{how}");
    }
}

#[test]
fn counts_are_not_trusted() {
    let summary = info([header(u64::MAX, "binary"), points().concat().concat()].concat());
    assert!(summary.points == 3 && summary.warnings[0].message().contains("cut short"));
    let huge =
        b"FIELDS x y z\nSIZE 1 1 1\nTYPE U U U\nDATA binary_compressed\n\0\0\0\0\xff\xff\xff\xff";
    assert_eq!(refusal(huge, "a.pcd").kind(), ErrorKind::Limit);
    assert!(refusal("FIELDS a b\nDATA ascii\n1 2\n", "a.pcd").message().contains("x, y and z"));
}

#[test]
fn truncations_and_mutations() {
    for bytes in [DEPTH.into(), binary(), compressed()] {
        assert_no_cut_is_silent(&bytes, "a.pcd");
        survives("a.pcd", &bytes, as_it_is);
    }
}
