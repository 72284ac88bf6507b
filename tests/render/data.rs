//! Depth, normals and ids.

use rastral::glam::{DVec3, dvec3};
use rastral::*;

use crate::kit::*;

#[test]
fn depth_and_texture_coordinates_are_exact_on_a_receding_plane() {
    // Red counts along u and green along v. The floor runs behind the eye, so it is clipped.
    let ramp = map([256, 256], TextureKind::Color, |x, y| [x as u8, y as u8, 0, 255]);
    let scene = scene_of([floor(20.0, -1.0)
        .material(material(Color::WHITE, |material| material.color_map = Some(ramp)))]);
    let camera = Camera::first_person([0.0; 3], 0.0, 0.0).with_fov(90.0);
    let frame = draw(&scene, &camera, [200, 200], |options| {
        (options.shading, options.filter) = (Shading::Unlit, Filter::Bilinear)
    });
    for (x, y) in (106..200).flat_map(|y| (0..200).map(move |x| (x, y))) {
        let depth = 100.0 / (f64::from(y) + 0.5 - 100.0);
        assert!((f64::from(at(&frame, frame.depth(), x, y)) / depth - 1.0).abs() < 4e-4);
        let expected = [(f64::from(x) + 0.5 - 100.0) / 100.0 * depth, -depth]
            .map(|world| (world + 20.0) / 40.0 * 256.0 - 0.5);
        let actual = pixel(&frame, x, y);
        assert!(
            (0..2).all(|axis| (f64::from(actual[axis]) - expected[axis]).abs() < 0.85),
            "{actual:?} {expected:?}"
        );
    }
    assert_eq!(at(&frame, frame.depth(), 100, 50), 0.0);
}

#[test]
fn unprojected_depth_lands_on_the_surface_for_each_projection() {
    let (center, half) = (dvec3(40.0, -7.0, 3.0), 2.5);
    let mut scene = scene_of([cube()]);
    scene.transform(Transform::new().scale([half; 3]).translate(center).matrix().unwrap());
    let projections = [
        Projection::default(),
        Projection::Orthographic,
        Projection::OrthographicWindow([-2.0, 5.0, -4.0, 3.0]),
        Projection::PerspectiveWindow([-0.1, 0.5, -0.3, 0.1]),
        Projection::Intrinsics([210.0, 190.0, 50.3, 61.7]),
    ];
    for (projection, viewport) in projections
        .into_iter()
        .flat_map(|one| [(one, None), (one, Some(Viewport::new(9, 4, 120, 100)))])
    {
        let frame =
            draw(&scene, &Camera::default().with_projection(projection), [160, 120], |options| {
                (options.samples, options.viewport) = (4, viewport)
            });
        let camera = frame.camera().unwrap();
        let drawn: Vec<_> =
            (0u32..).zip(frame.depth().unwrap()).filter(|(_, depth)| **depth > 0.0).collect();
        assert!(drawn.len() > 3000);
        for (index, depth) in drawn {
            let ray = camera.intrinsics().inverse()
                * dvec3((index % 160).into(), (index / 160).into(), 1.0);
            let seen = if camera.is_orthographic() {
                ray.with_z((*depth).into())
            } else {
                ray * f64::from(*depth)
            };
            let point = camera.rotation().transpose() * (seen - camera.translation()) - center;
            assert!((point.abs().max_element() - half).abs() < 1e-4 * 2.0 * half, "{projection:?}");
            let normal = DVec3::from(frame.normals().unwrap()[index as usize].map(f64::from));
            assert!((normal.dot(point) - half).abs() < 1e-3);
        }
    }
}

