//! glTF's material extensions, each against its formula; and spot lights and point shadows.

use std::f64::consts::{PI, TAU};

use rastral::glam::{DVec3, dvec3};
use rastral::*;

use crate::environments::{assert_near, even, radiance_at, radiance_on, under};
use crate::kit::*;

fn layered(
    color: Color,
    metallic: f32,
    roughness: f32,
    change: impl FnOnce(&mut MaterialExtensions),
) -> Material {
    let mut material = Material::metallic_roughness(color, metallic, roughness);
    change(material.extensions_mut());
    material
}

/// A wall that faces the eye, under one lamp.
fn lit(material: Material, to_lamp: DVec3) -> [f32; 4] {
    let frame = draw(&scene_of([wall(0.0).material(material)]), &head_on(), [4, 4], |options| {
        (options.lights, options.ambient, options.radiance) =
            (vec![Light::directional(to_lamp)], Some(0.0), true);
    });
    radiance_at(&frame, 1, 1)
}

fn in_even_light(material: Material) -> [f32; 4] {
    radiance_at(
        &draw(&scene_of([wall(0.0).material(material)]), &head_on(), [4, 4], under(&even())),
        1,
        1,
    )
}

/// π times anisotropic GGX times the cosine, for an eye along the normal z.
fn ggx(to_lamp: DVec3, [along, across]: [f64; 2]) -> f64 {
    let (to_lamp, halfway) = (to_lamp.normalize(), (to_lamp.normalize() + DVec3::Z).normalize());
    let spread = (halfway / dvec3(along, across, 1.0)).length_squared();
    let masking = to_lamp.z + (to_lamp * dvec3(along, across, 1.0)).length();
    to_lamp.z * 0.5 / (along * across * spread * spread * masking)
}

fn grey(value: u8) -> Option<Map> {
    Some(map([2, 2], TextureKind::Data, |_, _| [value; 4]))
}

#[test]
fn ior_and_specular_set_the_reflectance() {
    let mirror = |change: fn(&mut MaterialExtensions)| {
        in_even_light(layered(Color::BLACK, 0.0, 0.0, change))
    };
    assert_near(mirror(|_| {})[0], 0.04, 1e-3);
    assert_near(mirror(|it| it.ior = 3.0)[0], 0.25, 2e-3);
    assert_near(mirror(|it| it.specular_map = grey(51))[0], 0.008, 1e-4);
    let [red, green, blue, _] =
        mirror(|it| (it.specular, it.specular_color) = (0.5, Color::linear(50.0, 2.0, 0.0)));
    [(red, 0.5), (green, 0.04), (blue, 0.0)]
        .into_iter()
        .for_each(|(it, expected)| assert_near(it, expected, 3e-3));
}

#[test]
fn a_clear_coat_adds_its_lobe_and_dims_the_rest() {
    let to_lamp = dvec3(0.3, 0.1, 1.0);
    let coat = |it: &mut MaterialExtensions| {
        (it.specular, it.clearcoat, it.clearcoat_roughness) = (0.0, 0.5, 0.4)
    };
    let lobe = 0.5 * 0.04 * ggx(to_lamp, [0.16; 2]);
    assert_near(lit(layered(Color::BLACK, 0.0, 1.0, coat), to_lamp)[0], lobe, lobe * 0.01);
    assert_near(
        lit(layered(Color::WHITE, 0.0, 1.0, coat), to_lamp)[0],
        lobe + 0.98 * to_lamp.normalize().z,
        2e-3,
    );
}

#[test]
fn sheen_follows_the_charlie_distribution() {
    let cloth = || {
        layered(Color::BLACK, 0.0, 1.0, |it| {
            (it.specular, it.sheen_color, it.sheen_roughness) =
                (0.0, Color::linear(0.5, 0.0, 1.0), 0.75)
        })
    };
    // Head on, Ashikhmin's visibility is a quarter.
    let brdf = |angle: f64| {
        (2.0 + 1.0 / 0.5625) * libm::pow(libm::sin(angle / 2.0), 1.0 / 0.5625) / TAU / 4.0
    };
    let (sin, cos) = libm::sincos(1.1);
    assert_near(lit(cloth(), dvec3(sin, 0.0, cos))[0], 0.5 * brdf(1.1) * PI * cos, 2e-4);
    let angles = (0..1000).map(|step| (f64::from(step) + 0.5) * PI / 2000.0);
    let albedo: f64 =
        angles.map(|angle| brdf(angle) * libm::sin(2.0 * angle) * PI * PI / 2000.0).sum();
    assert_near(in_even_light(cloth())[2], albedo, albedo * 0.05);
}

