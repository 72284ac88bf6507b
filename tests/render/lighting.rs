//! Shading formulas.

use std::f64::consts::PI;

use rastral::glam::{DVec3, dvec3};
use rastral::*;

use crate::kit::*;

fn lit(
    material: Material,
    normal: DVec3,
    camera: &Camera,
    change: impl FnOnce(&mut RenderOptions),
) -> Frame {
    draw(
        &scene_of([wall(0.0).normals([normal.as_vec3().to_array(); 4]).material(material)]),
        camera,
        [21, 21],
        change,
    )
}

#[test]
fn phong_follows_its_formula_on_both_sides() {
    let (normal, light) = (dvec3(0.2, 0.1, 1.0).normalize(), dvec3(0.5, 0.3, 0.8).normalize());
    let paint = material(Color::linear(0.6, 0.3, 0.1), |material| {
        (material.specular, material.shininess, material.emission) =
            (Color::linear(0.5, 0.4, 0.3), 20.0, Color::linear(0.0, 0.0, 0.05));
    });
    for side in [1.0, -1.0] {
        let frame = lit(
            paint.clone(),
            normal,
            &Camera::look_at([0.0, 0.0, side], DVec3::ZERO).with_fov(90.0),
            |options| {
                (options.lights, options.ambient) =
                    (vec![Light::directional(light * side)], Some(0.3));
            },
        );
        for (x, y) in [(10, 10), (0, 0), (20, 3), (7, 18)] {
            let point =
                dvec3((f64::from(x) - 10.0) / 10.5 * side, (10.0 - f64::from(y)) / 10.5, 0.0);
            let halfway = (light * side + (DVec3::Z * side - point).normalize()).normalize();
            let (diffuse, highlight) =
                (0.3 + 0.7 * normal.dot(light), libm::pow((normal * side).dot(halfway), 20.0));
            assert_light(
                pixel(&frame, x, y),
                (dvec3(0.6, 0.3, 0.1) * diffuse
                    + dvec3(0.5, 0.4, 0.3) * highlight
                    + dvec3(0.0, 0.0, 0.05))
                .into(),
            );
        }
    }
}

#[test]
fn gouraud_interpolates_light_and_phong_normals() {
    let leaning = [[-0.8, 0.0, 0.6], [0.8, 0.0, 0.6], [0.8, 0.0, 0.6], [-0.8, 0.0, 0.6]];
    let scene = scene_of([wall(0.0).normals(leaning).material(Material::new(Color::WHITE))]);
    let middle = |shading| {
        let change = |options: &mut RenderOptions| {
            (options.shading, options.lights, options.ambient) =
                (shading, vec![Light::directional([0.0, 0.6, 0.8])], Some(0.0))
        };
        pixel(&draw(&scene, &head_on(), [21, 21], change), 10, 10)
    };
    assert_light(middle(Shading::Phong), [0.8; 3]);
    assert_light(middle(Shading::Gouraud), [0.48; 3]);
    assert_light(middle(Shading::Flat), [0.8; 3]);
    assert_light(middle(Shading::Unlit), [1.0; 3]);
    assert!(
        middle(Shading::Normals).iter().zip([127.5, 127.5, 255.0]).all(|(byte, exact)| (f64::from(
            *byte
        ) - exact)
            .abs()
            <= 0.5)
    );
}

#[test]
fn a_point_light_falls_with_the_square_of_the_distance() {
    let lamp =
        Light::point([0.0, 0.0, 2.0]).with_intensity(3.0).with_color(Color::linear(1.0, 0.5, 0.0));
    let frame = lit(Material::new(Color::WHITE), DVec3::Z, &head_on(), |options| {
        (options.lights, options.ambient) = (vec![lamp], Some(0.0))
    });
    for x in [10, 15, 20] {
        let distance = libm::hypot((f64::from(x) - 10.0) / 10.5, 2.0);
        let light = 3.0 / (distance * distance) * (2.0 / distance);
        assert_light(pixel(&frame, x, 10), [light, light / 2.0, 0.0]);
    }
}

/// Appendix B of the glTF 2.0 specification, for a surface that faces +z.
fn brdf(base: DVec3, metallic: f64, roughness: f64, light: DVec3, view: DVec3) -> DVec3 {
    let (half, alpha_squared) = ((light + view).normalize(), libm::pow(roughness, 4.0));
    let distribution =
        alpha_squared / (PI * libm::pow(half.z * half.z * (alpha_squared - 1.0) + 1.0, 2.0));
    let smith =
        |one: f64, other: f64| one * (alpha_squared + (1.0 - alpha_squared) * other * other).sqrt();
    let specular = distribution * 0.5 / (smith(light.z, view.z) + smith(view.z, light.z));
    let grazing = libm::pow(1.0 - view.dot(half), 5.0);
    let dielectric = (base / PI).lerp(DVec3::splat(specular), 0.04 + 0.96 * grazing);
    dielectric.lerp((base + (1.0 - base) * grazing) * specular, metallic)
}

