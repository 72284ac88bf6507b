//! Environments, their shadows, radiance and tone mapping, against what can be worked out.

use std::f64::consts::{PI, TAU};

use rastral::glam::{DVec3, dvec3};
use rastral::*;

use crate::kit::*;

pub fn panorama(width: u32, light: impl Fn(DVec3) -> [f32; 3]) -> Environment {
    let texel = |at: u32| {
        let [u, v] = [at % width, at / width].map(|at| (f64::from(at) + 0.5) / f64::from(width));
        let ((sin, cos), (radius, y)) = (libm::sincos((u - 0.5) * TAU), libm::sincos(v * TAU));
        light(dvec3(radius * cos, y, radius * sin))
    };
    let pixels: Vec<_> = (0..width * width / 2).map(texel).collect();
    Environment::from_pixels(width, width / 2, &pixels).unwrap()
}

pub fn even() -> Environment {
    Environment::from_pixels(2, 1, &[[1.0; 3]; 2]).unwrap()
}

/// A sun of a degree's width in the dark, under which white paper shows as 1.
fn sun(towards: DVec3) -> Environment {
    let (towards, spread) = (towards.normalize(), 3e-5);
    let peak = 0.5 / spread;
    panorama(1024, |direction| {
        [(peak * libm::exp((direction.dot(towards) - 1.0) / spread)) as f32; 3]
    })
}

pub fn under(environment: &Environment) -> impl FnOnce(&mut RenderOptions) {
    |options| (options.environment, options.radiance) = (Some(environment.clone()), true)
}

pub fn radiance_at(frame: &Frame, x: u32, y: u32) -> [f32; 4] {
    at(frame, frame.radiance(), x, y)
}

pub fn radiance_on(frame: &Frame, point: [f64; 3]) -> [f32; 4] {
    let [x, y] = project(frame, point).map(|position| position.round() as u32);
    radiance_at(frame, x, y)
}

#[track_caller]
pub fn assert_near(actual: f32, expected: f64, tolerance: f64) {
    assert!((f64::from(actual) - expected).abs() <= tolerance, "{actual} is not {expected}");
}

fn matt() -> Material {
    Material::new(Color::WHITE)
}

#[test]
fn white_vanishes_in_even_light() {
    let layers: [fn(&mut Material); 8] = [
        |_| {},
        |it| it.extensions_mut().clearcoat = 1.0,
        |it| {
            (it.extensions_mut().sheen_color, it.extensions_mut().sheen_roughness) =
                (Color::WHITE, 0.5)
        },
        |it| it.extensions_mut().anisotropy = 0.8,
        |it| it.extensions_mut().ior = 2.4,
        |it| it.extensions_mut().diffuse_transmission = 0.5,
        |it| it.transmission = 1.0,
        |it| {
            (it.transmission, it.extensions_mut().thickness, it.extensions_mut().dispersion) =
                (0.7, 2.0, 5.0)
        },
    ];
    let even = even();
    for (number, layer) in layers.iter().enumerate() {
        for (metallic, roughness) in
            [(0.0, 0.0), (0.0, 1.0), (0.5, 0.4), (1.0, 0.1), (1.0, 0.6), (1.0, 1.0)]
        {
            let mut white = Material::metallic_roughness(Color::WHITE, metallic, roughness);
            layer(&mut white);
            let frame =
                draw(&scene_of([sphere(12).material(white)]), &head_on(), [32, 32], |options| {
                    under(&even)(options);
                    options.environment_background = true;
                });
            let worst = frame
                .radiance()
                .unwrap()
                .as_flattened()
                .iter()
                .map(|it| (it - 1.0).abs())
                .fold(0.0, f32::max);
            assert!(
                worst < 0.01,
                "layer {number}, metallic {metallic}, roughness {roughness}: {worst}"
            );
        }
    }
}

#[test]
fn a_matt_surface_gathers_the_cosine_of_a_gradient() {
    let environment = panorama(256, |direction| (direction + 1.0).as_vec3().to_array());
    for shading in [Shading::Phong, Shading::Gouraud] {
        let frame =
            draw(&scene_of([sphere(24).material(matt())]), &head_on(), [33, 33], |options| {
                under(&environment)(options);
                options.shading = shading;
            });
        for (x, y) in [(16, 16), (5, 12), (24, 27), (17, 2)] {
            let (light, normal) = (radiance_at(&frame, x, y), at(&frame, frame.normals(), x, y));
            (0..3).for_each(|axis| {
                assert_near(light[axis], 1.0 + f64::from(normal[axis]) * 2.0 / 3.0, 0.012)
            });
        }
    }
}

