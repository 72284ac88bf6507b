//! Frustum culling, backface culling and clip planes.

use std::sync::Arc;

use proptest::prelude::*;
use rastral::glam::{DAffine3, DVec3, DVec4, dvec3};
use rastral::*;

use crate::kit::*;

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn winding_agrees_with_the_direction_from_the_eye(corners in [[-1f32..1.0, -1f32..1.0, -1f32..1.0], [-1f32..1.0, -1f32..1.0, -1f32..1.0], [-1f32..1.0, -1f32..1.0, -1f32..1.0]]) {
        let eye = dvec3(0.3, 0.2, 2.0);
        let [a, b, c] = corners.map(|corner| DVec3::from(corner.map(f64::from)));
        let facing = (b - a).cross(c - a).dot(eye - a);
        prop_assume!(facing.abs() > 0.05);
        let scene = scene_of([Mesh::builder(corners).triangles([[0, 1, 2]])]);
        for (cull, front_face, culls_fronts) in [(Cull::Back, FrontFace::CounterClockwise, false), (Cull::Front, FrontFace::CounterClockwise, true), (Cull::Back, FrontFace::Clockwise, true)] {
            let frame = draw(&scene, &Camera::look_at(eye, DVec3::ZERO).with_fov(140.0), [64, 64], |options| (options.cull, options.front_face) = (cull, front_face));
            prop_assert_eq!(frame.stats().triangles_culled == 1, (facing > 0.0) == culls_fronts);
        }
    }
}

#[test]
fn a_mirror_keeps_the_outside_in_front() {
    for shading in [Shading::Phong, Shading::Flat] {
        let mut scene = scene_of([sphere(24)]);
        scene.transform(DAffine3::from_scale(dvec3(-1.0, 1.0, 1.0)));
        let frame = draw(&scene, &head_on(), [32, 32], |options| {
            (options.cull, options.shading) = (Cull::Back, shading)
        });
        assert!((at(&frame, frame.depth(), 16, 16) - 9.0).abs() < 0.01);
        let [x, _, z] = at(&frame, frame.normals(), 25, 16);
        assert!((x - 0.6).abs() < 0.08 && (z - 0.8).abs() < 0.08, "{x} {z}");
    }
}

#[test]
fn auto_culls_only_what_says_it_is_single_sided() {
    for (double_sided, shows) in [(None, true), (Some(true), true), (Some(false), false)] {
        let scene = scene_of([wall(0.0)
            .material(material(Color::WHITE, |material| material.double_sided = double_sided))]);
        assert_eq!(
            draw(&scene, &Camera::view(View::Back), [8, 8], |_| {}).stats().fragments > 0,
            shows
        );
    }
}

#[test]
fn a_section_shows_the_inside_of_a_single_sided_model() {
    let scene = scene_of([
        cube().material(material(Color::WHITE, |material| material.double_sided = Some(false)))
    ]);
    let frame =
        draw(&scene, &head_on(), [8, 8], |options| options.clip_planes = vec![DVec4::NEG_Z]);
    assert!((at(&frame, frame.depth(), 4, 4) - 11.0).abs() < 1e-4);
}

#[test]
fn instances_outside_the_view_are_skipped_and_every_triangle_is_accounted_for() {
    let (mesh, mut scene) = (Arc::new(sphere(20).build().unwrap()), Scene::new());
    for x in [0.0, 1.5, 30.0, -30.0] {
        scene.add_mesh(mesh.clone(), DAffine3::from_translation(dvec3(x, 0.0, 0.0)));
    }
    let frame = draw(&scene, &head_on(), [24, 24], |options| options.cull = Cull::Back);
    let stats = frame.stats();
    assert_eq!((stats.meshes, stats.meshes_skipped), (4, 2));
    let fates = [
        stats.triangles_outside,
        stats.triangles_culled,
        stats.triangles_too_small,
        stats.triangles_drawn,
    ];
    assert!(fates.iter().all(|count| *count > 0) && stats.triangles_clipped > 0);
    assert_eq!(fates.iter().sum::<u64>(), stats.triangles);
}

#[test]
fn clip_planes_keep_their_positive_side_in_world_space() {
    let mut scene = scene_of([wall(0.0)]);
    scene.transform(DAffine3::from_scale(DVec3::splat(3.0)));
    let planes = vec![DVec4::new(2.0, 0.0, 0.0, -1.0), DVec4::new(0.0, -1.0, 0.0, 0.25)];
    assert_eq!(
        extent(&draw(&scene, &head_on(), [16, 16], |options| options.clip_planes = planes)),
        [12, 15, 6, 15]
    );
}

#[test]
fn an_empty_picture_says_why() {
    let warning = |scene: &Scene, camera: Camera, cull: Cull| {
        let frame = draw(scene, &camera, [8, 8], |options| options.cull = cull);
        frame.warnings().iter().map(ToString::to_string).collect::<String>()
    };
    let scene = scene_of([wall(0.0)]);
    assert_eq!(warning(&scene, head_on(), Cull::Back), "");
    assert!(warning(&scene, head_on(), Cull::Front).contains("culled"));
    assert!(
        warning(&scene, Camera::first_person([0.0, 0.0, 5.0], 180.0, 0.0), Cull::None)
            .contains("outside the view")
    );
    assert!(warning(&scene, Camera::view(View::Top), Cull::None).contains("edge on"));
    assert!(
        warning(&scene_of([wall(0.0).material(unlit(Color::BLACK))]), head_on(), Cull::None)
            .contains("--background")
    );
    assert!(warning(&Scene::new(), Camera::default(), Cull::None).contains("empty"));
}
