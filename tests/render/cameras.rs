//! Transforms, poses, projections and framing, against worked numbers.

use rastral::glam::dcamera::{lh, rh};
use rastral::glam::{DAffine3, DMat3, DMat4, DVec3, dvec3};
use rastral::*;

use crate::kit::*;

fn matrices(camera: Camera) -> CameraMatrices {
    *draw(&scene_of([cube()]), &camera, [40, 20], |_| {}).camera().unwrap()
}

#[track_caller]
fn assert_near(actual: DVec3, expected: [f64; 3]) {
    assert!(actual.abs_diff_eq(expected.into(), 1e-6), "{actual} is not {expected:?}");
}

#[test]
fn euler_angles_turn_about_x_then_y_then_z() {
    let rows = Transform::new().rotate([90.0, -90.0, 30.0]).matrix().unwrap().matrix3.transpose();
    let root = 3f64.sqrt() / 2.0;
    assert_near(rows.x_axis, [0.0, -root, 0.5]);
    assert_near(rows.y_axis, [0.0, -0.5, -root]);
    assert_near(rows.z_axis, [1.0, 0.0, 0.0]);
    let all = Transform::new()
        .scale([2.0; 3])
        .rotate([0.0, 0.0, 90.0])
        .rotate_axis([1.0; 3], 120.0)
        .translate([5.0, 0.0, 0.0]);
    assert_near(all.matrix().unwrap().transform_point3(DVec3::X), [5.0, 0.0, 2.0]);
}

#[test]
fn normals_go_through_the_inverse_transpose() {
    let slope = || quad([[1.0, -1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, 1.0, 1.0]]);
    for shading in [Shading::Phong, Shading::Flat] {
        let mut scene = scene_of([slope().normals([[1.0, 1.0, 0.0]; 4])]);
        scene.transform(DAffine3::from_scale(dvec3(0.5, 1.0, 1.0)));
        let frame =
            draw(&scene, &Camera::view(View::Right), [9, 9], |options| options.shading = shading);
        let normal = at(&frame, frame.normals(), 4, 4).map(f64::from);
        assert_near(normal.into(), [2.0 / 5f64.sqrt(), 1.0 / 5f64.sqrt(), 0.0]);
    }
}

#[test]
fn look_at() {
    for up in [[-3.6, -4.8, 8.0], [-3.6, -4.8, 8.8]] {
        let view =
            matrices(Camera::look_at([6.0, 8.0, 7.5], DVec3::ZERO).with_up(up)).view_from_world;
        assert_near(view.row(0).truncate(), [-0.8, 0.6, 0.0]);
        assert_near(view.row(1).truncate(), [-0.36, -0.48, 0.8]);
        assert_near(-view.row(2).truncate(), [-0.48, -0.64, -0.6]);
        assert_near(view.transform_point3(DVec3::ZERO), [0.0, 0.0, -12.5]);
        assert_near(view.transform_point3(DVec3::ONE), [-0.2, -0.04, -10.78]);
    }
}

#[test]
fn a_twist_and_a_posed_camera_agree() {
    let pose = DAffine3::from_mat3_translation(
        DMat3::from_rotation_z(45f64.to_radians()),
        dvec3(2.0, 2.0, 0.0),
    );
    for camera in
        [Camera::posed(pose), Camera::first_person([2.0, 2.0, 0.0], 0.0, 0.0).with_roll(45.0)]
    {
        assert_near(
            matrices(camera).view_from_world.transform_point3(dvec3(1.0, 1.0, 0.0)),
            [-(2f64.sqrt()), 0.0, 0.0],
        );
    }
}

#[test]
fn a_walker_starts_from_a_look_at_and_moves_along_its_own_axes() {
    for up_axis in [UpAxis::Y, UpAxis::Z] {
        let mut walker = FirstPerson::look_at([6.0, 8.0, 7.5], DVec3::ZERO, up_axis);
        let aimed = matrices(Camera::look_at([6.0, 8.0, 7.5], DVec3::ZERO).with_up_axis(up_axis));
        assert!(matrices(walker.camera()).view_from_world.abs_diff_eq(aimed.view_from_world, 1e-9));
        walker.move_forward(2.5);
        walker.move_right(1.0);
        walker.move_up(2.0);
        assert_near(
            matrices(walker.camera()).view_from_world.transform_point3(DVec3::ZERO),
            [-1.0, -2.0, -10.0],
        );
    }
}

#[test]
fn named_views_and_up_axes() {
    let back = |camera: Camera| matrices(camera).view_from_world.row(2).truncate();
    assert_near(back(Camera::view(View::Front)), [0.0, 0.0, 1.0]);
    assert_near(back(Camera::view(View::Front).with_up_axis(UpAxis::Z)), [0.0, -1.0, 0.0]);
    assert_near(back(Camera::view(View::Right).with_up_axis(UpAxis::Z)), [1.0, 0.0, 0.0]);
    assert_near(back(Camera::view(View::Iso)), [1.0 / 3f64.sqrt(); 3]);
    for (height, view) in [(9.0, View::Top), (-9.0, View::Bottom)] {
        let straight = matrices(Camera::look_at([0.0, height, 0.0], DVec3::ZERO).with_up(DVec3::Y));
        assert!(straight.rotation().abs_diff_eq(matrices(Camera::view(view)).rotation(), 1e-12));
    }
}

