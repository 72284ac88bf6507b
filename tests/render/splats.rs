//! Gaussian splats: their shapes, their order, and how they lie among meshes.

use proptest::prelude::*;
use rastral::glam::{DAffine3, DMat2, DMat3, DQuat, DVec2, DVec3, DVec4, dvec3};
use rastral::*;

use crate::kit::*;

const UPRIGHT: [f32; 4] = [1.0, 0.0, 0.0, 0.0];
const RED: [f32; 3] = [1.0, 0.0, 0.0];
const GREEN: [f32; 3] = [0.0, 1.0, 0.0];

fn constant(color: [f32; 3]) -> [f32; 3] {
    color.map(|value| (value - 0.5) / 0.282_094_8)
}

struct Puff {
    at: [f32; 3],
    color: [f32; 3],
    opacity: f32,
}

fn puff(z: f32, color: [f32; 3], opacity: f32) -> Puff {
    Puff { at: [0.0, 0.0, z], color, opacity }
}

/// Round splats that are so wide as to be even in the middle of [`head_on`].
fn puffs(all: &[Puff]) -> Splats {
    let means: Vec<_> = all.iter().map(|it| it.at).collect();
    let opacities: Vec<_> = all.iter().map(|it| it.opacity).collect();
    let colors: Vec<_> = all.iter().map(|it| constant(it.color)).collect();
    Splats::new(&means, &vec![[9.0; 3]; all.len()], &vec![UPRIGHT; all.len()], &opacities, &colors)
        .unwrap()
}

fn scene_with(splats: Splats) -> Scene {
    let mut scene = Scene::new();
    scene.add_mesh(splats, DAffine3::IDENTITY);
    scene
}

fn middle(scene: &Scene, change: impl FnOnce(&mut RenderOptions)) -> ([u8; 4], f32, u32) {
    let frame = draw(scene, &head_on(), [33, 33], change);
    (pixel(&frame, 16, 16), at(&frame, frame.depth(), 16, 16), at(&frame, frame.ids(), 16, 16))
}

#[test]
fn the_nearer_splat_is_blended_first_and_ties_go_by_index() {
    for all in
        [[puff(1.0, RED, 0.6), puff(0.0, GREEN, 0.5)], [puff(0.0, GREEN, 0.5), puff(1.0, RED, 0.6)]]
    {
        let (color, depth, id) = middle(&scene_with(puffs(&all)), |_| {});
        assert_eq!((color, id), ([153, 51, 0, 255], 1));
        assert!((depth - (0.6 * 9.0 + 0.2 * 10.0) / 0.8).abs() < 1e-3);
    }
    // Enough for the radix sort.
    let mut tied: Vec<Puff> = (0..900).map(|_| puff(0.0, GREEN, 0.5)).collect();
    tied[0] = puff(0.0, RED, 0.6);
    tied[899].at[2] = -1.0;
    assert_eq!(middle(&scene_with(puffs(&tied)), |_| {}).0, [153, 102, 0, 255]);
}

#[test]
fn faint_splats_have_no_depth_and_keep_their_colour_on_a_transparent_background() {
    let scene = scene_with(puffs(&[puff(0.0, RED, 0.4)]));
    assert_eq!(middle(&scene, |it| it.background = Color::TRANSPARENT), ([255, 0, 0, 102], 0.0, 0));
    assert_eq!(middle(&scene, |it| it.background = Color::WHITE).0, [255, 153, 153, 255]);
}

#[test]
fn splats_and_meshes_hide_each_other() {
    let mut scene = scene_with(puffs(&[puff(0.5, RED, 0.4), puff(-0.5, GREEN, 0.9)]));
    let blue = card(-1.0..0.21, -1.0..1.0, 0.0).material(unlit(Color::linear(0.0, 0.0, 1.0)));
    scene.add_mesh(blue.build().unwrap(), DAffine3::IDENTITY);
    assert_eq!(middle(&scene, |_| {}), ([102, 0, 153, 255], 10.0, 2));

    // At the mesh's rim, what lies behind it shows, and no fringe of the background.
    let frame =
        draw(&scene, &head_on(), [32, 32], |it| (it.samples, it.background) = (8, Color::WHITE));
    let [red, green, blue, _] = pixel(&frame, 19, 16);
    assert!(
        red < 115 && (60..130).contains(&green) && (30..110).contains(&blue),
        "{red} {green} {blue}"
    );
    assert_eq!(at(&frame, frame.ids(), 25, 16), 1);
    let alone = RenderOptions::sized(32, 32).with_samples(8);
    assert!(render(&scene, &head_on(), &alone).unwrap().pixels() == frame.pixels());
}

#[test]
fn clip_planes_paint_and_data_alone_work() {
    let scene = scene_with(puffs(&[puff(0.5, RED, 0.8), puff(-0.5, GREEN, 0.8)]));
    assert_eq!(middle(&scene, |it| it.clip_planes.push(DVec4::NEG_Z)).0, [0, 204, 0, 255]);
    let painted = middle(&scene, |it| it.paint.push(("*".into(), Color::WHITE)));
    assert_eq!(painted.0, [245, 245, 245, 255]);
    let data = draw(&scene, &head_on(), [33, 33], |it| it.picture = false);
    assert_eq!(at(&data, data.depth(), 16, 16), painted.1);
    assert!(data.warnings().is_empty());
}

