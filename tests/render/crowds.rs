//! Crowds, which are drawn in waves with occlusion culling, and other shortcuts that must not show.

use std::sync::{Arc, LazyLock};

use proptest::prelude::*;
use rastral::glam::{DAffine3, DVec3, dvec3};
use rastral::*;

use crate::kit::*;

/// Triangles without area. Nine of these make any scene a crowd, and each ends a batch, since a
/// see-through mesh is never drawn from clusters.
static BALLAST: LazyLock<Arc<Mesh>> = LazyLock::new(|| {
    let ballast = Mesh::builder([[0.0; 3]]).triangles(vec![[0; 3]; 1 << 18]).crease(0.0);
    Arc::new(ballast.material(unlit(Color::WHITE.with_alpha(0.5))).build().unwrap())
});

fn slivers() -> MeshBuilder {
    let corners = (0..200).flat_map(|number| {
        let y = number as f32 / 100.0 - 1.0;
        [[-1.0, y, -0.9], [1.0, -y, 0.9], [1.0, 2e-4 - y, -0.9]]
    });
    Mesh::builder(corners).triangles((0..200).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]))
}

static CAST: LazyLock<Vec<Arc<Mesh>>> = LazyLock::new(|| {
    let holes = material(Color::srgb(0.1, 0.7, 0.2), |material| {
        material.alpha_mode = AlphaMode::Cutout(0.5);
        material.opacity_map =
            Some(map([16, 16], TextureKind::Opacity, |x, y| [((x ^ y) & 1) as u8 * 255; 4]));
    });
    let cast = [
        sphere(100),
        sphere(12).material(holes),
        sphere(8).material(unlit(Color::srgb(0.9, 0.1, 0.1).with_alpha(0.4))),
        slivers(),
        cube().material(unlit(Color::srgb(0.2, 0.3, 0.9))),
        sphere(6).lines((0..60).map(|at| [at, at + 20])).points(0..90),
    ];
    cast.into_iter().map(|mesh| Arc::new(mesh.build().unwrap())).collect()
});

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(12) })]

    #[test]
    fn occlusion_culling_never_changes_a_picture(
        things in prop::collection::vec((0..6usize, 0.1..1.2, [-2.0..2.0, -1.5..1.5, -9.0..-1.0]), 12),
        samples in prop::sample::select(vec![1, 4, 8]),
        is_parallel: bool,
        edges: bool,
    ) {
        let mut scene = Scene::new();
        // The eye is inside a box, behind two dense spheres that hide much. Those and the one that
        // they hide are new, and so have no clusters, unlike the cast.
        scene.add_mesh(CAST[4].clone(), placed(12.0, [0.0; 3]));
        for x in [-0.9, 0.9] {
            scene.add_mesh(sphere(100).build().unwrap(), placed(1.3, [x, 0.0, 1.0]));
        }
        scene.add_mesh(sphere(100).build().unwrap(), placed(0.2, [0.9, 0.0, -5.0]));
        for (kind, scale, at) in things {
            // Twice, so that every face ties with another.
            (0..2).for_each(|_| scene.add_mesh(CAST[kind].clone(), placed(scale, at)));
        }
        let mut crowd = scene.clone();
        for step in 0..9 {
            crowd.add_mesh(BALLAST.clone(), placed(1.0, [0.0, 0.0, 0.5 - f64::from(step)]));
        }

        let mut camera = Camera::look_at([0.0, 0.1, 5.0], DVec3::ZERO).with_near(0.5).with_far(30.0);
        if is_parallel {
            camera = camera.with_projection(Projection::OrthographicWindow([-2.4, 2.4, -1.8, 1.8]));
        }
        let edges = edges && scene.triangle_count() < 280_000;
        let [alone, crowded] = [scene, crowd].map(|scene| draw(&scene, &camera, [401, 299], |options| (options.samples, options.edges) = (samples, edges)));
        assert_same(&alone, &crowded);
        let stats = crowded.stats();
        prop_assert!(stats.triangles_occluded > alone.stats().triangles_occluded);
        prop_assert_eq!(stats.triangles_outside + stats.triangles_culled + stats.triangles_too_small + stats.triangles_drawn, stats.triangles);
    }
}