#[test]
fn a_left_handed_world_is_the_mirror_image_with_the_same_fronts() {
    let scene = scene_of([card(0.0..1.0, 0.0..1.0, 0.0)]);
    let extent_for = |hand| {
        extent(&draw(&scene, &head_on().with_handedness(hand), [8, 8], |options| {
            options.cull = Cull::Back
        }))
    };
    assert_eq!(
        (extent_for(Handedness::Right), extent_for(Handedness::Left)),
        ([4, 7, 0, 3], [0, 3, 0, 3])
    );
}

#[test]
fn windows_map_to_the_unit_cube() {
    let window = [-1.0, 3.0, 0.5, 2.0];
    for (projection, spread) in [
        (Projection::PerspectiveWindow(window), 4.0),
        (Projection::OrthographicWindow(window), 1.0),
    ] {
        let clip = matrices(head_on().with_projection(projection).with_near(2.0).with_far(8.0))
            .clip_from_view;
        assert_near(clip.project_point3(dvec3(-1.0, 0.5, -2.0)), [-1.0; 3]);
        assert_near(clip.project_point3(dvec3(3.0 * spread, 2.0 * spread, -8.0)), [1.0; 3]);
    }
}

#[test]
fn perspective_halves_what_is_twice_as_far() {
    let camera = Camera::first_person([0.0; 3], 0.0, 0.0).with_fov(90.0);
    let clip = matrices(camera.clone()).clip_from_view;
    assert_near(dvec3(clip.x_axis.x, clip.y_axis.y, 0.0), [0.5, 1.0, 0.0]);
    let extent_at = |z| extent(&draw(&scene_of([wall(z)]), &camera, [80, 40], |_| {}));
    assert_eq!((extent_at(-2.0), extent_at(-4.0)), ([30, 49, 10, 29], [35, 44, 15, 24]));
}

#[test]
fn with_identity_matrices_the_cube_fills_the_viewport() {
    let camera = Camera::from_matrices(DMat4::IDENTITY, DMat4::IDENTITY, DepthRange::OpenGl);
    let frame = draw(&scene_of([cube()]), &camera, [90, 70], |options| {
        options.viewport = Some(Viewport::new(7, 5, 71, 40))
    });
    assert_eq!(extent(&frame), [7, 77, 5, 44]);
    assert_eq!(frame.pixels().iter().filter(|pixel| pixel[0] > 0).count(), 71 * 40);
}

#[test]
fn own_matrices_in_any_convention_draw_the_same() {
    let (scene, eye, fov) = (scene_of([sphere(12)]), dvec3(0.0, 0.0, 3.0), 50f64.to_radians());
    let ids = |camera: Camera| draw(&scene, &camera, [48, 48], |_| {}).face_ids().unwrap().to_vec();
    // Near and far both cut the sphere.
    let expected =
        ids(Camera::look_at(eye, DVec3::ZERO).with_fov(50.0).with_near(2.2).with_far(3.5));
    assert_eq!(expected[24 * 48 + 24], 0);
    let view = rh::view::look_at_mat4(eye, DVec3::ZERO, DVec3::Y);
    let along_z = DMat4::from_scale(dvec3(1.0, 1.0, -1.0)) * view;
    assert_eq!(
        ids(Camera::from_matrices(
            view,
            rh::proj::opengl::perspective(fov, 1.0, 2.2, 3.5),
            DepthRange::OpenGl
        )),
        expected
    );
    assert_eq!(
        ids(Camera::from_matrices(
            view,
            rh::proj::directx::perspective(fov, 1.0, 2.2, 3.5),
            DepthRange::Direct3d
        )),
        expected
    );
    assert_eq!(
        ids(Camera::from_matrices(
            along_z,
            lh::proj::directx::perspective(fov, 1.0, 2.2, 3.5),
            DepthRange::Direct3d
        )),
        expected
    );
}

#[test]
fn intrinsics_put_pixel_centres_at_whole_numbers() {
    // Seen from 10 away, this tiny card is around u = 100 · 0.5 / 10 + 20 and v = 50 · −0.4 / 10 + 12.
    let scene = scene_of([card(0.49..0.51, 0.39..0.41, 0.0)]);
    let frame = draw(
        &scene,
        &head_on().with_projection(Projection::Intrinsics([100.0, 50.0, 20.0, 12.0])),
        [64, 32],
        |_| {},
    );
    assert_eq!(extent(&frame), [25, 25, 10, 10]);
    let expected = DMat3::from_cols_array(&[100.0, 0.0, 0.0, 0.0, 50.0, 0.0, 20.0, 12.0, 1.0]);
    assert!(frame.camera().unwrap().intrinsics().abs_diff_eq(expected, 1e-9));
}