#[test]
fn colour_depends_on_the_direction_in_the_splats_own_space() {
    // Red grows as the view runs along −x.
    let harmonics = [[0.0; 3], [0.0; 3], [0.0; 3], [0.4 / 0.488_602_5, 0.0, 0.0]];
    let splats = Splats::new(&[[0.0; 3]], &[[9.0; 3]], &[UPRIGHT], &[1.0], &harmonics).unwrap();
    for (turn, red) in [(0.0, 0.5), (-90.0, 0.9), (90.0, 0.1f64)] {
        let mut scene = Scene::new();
        scene.add_mesh(splats.clone(), DAffine3::from_rotation_y(f64::to_radians(turn)));
        assert_eq!(middle(&scene, |_| {}).0[0], (red * 0.99 * 255.0).round() as u8);
    }
}

#[test]
fn the_subject_is_framed_without_its_sky() {
    let mut means = Vec::new();
    // The sky is too faint to have ids.
    let opacities: Vec<f32> = (0..4000).map(|it| if it % 5 == 0 { 0.45 } else { 0.9 }).collect();
    for number in 0..4000 {
        let (sine, cosine) = libm::sincosf(number as f32 * 2.4);
        let height = 1.0 - number as f32 / 2000.0;
        let radius = if number % 5 == 0 { 300.0 } else { 1.0 };
        let spread = (1.0 - height * height).sqrt();
        means.push([spread * cosine, height, spread * sine].map(|it| it * radius));
    }
    let splats =
        Splats::new(&means, &[[0.05; 3]; 4000], &[UPRIGHT; 4000], &opacities, &[[0.0; 3]; 4000]);
    let frame = draw(&scene_with(splats.unwrap()), &Camera::default(), [100, 100], |_| {});
    let [left, right, top, bottom] = extent(&frame);
    assert!((3..12).contains(&left) && (88..97).contains(&right) && top > 2 && bottom < 97);
    assert!(frame.warnings().is_empty());
}

#[test]
fn a_viewport_and_a_reused_renderer_change_nothing() {
    let scene = scene_with(splat_wreath(500));
    let options = RenderOptions::sized(70, 50).with_depth(true);
    let alone = render(&scene, &Camera::default(), &options).unwrap();
    let mut renderer = Renderer::new();
    let mut frame = Frame::default();
    renderer
        .render(&scene_with(splat_wreath(20_000)), &Camera::default(), &options, &mut frame)
        .unwrap();
    let inset = options.with_size(90, 60).with_viewport(Viewport::new(13, 7, 70, 50));
    renderer.render(&scene, &Camera::default(), &inset, &mut frame).unwrap();
    for (x, y) in (0..70).flat_map(|x| (0..50).map(move |y| (x, y))) {
        assert_eq!(pixel(&frame, x + 13, y + 7), pixel(&alone, x, y));
        assert_eq!(at(&frame, frame.depth(), x + 13, y + 7), at(&alone, alone.depth(), x, y));
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_splat_is_its_projected_gaussian(
        mean in [-0.5..0.5f32, -0.5..0.5, -0.5..0.5],
        scale in [0.001..0.6f32, 0.001..0.1, 0.001..0.3],
        rotation in [0.1..1.0f32, -1.0..1.0, -1.0..1.0, -1.0..1.0],
        stretch in [0.5..1.5, -1.5..-0.5, 0.5..1.5],
        is_parallel in any::<bool>(),
    ) {
        let splats = Splats::new(&[mean], &[scale], &[rotation], &[0.95], &[constant([1.0; 3])]);
        let pose = DAffine3::from_scale(stretch.into());
        let mut scene = Scene::new();
        scene.add_mesh(splats.unwrap(), pose);
        let mut camera = Camera::look_at([1.0, 2.0, 4.0], DVec3::ZERO);
        if is_parallel {
            camera = camera.with_projection(Projection::OrthographicHeight(3.0));
        }
        let frame = draw(&scene, &camera, [150, 100], |_| {});

        // The derivative of the projection, by differences.
        let [w, x, y, z] = rotation.map(f64::from);
        let axes = pose.matrix3 * DMat3::from_quat(DQuat::from_xyzw(x, y, z, w).normalize());
        let center = pose.transform_point3(mean.map(f64::from).into());
        let seen = |offset: DVec3| DVec2::from(project(&frame, center + offset));
        let mut covariance = DMat2::IDENTITY * 0.3;
        for (axis, scale) in scale.into_iter().enumerate() {
            let step = axes.col(axis) * f64::from(scale) * 1e-4;
            let way = (seen(step) - seen(-step)) / 2e-4;
            covariance += DMat2::from_cols(way * way.x, way * way.y);
        }
        for (column, row) in (0..150).flat_map(|x| (0..100).map(move |y| (x, y))) {
            let offset = DVec2::new(column.into(), row.into()) - seen(dvec3(0.0, 0.0, 0.0));
            let alpha = 0.95 * libm::exp(-offset.dot(covariance.inverse() * offset) / 2.0);
            let drawn = f64::from(pixel(&frame, column, row)[0]);
            let allowed = if alpha * 255.0 < 1.01 { 1.01 } else { 0.56 };
            prop_assert!((drawn - alpha * 255.0).abs() < allowed, "{column}, {row}: {drawn} for {alpha}");
        }
    }
}
