//! Scenes whose subject would be hard to make out: strays, bare clouds, and unlucky colours.

use std::collections::HashSet;
use std::sync::Arc;

use rastral::glam::{DAffine3, DVec3};
use rastral::*;

use crate::kit::*;

fn framed(scene: &Scene, camera: Camera) -> Frame {
    draw(scene, &camera, [96, 64], |_| {})
}

/// Points all over the unit sphere.
fn ball(count: u32) -> Vec<[f32; 3]> {
    let point = |at: u32| {
        let y = 1.0 - 2.0 * (at as f32 + 0.5) / count as f32;
        let (sin, cos) = libm::sincos(f64::from(at) * 2.399_963_229_7);
        [cos as f32 * (1.0 - y * y).sqrt(), y, sin as f32 * (1.0 - y * y).sqrt()]
    };
    (0..count).map(point).collect()
}

/// For use in several scenes.
fn built(mesh: MeshBuilder) -> Arc<Mesh> {
    mesh.build().unwrap().into()
}

fn sharing(meshes: &[&Arc<Mesh>]) -> Scene {
    let mut scene = Scene::new();
    for mesh in meshes {
        scene.add_mesh(Arc::clone(mesh), DAffine3::IDENTITY);
    }
    scene
}

fn cloud(points: Vec<[f32; 3]>) -> MeshBuilder {
    let count = points.len() as u32;
    Mesh::builder(points).points(0..count)
}

#[test]
fn strays_do_not_change_where_the_subject_lands() {
    let facet = |corners: [[f32; 3]; 3]| Mesh::builder(corners).triangles([[0, 1, 2]]);
    let blot = material(Color::BLACK, |material| {
        material.alpha_mode = AlphaMode::Blend;
        let alpha = |x, y| [0, 0, 0, if (x, y) == (8, 8) { 200 } else { 0 }];
        material.opacity_map = Some(map([16, 16], TextureKind::Opacity, alpha));
    });
    let strays = [
        ("points", cloud(vec![[300.0, 0.0, 0.0], [0.0, -4e8, 0.0]])),
        ("sliver", facet([[90.0, 0.0, 0.0], [90.1, 0.0, 0.0], [90.0, 0.1, 0.0]])),
        ("no area", facet([[0.0; 3], [0.0, 0.0, 500.0], [0.0, 0.0, 900.0]])),
        ("clear quad", floor(20.0, -1.0).material(blot)),
    ];
    for (name, stray) in strays {
        let stray = built(stray);
        for subject in [cube(), sphere(40), cloud(ball(5000))].map(built) {
            let (alone, scene) = (sharing(&[&subject]), sharing(&[&subject, &stray]));
            for camera in
                [Camera::default(), Camera::view(View::Iso).with_framing(Framing::Turntable)]
            {
                let [alone, among, all] =
                    [(&alone, Fit::Subject), (&scene, Fit::Subject), (&scene, Fit::All)]
                        .map(|(scene, fit)| framed(scene, camera.clone().with_fit(fit)));
                let miss = |frame: &Frame| {
                    let ([x, y], [wanted_x, wanted_y]) =
                        (project(frame, [1.0, 0.0, 0.0]), project(&alone, [1.0, 0.0, 0.0]));
                    (x - wanted_x).abs().max((y - wanted_y).abs())
                };
                assert!(miss(&among) < 0.01 && miss(&all) > 5.0, "{name}");
                assert_eq!(at(&among, among.ids(), 48, 28), 1, "{name}");
                assert!(
                    among.warnings()[0].message().contains("--fit all")
                        && alone.warnings().is_empty()
                );
            }
        }
    }
}

#[test]
fn scenes_without_strays_keep_their_framing() {
    let mut pair = scene_of([sphere(20)]);
    pair.add_mesh(cube().build().unwrap(), DAffine3::from_translation(DVec3::X * 200.0));
    let pole = Mesh::builder([[0.0; 3], [0.1, 0.0, 0.0], [0.0, 60.0, 0.0]]).triangles([[0, 1, 2]]);
    let near_point = scene_of([cube(), cloud(vec![[6.0, 0.0, 0.0]])]);
    for scene in
        [pair, scene_of([sphere(60), floor(50.0, -1.0)]), scene_of([sphere(20), pole]), near_point]
    {
        let [subject, all] =
            [Fit::Subject, Fit::All].map(|fit| framed(&scene, Camera::default().with_fit(fit)));
        assert_eq!((subject.camera(), subject.warnings()), (all.camera(), all.warnings()));
    }
}

#[test]
fn a_bare_cloud_is_darker_where_it_slopes_away_from_the_light() {
    let scene = scene_of([cloud(ball(40_000))]);
    let frame = draw(&scene, &head_on(), [128, 128], |_| {});
    let [middle, lit, far] =
        [(64, 64), (28, 28), (100, 100)].map(|(x, y)| light_at(&frame, x, y)[1]);
    assert!(middle > lit && lit > 1.3 * far, "{middle} {lit} {far}");
    let unlit = draw(&scene, &head_on(), [128, 128], |options| options.shading = Shading::Unlit);
    assert_eq!(pixel(&unlit, 64, 64), pixel(&unlit, 100, 100));
    for simd in SimdLevel::available() {
        assert!(
            draw(&scene, &head_on(), [128, 128], |options| options.simd = simd).pixels()
                == frame.pixels()
        );
    }
}

#[test]
fn points_of_the_backgrounds_color_are_drawn_as_bare_ones() {
    let (bare, white) = (cloud(ball(3000)), cloud(ball(3000)).colors(vec![Color::WHITE; 3000]));
    let (bare, white) = (built(bare), built(white));
    let on = |mesh: &Arc<Mesh>, background| {
        draw(&sharing(&[mesh]), &head_on(), [32, 32], |options| options.background = background)
    };
    assert!(on(&white, Color::WHITE).pixels() == on(&bare, Color::WHITE).pixels());
    assert_eq!(pixel(&on(&white, Color::BLACK), 16, 16), [255; 4]);
}

#[test]
fn black_vertex_colors_show_the_shape() {
    let frame = framed(&scene_of([cube().colors([Color::BLACK; 8])]), Camera::default());
    let shades: HashSet<_> = frame.pixels().iter().collect();
    assert!(shades.len() > 3 && shades.iter().all(|[red, ..]| *red < 100));
}
