//! Colour by value, and points as spheres.

use rastral::glam::{DAffine3, DVec3, dvec3};
use rastral::*;

use crate::kit::*;

/// Fills the view, from `left` to `right`.
fn ramp(left: f32, right: f32) -> MeshBuilder {
    wall(0.0).field("stress", [left, right, right, left])
}

fn colored(scene: &Scene, by: &str, change: impl FnOnce(&mut RenderOptions)) -> Frame {
    draw(scene, &head_on(), [101, 101], |options| {
        (options.color_by, options.shading) = (Some(by.into()), Shading::Unlit);
        change(options);
    })
}

#[track_caller]
fn assert_near(actual: [u8; 4], expected: [u8; 3]) {
    assert!((0..3).all(|at| actual[at].abs_diff(expected[at]) <= 1), "{actual:?}, {expected:?}");
}

#[test]
fn the_middle_value_has_the_middle_colour() {
    let scene = scene_of([ramp(-300.0, 500.0)]);
    for by in ["stress", "x"] {
        for (colormap, middle) in [
            (None, [0x21, 0x91, 0x8c]),
            (Some(Colormap::Grey), [128; 3]),
            (Some(Colormap::Coolwarm), [221; 3]),
        ] {
            assert_near(pixel(&colored(&scene, by, |it| it.colormap = colormap), 50, 50), middle);
        }
    }
}

#[test]
fn grey_runs_evenly_over_the_range_and_stops_at_its_ends() {
    let mut scene = Scene::new();
    scene.add_mesh(card(-1.0..1.0, -1.0..1.0, 0.0).build().unwrap(), DAffine3::IDENTITY);
    for range in [[-0.5, 0.5], [0.5, -0.5]] {
        let frame = colored(&scene, "x", |it| {
            (it.colormap, it.range) = (Some(Colormap::Grey), Some(range))
        });
        for column in 0..101 {
            let x = (f64::from(column) + 0.5) / 50.5 - 1.0;
            let share = ((x - range[0]) / (range[1] - range[0])).clamp(0.0, 1.0);
            assert_near(pixel(&frame, column, 50), [(share * 255.0).round() as u8; 3]);
        }
    }
}

#[test]
fn what_is_unknown_is_grey() {
    let known = card(-1.0..0.0, 0.0..1.0, 0.0).field("stress", [0.0, 1.0, 1.0, 0.0]);
    let unknown = card(0.0..1.0, 0.0..1.0, 0.0).field("stress", [f32::NAN; 4]);
    let frame =
        colored(&scene_of([known, unknown, card(-1.0..1.0, -1.0..0.0, 0.0)]), "stress", |_| {});
    assert_near(pixel(&frame, 75, 25), [128; 3]);
    assert_near(pixel(&frame, 50, 75), [128; 3]);
    assert!(pixel(&frame, 25, 25)[0] < 50);
}

#[test]
fn faces_keep_their_own_values_and_classes_get_distinct_colours() {
    let corners = (0..4).flat_map(|at| [-1.0, 1.0].map(|y| [at as f32 / 1.5 - 1.0, y, 0.0]));
    let strip =
        Mesh::builder(corners).polygons((0..3).map(|at| [0, 2, 3, 1].map(|it| 2 * at + it)));
    let scene = scene_of([strip.face_field("label", [2.0, 3.0, 200.0])]);
    let frame = colored(&scene, "label", |_| {});
    let [first, second, third] = [5, 40, 70].map(|x| pixel(&frame, x, 50));
    assert_eq!([first, second, third], [30, 62, 95].map(|x| pixel(&frame, x, 50)));
    assert!(first[0].abs_diff(second[0]) > 50 && second[1].abs_diff(third[1]) > 50);
    let as_amounts = colored(&scene, "label", |it| it.colormap = Some(Colormap::Grey));
    assert_near(pixel(&as_amounts, 40, 50), [1; 3]);
}

#[test]
fn a_field_that_is_not_there_is_refused_with_the_nearest_names() {
    let options = RenderOptions::sized(8, 8).with_color_by("stres");
    let error = render(&scene_of([ramp(0.0, 1.0)]), &head_on(), &options).unwrap_err();
    assert!(error.to_string().contains("\"stress\""), "{error}");
}

fn balls(centers: &[[f32; 3]]) -> Scene {
    scene_of([Mesh::builder(centers.iter().copied()).points(0..centers.len() as u32)])
}

#[test]
fn a_sphere_has_its_true_depth_and_normals() {
    // The second has its centre outside the picture.
    let centers = [[-0.3, 0.0, 0.0], [1.2, 0.5, 0.3]];
    let frame = draw(&balls(&centers), &head_on(), [200, 200], |it| it.point_radius = Some(0.5));
    for (x, y) in (0..200).flat_map(|x| (0..200).map(move |y| (x, y))) {
        let point = dvec3(f64::from(x) - 99.5, 99.5 - f64::from(y), 0.0) / 100.0;
        let center = DVec3::from(centers[usize::from(point.x > 0.4)].map(f64::from));
        let offset = (point - center).truncate();
        if offset.length() > 0.503 {
            assert_eq!(at(&frame, frame.ids(), x, y), 0);
        } else if offset.length() < 0.45 {
            let height = (0.25 - offset.length_squared()).sqrt();
            let depth = f64::from(at(&frame, frame.depth(), x, y));
            assert!((depth - (10.0 - center.z - height)).abs() < 0.008, "{x}, {y}: {depth}");
            let normal = DVec3::from(at(&frame, frame.normals(), x, y).map(f64::from));
            assert!(normal.distance(offset.extend(height) * 2.0) < 0.02);
        }
    }
}

#[test]
fn spheres_are_framed_whole_and_cast_shadows() {
    for camera in [Camera::default(), Camera::default().with_handedness(Handedness::Left)] {
        let frame =
            draw(&balls(&[[5.0; 3]]), &camera, [100, 100], |it| it.point_radius = Some(2.0));
        let [left, right, top, bottom] = extent(&frame);
        assert!(left.abs_diff(5) <= 1 && right.abs_diff(94) <= 1 && top > 3 && bottom < 96);
    }
    let mut scene = balls(&[[0.0, 0.0, 0.6]]);
    scene.add_mesh(wall(0.0).build().unwrap(), DAffine3::IDENTITY);
    let frame = draw(&scene, &head_on(), [100, 100], |options| {
        options.lights.push(Light::directional([1.0, 0.0, 1.0]));
        (options.point_radius, options.shadows) = (Some(0.2), true);
    });
    assert!(light_on(&frame, [-0.6, 0.0, 0.0])[0] < light_on(&frame, [0.6, 0.0, 0.0])[0] / 2.0);
    assert!(light_on(&frame, [0.12, 0.0, 0.76])[0] > light_on(&frame, [0.6, 0.0, 0.0])[0]);
}
