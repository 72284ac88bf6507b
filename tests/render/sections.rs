//! Sections and their caps.

use proptest::prelude::*;
use rastral::glam::{DAffine3, DQuat, DVec3, DVec4, dvec3};
use rastral::*;

use crate::kit::*;

/// Cubes about the origin in one mesh. One of negative size is turned inside out.
fn shells(sizes: &[f32]) -> MeshBuilder {
    let cube = cube().build().unwrap();
    let mut positions = Vec::new();
    let mut triangles = Vec::new();
    for size in sizes {
        let first = positions.len() as u32;
        triangles.extend(cube.triangles().iter().map(|corners| corners.map(|it| it + first)));
        positions.extend(cube.positions().iter().map(|corner| corner.map(|it| it * size)));
    }
    Mesh::builder(positions).triangles(triangles)
}

fn cut(scene: &Scene, change: impl FnOnce(&mut RenderOptions)) -> Frame {
    draw(scene, &head_on(), [100, 100], |options| {
        options.sections.push(Section::at(UpAxis::Z, 0.1));
        change(options);
    })
}

fn depth_at(frame: &Frame, x: u32, y: u32) -> f32 {
    at(frame, frame.depth(), x, y)
}

#[test]
fn a_hollow_box_gets_a_cap_with_a_hole() {
    let scene = scene_of([shells(&[0.8, -0.4])]);
    let frame = cut(&scene, |_| {});
    for (x, y) in (10..90).flat_map(|x| (10..90).map(move |y| (x, y))) {
        let is_hole = (30..70).contains(&x) && (30..70).contains(&y);
        let expected = if is_hole { 10.4 } else { 9.9 };
        assert!((depth_at(&frame, x, y) - expected).abs() < 1e-4, "{x}, {y}");
        assert_eq!(at(&frame, frame.ids(), x, y), 1);
        assert_eq!(at(&frame, frame.face_ids(), x, y) == 0, !is_hole);
        assert!(at(&frame, frame.normals(), x, y)[2] > 0.9999);
    }
    assert!(frame.notes().is_empty());
    let open = cut(&scene, |options| options.cap = Some(Cap::None));
    assert!((depth_at(&open, 20, 50) - 10.8).abs() < 1e-4);
}

#[test]
fn islands_and_solids_within_solids_are_capped() {
    for sizes in [&[0.8, -0.6, 0.3][..], &[0.8, 0.3], &[-0.8]] {
        let frame = cut(&scene_of([shells(sizes)]), |_| {});
        assert!((depth_at(&frame, 50, 50) - 9.9).abs() < 1e-3, "{sizes:?}");
    }
}

#[test]
fn a_clip_plane_gets_a_cap_only_on_request() {
    let scene = scene_of([shells(&[0.8])]);
    for (cap, depth) in [(None, 10.8), (Some(Cap::Solid), 10.0)] {
        let frame = draw(&scene, &head_on(), [100, 100], |options| {
            (options.clip_planes, options.cap) = (vec![DVec4::NEG_Z * 3.0], cap);
        });
        assert!((depth_at(&frame, 50, 50) - depth).abs() < 1e-4);
    }
}

#[test]
fn an_open_mesh_gets_a_note_and_no_cap() {
    let cube = cube().build().unwrap();
    let positions = cube.positions();
    let is_lid = |corners: &[u32; 3]| corners.iter().all(|it| positions[*it as usize][1] == 1.0);
    let walls = cube.triangles().into_iter().filter(|corners| !is_lid(corners));
    let mut scene = Scene::new();
    let cup = Mesh::builder(positions.clone()).triangles(walls).build().unwrap();
    scene.add_object("cup", cup, placed(0.8, [0.0; 3]));
    let frame = cut(&scene, |_| {});
    assert!((depth_at(&frame, 50, 50) - 10.8).abs() < 1e-4);
    assert!(frame.notes()[0].to_string().contains("\"cup\" is open"));
}

#[test]
fn faces_that_rounding_has_set_apart_still_close() {
    let cube = cube().build().unwrap();
    let positions = cube.positions();
    let corners = (0..).zip(cube.triangles()).flat_map(|(face, corners): (u8, _)| {
        corners.map(|it| positions[it as usize].map(|part| part * 0.8 + f32::from(face) * 1e-5))
    });
    let mesh = Mesh::builder(corners).triangles((0..12).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]));
    assert!((depth_at(&cut(&scene_of([mesh]), |_| {}), 50, 50) - 9.9).abs() < 1e-4);
}