#[test]
fn ids_are_never_blended() {
    let scene = scene_of([
        card(-0.9..0.13, -0.77..0.8, 0.0),
        card(5.0..6.0, 5.0..6.0, 0.0),
        card(0.0..0.71, -0.5..0.53, 0.1),
    ]);
    let frames = [1, 4, 8].map(|samples| {
        draw(&scene, &head_on().with_roll(20.0), [50, 50], |options| options.samples = samples)
    });
    let seen = |plane: &[u32]| {
        plane
            .iter()
            .copied()
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect::<Vec<_>>()
    };
    assert_eq!(seen(frames[0].ids().unwrap()), [0, 1, 3]);
    assert_eq!(seen(frames[0].face_ids().unwrap()), [0, 1, 2, 5, 6]);
    assert!(
        frames
            .iter()
            .all(|frame| frame.ids() == frames[0].ids() && frame.depth() == frames[0].depth())
    );
}

#[test]
fn a_plane_is_the_same_whatever_else_is_drawn() {
    // The ball's triangles are far smaller than a pixel. The wall is seen from behind.
    let scene = scene_of([sphere(90), card(0.0..3.0, -1.0..0.0, -1.5)]);
    let slanted = Camera::look_at([3.0, 1.0, -4.0], DVec3::ZERO);
    for (camera, samples) in [(&slanted, 1), (&slanted, 4), (&slanted, 8), (&head_on(), 4)] {
        let with = |change: fn(&mut RenderOptions)| {
            draw(&scene, camera, [150, 70], |options| {
                options.samples = samples;
                change(options);
            })
        };
        let all = with(|_| {});
        let data = with(|it| it.picture = false);
        assert!(all.ids().unwrap().contains(&1) && all.ids().unwrap().contains(&2));
        assert!(all.depth() == data.depth() && all.normals() == data.normals());
        assert!(all.ids() == data.ids() && all.face_ids() == data.face_ids());
        assert!(all.depth() == with(|it| it.normals = false).depth());
        let picture = with(|it| (it.depth, it.normals, it.ids, it.face_ids) = Default::default());
        assert!(all.pixels() == picture.pixels());
    }
}

#[test]
fn a_frames_camera_gives_the_same_pixels_again() {
    let scene = asset("lighthouse.obj");
    for camera in
        [Camera::default().with_roll(10.0), Camera::view(View::Iso).with_up_axis(UpAxis::Z)]
    {
        let change = |options: &mut RenderOptions| (options.samples, options.ground) = (4, true);
        let first = draw(&scene, &camera, [90, 70], change);
        let again = draw(&scene, &Camera::from(*first.camera().unwrap()), [90, 70], change);
        assert!(first.pixels() == again.pixels() && first.depth() == again.depth());
    }
}

#[test]
fn a_saved_viewport_scales_with_the_picture() {
    let frame = draw(&scene_of([cube()]), &Camera::default(), [200, 150], |options| {
        options.viewport = Some(Viewport::new(50, 30, 100, 80))
    });
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("camera.json");
    frame.save_layer(Layer::Camera, &path).unwrap();
    let viewport_at = |size: &str| {
        let mut settings = Settings::new();
        settings.set("camera", path.to_str().unwrap())?;
        settings.set("size", size)?;
        settings.options().map(|options| options.viewport)
    };
    assert_eq!(viewport_at("400x300"), Ok(Some(Viewport::new(100, 60, 200, 160))));
    assert!(viewport_at("200x160").is_err());
}

#[test]
fn a_viewport_leaves_no_old_data_in_planes_that_it_does_not_fill() {
    let scene = scene_of([wall(0.0)]);
    let (mut frame, mut options) =
        (draw(&scene, &head_on(), [8, 4], |_| {}), RenderOptions::sized(8, 4));
    options.viewport = Some(Viewport::new(4, 0, 4, 4));
    Renderer::new().render_viewport(&scene, &head_on(), &options, &mut frame).unwrap();
    assert_eq!(frame.ids().unwrap()[..8], [1, 1, 1, 1, 0, 0, 0, 0]);
    assert_eq!((at(&frame, frame.depth(), 3, 3), at(&frame, frame.depth(), 4, 3)), (10.0, 0.0));
}
