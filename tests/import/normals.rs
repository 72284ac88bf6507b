//! Normals that are given, broken or made.

use std::fmt::Write;

use rastral::glam::Vec3;
use rastral::{Loader, Scene, Shading};

use crate::support::{info, probe, scene};

/// Two slopes that meet in a ridge along x = 1, with statements before each.
fn roof(height: f32, [left, right]: [&str; 2]) -> String {
    format!(
        "v 0 0 0\nv 0 2 0\nv 1 0 {height}\nv 1 2 {height}\nv 2 0 0\nv 2 2 0\n\
         {left}\nf 1 3 4 2\n{right}\nf 3 5 6 4\n"
    )
}

/// How far the normal leans sideways just left of the ridge, as a slope.
fn lean(scene: &Scene) -> f32 {
    let normal = Vec3::from(probe(scene, [0.995, 0.6], Shading::Phong).normals().unwrap()[0]);
    (normal.truncate().length() / normal.z.abs() * 10.0).round() / 10.0
}

#[test]
fn the_crease_angle_parts_smooth_from_hard() {
    assert_eq!(lean(&scene(roof(0.3, ["", ""]))), 0.0);
    assert_eq!(lean(&scene(roof(0.5, ["", ""]))), 0.5);
    let with = |degrees: f32, text: String| {
        Loader::new().crease(degrees).load_bytes(text.as_bytes(), "a.obj")
    };
    assert_eq!(lean(&with(60.0, roof(0.5, ["", ""])).unwrap()), 0.0);
    assert_eq!(lean(&with(0.0, roof(0.3, ["", ""])).unwrap()), 0.3);
    assert_eq!(lean(&with(60.0, roof(0.5, ["s off", ""])).unwrap()), 0.0);
    assert!(with(-1.0, roof(0.3, ["", ""])).unwrap_err().message().contains("--crease"));
}

#[test]
fn smoothing_groups_overrule_the_angle() {
    assert_eq!(lean(&scene(roof(1.0, ["s 1", ""]))), 0.0);
    for groups in [["s 1", "s 2"], ["s off", ""], ["s 1", "s 0"]] {
        assert_eq!(lean(&scene(roof(0.1, groups))), 0.1, "{groups:?}");
    }
}

#[test]
fn smoothing_crosses_repeated_vertices() {
    let seam = roof(0.3, ["", "v 1 0 0.3\nv 1 2 0.3"]).replace("f 3 5 6 4", "f 7 5 6 8");
    assert_eq!(lean(&scene(seam)), 0.0);
}

#[test]
fn a_twin_facing_away_does_not_cancel_normals() {
    assert_eq!(lean(&scene(roof(0.3, ["s 1\nf 2 4 3 1\nf 4 6 5 3", ""]))), 0.0);
}

#[test]
fn given_normals_stay_and_unusable_ones_are_made() {
    let with = |normal: &str| {
        lean(&scene(roof(0.5, [normal, ""]).replace("f 1 3 4 2", "f 1//1 3//1 4//1 2//1")))
    };
    assert_eq!(with("vn 2 0 10"), 0.2);
    for unusable in ["vn 0 0 0", "vn nan -nan(ind) 1.#QNAN", "vn inf 0 0"] {
        assert_eq!(with(unusable), 0.5, "{unusable}");
    }
}

#[test]
fn a_vertex_of_many_faces_is_split_only_where_they_bend() {
    let fan = |zigzag: f64| {
        let mut text = String::from("v 0 0 0\n");
        for spoke in 0..2000 {
            let (sin, cos) = libm::sincos(f64::from(spoke) * std::f64::consts::TAU / 2000.0);
            writeln!(text, "v {cos} {sin} {}", f64::from(spoke % 2) * zigzag).unwrap();
            writeln!(text, "f 1 {} {}", spoke + 2, (spoke + 1) % 2000 + 2).unwrap();
        }
        info(text).vertices
    };
    assert_eq!(fan(0.0), 2001);
    // A few opposite faces are parallel, and share their vertex in the middle.
    assert!((5900..=6000).contains(&fan(0.1)));
}