#[test]
fn touching_parts_keep_their_colours_and_differ_in_their_hatching() {
    let mut scene = Scene::new();
    let [red, green] = [Color::linear(1.0, 0.0, 0.0), Color::linear(0.0, 1.0, 0.0)];
    for (x, color) in [(-0.4, red), (0.4, green)] {
        scene.add_mesh(cube().material(unlit(color)).build().unwrap(), placed(0.4, [x, 0.0, 0.0]));
    }
    let solid = cut(&scene, |_| {});
    assert_eq!([pixel(&solid, 49, 50), pixel(&solid, 50, 50)], [red, green].map(Color::to_srgb8));

    // Along its own diagonal a hatch does not change.
    let hatched = cut(&scene, |options| options.cap = Some(Cap::Hatch));
    let change_along = |left: u32, rise: i32| -> u32 {
        let brightness = |x: u32, y: u32| pixel(&hatched, x, y)[0].max(pixel(&hatched, x, y)[1]);
        let change = |y: u32| {
            brightness(left, y).abs_diff(brightness(left + 3, y.wrapping_add_signed(3 * rise)))
        };
        (38..62).map(|y| u32::from(change(y))).sum()
    };
    let rises = [30, 70].map(|left| change_along(left, 1) > change_along(left, -1));
    assert_ne!(rises[0], rises[1]);
    assert!(change_along(30, 1).max(change_along(30, -1)) > 500);
}

#[test]
fn a_part_that_is_sunk_into_another_shows_its_own_cap() {
    let mut scene = Scene::new();
    scene.add_mesh(cube().build().unwrap(), placed(0.8, [0.0; 3]));
    scene.add_mesh(cube().build().unwrap(), placed(0.3, [0.0; 3]));
    let frame = cut(&scene, |_| {});
    assert!((36..64).all(|at_both| at(&frame, frame.ids(), at_both, at_both) == 2));
}

#[test]
fn the_camera_frames_what_is_left() {
    let half =
        |options: &mut RenderOptions| options.sections.push(Section::at_share(UpAxis::X, 0.25));
    let frame = draw(&scene_of([cube()]), &Camera::view(View::Front), [100, 100], half);
    let [left, right, ..] = extent(&frame);
    assert!((left + right).abs_diff(99) <= 1 && (21..=24).contains(&(right - left + 1)));
}

#[test]
fn a_cap_casts_a_shadow() {
    // Cut at both ends, the block is a tube whose walls are edge on to the light.
    let mut scene = Scene::new();
    scene.add_mesh(cube().build().unwrap(), DAffine3::from_scale(dvec3(0.3, 0.3, 2.0)));
    scene.add_mesh(cube().build().unwrap(), placed(0.05, [0.0; 3]));
    let camera = Camera::look_at([0.0, 0.0, 0.5], DVec3::ZERO);
    let inside_tube = |cap| {
        let frame = draw(&scene, &camera, [64, 64], |options| {
            options.sections =
                vec![Section::at(UpAxis::Z, 1.0), Section::at(UpAxis::NegativeZ, -1.0)];
            options.lights.push(Light::directional([0.0, 0.0, 1.0]));
            (options.cap, options.shadows) = (Some(cap), true);
        });
        light_at(&frame, 32, 32)[0]
    };
    assert!(inside_tube(Cap::Solid) < inside_tube(Cap::None) / 2.0);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_cap_of_a_ball_is_a_disc_wherever_it_is_cut(
        turn in [-1.0..1.0f64, -1.0..1.0, -1.0..1.0],
        height in -0.6..0.6f64,
        far in prop::sample::select(vec![0.0, 1e6]),
    ) {
        let center = DVec3::splat(far);
        let mut scene = Scene::new();
        let pose = DAffine3::from_rotation_translation(DQuat::from_scaled_axis(turn.into()), center);
        scene.add_mesh(sphere(32).build().unwrap(), pose);
        let camera = Camera::look_at(center + DVec3::Z * 10.0, center)
            .with_projection(Projection::OrthographicHeight(2.0));
        let frame = draw(&scene, &camera, [100, 100], |it| it.sections.push(Section::at(UpAxis::Z, far + height)));
        let on_cap = |depth: &&f32| (f64::from(**depth) - (10.0 - height)).abs() < 1e-4;
        let area = frame.depth().unwrap().iter().filter(on_cap).count() as f64 / 2500.0;
        prop_assert!((area - std::f64::consts::PI * (1.0 - height * height)).abs() < 0.04, "{area}");
    }
}
