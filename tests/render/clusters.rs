//! A dense mesh that is drawn or placed often is drawn from its clusters, which must not show.

use std::sync::Arc;

use proptest::prelude::*;
use rastral::glam::{DAffine3, DVec3, dvec3};
use rastral::*;

use crate::kit::*;

/// More than any mesh needs to get its clusters.
const MANY_FRAMES: usize = 8;

/// A ball whose faces all stand twice, so that each ties with another.
fn doubled_ball() -> MeshBuilder {
    let ball = sphere(50).build().unwrap();
    let faces = ball.triangles();
    Mesh::builder(ball.positions()).triangles(faces.iter().chain(faces.iter().rev()).copied())
}

/// Each call makes a new mesh, which has not been drawn yet.
fn actor(kind: usize) -> Mesh {
    let checks = || map([16, 16], TextureKind::Opacity, |x, y| [((x ^ y) & 1) as u8 * 255; 4]);
    let stripes = || map([64, 8], TextureKind::Color, |x, _| [(x * 40) as u8, 90, 200, 255]);
    let builder = match kind {
        0 => sphere(70).material(material(Color::WHITE, |it| it.color_map = Some(stripes()))),
        1 => doubled_ball(),
        2 => sphere(30).material(material(Color::srgb(0.1, 0.7, 0.2), |material| {
            material.alpha_mode = AlphaMode::Cutout(0.5);
            material.opacity_map = Some(checks());
        })),
        3 => sphere(8).material(unlit(Color::srgb(0.9, 0.1, 0.1).with_alpha(0.4))),
        4 => cube().material(unlit(Color::srgb(0.2, 0.3, 0.9))),
        _ => sphere(40).lines((0..60).map(|at| [at, at + 200])).points(0..90),
    };
    builder.build().unwrap()
}

/// A dense ball in the middle of the view, whose near side hides its far side.
fn scene_around_a_ball() -> Scene {
    scene_of([sphere(120)])
}

fn assert_counts_add_up(stats: &Stats) {
    let dropped = stats.triangles_outside + stats.triangles_culled + stats.triangles_too_small;
    assert_eq!(dropped + stats.triangles_drawn, stats.triangles);
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(40) })]

    #[test]
    fn later_frames_equal_the_first(
        things in prop::collection::vec((0..6usize, 0.1..1.1, [-2.6..2.6, -2.0..2.0, -3.0..4.2]), 0..5),
        samples in prop::sample::select(vec![1, 4, 8]),
        level in prop::sample::select(SimdLevel::available()),
        cull in prop::sample::select(vec![Cull::None, Cull::Back, Cull::Front]),
        size in [20..300u32, 20..200u32],
        [is_parallel, is_cut, ground, shadows] in any::<[bool; 4]>(),
    ) {
        let mut scene = scene_around_a_ball();
        for (kind, scale, at) in things {
            scene.add_mesh(actor(kind), placed(scale, at));
        }
        let mut camera = Camera::look_at([0.3, 0.4, 5.0], DVec3::ZERO).with_near(0.9).with_far(7.0);
        if is_parallel {
            camera = camera.with_projection(Projection::OrthographicWindow([-2.4, 2.4, -1.8, 1.8]));
        }
        let frame = || draw(&scene, &camera, size, |options| {
            options.samples = samples;
            options.simd = level;
            options.cull = cull;
            options.ground = ground;
            options.shadows = shadows;
            if is_cut {
                options.clip_planes = vec![[1.0, 0.5, -0.3, 0.4].into()];
            }
        });
        let first = frame();
        for _ in 1..MANY_FRAMES {
            let later = frame();
            assert_same(&first, &later);
            assert_counts_add_up(later.stats());
        }
    }
}

#[test]
fn hidden_clusters_are_skipped_from_some_frame_on() {
    let scene = scene_around_a_ball();
    let frames: Vec<Frame> =
        (0..MANY_FRAMES).map(|_| draw(&scene, &head_on(), [200, 200], |_| {})).collect();
    assert_eq!(frames[0].stats().triangles_occluded, 0, "a single picture waited for clusters");
    let last = frames[MANY_FRAMES - 1].stats();
    assert!(last.triangles_occluded > last.triangles / 5, "{last:?}");
}

#[test]
fn many_placements_of_one_mesh_equal_as_many_meshes() {
    let shared = Arc::new(actor(0));
    let mut of_one = Scene::new();
    let mut of_many = Scene::new();
    // They overlap, some coincide, and the far ones come first.
    for step in [5, 4, 4, 3, 2, 2, 1, 0, -1, 9].map(f64::from) {
        let place = placed(0.5, [0.25 * step - 0.6, 0.1 * step, -0.3 * step]);
        of_one.add_mesh(shared.clone(), place);
        of_many.add_mesh(actor(0), place);
    }
    for samples in [1, 4, 8] {
        let [clustered, plain] = [&of_one, &of_many]
            .map(|scene| draw(scene, &head_on(), [150, 130], |options| options.samples = samples));
        assert_same(&clustered, &plain);
        assert!(clustered.stats().triangles_occluded > 0);
        assert_eq!(plain.stats().triangles_occluded, 0);
    }
}

#[test]
fn clusters_follow_new_vertices() {
    let ball = sphere(120).build().unwrap();
    let frame_of = |mesh: Mesh| {
        let mut scene = Scene::new();
        scene.add_mesh(mesh, DAffine3::IDENTITY);
        let camera = Camera::look_at(dvec3(0.0, 1.0, 4.0), DVec3::ZERO);
        draw(&scene, &camera, [200, 200], |_| {})
    };
    let mut occluded = 0;
    for step in 0..MANY_FRAMES + 2 {
        let sway = |&[x, y, z]: &[f32; 3]| [x + 0.3 * libm::sinf(3.0 * y + step as f32), y, z];
        let moved: Vec<[f32; 3]> = ball.positions().iter().map(sway).collect();
        let reused = frame_of(ball.with_vertices(moved.clone()).unwrap());
        let fresh = frame_of(sphere(120).build().unwrap().with_vertices(moved).unwrap());
        assert_same(&reused, &fresh);
        occluded = reused.stats().triangles_occluded;
    }
    assert!(occluded > 0, "the clusters did not survive");
}
