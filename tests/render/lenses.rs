//! Lenses: every pixel's data belongs to its own ray.

use rastral::glam::{DAffine3, DVec2, DVec3};
use rastral::*;

use crate::kit::*;

const SIZE: [u32; 2] = [160, 120];
const BARREL: Lens = Lens::Distortion([-0.28, 0.07, 0.002, -0.001, 0.0, 0.0, 0.0, 0.0]);
const FISHEYE: Lens = Lens::Fisheye([0.02, -0.004, 0.0, 0.0]);

fn pinhole(focal_length: f64) -> Camera {
    let intrinsics = [focal_length, 1.05 * focal_length, 81.2, 58.7];
    Camera::look_at([0.3, 0.4, 3.0], DVec3::ZERO)
        .with_projection(Projection::Intrinsics(intrinsics))
}

/// A ball whose triangles are far smaller than pixels, in a room.
fn room() -> Scene {
    let mut scene = scene_of([sphere(200)]);
    scene.add_mesh(cube().build().unwrap(), placed(5.0, [0.0; 3]));
    scene
}

fn with_all_planes(options: &mut RenderOptions) {
    options.positions = true;
    options.barycentrics = true;
    options.object_positions = true;
}

fn pixel_center(at: usize) -> DVec2 {
    DVec2::new((at % SIZE[0] as usize) as f64, (at / SIZE[0] as usize) as f64)
}

#[test]
fn each_pixel_shows_the_very_triangle_on_its_ray() {
    let scene = room();
    let ball = scene.mesh(ObjectId(1)).unwrap();
    let (corners, triangles) = (ball.positions(), ball.triangles());
    for (lens, focal_length) in [(BARREL, 130.0), (FISHEYE, 40.0)] {
        let frame = draw(&scene, &pinhole(focal_length).with_lens(lens), SIZE, with_all_planes);
        assert!(frame.warnings().is_empty() && !frame.ids().unwrap().contains(&0));
        let camera = frame.camera().unwrap();
        let mut points: Vec<DVec3> =
            frame.positions().unwrap().iter().map(|it| it.map(f64::from).into()).collect();
        // On the ball, the points are made anew from the face and its weights.
        let mut ball_pixels = 0;
        for (at, point) in points.iter_mut().enumerate() {
            let Some(face) = triangles.get(frame.face_ids().unwrap()[at] as usize - 1) else {
                continue;
            };
            let weights = frame.barycentrics().unwrap()[at];
            assert!(weights.iter().all(|weight| (-1e-3..1.001).contains(weight)), "{weights:?}");
            let corner = |k: usize| DVec3::from(corners[face[k] as usize].map(f64::from));
            *point = (0..3).map(|k| corner(k) * f64::from(weights[k])).sum();
            ball_pixels += 1;
        }
        assert!(ball_pixels > 500);
        for (at, pixel) in camera.project(&points).into_iter().enumerate() {
            assert!(pixel.distance(pixel_center(at)) < 0.02, "{lens:?}: {pixel} at {at}");
            let seen = camera.rotation() * points[at] + camera.translation();
            let depth = if lens == FISHEYE { seen.length() } else { seen.z };
            assert!((f64::from(frame.depth().unwrap()[at]) - depth).abs() < 1e-3 * depth);
        }
    }
}

#[test]
fn a_lens_that_bends_nothing_draws_as_a_pinhole() {
    let leaf = material(Color::WHITE, |it| {
        it.alpha_mode = AlphaMode::Cutout(0.5);
        it.opacity_map =
            Some(map([4, 4], TextureKind::Opacity, |x, y| [(x + y) as u8 % 2 * 255; 4]));
    });
    let strokes = Mesh::builder([[-1.0, 1.0, 1.5], [1.0, -1.0, 1.5], [0.5, 0.5, 1.5]]);
    let scene =
        scene_of([sphere(12), wall(1.2).material(leaf), strokes.lines([[0, 1]]).points([2])]);
    let plain = draw(&scene, &pinhole(130.0), SIZE, |_| {});
    let bent = draw(&scene, &pinhole(130.0).with_lens(Lens::Distortion([0.0; 8])), SIZE, |_| {});
    let pairs = || plain.ids().unwrap().iter().zip(bent.ids().unwrap());
    assert!((1..=3).all(|id| bent.ids().unwrap().contains(&id)));
    assert!(pairs().filter(|(one, other)| one != other).count() < 20);
    let differs = |(one, other): &(&[u8; 4], &[u8; 4])| one[0].abs_diff(other[0]) > 2;
    assert!(plain.pixels().iter().zip(bent.pixels()).filter(differs).count() < 40);
}

