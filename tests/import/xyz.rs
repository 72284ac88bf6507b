//! XYZ and PTS, and what all point clouds share.

use rastral::{Format, Loader, Scene, UpAxis};

use crate::mutation::{as_it_is, survives};
use crate::support::*;

const SCAN: &str = include_str!("samples/scan.pts");

fn cloud(text: impl AsRef<[u8]>) -> Scene {
    Loader::new().strict(true).load_bytes(text.as_ref(), "a.xyz").unwrap()
}

fn colors(scene: &Scene) -> [[u8; 4]; 3] {
    [(0.0, 0.0), (1.5, 0.0), (0.0, 1.5)].map(|(x, y)| point_color(scene, x, y))
}

#[test]
fn any_usual_separator_and_header() {
    let rows = "0 0 0 255 0 0\n1.5 0 0.5 0 255 0\n0 1.5 0 0 0 255\n";
    let quoted = rows.lines().map(|row| format!("\"{}\"\n", row.replace(' ', "\",\""))).collect();
    let mut texts = vec![
        SCAN.to_owned(),
        quoted,
        rows.replace(' ', ";").replace('.', ","),
        format!("Site 4, scanned in 2020\n# metres\n//X Y Z R G B\n{rows}\n\n"),
        "Blue,Z,Northing (m),Easting (m),Red,Green\n0,0,0,0,255,0\n0,0.5,0,1.5,0,255\n255,0,1.5,0,0,0".into(),
        "P1 0 0 0 1 0 0 0 0 1\nP2 1.5 0 0.5 0 1 0 0 0.6 0.8\nP3 0 1.5 0 0 0 1 0 0 1".into(),
        rows.replace("255", "65535"),
    ];
    texts.extend([",", ", ", ";", "\t", "|", "   "].map(|separator| rows.replace(' ', separator)));
    for text in texts {
        assert_eq!(extent(&cloud(&text)), [[0.0; 3], [1.5, 1.5, 0.5]], "{text}");
        assert_eq!(colors(&cloud(&text)), [RED, GREEN, BLUE], "{text}");
    }
    let summary = info(rows);
    assert_eq!(
        (summary.format, summary.up_axis, summary.points),
        (Some(Format::Xyz), UpAxis::Z, 3)
    );
}

#[test]
fn saved_again_it_draws_the_same() {
    for (how, bytes) in resaved(SCAN) {
        assert!(picture(&cloud(bytes)) == picture(&cloud(SCAN)), "{how}");
    }
}

#[test]
fn intensity_stands_in_for_missing_colours() {
    for filler in ["", "0 0 0", "255 255 255"] {
        let text = format!("3\n0 0 0 -100 {filler}\n1.5 0 0 0 {filler}\n0 1.5 0 100 {filler}\n");
        assert_eq!(colors(&cloud(text)), [51, 134, 217].map(|grey| [grey, grey, grey, 255]));
    }
}

#[test]
fn survey_coordinates_keep_their_millimetres() {
    let scene = cloud(
        "495000 4995000 0 255 0 0\n505000 5005000 0 0 0 255\n504321.123 5004321.456 0 0 255 0",
    );
    assert_eq!(extent(&scene), [[495e3, 4995e3, 0.0], [505e3, 5005e3, 0.0]]);
    let object = scene.object_ids().next().unwrap();
    let (mesh, place) = scene.meshes(object).unwrap().next().unwrap();
    let place = scene.pose(object).unwrap() * place;
    let point = place.transform_point3(mesh.positions()[2].map(f64::from).into());
    assert!(point.distance([504_321.123, 5_004_321.456, 0.0].into()) < 5e-4, "{point}");
}

#[test]
fn a_bad_line_costs_only_itself() {
    let summary = info("0 0 0\n1 0 0\nlost\n1 nan 0\n0 1 0\n0 0 1\n");
    assert_eq!((summary.points, warned(&summary)), (4, vec![(Some(3), 2)]));
    assert_eq!(info(SCAN.repeat(2)).points, 6);
    assert!(
        refusal("3\nwater\nO 0 0 0\nH 1 0 0\nH 0 1 0\n", "a.xyz").message().contains("molecule")
    );
}

#[test]
fn truncations_and_mutations() {
    assert_no_cut_is_silent(SCAN.as_bytes(), "a.pts");
    survives("a.pts", SCAN.as_bytes(), as_it_is);
}