/// Khronos PBR Neutral.
fn tone_mapped(color: DVec3) -> DVec3 {
    let least = color.min_element();
    let color = color - if least < 0.08 { least - 6.25 * least * least } else { 0.04 };
    let peak = color.max_element();
    if peak < 0.76 {
        return color;
    }
    let new_peak = 1.0 - 0.24 * 0.24 / (peak + 0.24 - 0.76);
    (color * new_peak / peak)
        .lerp(DVec3::splat(new_peak), 1.0 - 1.0 / (0.15 * (peak - new_peak) + 1.0))
}

#[test]
fn the_brdf_is_the_specifications() {
    for (metallic, roughness) in [(0.0, 0.3), (0.0, 1.0), (1.0, 0.2), (1.0, 0.7), (0.5, 0.5)] {
        for (light, view) in [
            ([0.3, 0.2, 0.9], [0.0, 0.0, 1.0]),
            ([-0.9, 0.0, 0.3], [0.9, 0.1, 0.35]),
            ([0.0, 0.7, 0.7], [0.5, 0.0, 0.8]),
        ] {
            let (light, view) = (DVec3::from(light).normalize(), DVec3::from(view).normalize());
            let paint = Material::metallic_roughness(
                Color::linear(0.7, 0.4, 0.2),
                metallic as f32,
                roughness as f32,
            );
            let frame =
                lit(paint, DVec3::Z, &Camera::look_at(view * 4.0, DVec3::ZERO), |options| {
                    (options.lights, options.ambient) =
                        (vec![Light::directional(light)], Some(0.0));
                });
            let radiance =
                brdf(dvec3(0.7, 0.4, 0.2), metallic, roughness, light, view) * PI * light.z;
            assert_light(pixel(&frame, 10, 10), tone_mapped(radiance).into());
        }
    }
}

#[test]
fn a_normal_map_tilts_towards_the_textures_right_and_top_even_when_mirrored() {
    let tilted = material(Color::WHITE, |material| {
        material.normal_map = Some(map([1, 1], TextureKind::Data, |_, _| [189, 204, 209, 255]))
    });
    for (uvs, right) in [
        ([[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]], 189),
        ([[1.0, 1.0], [0.0, 1.0], [0.0, 0.0], [1.0, 0.0]], 66),
    ] {
        let scene = scene_of([wall(0.0).uvs(uvs).material(tilted.clone())]);
        let actual = pixel(
            &draw(&scene, &head_on(), [8, 8], |options| options.shading = Shading::Normals),
            2,
            5,
        );
        assert!(
            actual
                .iter()
                .zip([right, 204, 209])
                .all(|(actual, expected)| actual.abs_diff(expected) <= 1),
            "{actual:?}"
        );
    }
}

#[test]
fn the_studio_neither_clips_white_nor_loses_it_in_the_dark() {
    for white in [Material::new(Color::WHITE), Material::metallic_roughness(Color::WHITE, 0.0, 0.8)]
    {
        let frame =
            draw(&scene_of([sphere(24).material(white)]), &Camera::default(), [64, 64], |_| {});
        let greens = || {
            frame
                .pixels()
                .iter()
                .zip(frame.ids().unwrap())
                .filter(|(_, id)| **id != 0)
                .map(|(pixel, _)| pixel[1])
        };
        let (darkest, brightest) = (greens().min().unwrap(), greens().max().unwrap());
        assert!(
            (80..140).contains(&darkest) && (235..255).contains(&brightest),
            "{darkest} {brightest}"
        );
    }
}

#[test]
fn the_studio_forgives_a_winding_that_contradicts_the_normals() {
    let shade = |order: [u32; 4]| {
        let corners = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];
        let scene =
            scene_of([Mesh::builder(corners).polygons([order]).normals([[0.0, 0.6, 0.8]; 4])]);
        pixel(&draw(&scene, &head_on(), [4, 4], |_| {}), 1, 1)
    };
    assert_eq!(shade([3, 2, 1, 0]), shade([0, 1, 2, 3]));
}

#[test]
fn a_scan_stays_smooth_where_a_made_part_keeps_an_edge() {
    // Both have one ridge that bends by 62°. The scan is also rough all over.
    let steepest_step = |roughness: f32| {
        let height =
            |x: f32, y: f32| roughness * libm::sinf(x * 91.0 + y * y * 37.0) - 0.6 * x.abs();
        let points = (0..41 * 41)
            .map(|at| [at % 41, at / 41].map(|step| step as f32 / 20.0 - 1.0))
            .map(|[x, y]| [x, y, height(x, y)]);
        let quads = (0..41 * 40).filter(|at| at % 41 != 40);
        let mesh = Mesh::builder(points)
            .triangles(quads.flat_map(|at| [[at, at + 1, at + 42], [at, at + 42, at + 41]]));
        let frame = draw(&scene_of([mesh]), &head_on(), [400, 40], |_| {});
        let tilt = |x: u32, y: u32| at(&frame, frame.normals(), x, y)[0];
        (0..40).map(|y| tilt(200, y) - tilt(199, y)).fold(0.0, f32::max)
    };
    assert!(steepest_step(0.0) > 1.0 && steepest_step(0.012) < 0.2);
}