#[test]
fn a_wide_lens_has_no_seam_in_its_light() {
    let mut scene = Scene::new();
    scene.add_mesh(sphere(48).build().unwrap(), placed(8.0, [0.0; 3]));
    let frame = draw(&scene, &pinhole(40.0).with_lens(FISHEYE), SIZE, |_| {});
    for row in frame.pixels().chunks(SIZE[0] as usize) {
        assert!(row.windows(2).all(|pair| pair[0][1].abs_diff(pair[1][1]) < 16));
    }
}

#[test]
fn pixels_past_a_fold_are_background_with_a_warning() {
    // The radius r·(1 − r²/2) is greatest at 0.544, which is 54 pixels here.
    let lens = Lens::distortion(&[-0.5, 0.0, 0.0, 0.0]).unwrap();
    let frame = draw(&room(), &pinhole(100.0).with_lens(lens), SIZE, |_| {});
    assert!(frame.warnings()[0].message().contains("folds back"));
    assert_ne!(at(&frame, frame.ids(), 135, 59), 0);
    assert_eq!(at(&frame, frame.ids(), 136, 59), 0);
    assert_eq!(pixel(&frame, 136, 59), [0, 0, 0, 255]);
}

#[test]
fn a_saved_lens_gives_the_same_frame_on_any_instruction_set() {
    let scene = room();
    let frame = draw(&scene, &pinhole(40.0).with_lens(FISHEYE), SIZE, |it| it.samples = 4);
    let json = Encoder::for_path(Layer::Camera, "").unwrap().encode(&frame).unwrap();
    let json = String::from_utf8(json).unwrap();
    assert!(json.contains("\"version\": 2"));
    let camera = SavedCamera::parse(&json).unwrap().camera();
    for simd in SimdLevel::available() {
        assert_same(&frame, &draw(&scene, &camera, SIZE, |it| (it.samples, it.simd) = (4, simd)));
    }
    // Version 1 knows no lens, and has always passed over keys of the user's own.
    let old = SavedCamera::parse(&json.replace("\"version\": 2", "\"version\": 1")).unwrap();
    assert_eq!(draw(&scene, &old.camera(), SIZE, |_| {}).camera().unwrap().lens, None);
}

#[test]
fn a_reused_renderer_follows_the_lens_the_viewport_and_the_scene() {
    let mut scene = scene_of([cube()]);
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    let whole = RenderOptions::sized(SIZE[0], SIZE[1]).with_depth(true).with_radiance(true);
    let part = whole.clone().with_viewport(Viewport::new(40, 30, 100, 70)).with_normals(true);
    for (lens, options) in [(BARREL, &whole), (FISHEYE, &whole), (FISHEYE, &part), (FISHEYE, &part)]
    {
        scene.transform(DAffine3::from_rotation_y(0.3));
        let camera = pinhole(130.0).with_lens(lens);
        renderer.render(&scene, &camera, options, &mut frame).unwrap();
        let fresh = render(&scene, &camera, options).unwrap();
        assert_same(&frame, &fresh);
        assert!(frame.radiance() == fresh.radiance());
    }
}

#[test]
fn what_a_lens_cannot_do_is_refused() {
    let refusal = |camera: Camera, options: RenderOptions| {
        render(&scene_of([cube()]), &camera, &options).unwrap_err().to_string()
    };
    let options = RenderOptions::sized(8, 8);
    assert!(refusal(head_on().with_lens(BARREL), options.clone()).contains("perspective"));
    assert!(
        refusal(pinhole(9.0).with_lens(BARREL), options.clone().with_axes(true)).contains("--axes")
    );
    assert!(
        refusal(pinhole(9.0).with_lens(Lens::Fisheye([f64::NAN; 4])), options).contains("finite")
    );
    assert!(Lens::distortion(&[0.1; 6]).is_err() && Lens::distortion(&[0.1; 12]).is_err());
}
