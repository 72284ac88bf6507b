//! What OBJ faces may look like, sound and damaged.

use rastral::{Loader, Shading};

use crate::support::*;

#[test]
fn corners_in_any_form_draw_alike() {
    let draw = |faces: &str| picture(&scene(format!("{SQUARE}vn 0 0 1\n{faces}")));
    let expected = draw("f 1 2 3\nf 1 3 4");
    for faces in [
        "f -4 -3 -2\nf -4/-4/-1 -2/-2/-1 -1/-1/-1",
        "f 1/1 2/2 3/3\nf 1//1 3//1 4//1",
        "f 1/0/0 2/0/0 3/0/0\nf 1/ 3// 4/4/",
        "f +1 2.0 3#one\nF 1, 3, 4",
        "f 1 2 3\nf 1 3 5\nv 0 1 0 1",
    ] {
        assert!(draw(faces) == expected, "{faces}");
    }
}

#[test]
fn unused_vertices_do_not_count() {
    let scene = scene(format!("v 1e30 0 0\n{SQUARE}v -99 0 0\nf 2 3 4 5"));
    assert_eq!(extent(&scene), [[0.0; 3], [1.0, 1.0, 0.0]]);
}

#[test]
fn far_and_tiny_models_keep_their_shape() {
    let placed = |scale: f64, offset: f64| {
        let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.125], [0.25, 0.75, 0.0], [1.0, 1.0, 0.5]];
        let lines =
            corners.map(|corner| corner.map(|x: f64| (x * scale + offset).to_string()).join(" "));
        scene(format!("v 0 0 0\nv {}\nf 2 3 4\nf 4 3 5\n", lines.join("\nv ")))
    };
    let expected = picture(&placed(1.0, 0.0));
    for (scale, offset) in
        [(0.01, 5_412_345.0), (1e-6, 0.0), (1e-6, 1.0), (1e-45, 0.0), (1e45, 0.0)]
    {
        let scene = placed(scale, offset);
        assert!((scene.bounds().unwrap().size().x / scale - 1.0).abs() < 1e-6);
        let pixels = picture(&scene).into_iter().zip(&expected);
        assert!(pixels.filter(|(a, b)| a[0].abs_diff(b[0]) > 2).count() < 4, "{scale} at {offset}");
    }
}

#[test]
fn vertex_colors_may_be_bytes_or_missing() {
    for color in ["1 0.2 0", "255 51 0", "1 0.2 0 1"] {
        let painted = format!("v 0 0 0 {color}\nv 1 0 0 {color}\nv 0 1 0 {color}\n");
        let scene = scene(format!("v 2 0 0\nv 3 0 0\nv 2 1 0\n{painted}f 1 2 3\nf 4 5 6"));
        assert_eq!(color_at(&scene, 0.2, 0.2), [255, 51, 0, 255]);
        assert_eq!(color_at(&scene, 2.2, 0.2), WHITE);
    }
}

#[test]
fn lines_points_and_clouds() {
    let counts = |rest: &str| {
        let info = info(format!("{SQUARE}{rest}"));
        (info.triangles, info.lines, info.points)
    };
    assert_eq!(counts("f 1 2 3\nl 1/1 2/2 -1\np 1 2 3"), (1, 2, 3));
    assert_eq!(counts(""), (0, 0, 4));
}

#[test]
fn objects_come_from_o_or_else_from_g() {
    let names = |rest: &str| info(format!("{SQUARE}{rest}")).objects;
    assert_eq!(names("o a\ng x\nf 1 2 3\ng y\nf 1 2 3\no none\no b\nf 1 2 3"), ["a", "b"]);
    assert_eq!(names("o a\ng x\nf 1 2 3\ng y\nf 1 2 3\ng x\nf 1 2 3"), ["x", "y"]);
    let frame =
        probe(&scene(format!("{SQUARE}o a\nf 1 2 3\no b\nf 1 3 4")), [0.1, 0.8], Shading::Unlit);
    assert_eq!((frame.ids(), frame.face_ids()), (Some(&[2][..]), Some(&[2][..])));
}

#[test]
fn a_bad_face_costs_itself_alone() {
    for face in
        ["f 1 2 3 9", "f 1 2 -9", "f 0 1 2", "f 1 2", "f 1 2 x", "f 1 2 99999999999999999999"]
    {
        let text = format!("{SQUARE}f 1 2 3\n{face}\nf 1 3 4\n{face}\n");
        let info = info(&text);
        assert_eq!((info.triangles, warned(&info)), (2, vec![(Some(10), 2)]), "{face}");
        let error = Loader::new().strict(true).load_bytes(text.as_bytes(), "a.obj").unwrap_err();
        assert!(error.to_string().starts_with("a.obj:10: "), "{error}");
    }
}

#[test]
fn a_bad_vertex_keeps_its_number() {
    let info = info(format!("v 1 oops\n{SQUARE}f 2 3 4\nf 1 2 3\nl 1 2"));
    assert_eq!((info.triangles, info.lines, warned(&info)), (1, 0, vec![(Some(1), 1)]));
    assert_eq!(info.bounds.unwrap().max.to_array(), [1.0, 1.0, 0.0]);
}

#[test]
fn a_bad_uv_or_normal_does_not_cost_the_face() {
    let info = info(format!("{SQUARE}f 1/9 2/2 3/3\nf 1//1 3//1 4//1"));
    assert_eq!((info.triangles, warned(&info)), (2, vec![(Some(9), 1), (Some(10), 1)]));
}

#[test]
fn with_nothing_left_the_cause_is_the_error() {
    for (rest, cause) in [("f 1 2", "three corners"), ("surf 0 1 0 1 1 2 3 4", "free-form")] {
        let error = refusal(format!("{SQUARE}{rest}"), "a.obj");
        assert!(error.line() == Some(9) && error.message().contains(cause), "{error}");
    }
    let in_a_line = refusal("v 0 0 0\nv 1 2 3\nv -2 -4 -6\nf 1 2 3\n", "a.obj");
    assert!(in_a_line.message().contains("no face has any area"));
}