#[test]
fn framing_is_tight_for_any_scale_place_and_projection() {
    let projections = [
        Projection::default(),
        Projection::Perspective(80.0),
        Projection::Orthographic,
        Projection::PerspectiveWindow([0.0, 0.8, -0.1, 0.5]),
        Projection::Intrinsics([150.0, 150.0, 40.0, 70.0]),
    ];
    for (projection, (scale, offset)) in projections.into_iter().flat_map(|one| {
        [(1.0, 0.0), (1e-9, 0.0), (1e12, 0.0), (1.0, 5e6)].map(|other| (one, other))
    }) {
        let mut scene = asset("knot.obj");
        scene
            .transform(Transform::new().scale([scale; 3]).translate([offset; 3]).matrix().unwrap());
        let [left, right, top, bottom] = extent(&draw(
            &scene,
            &Camera::default().with_projection(projection),
            [160, 120],
            |_| {},
        ));
        assert!(
            left >= 7 && right <= 152 && top >= 5 && bottom <= 114,
            "{projection:?} at {scale}"
        );
        assert!(right - left >= 142 || bottom - top >= 106, "{projection:?} at {scale}");
    }
}

#[test]
fn shared_framing_keeps_one_scale_and_everything_in_view() {
    let scene = scene_of([card(0.0..5.0, 0.0..1.0, 0.0), cube()]);
    let turntable = (0..7)
        .map(|step| Camera::orbit(f64::from(step) * 51.0, 20.0).with_framing(Framing::Turntable));
    let views = View::ALL.iter().map(|view| Camera::view(*view).with_framing(Framing::AllViews));
    for cameras in [turntable.collect::<Vec<_>>(), views.collect()] {
        let frames: Vec<Frame> =
            cameras.iter().map(|camera| draw(&scene, camera, [80, 60], |_| {})).collect();
        let center = scene.bounds().unwrap().center();
        let scale = |frame: &Frame| {
            let camera = frame.camera().unwrap();
            (camera.clip_from_view * (camera.view_from_world * center.extend(1.0) + glam::DVec4::Y))
                .project()
                .y
        };
        for frame in &frames {
            let [left, right, top, bottom] = extent(frame);
            assert!(left > 0 && right < 79 && top > 0 && bottom < 59);
            assert!((scale(frame) - scale(&frames[0])).abs() < 1e-9);
        }
    }
}

#[test]
fn viewports_share_a_picture() {
    let (scene, mut options) = (asset("gear.obj"), RenderOptions::sized(140, 50));
    let mut frame = Frame::new(140, 50, Color::BLACK).unwrap();
    let views = [(0, Camera::default()), (73, Camera::view(View::Top))];
    for (left, camera) in &views {
        options.viewport = Some(Viewport::new(*left, 3, 67, 45));
        Renderer::new().render_viewport(&scene, camera, &options, &mut frame).unwrap();
    }
    for (left, camera) in &views {
        let alone = render(&scene, camera, &RenderOptions::sized(67, 45)).unwrap();
        assert!((0..67 * 45).all(|at| pixel(&frame, left + at % 67, 3 + at / 67) == alone.pixels()[at as usize]));
    }
    assert_eq!(pixel(&frame, 70, 20), [0, 0, 0, 255]);
}

#[test]
fn impossible_cameras_name_their_flags() {
    let cases = [
        (Camera::look_at([1.0; 3], [1.0; 3]), "--eye and --target"),
        (Camera::default().with_near(5.0).with_far(2.0), "--near (5) must be less than --far"),
        (Camera::default().with_near(0.0), "--near"),
        (Camera::default().with_fov(180.0), "--fov"),
        (Camera::default().with_zoom(f64::NAN), "--zoom"),
        (Camera::default().with_up([0.0; 3]), "--up"),
        (Camera::orbit(f64::INFINITY, 0.0), "--azimuth"),
        (
            Camera::default().with_projection(Projection::OrthographicWindow([1.0, 1.0, 0.0, 2.0])),
            "--window",
        ),
        (Camera::default().with_projection(Projection::Intrinsics([0.0; 4])), "--intrinsics"),
        (Camera::from_matrices(DMat4::IDENTITY, DMat4::ZERO, DepthRange::OpenGl), "matrix"),
    ];
    for (camera, named) in cases {
        let error = render(&scene_of([cube()]), &camera, &RenderOptions::sized(8, 8)).unwrap_err();
        assert!(error.kind() == ErrorKind::Request && error.message().contains(named), "{error}");
    }
}

#[test]
fn cuts_stay_near_the_screen_at_any_zoom() {
    let scene = scene_of([sphere(8)]);
    for power in (6..38).step_by(2) {
        let camera = Camera::orbit(35.0, 22.0).with_zoom(libm::pow(10.0, power.into()));
        let options = RenderOptions::sized(8, 8).with_edges(true).with_ids(true);
        if let Ok(frame) = render(&scene, &camera, &options) {
            let is_blank = frame.ids().unwrap().iter().all(|id| *id == 0);
            assert!(!is_blank || !frame.warnings().is_empty(), "1e{power}");
        }
    }
}
