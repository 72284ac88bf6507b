//! FBX, as text and binary.

use base64::prelude::{BASE64_STANDARD, Engine};
use rastral::{ErrorKind, Format, Scene, UpAxis};

use crate::fbx_fixtures::*;
use crate::mutation::{as_it_is, survives};
use crate::support::*;

const FLAG: &str = include_str!("samples/flag.fbx");

fn lone(settings: &[&str], own: &[&str], layers: &str) -> String {
    file(settings, &[model(1, own), square(layers)], &[SQUARE_IN_MODEL])
}

fn child_of(parent: &[&str], own: &[&str]) -> Scene {
    let objects = [model(1, own), square(""), model(3, parent)];
    in_all_spellings(&file(&[], &objects, &[SQUARE_IN_MODEL, (1, 3, "")]))
}

#[test]
fn pivots_offsets_and_rotations_apply_in_their_order() {
    let cases: [(&[&str], _); 7] = [
        (
            &["Lcl Translation=5,0,0", "Lcl Rotation=0,0,90", "Lcl Scaling=2,3,1"],
            [[2, 0, 0], [5, 2, 0]],
        ),
        (
            &["Lcl Rotation=0,0,90", "RotationPivot=1,0,0", "RotationOffset=0,0,4"],
            [[0, -1, 4], [1, 0, 4]],
        ),
        (
            &["Lcl Scaling=3,3,1", "ScalingPivot=1,1,0", "ScalingOffset=0,5,0"],
            [[-2, 3, 0], [1, 6, 0]],
        ),
        (&["Lcl Rotation=90,0,90"], [[0, 0, 0], [0, 1, 1]]),
        (&["Lcl Rotation=90,0,90", "RotationOrder=5"], [[-1, 0, 0], [0, 0, 1]]),
        (&["Lcl Rotation=90,0,0", "PreRotation=0,0,90"], [[0, 0, 0], [0, 1, 1]]),
        (&["Lcl Rotation=90,0,0", "PostRotation=0,0,90"], [[0, 0, -1], [1, 0, 0]]),
    ];
    for (own, expected) in cases {
        let scene = in_all_spellings(&lone(&[], &[own, &["RotationActive=1"]].concat(), ""));
        assert_extent(&scene, expected.map(|corner: [i32; 3]| corner.map(f64::from)));
    }
    assert_extent(&scene(lone(&[], &["PreRotation=0,0,90"], "")), [[0.0; 3], [1.0, 1.0, 0.0]]);
}

#[test]
fn a_geometric_transform_is_not_inherited() {
    let own = ["GeometricTranslation=0,3,0", "GeometricScaling=2,1,1", "Lcl Scaling=1,2,1"];
    let scene = child_of(&["GeometricTranslation=9,9,9", "Lcl Translation=0,0,1"], &own);
    assert_extent(&scene, [[0.0, 6.0, 1.0], [2.0, 8.0, 1.0]]);
}

#[test]
fn scale_is_inherited_in_three_ways() {
    for (way, [width, height]) in [(0, [1.0, 3.0]), (1, [3.0, 1.0]), (2, [1.0, 1.0])] {
        let own = [&format!("InheritType={way}"), "Lcl Rotation=0,0,90", "Lcl Translation=1,0,0"];
        let scene = child_of(&["Lcl Scaling=3,1,1"], &own);
        assert_extent(&scene, [[3.0 - width, 0.0, 0.0], [3.0, height, 0.0]]);
    }
}