#[test]
fn anisotropy_stretches_along_the_turned_tangent() {
    let brushed = |rotation| {
        layered(Color::BLACK, 0.0, 0.4, |it| {
            (it.anisotropy, it.anisotropy_rotation) = (0.6, rotation)
        })
    };
    let alphas = [0.16 + 0.84 * 0.36, 0.16];
    for (rotation, to_lamp, turned_back) in [
        (0.0, dvec3(0.5, 0.0, 1.0), dvec3(0.5, 0.0, 1.0)),
        (0.0, dvec3(0.0, 0.5, 1.0), dvec3(0.0, 0.5, 1.0)),
        (45.0, dvec3(0.5, 0.5, 1.0), dvec3(0.5f64.sqrt(), 0.0, 1.0)),
    ] {
        let expected = 0.04 * ggx(turned_back, alphas);
        assert_near(lit(brushed(rotation), to_lamp)[0], expected, expected * 0.03);
    }
}

#[test]
fn a_thin_film_reflects_as_airys_sum_does() {
    for thickness in [50.0, 105.0, 210.0] {
        let film = layered(Color::BLACK, 0.0, 0.0, |it| {
            (it.iridescence, it.iridescence_thickness) = (1.0, [0.0, thickness])
        });
        let (outer, inner) = (0.3 / 2.3, 0.2 / 2.8);
        let beat = 2.0 * outer * inner * libm::cos(TAU * 2.0 * 1.3 * f64::from(thickness) / 545.0);
        let airy =
            (outer * outer + inner * inner + beat) / (1.0 + outer * outer * inner * inner + beat);
        assert_near(in_even_light(film)[1], airy, 0.003);
    }
}

#[test]
fn diffuse_transmission_moves_light_to_the_other_side() {
    let leaf = || {
        layered(Color::WHITE, 0.0, 1.0, |it| {
            (it.specular, it.diffuse_transmission, it.diffuse_transmission_color) =
                (0.0, 0.25, Color::linear(0.5, 1.0, 0.0))
        })
    };
    assert_near(lit(leaf(), dvec3(0.6, 0.0, 0.8))[0], 0.75 * 0.8, 1e-3);
    assert_near(lit(leaf(), dvec3(0.6, 0.0, -0.8))[0], 0.25 * 0.5 * 0.8, 1e-3);
}

fn glass(color: Color, roughness: f32, change: impl FnOnce(&mut MaterialExtensions)) -> Material {
    let mut glass = layered(color, 0.0, roughness, change);
    glass.transmission = 1.0;
    glass
}

/// Panes in front of a wall that is white where x is positive, with no light to reflect.
fn through(panes: impl IntoIterator<Item = MeshBuilder>) -> Frame {
    let halves = [(-9.0..0.0, Color::BLACK), (0.0..9.0, Color::WHITE)];
    let halves = halves.map(|(x, color)| card(x, -9.0..9.0, -3.0).material(unlit(color)));
    draw(&scene_of(panes.into_iter().chain(halves)), &head_on(), [200, 200], |options| {
        (options.lights, options.ambient, options.radiance) =
            (vec![Light::directional(DVec3::Z).with_intensity(0.0)], Some(0.0), true);
    })
}

#[test]
fn glass_tints_absorbs_and_blurs() {
    let pane = |z| wall(z).material(glass(Color::linear(0.9, 0.5, 0.1), 0.0, |_| {}));
    assert_near(radiance_at(&through([pane(0.0)]), 101, 4)[1], 0.96 * 0.5, 3e-3);
    assert_near(radiance_at(&through([pane(0.0), pane(-1.0)]), 101, 4)[1], 0.48 * 0.48, 3e-3);
    let block = glass(Color::WHITE, 0.0, |it| {
        (it.thickness, it.attenuation_distance, it.attenuation_color) =
            (1.0, 0.5, Color::linear(0.5, 1.0, 0.0))
    });
    let [red, green, blue, _] = radiance_at(&through([wall(0.0).material(block)]), 150, 4);
    [(red, 0.24), (green, 0.96), (blue, 0.0)]
        .into_iter()
        .for_each(|(it, expected)| assert_near(it, expected, 3e-3));
    let frosted = through([wall(0.0).material(glass(Color::WHITE, 0.5, |_| {}))]);
    let row = [5, 95, 104, 195].map(|x| radiance_at(&frosted, x, 4)[0]);
    assert!(row[0] < 0.02 && row[1] > 0.2 && row[2] < 0.8 && row[3] > 0.9, "{row:?}");
}

#[test]
fn a_slab_shifts_each_colour_by_snells_law() {
    let slab = glass(Color::WHITE, 0.0, |it| (it.thickness, it.dispersion) = (2.0, 10.0));
    let frame =
        through([quad([[-1.0, -1.0, 1.0], [1.0, -1.0, -1.0], [1.0, 1.0, -1.0], [-1.0, 1.0, 1.0]])
            .material(slab)]);
    for (channel, ior) in [1.375, 1.5, 1.625].into_iter().enumerate() {
        let shift = 2.0 * libm::sin(PI / 4.0 - libm::asin(0.5f64.sqrt() / ior));
        let edge = (0..200).position(|x| radiance_at(&frame, x, 4)[channel] > 0.48).unwrap();
        assert_near(edge as f32, 100.0 + 100.0 * shift, 1.0);
    }
}

