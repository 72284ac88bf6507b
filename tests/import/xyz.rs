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

/// Twelve points of a survey, whose fields `layout` names by `#`, `E`, `N` and `Z`.
fn survey(header: &str, layout: &str) -> String {
    let row = |number: u32| {
        let [east, north] = [500_000 + number * 7 % 12, 4_100_000 + number * 5 % 12 * 2];
        let row = layout.replace('#', &number.to_string()).replace('E', &format!("{east}.25"));
        row.replace('N', &format!("{north}.5")).replace('Z', &format!("20{}.75", number % 3)) + "\n"
    };
    header.to_owned() + &(1..=12).map(row).collect::<String>()
}

#[test]
fn a_survey_gives_the_same_cloud_in_every_layout() {
    let plain = cloud(survey("", "E N Z"));
    for (header, layout) in [
        ("Point,Northing,Easting,Elev,Code\n", "#,N,E,Z,kerb"),
        ("Point Northing Easting Elevation Description\n", "# N E Z top of kerb"),
        ("Northing (m) Easting (m) Height (m)\n", "N E Z"),
        ("ID,X,Y,Z\n", "#,E,N,Z,"),
        ("ID;Y;X;Z;Code;Remark\n", "#;N;E;Z"),
        ("Name,Code,Date,X,Y,Z\n", "p#,kerb,2024-01-02,E,N,Z"),
        ("\"x\" \"y\" \"z\"\n", "\"#\" E N Z"),
        ("\"\",\"x\",\"y\",\"z\"\n", "\"#\",E,N,Z"),
        ("\"id\",\"Points:0\",\"Points:1\",\"Points:2\"\n", "#,E,N,Z"),
        ("", "E N Z top of kerb"),
        ("", "#,kerb,E,N,Z"),
    ] {
        let scene = scene(survey(header, layout));
        assert_eq!((extent(&scene), notes(&scene)), (extent(&plain), String::new()), "{header}");
    }
}

#[test]
fn what_has_to_be_assumed_is_noted() {
    let plain = extent(&cloud(survey("", "E N Z")));
    for (header, layout) in [("", "#,E,N,Z,kerb"), ("", "10# E N Z"), ("Site in x y z\n", "E N Z")]
    {
        let scene = cloud(survey(header, layout));
        assert_eq!(extent(&scene), plain, "{layout}");
        assert!(notes(&scene).contains("are taken for x, y and z"), "{layout}");
    }
    assert_eq!(extent(&cloud("0 0 0 9\n1 0 1 9\n2 1 0 9\n"))[1], [2.0, 1.0, 1.0]);
}

#[test]
fn a_bad_first_row_is_no_title() {
    for (above, line) in [("X,Y,Z\nn/a,1,2\n", 2), ("1,#DIV/0!,2\n", 1)] {
        assert_eq!(warned(&info(survey(above, "E,N,Z"))), [(Some(line), 1)], "{above}");
    }
    assert_eq!(warned(&info(survey("X,Y,Z\nm,m,m\n", "E,N,Z"))), []);
}

#[test]
fn text_of_another_kind_is_no_cloud() {
    let sections = survey("", "E N Z") + "ELEMENTS 1\n1 2 3\n";
    assert_eq!(refusal(&sections, "a.grid").kind(), rastral::ErrorKind::Unsupported);
    assert_eq!(
        Loader::new().inspect_bytes(sections.as_bytes(), "a.txt").unwrap().warnings.len(),
        1
    );
    let vtk = survey("# vtk DataFile Version 3.0\n", "E N Z");
    assert!(refusal(vtk, "a.txt").message().contains("VTK"));
}