#[test]
fn the_sky_is_fixed_in_the_world_and_turns_about_the_up_axis() {
    let environment = panorama(256, |direction| (direction + 1.0).as_vec3().to_array());
    let seen = |ahead: DVec3, rotation: f64, up_axis: UpAxis| {
        let camera = Camera::look_at(DVec3::ZERO, ahead).with_up_axis(up_axis);
        let frame = draw(&Scene::new(), &camera, [9, 9], |options| {
            under(&environment)(options);
            (options.environment_background, options.environment_rotation) = (true, rotation);
            (options.exposure, options.tone) = (-1.0, Some(Tone::None));
        });
        let [red, green, blue, _] = radiance_at(&frame, 4, 4).map(f64::from);
        assert_light(pixel(&frame, 4, 4), [red, green, blue].map(|it| it / 2.0));
        dvec3(red, green, blue) - 1.0
    };
    let slant = dvec3(-2.0, 1.0, 2.0) / 3.0;
    assert!(seen(slant, 0.0, UpAxis::Y).distance(slant) < 0.01);
    assert!(seen(DVec3::X, 90.0, UpAxis::Y).distance(DVec3::Z) < 0.01);
    assert!(seen(slant, 0.0, UpAxis::Z).distance(dvec3(-2.0, 2.0, -1.0) / 3.0) < 0.01);
}

#[test]
fn a_sun_lights_as_a_lamp_does_and_leaves_no_rings() {
    let (environment, size) = (sun(DVec3::Z), 201);
    for roughness in [0.25, 0.333, 0.5, 0.75] {
        let metal = Material::metallic_roughness(Color::WHITE, 1.0, roughness);
        let frame = draw(
            &scene_of([sphere(64).material(metal)]),
            &head_on(),
            [size, size],
            under(&environment),
        );
        let row: Vec<f32> = (100..190).map(|x| radiance_at(&frame, x, 100)[0]).collect();
        assert!(
            row.windows(2).all(|pair| pair[1] <= pair[0] * 1.01 + 1e-4),
            "{roughness}: {row:?}"
        );
        // GGX's peak is 1 / 4α², and then some for the light that bounces more than once.
        let peak = f64::from(row[0]) * 4.0 * libm::pow(roughness.into(), 4.0);
        assert!((0.8..1.7).contains(&peak), "{roughness}: {peak}");
    }
    let frame =
        draw(&scene_of([sphere(24).material(matt())]), &head_on(), [33, 33], under(&sun(DVec3::X)));
    assert_near(
        radiance_at(&frame, 28, 16)[0],
        at(&frame, frame.normals(), 28, 16)[0].into(),
        0.03,
    );
    assert_eq!(radiance_at(&frame, 10, 16)[0], 0.0);
}

#[test]
fn a_suns_reflection_does_not_flicker_as_it_moves() {
    let (environment, mirror) =
        (sun(dvec3(0.3, 0.2, 1.0)), Material::metallic_roughness(Color::WHITE, 1.0, 0.0));
    let scene = scene_of([sphere(48).material(mirror)]);
    for step in 0..12 {
        let frame = draw(&scene, &head_on(), [48, 48], |options| {
            under(&environment)(options);
            options.environment_rotation = f64::from(step) * 0.4;
        });
        // A mirror ball spreads the light evenly, so its picture holds a quarter of π.
        let total: f32 = frame.radiance().unwrap().iter().map(|light| light[0]).sum();
        assert_near(total / (24.0 * 24.0), PI / 4.0, 0.3);
    }
}

fn shadowed(scene: &Scene, environment: &Environment, ground: bool) -> Frame {
    draw(scene, &Camera::look_at([0.0, 3.0, 9.0], DVec3::ZERO), [200, 150], |options| {
        under(environment)(options);
        (options.shadows, options.ground, options.background) = (true, ground, Color::TRANSPARENT);
    })
}

#[test]
fn a_ball_blocks_its_form_factor_of_the_sky() {
    let black = Material::new(Color::BLACK);
    let ball = scene_of([sphere(24).material(black.clone())]);
    let mut scene =
        scene_of([floor(3.0, -1.0).material(Material::new(Color::linear(0.02, 0.02, 0.02)))]);
    scene.add_scene(&ball, glam::DAffine3::IDENTITY);
    let (lit, floor) = (shadowed(&scene, &even(), false), shadowed(&ball, &even(), true));
    for x in [1.0, 1.5, 2.0] {
        let blocked = libm::pow(1.0 + x * x, -1.5);
        assert_near(radiance_on(&lit, [x, -1.0, 0.0])[0] / 0.02, 1.0 - blocked, 0.05);
        assert_near(radiance_on(&floor, [x, -1.0, 0.0])[3], 0.85 * blocked, 0.05);
    }
}

#[test]
fn white_creases_stay_white_and_suns_cast_shadows() {
    let scene = scene_of([sphere(24).material(matt()), floor(3.0, -1.0).material(matt())]);
    let frame = shadowed(&scene, &even(), false);
    let solid = frame.radiance().unwrap().iter().filter(|light| light[3] == 1.0);
    solid.for_each(|light| assert_near(light[0], 1.0, 0.02));

    let frame = shadowed(&scene, &sun(dvec3(-1.0, 1.0, 0.0)), false);
    assert_near(radiance_on(&frame, [-1.5, -1.0, 0.0])[0], 0.5f64.sqrt(), 0.06);
    assert!(radiance_on(&frame, [1.5, -1.0, 0.0])[0] < 0.1);
}