#[test]
fn tinted_glass_keeps_its_colour_on_any_background() {
    let scene = scene_of([wall(0.0).material(glass(Color::linear(0.9, 0.3, 0.3), 0.0, |_| {}))]);
    let on = |background| {
        light_at(&draw(&scene, &head_on(), [4, 4], |it| it.background = background), 1, 1)
    };
    let (white, clear) = (on(Color::WHITE), on(Color::TRANSPARENT));
    assert!(
        white[0] > 0.8 && white[1] < 0.4 && clear[3] < 0.8 && on(Color::BLACK)[0] < 0.1,
        "{white:?} {clear:?}"
    );
    (0..3)
        .for_each(|at| assert_near(clear[at] * clear[3] + 1.0 - clear[3], white[at].into(), 0.01));
}

fn from_above(scene: &Scene, light: Light) -> Frame {
    draw(scene, &Camera::look_at([0.0, 9.0, 9.0], DVec3::ZERO), [301, 301], |options| {
        (options.lights, options.ambient, options.radiance, options.shadows) =
            (vec![light], Some(0.0), true, true);
    })
}

#[test]
fn a_spot_fades_between_its_angles_and_towards_its_range() {
    let scene = scene_of([floor(4.0, 0.0).material(Material::new(Color::WHITE))]);
    let frame = from_above(
        &scene,
        Light::spot([0.0, 2.0, 0.0], DVec3::NEG_Y, [20.0, 50.0]).with_range(5.0),
    );
    for x in [0.0, 0.5, 1.5, 2.0, 3.0] {
        let (distance, [inner, outer]) =
            (libm::hypot(x, 2.0), [20f64, 50.0].map(|it| libm::cos(it.to_radians())));
        let cone = ((2.0 / distance - outer) / (inner - outer)).clamp(0.0, 1.0);
        let expected =
            cone * cone * (1.0 - libm::pow(distance / 5.0, 4.0)) * 2.0 / libm::pow(distance, 3.0);
        assert_near(radiance_on(&frame, [x, 0.0, 0.0])[0], expected, 2e-3);
    }
}

#[test]
fn point_and_spot_shadows_spread_from_the_light() {
    let (white, place) = (Material::new(Color::WHITE), dvec3(0.0, 2.0, 0.0));
    let tile = |[x, z]: [f32; 2]| {
        quad([[-0.1, 0.1], [0.1, 0.1], [0.1, -0.1], [-0.1, -0.1]].map(|[a, b]| [x + a, 1.0, z + b]))
    };
    // Below the light, and through four more faces of its cube.
    let tiles = [[0.3, 0.2], [1.3, 0.2], [-1.3, 0.3], [0.9, 1.3], [-0.5, -1.3]];
    let scene = scene_of(tiles.map(tile).into_iter().chain([floor(4.0, 0.0).material(white)]));
    let spot = Light::spot(place, DVec3::NEG_Y, [45.0, 50.0]);
    for (light, count) in [(Light::point(place).with_shadows(true), 5), (spot, 1)] {
        let frame = from_above(&scene, light);
        for [x, z] in tiles[..count].iter().map(|tile| tile.map(|it| 2.0 * f64::from(it))) {
            assert_eq!(radiance_on(&frame, [x, 0.0, z])[0], 0.0, "{x} {z}");
            let beside = dvec3(x - 0.35, 0.0, z);
            assert_near(
                radiance_on(&frame, beside.into())[0],
                2.0 / libm::pow(beside.distance(place), 3.0),
                4e-3,
            );
        }
    }
    let sun = Light::directional([-0.3, 1.0, -0.2]);
    assert_near(radiance_on(&from_above(&scene, sun), [0.6, 0.0, 0.4])[0], 0.0, 1e-5);
    for light in [Light::point(place), spot.with_shadows(false), sun.with_shadows(false)] {
        assert!(radiance_on(&from_above(&scene, light), [0.6, 0.0, 0.4])[0] > 0.2, "{light:?}");
    }
}

#[test]
fn anisotropic_filtering_keeps_stripes_that_run_away_from_the_eye() {
    let stripes = map([32, 256], TextureKind::Color, |x, _| [if x % 4 < 2 { 255 } else { 0 }; 4]);
    let mut paint = unlit(Color::WHITE);
    paint.color_map = Some(stripes);
    let scene = scene_of([wall(0.0).material(paint)]);
    let row = |filter| {
        let frame = draw(&scene, &head_on(), [32, 32], |options| options.filter = filter);
        [8, 9, 10, 11].map(|x| pixel(&frame, x, 9)[0])
    };
    assert_eq!(row(Filter::Anisotropic), [255, 255, 0, 0]);
    assert_eq!(row(Filter::Trilinear), [188; 4]);
}
