//! Shadows, the floor and ambient occlusion.

use rastral::glam::{DAffine3, DVec3};
use rastral::*;

use crate::kit::*;

fn white() -> Material {
    Material::new(Color::WHITE)
}

fn sun(options: &mut RenderOptions) {
    (options.shadows, options.lights, options.ambient) =
        (true, vec![Light::directional([-3.0, 4.0, 0.0])], Some(0.0));
}

#[test]
fn a_shadow_falls_where_geometry_says_at_any_scale() {
    for scale in [1e-6, 1.0, 1e6] {
        // The cube is 2 high, so its shadow runs from its foot at x = 1 to x = 2.5.
        let mut scene = scene_of([cube().material(white()), floor(4.0, -1.0).material(white())]);
        scene.transform(DAffine3::from_scale(DVec3::splat(scale)));
        let frame = draw(&scene, &Camera::view(View::Top), [400, 400], sun);
        let light = |x: f64, z: f64| light_on(&frame, [x * scale, -scale, z * scale])[0];
        assert_eq!([light(1.04, 0.0), light(2.2, 0.0), light(1.5, 0.8)], [0.0; 3]);
        for (x, z) in [(2.8, 0.0), (-1.1, 0.0), (1.5, 1.25), (0.0, 0.0)] {
            assert!((light(x, z) - 0.8).abs() < 0.01, "{x} {z}");
        }
        assert!((0.2..0.6).contains(&light(2.5, 0.0)), "the edge is soft: {}", light(2.5, 0.0));
    }
}

#[test]
fn a_convex_surface_does_not_shadow_itself() {
    for mesh in [sphere(40), cube(), floor(1.0, 0.0)] {
        let scene = scene_of([mesh.material(white())]);
        let shadowed = draw(&scene, &Camera::orbit(-40.0, 30.0), [200, 200], sun);
        let plain = draw(&scene, &Camera::orbit(-40.0, 30.0), [200, 200], |options| {
            sun(options);
            options.shadows = false;
        });
        assert!((0..200 * 200).all(|at| light_at(&plain, at % 200, at / 200)[0]
            - light_at(&shadowed, at % 200, at / 200)[0]
            < 0.02));
    }
}

#[test]
fn the_floor_shows_only_shadow_and_stays_out_of_the_data() {
    let camera = Camera::look_at([0.0, 20.0, 0.0], DVec3::ZERO)
        .with_projection(Projection::OrthographicHeight(10.0));
    let frame = draw(&scene_of([cube()]), &camera, [100, 100], |options| {
        sun(options);
        (options.ground, options.background) = (true, Color::TRANSPARENT);
    });
    let [red, .., alpha] = light_on(&frame, [1.6, -1.0, 0.0]);
    assert!(red == 0.0 && (0.3..0.8).contains(&alpha), "{alpha}");
    assert_eq!(light_on(&frame, [-3.5, -1.0, 0.0])[3], 0.0);
    assert_eq!(extent(&frame), [40, 59, 40, 59]);
}

#[test]
fn occlusion_darkens_corners_and_casts_no_halo() {
    let ambient_only = |options: &mut RenderOptions| {
        (options.ambient_occlusion, options.lights, options.ambient) =
            (true, vec![Light::directional([0.0, 1.0, 0.0])], Some(1.0))
    };
    let corner = scene_of([floor(1.0, -1.0).material(white()), wall(-1.0).material(white())]);
    let frame = draw(&corner, &Camera::orbit(0.0, 45.0), [200, 200], ambient_only);
    let lights = [-0.98, -0.9, 0.3].map(|z| light_on(&frame, [0.0, -1.0, z])[0]);
    assert!(lights[0] < 0.7 && lights[0] < lights[1] && lights[2] == 1.0, "{lights:?}");

    let far_apart =
        scene_of([wall(0.0).material(white()), card(-0.3..0.3, -0.3..0.3, 1.0).material(white())]);
    assert!(
        draw(&far_apart, &head_on(), [100, 100], ambient_only)
            .pixels()
            .iter()
            .all(|pixel| *pixel == [255; 4])
    );
}