#[test]
fn kept_shadow_maps_follow_the_scene_and_the_rotation() {
    let mut scene = scene_of([sphere(8), floor(3.0, -1.0)]);
    let mut options = RenderOptions::sized(64, 48);
    (options.environment, options.shadows) =
        (Some(Environment::built_in(BuiltInEnvironment::Softbox)), true);
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    for step in 0..4 {
        match step {
            2 => options.environment_rotation = 70.0,
            3 => scene.transform(glam::DAffine3::from_rotation_z(0.4)),
            _ => {}
        }
        let camera = Camera::orbit(f64::from(step) * 40.0, 30.0);
        renderer.render(&scene, &camera, &options, &mut frame).unwrap();
        assert!(frame.pixels() == render(&scene, &camera, &options).unwrap().pixels(), "{step}");
    }
}

#[test]
fn radiance_is_unbounded_antialiased_and_straight() {
    let glow = material(Color::BLACK, |it| it.emission = Color::linear(8.0, 2.0, 0.0));
    let scene = scene_of([card(-1.0..0.25, -1.0..1.0, 0.0).material(glow)]);
    let frame = draw(&scene, &head_on(), [4, 4], |options| {
        (options.radiance, options.samples, options.background) = (true, 4, Color::TRANSPARENT);
        (options.exposure, options.tone) = (-4.0, Some(Tone::None));
        options.lights = vec![Light::directional(DVec3::Z)];
    });
    let row = [1, 2, 3].map(|x| radiance_at(&frame, x, 1));
    assert_eq!(row, [[8.0, 2.0, 0.0, 1.0], [8.0, 2.0, 0.0, 0.5], [0.0; 4]]);
    assert_light(pixel(&frame, 1, 1), [0.5, 0.125, 0.0]);
}

#[test]
fn tone_curves_meet_their_published_greys() {
    let shown = |tone: Tone, light: f32| {
        let glow = material(Color::BLACK, |it| it.emission = Color::linear(light, light, light));
        let frame = draw(&scene_of([wall(0.0).material(glow)]), &head_on(), [2, 2], |options| {
            (options.tone, options.lights) = (Some(tone), vec![Light::directional(DVec3::Z)]);
        });
        light_at(&frame, 0, 0)[1]
    };
    for (tone, grey) in
        [(Tone::None, 0.18), (Tone::Neutral, 0.14), (Tone::Aces, 0.213), (Tone::Agx, 0.214)]
    {
        assert_near(shown(tone, 0.18), grey, 0.005);
        assert!(
            shown(tone, 1000.0) > 0.98 && (tone == Tone::None || shown(tone, 2.0) < 0.98),
            "{tone}"
        );
    }
}

#[test]
fn broken_pictures_make_no_environment() {
    let fault = |width, height, pixels: &[[f32; 3]]| {
        Environment::from_pixels(width, height, pixels).unwrap_err().to_string()
    };
    assert!(fault(2, 2, &[[1.0; 3]; 4]).contains("twice as wide"));
    assert!(fault(0, 0, &[]).contains("twice as wide"));
    assert!(fault(4, 2, &[[1.0; 3]; 7]).contains("needs 8 pixels"));
    assert!(fault(1 << 20, 1 << 19, &[]).contains("limit"));
    for bad in [f32::NAN, f32::MAX] {
        assert!(fault(2, 1, &[[1.0; 3], [0.0, bad, 0.0]]).contains("NaN"));
    }
}

#[test]
fn radiance_needs_no_picture_and_shows_what_a_shader_sets() {
    use rastral::shader::{Fragment, Lanes, Surface, SurfaceShader};

    struct Polish;
    impl SurfaceShader for Polish {
        fn shade<L: Lanes>(&self, fragment: &Fragment<L>) -> Surface<L> {
            Surface::new(fragment.color()).with_metallic(1.0).with_roughness(0.25)
        }
    }
    let color = Color::linear(0.9, 0.5, 0.2);
    let room = RenderOptions::sized(24, 24).with_environment(sun(DVec3::ONE)).with_radiance(true);
    let ball = |material| scene_of([sphere(12).material(material)]);
    let plain =
        render(&ball(Material::metallic_roughness(color, 1.0, 0.25)), &head_on(), &room).unwrap();
    let shaded = ball(Material::metallic_roughness(color, 0.0, 1.0).with_shader(Polish));
    let shaded = render(&shaded, &head_on(), &room.with_picture(false)).unwrap();
    assert!(shaded.pixels().is_empty() && shaded.radiance() == plain.radiance());
}
