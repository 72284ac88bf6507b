//! Lines, points, wireframes and edges.

use rastral::glam::DVec4;
use rastral::*;

use crate::kit::*;

fn line(from: [f32; 3], to: [f32; 3]) -> MeshBuilder {
    Mesh::builder([from, to]).lines([[0, 1]]).material(unlit(Color::WHITE))
}

#[test]
fn lines_and_points_have_their_size_and_are_antialiased() {
    let scene = scene_of([line([-5.0, 0.0, 0.0], [5.0, 0.0, 0.0])]);
    let frame = draw(&scene, &head_on(), [20, 20], |options| {
        (options.samples, options.line_width) = (4, 3.0)
    });
    for (y, light) in [(7, 0.0), (8, 0.5), (9, 1.0), (10, 1.0), (11, 0.5), (12, 0.0)] {
        assert_light(pixel(&frame, 0, y), [light; 3]);
    }
    let end_on = scene_of([line([0.0; 3], [0.0, 0.0, 1.0])]);
    assert_eq!(
        extent(&draw(&end_on, &head_on(), [20, 20], |options| options.line_width = 2.0)),
        [9, 10, 9, 10]
    );
    let scene = scene_of([Mesh::builder([[0.5, 0.5, 0.0], [3.0, 0.0, 0.0]]).points([0, 1])]);
    assert_eq!(
        extent(&draw(&scene, &head_on(), [20, 20], |options| options.point_size = 4.0)),
        [13, 16, 3, 6]
    );
}

#[test]
fn lines_are_depth_tested_and_clipped() {
    let scene = scene_of([line([-1.0, 0.05, -3.0], [1.0, 0.05, 3.0]), wall(0.0)]);
    let frame = draw(&scene, &head_on(), [20, 20], |options| {
        options.clip_planes = vec![DVec4::new(0.0, 0.0, -1.0, 1.5)]
    });
    assert_eq!([5, 12, 17].map(|x| at(&frame, frame.ids(), x, 9)), [2, 1, 2]);
    let through_the_eye_plane = scene_of([line([0.0, -1.0, 5.0], [0.0, -1.0, -2.0])]);
    let frame = draw(
        &through_the_eye_plane,
        &Camera::first_person([0.0; 3], 0.0, 0.0).with_fov(90.0),
        [21, 40],
        |_| {},
    );
    assert_eq!(extent(&frame), [10, 10, 29, 39]);
}

#[test]
fn edges_are_the_visible_polygon_edges_and_unbroken() {
    let scene = scene_of([cube().material(unlit(Color::WHITE))]);
    let with = |wireframe: bool| {
        draw(&scene, &Camera::orbit(25.0, 12.0), [200, 200], |options| {
            (options.wireframe, options.edges, options.line_width, options.background) =
                (wireframe, !wireframe, 2.0, Color::WHITE);
        })
    };
    let (edges, wires) = (with(false), with(true));
    let is_inked = |frame: &Frame, point| light_on(frame, point)[0] < 0.1;
    for step in -45..=45 {
        let along = f64::from(step) / 50.0;
        assert!(
            [[along, 1.0, 1.0], [1.0, along, 1.0], [1.0, 1.0, along], [along, 1.0, -1.0]]
                .into_iter()
                .all(|point| is_inked(&edges, point))
        );
        assert!(
            !is_inked(&edges, [along, along, 1.0]) && !is_inked(&edges, [along, -along, 1.0]),
            "no diagonals"
        );
    }
    let hidden = [-1.0, 0.0, -1.0];
    assert!(!is_inked(&edges, hidden) && is_inked(&wires, hidden));
}

#[test]
fn a_line_of_the_backgrounds_colour_still_shows() {
    let scene = scene_of([line([-1.0, 0.05, 0.0], [1.0, 0.05, 0.0])]);
    let frame = draw(&scene, &head_on(), [20, 20], |options| options.background = Color::WHITE);
    assert!(light_at(&frame, 10, 9)[0] < 0.1);
}

#[test]
fn points_beside_triangles_keep_their_own_normals_and_get_none_made_up() {
    let mesh = || {
        Mesh::builder([[-1.0, -1.0, 0.0], [-0.5, -1.0, 0.0], [-1.0, -0.5, 0.0], [0.0; 3]])
            .triangles([[0, 1, 2]])
            .points([3])
    };
    let normal = |mesh| {
        let frame = draw(&scene_of([mesh]), &head_on(), [16, 16], |_| {});
        at(&frame, frame.normals(), 8, 8).map(|part| (part * 10.0).round())
    };
    assert_eq!(normal(mesh().normals([[0.6, 0.0, 0.8]; 4])), [6.0, 0.0, 8.0]);
    assert_eq!(normal(mesh()), [0.0, 0.0, 10.0]);
}
