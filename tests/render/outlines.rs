//! Outlines and hidden lines.

use rastral::glam::{DAffine3, DVec3, dvec3};
use rastral::*;

use crate::kit::*;

fn line_drawing(scene: &Scene, camera: &Camera, hidden_lines: HiddenLines) -> Frame {
    let options = RenderOptions::sized(200, 200)
        .with_paint("*", Color::WHITE)
        .with_shading(Shading::Unlit)
        .with_line_color(Color::BLACK)
        .with_outline(true)
        .with_hidden_lines(hidden_lines);
    render(scene, camera, &options).unwrap()
}

/// In 0…1, at the pixel nearest to a point of the world.
fn ink_at(frame: &Frame, point: DVec3) -> f64 {
    let [x, y] = project(frame, point).map(|place| place.round() as u32);
    1.0 - f64::from(pixel(frame, x, y)[0]) / 255.0
}

fn ink_along(frame: &Frame, from: DVec3, to: DVec3) -> Vec<f64> {
    (15..85).map(|step| ink_at(frame, from.lerp(to, f64::from(step) / 100.0))).collect()
}

/// The same triangles with three vertices each, as in STL.
fn soup(mesh: MeshBuilder) -> MeshBuilder {
    let mesh = mesh.build().unwrap();
    let positions = mesh.positions();
    let triangles = mesh.triangles();
    let corners = triangles.iter().flatten().map(|index| positions[*index as usize]);
    Mesh::builder(corners)
        .triangles((0..triangles.len() as u32).map(|at| [0, 1, 2].map(|it| 3 * at + it)))
}

#[test]
fn a_cube_has_its_edges_and_no_diagonals() {
    for mesh in [cube(), soup(cube())] {
        let frame = line_drawing(&scene_of([mesh]), &Camera::orbit(30.0, 25.0), HiddenLines::None);
        for [along, across, out] in
            [[0, 1, 2], [1, 2, 0], [2, 0, 1]].map(|it| it.map(|axis| DVec3::AXES[axis]))
        {
            for side in [-across, across] {
                let edge = ink_along(&frame, out + side - along, out + side + along);
                assert!(edge.iter().all(|ink| *ink > 0.5), "{edge:?}");
                let diagonal = ink_along(&frame, out + side - along, out - side + along);
                assert!(diagonal.iter().all(|ink| *ink == 0.0), "{diagonal:?}");
            }
        }
    }
}

#[test]
fn a_sphere_has_a_closed_ring_of_even_width() {
    let camera = head_on().with_zoom(0.8);
    let frame = line_drawing(&scene_of([sphere(40)]), &camera, HiddenLines::None);
    let mut ink_by_sector = [0.0; 24];
    for (at, pixel) in frame.pixels().iter().enumerate() {
        let x = (at % 200) as f64 - 99.5;
        let y = (at / 200) as f64 - 99.5;
        let ink = 1.0 - f64::from(pixel[0]) / 255.0;
        assert!(ink == 0.0 || (libm::hypot(x, y) - 80.0).abs() < 1.5, "ink at {x}, {y}");
        ink_by_sector[((libm::atan2(y, x).to_degrees() + 180.0) / 15.0) as usize % 24] += ink;
    }
    for ink in ink_by_sector {
        let width = ink / (80.0 * 15f64.to_radians());
        assert!((width - 1.5).abs() < 0.12, "{width}");
    }
    for degrees in 0..720 {
        let (sine, cosine) = libm::sincos((f64::from(degrees) / 2.0).to_radians());
        assert!(ink_at(&frame, dvec3(cosine, sine, 0.0)) > 0.4);
    }
}

#[test]
fn hidden_lines_are_left_out_dashed_or_faint() {
    let scene = scene_of([cube()]);
    let behind = |style| {
        let frame = line_drawing(&scene, &Camera::orbit(30.0, 25.0), style);
        ink_along(&frame, dvec3(-1.0, -1.0, -1.0), dvec3(0.0, -1.0, -1.0))
    };
    assert!(behind(HiddenLines::None).iter().all(|ink| *ink == 0.0));
    assert!(behind(HiddenLines::Faint).iter().all(|ink| (0.1..0.35).contains(ink)));
    let dashed = behind(HiddenLines::Dashed);
    assert!(dashed.contains(&0.0) && dashed.iter().any(|ink| *ink > 0.6), "{dashed:?}");
}

#[test]
fn the_angle_decides_what_is_a_crease_and_borders_always_show() {
    // A roof that bends by 20°.
    let drop = -libm::tanf(10f32.to_radians()) * 0.8;
    let rows = [[-0.8, drop], [0.0, 0.0], [0.8, drop]];
    let corners = rows.into_iter().flat_map(|[x, z]| [[x, -0.8, z], [x, 0.8, z]]);
    let scene = scene_of([Mesh::builder(corners).polygons([[0, 2, 3, 1], [2, 4, 5, 3]])]);
    for (angle, is_crease) in [(19.0, true), (21.0, false)] {
        let options = RenderOptions::sized(101, 101).with_paint("*", Color::WHITE);
        let options = options.with_shading(Shading::Unlit).with_outline(true);
        let frame = render(&scene, &head_on(), &options.with_outline_angle(angle)).unwrap();
        assert_eq!(ink_at(&frame, DVec3::ZERO) > 0.5, is_crease);
        assert!(ink_at(&frame, dvec3(0.4, 0.8, 0.0)) > 0.4);
    }
}

#[test]
fn outlines_follow_a_pose_and_moved_vertices() {
    let mesh = cube().build().unwrap();
    let flattened =
        mesh.with_vertices(mesh.positions().into_iter().map(|[x, y, z]| [x, y / 2.0, z]));
    let mut moved = Scene::new();
    moved.add_mesh(flattened.unwrap(), DAffine3::IDENTITY);
    let mut posed = Scene::new();
    posed.add_mesh(mesh, DAffine3::from_scale(dvec3(-1.0, 0.5, 1.0)));
    for scene in [moved, posed] {
        let frame = line_drawing(&scene, &Camera::orbit(30.0, 25.0), HiddenLines::None);
        let edge = ink_along(&frame, dvec3(-1.0, 0.5, 1.0), dvec3(1.0, 0.5, 1.0));
        assert!(edge.iter().all(|ink| *ink > 0.5));
    }
}

#[test]
fn lines_and_data_planes_leave_each_other_alone() {
    let scene = asset("lighthouse.obj");
    let camera = Camera::default();
    let plain = draw(&scene, &camera, [120, 90], |it| it.samples = 4);
    let outlined = draw(&scene, &camera, [120, 90], |it| (it.samples, it.outline) = (4, true));
    assert!(plain.depth() == outlined.depth() && plain.face_ids() == outlined.face_ids());
    let alone = RenderOptions::sized(120, 90).with_background(Color::BLACK).with_outline(true);
    assert!(render(&scene, &camera, &alone).unwrap().pixels() == outlined.pixels());
    assert!(plain.pixels() != outlined.pixels());
}
