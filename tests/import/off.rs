//! Geomview's OFF.

use rastral::{ErrorKind, Format};

use crate::mutation::{as_it_is, survives};
use crate::support::*;

const KITE: &str = include_str!("samples/kite.off");

/// The unit square; `more` follows each position.
fn square(header: &str, more: &str, faces: &str) -> String {
    let vertices = ["0 0 0", "1 0 0", "1 1 0", "0 1 0"].map(|it| format!("{it} {more}\n"));
    format!("{header}\n{}{faces}\n", vertices.concat())
}

#[test]
fn every_form_of_header() {
    for header in
        ["OFF\n4 1 0", "OFF 4 1 4", "OFF4 1 0", "# Würfel\nOFF\n\n4 1 # no edges", "nOFF\n3\n4 1 0"]
    {
        let summary = info(square(header, "", "4 0 1 2 3"));
        assert_eq!(
            (summary.format, summary.triangles, summary.warnings.len()),
            (Some(Format::Off), 2, 0)
        );
    }
    let bare =
        rastral::Loader::new().load_bytes(square("4 1 0", "", "4 0 1 2 3").as_bytes(), "a.off");
    assert_eq!(bare.unwrap().triangle_count(), 2);
    assert_extent(&scene(square("4OFF 4 1 0", "2", "4 0 1 2 3")), [[0.0; 3], [0.5, 0.5, 0.0]]);
    assert_eq!(info(square("OFF 4 0 0", "", "")).points, 4);
    assert_eq!(refusal("OFF BINARY\n\0\0\0\x04", "a.off").kind(), ErrorKind::Unsupported);
}

#[test]
fn colours_of_vertices_and_faces_and_normals() {
    for color in ["0 0 255", "0 0 255 255", "0.0 0.0 1.0 1.0"] {
        assert_eq!(quarter_colors(&scene(square("COFF 4 1 0", color, "4 0 1 2 3"))), [BLUE; 4]);
    }
    let by_face = scene(square("OFF 4 2 0", "", "3 0 1 2 255 0 0\n3 0 2 3 0 255 0"));
    assert_eq!([color_at(&by_face, 0.8, 0.2), color_at(&by_face, 0.2, 0.8)], [RED, GREEN]);

    let scene = scene(square("STCNOFF 4 1 0", "0.8 0 0.1  1 0 0 1  0.5 0.5", "4 0 1 2 3"));
    let mesh = scene.mesh(scene.object_ids().next().unwrap()).unwrap();
    assert_eq!(
        (mesh.normals()[0].map(f32::round), quarter_colors(&scene)),
        ([1.0, 0.0, 0.0], [RED; 4])
    );
}

#[test]
fn damage_costs_only_itself_and_counts_are_not_trusted() {
    let summary = info(square("OFF 4 3 0", "", "3 0 1 9\n3 0 2 3\n4 0 1"));
    assert_eq!((summary.triangles, warned(&summary)), (1, vec![(Some(6), 2)]));
    let summary = info(square("OFF 4 99999999999 0", "", "3 0 1 2"));
    assert!(summary.triangles == 1 && summary.warnings[0].message().contains("cut short"));
    assert_eq!(info(square("OFF 4 1 0", "", "3 0 1 2 7")).skipped, ["a colour map's index"]);
}

#[test]
fn saved_again_it_draws_the_same() {
    for (how, bytes) in resaved(KITE) {
        assert!(picture(&scene(bytes)) == picture(&scene(KITE)), "{how}");
    }
}

#[test]
fn truncations_and_mutations() {
    assert_no_cut_is_silent(KITE.as_bytes(), "a.off");
    survives("a.off", KITE.as_bytes(), as_it_is);
}