#[test]
fn the_up_axis_and_the_unit_are_the_files() {
    let of_max =
        ["UpAxis=2", "FrontAxis=1", "FrontAxisSign=-1", "CoordAxis=0", "UnitScaleFactor=2.54"];
    let summary = info(lone(&of_max, &[], ""));
    assert_eq!(
        (summary.format, summary.up_axis, summary.unit),
        (Some(Format::Fbx), UpAxis::Z, Some("inch"))
    );
    assert_extent(&scene(lone(&of_max, &[], "")), [[0.0; 3], [1.0, 1.0, 0.0]]);
    let x_up =
        scene(lone(&["UpAxis=0", "FrontAxis=2", "CoordAxis=1", "CoordAxisSign=-1"], &[], ""));
    assert_extent(&x_up, [[-1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
}

#[test]
fn instances_share_a_mesh_and_hidden_ones_are_left_out() {
    let objects = [
        model(1, &[]),
        square(""),
        model(3, &["Lcl Translation=2,0,0"]),
        model(4, &["Visibility=0"]),
    ];
    let text = file(&[], &objects, &[SQUARE_IN_MODEL, (2, 3, ""), (2, 4, "")]);
    for summary in [info(&text), info(binary(&text, 7400))] {
        assert_eq!((summary.meshes, summary.triangles), (1, 4));
        assert_eq!(summary.objects, ["n1", "n3"]);
    }
    assert!(refusal(lone(&[], &["Visibility=0"], ""), "a.fbx").message().contains("hidden"));
}

#[test]
fn faces_have_their_own_materials_or_colours() {
    let objects = [
        model(1, &[]),
        square(&layer("Material", "ByPolygon", &[("Materials", "1,0")])),
        material(3, &["DiffuseColor=1,0,0"]),
        material(4, &["DiffuseColor=0,0,1"]),
    ];
    let by_material = file(&[], &objects, &[SQUARE_IN_MODEL, (3, 1, ""), (4, 1, "")]);
    let colors = [("Colors", "1,0,0,1, 0,0,1,1"), ("ColorIndex", "1,1,1, 0,0,0")];
    for text in [by_material, lone(&[], &[], &layer("Color", "ByPolygonVertex", &colors))] {
        let scene = in_all_spellings(&text);
        assert_eq!([color_at(&scene, 0.8, 0.2), color_at(&scene, 0.2, 0.8)], [BLUE, RED]);
    }
}

#[test]
fn embedded_textures_are_placed_as_the_file_says() {
    let video = format!("Content: , \"{}\"", BASE64_STANDARD.encode(tiles()));
    let colors = |own| quarter_colors(&in_all_spellings(&textured(&properties(own), &video)));
    assert_eq!(colors(&[]), [RED, GREEN, BLUE, WHITE]);
    assert_eq!(colors(&["Translation=0.5,0,0"]), [GREEN, RED, WHITE, BLUE]);

    let broken = lenient(textured("FileName: \"a.png\"", "Content: \"AAAA\""));
    assert!(broken.warnings()[0].message().contains("a.png"));
    assert_eq!(quarter_colors(&broken), [RED; 4]);
}

#[test]
fn skins_and_blend_shapes_have_the_saved_pose() {
    let cluster = array("Indexes", "2,3")
        + &array("Weights", "1,1")
        + &array("Transform", "1,0,0,0, 0,1,0,0, 0,0,1,0, 0,-1,0,1");
    let objects = [
        model(1, &[]),
        square(""),
        model(3, &["Lcl Translation=0,4,0"]),
        object("Deformer", 4, "Skin", ""),
        object("Deformer", 5, "Cluster", &cluster),
        object("Deformer", 6, "BlendShape", ""),
        object("Deformer", 7, "BlendShapeChannel", "DeformPercent: 50"),
        object("Geometry", 8, "Shape", &(array("Indexes", "1") + &array("Vertices", "4,0,0"))),
    ];
    let links = [(2, 1), (4, 2), (5, 4), (3, 5), (6, 2), (7, 6), (8, 7)].map(|(a, b)| (a, b, ""));
    assert_extent(&in_all_spellings(&file(&[], &objects, &links)), [[0.0; 3], [3.0, 4.0, 0.0]]);
}

#[test]
fn what_is_skipped_is_named() {
    let objects = [
        model(1, &[]),
        square(""),
        model(4, &[]),
        object("Geometry", 5, "NurbsSurface", ""),
        r#"Object: 6, "ProxyObject_Brick", """#.to_owned(),
    ];
    let mut skipped = info(file(&[], &objects, &[SQUARE_IN_MODEL, (5, 4, "")])).skipped;
    skipped.sort();
    assert_eq!(skipped, ["NurbsSurface", "a Revit material"]);

    let text = lone(&[], &[], "");
    for old in [text.replace("7400", "6100").into_bytes(), binary(&text, 6100)] {
        let error = refusal(old, "a.fbx");
        assert!(error.kind() == ErrorKind::Unsupported && error.message().contains("FBX 6.1"));
    }
}

#[test]
fn a_bad_face_costs_only_itself() {
    let summary = info(lone(&[], &[], "").replace("0,2,-4", "0,9,-4"));
    assert_eq!((summary.triangles, summary.warnings.len()), (1, 1));
}

#[test]
fn cycles_depth_and_repeated_work_are_refused() {
    let objects = [model(1, &[]), square(""), model(3, &[])];
    let cycle = file(&[], &objects, &[SQUARE_IN_MODEL, (1, 3, ""), (3, 1, "")]);
    assert!(refusal(cycle, "a.fbx").message().contains("cycle"));
    let deep = lone(&[], &[], &("A: { ".repeat(99) + &"} ".repeat(99)));
    assert_eq!(refusal(&deep, "a.fbx").kind(), ErrorKind::Limit);
    assert_eq!(refusal(binary(&deep, 7500), "a.fbx").kind(), ErrorKind::Limit);

    // Each model has a material of its own, and so needs its own copy of a long array.
    let normals = vec!["0"; 300_000].join(",");
    let mut objects = vec![square(&layer("Normal", "AllSame", &[("Normals", &normals)]))];
    let mut links = Vec::new();
    for id in (10..1000).step_by(2) {
        objects.extend([model(id, &[]), material(id + 1, &[])]);
        links.extend([(2, id, ""), (id + 1, id, "")]);
    }
    let bytes = binary(&file(&[], &objects, &links), 7500);
    assert_eq!(refusal(bytes, "a.fbx").kind(), ErrorKind::Limit);
}

#[test]
fn truncations_and_mutations() {
    let plain = lone(&[], &[], "");
    for bytes in [plain.clone().into_bytes(), binary(&plain, 7400), binary(&plain, 7500)] {
        assert_no_cut_is_silent(&bytes, "a.fbx");
    }
    survives("a.fbx", FLAG.as_bytes(), as_it_is);
    survives("a.fbx", &binary(FLAG, 7500), as_it_is);
}