#[test]
fn a_far_crowd_shows_the_same_with_and_without_the_lattice_test() {
    // One far vertex makes the mesh's box too large for that test, and changes nothing else.
    let dense = || sphere(100).build().unwrap();
    let with_stray = |is_far: bool| {
        let points: Vec<[f32; 3]> = (0..40_000u32)
            .map(|at| [at % 200, at / 200, at * 7 % 13].map(|it| it as f32 / 200.0))
            .collect();
        let stray = [[0.0, if is_far { 90.0 } else { 0.5 }, 0.0]];
        let quads =
            (0..39_799).filter(|at| at % 200 != 199).map(|at| [at, at + 1, at + 201, at + 200]);
        Mesh::builder(points.into_iter().chain(stray))
            .polygons(quads)
            .triangles([[40_000; 3]])
            .build()
            .unwrap()
    };
    for samples in [1, 4, 8] {
        let [sifted, plain] = [false, true].map(|is_far| {
            let mut scene = Scene::new();
            scene.add_mesh(dense(), placed(0.3, [0.5, 0.5, -1.0]));
            // More vertices than are transformed at once; some of them lie outside the view. One
            // mesh placed this often would be drawn from its clusters instead.
            for at in 0..16 {
                scene.add_mesh(
                    with_stray(is_far),
                    placed(
                        0.4,
                        [f64::from(at % 4) * 0.6 - 1.1, f64::from(at / 4) * 0.5 - 1.0, 0.0],
                    ),
                );
            }
            let camera = head_on().with_near(1.0).with_far(20.0);
            draw(&scene, &camera, [96, 96], |options| options.samples = samples)
        });
        assert!(sifted.face_ids() == plain.face_ids());
        assert_eq!(sifted.stats().fragments, plain.stats().fragments);
        assert_eq!(sifted.ids().unwrap().iter().max(), Some(&17));
    }
}

#[test]
fn dense_points_show_as_when_none_is_dropped_early() {
    let place = |at: u32| [at * 37 % 101, at * 53 % 97, at % 7].map(|it| it as f32 / 60.0 - 0.8);
    let color = |at: u32| Color::from_srgb8([at as u8, (at * 3) as u8, (at >> 5) as u8, 255]);
    for (size, samples) in [(3.0, 4), (1.0, 1), (2.0 + 1.0 / 256.0, 8), (70.0, 4)] {
        // Points that might be cut out hide nothing for sure, so all of them become triangles.
        let [sifted, all] = [AlphaMode::Opaque, AlphaMode::Cutout(0.5)].map(|mode| {
            let cloud =
                Mesh::builder((0..6000).map(place)).points(0..6000).colors((0..6000).map(color));
            let scene =
                scene_of([cloud.material(material(Color::WHITE, |it| it.alpha_mode = mode))]);
            draw(&scene, &head_on(), [100, 70], |options| {
                (options.point_size, options.samples) = (size, samples)
            })
        });
        assert_same(&sifted, &all);
    }
}

#[test]
fn mip_levels_and_ids_agree_on_every_level() {
    let noise = map([333, 200], TextureKind::Color, |x, y| {
        [(x * y) as u8, (x * 7) as u8, (y * 13) as u8, 255]
    });
    let scene = scene_of([
        floor(30.0, -1.0).material(material(Color::WHITE, |it| it.color_map = Some(noise))),
        sphere(40),
    ]);
    let camera = Camera::look_at([0.0, 0.0, 5.0], DVec3::ZERO);
    let frames = SimdLevel::available()
        .into_iter()
        .map(|level| draw(&scene, &camera, [90, 60], |options| options.simd = level));
    frames.collect::<Vec<_>>().windows(2).for_each(|pair| assert_same(&pair[0], &pair[1]));
}

#[test]
fn a_large_texture_looks_the_same_before_and_after_its_first_level_is_made() {
    let folder = tempfile::tempdir().unwrap();
    let texel = |x: u32, y: u32| [(x * y) as u8, (x * 7) as u8, (y * 13) as u8];
    let picture = image::RgbImage::from_fn(1100, 1001, |x, y| image::Rgb(texel(x, y)));
    picture.save(folder.path().join("noise.bmp")).unwrap();
    std::fs::write(folder.path().join("a.mtl"), "newmtl a\nKd 1 1 1\nmap_Kd noise.bmp\n").unwrap();
    let model = "mtllib a.mtl\nusemtl a\nv -9 -1 9\nv 9 -1 9\nv 0 -1 -30\nvt -.1 0\nvt .1 0\nvt 0 1.5\nf 1/1 2/2 3/3\n";
    let scene = Loader::new()
        .strict(true)
        .load_bytes(model.as_bytes(), folder.path().join("a.obj"))
        .unwrap();
    let camera = Camera::look_at([0.0, 0.0, 9.0], dvec3(0.0, -1.0, 5.0));
    let frames: Vec<Frame> = (0..6).map(|_| draw(&scene, &camera, [400, 300], |_| {})).collect();
    assert!(frames[0].stats().fragments > 80_000);
    assert_same(&frames[0], &frames[5]);
}

#[test]
fn a_renderer_forgets_what_it_knew_of_a_scene_that_moved() {
    let (mut scene, mut renderer, mut frame) =
        (scene_of([cube()]), Renderer::new(), Frame::default());
    let mut options = RenderOptions::sized(64, 48);
    options.ground = true;
    for _ in 0..2 {
        renderer.render(&scene, &Camera::default(), &options, &mut frame).unwrap();
        assert!(frame.pixels() == render(&scene, &Camera::default(), &options).unwrap().pixels());
        scene.transform(DAffine3::from_rotation_x(0.6));
    }
}
