//! Users' shaders, against what materials and geometry give without one.

use rastral::glam::{DAffine3, DVec4, dvec3};
use rastral::shader::*;
use rastral::*;

use crate::kit::*;

/// A shader from an expression in its fragment `$f` and its own value `$it`.
macro_rules! shader {
    ($type:ty = $value:expr, |$it:pat_param, $f:ident| $surface:expr) => {{
        struct Own($type);
        impl SurfaceShader for Own {
            #[inline(always)]
            fn shade<L: Lanes>(&self, $f: &Fragment<L>) -> Surface<L> {
                let $it = &self.0;
                $surface
            }
        }
        Own($value)
    }};
    (|$f:ident| $surface:expr) => {
        shader!(() = (), |_, $f| $surface)
    };
}

fn checks() -> Map {
    map([64, 32], TextureKind::Color, |x, y| {
        [(x * 4) as u8, (y * 8) as u8, ((x ^ y) & 4) as u8 * 60, 255]
    })
}

fn ball(material: Material) -> Frame {
    draw(&scene_of([sphere(12).material(material)]), &Camera::default(), [60, 45], |options| {
        (options.samples, options.shadows) = (4, true);
    })
}

#[test]
fn a_shader_that_does_what_a_material_does_gives_its_pixels() {
    for base in [
        Material::new(Color::WHITE),
        Material::metallic_roughness(Color::WHITE, 0.5, 0.3),
        unlit(Color::WHITE),
    ] {
        let mut mapped = base.clone();
        mapped.color_map = Some(checks());
        let twins = [
            mapped.clone().with_shader(shader!(|f| Surface::new(f.color()))),
            base.clone()
                .with_shader(shader!(Map = checks(), |map, f| Surface::new(f.texture(map)))),
            base.with_shader(shader!(Map = checks(), |map, f| Surface::new(
                f.texture_at(map, f.uv())
            ))),
        ];
        let expected = ball(mapped);
        assert!(twins.into_iter().all(|twin| ball(twin).pixels() == expected.pixels()));
    }
}

#[test]
fn scaled_coordinates_choose_their_mip_level() {
    let mut tiled = checks();
    tiled.transform = glam::DAffine2::from_scale([8.0, 4.0].into());
    let own =
        shader!(Map = checks(), |map, f| Surface::new(f.texture_at(map, f.uv().scaled(8.0, 4.0))));
    let expected = ball(material(Color::WHITE, |it| it.color_map = Some(tiled)));
    assert!(ball(Material::new(Color::WHITE).with_shader(own)).pixels() == expected.pixels());
}

#[test]
fn each_result_takes_the_place_of_the_materials_value() {
    let mut glowing = Material::metallic_roughness(Color::linear(0.5, 0.25, 0.125), 0.75, 0.25);
    glowing.emission = Color::linear(0.0, 0.125, 0.0);
    let own = shader!(|f| Surface::new(f.vector([0.5, 0.25, 0.125]))
        .with_metallic(0.75)
        .with_roughness(0.25)
        .with_emission([0.0, 0.125, 0.0]));
    let shaded = Material::metallic_roughness(Color::BLACK, 0.0, 1.0).with_shader(own);
    assert!(ball(shaded).pixels() == ball(glowing).pixels());

    let tilted = shader!(|f| Surface::new(f.color()).with_normal([0.0, 4.0, 3.0]));
    let scene = scene_of([wall(0.0).material(Material::new(Color::WHITE).with_shader(tilted))]);
    let frame = draw(&scene, &head_on(), [4, 4], |options| {
        (options.lights, options.ambient) = (vec![Light::directional([0.0, 0.0, 1.0])], Some(0.0));
    });
    assert_light(pixel(&frame, 1, 1), [0.6; 3]);
}

#[test]
fn inputs_are_perspective_correct_also_where_the_clipper_cuts() {
    let corners = [[0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 0.0, 0.0]];
    let own = shader!(|f| {
        let offset = f.position() - f.local_position() * 2.0;
        Surface::new(Vector {
            x: f.attribute(0),
            y: f.attribute(5) + f.attribute(9),
            z: offset.x * 0.1 + f.to_eye().y * 0.5,
        })
    });
    let mut mesh = quad(corners).material(unlit(Color::WHITE).with_shader(own));
    for number in 0..6 {
        mesh = mesh.attribute(corners.map(|[x, _, z]| [x, 7.0, 7.0, 7.0, 7.0, z][number]));
    }
    let mut scene = Scene::new();
    scene.add_mesh(
        mesh.build().unwrap(),
        Transform::new().scale([2.0; 3]).translate([3.0, 0.0, 0.0]).matrix().unwrap(),
    );
    let eye = dvec3(4.0, 0.4, 1.8);
    let frame = draw(
        &scene,
        &Camera::look_at(eye, [4.0, 0.0, 0.5]).with_fov(70.0),
        [400, 400],
        |options| {
            options.clip_planes = vec![DVec4::new(-1.0, 0.0, 0.0, 4.6)];
        },
    );
    assert!(frame.stats().triangles_clipped > 0);
    for (x, z) in [(0.3, 0.2), (0.5, 0.6), (0.7, 0.4)] {
        let point = dvec3(3.0 + 2.0 * x, 0.0, 2.0 * z);
        let (found, expected) =
            (light_on(&frame, point.into()), [x, z, 0.3 + 0.5 * (eye - point).normalize().y]);
        assert!(
            (0..3).all(|at| (f64::from(found[at]) - expected[at]).abs() < 0.012),
            "{found:?} {expected:?}"
        );
    }
}

#[test]
fn a_cut_out_holds_for_samples_shadows_and_data_of_each_placement() {
    let left_half = shader!(
        |f| Surface::new(f.color()).with_alpha(f.position().x.less_than(0.0).select(1.0, 0.0))
    );
    let cut =
        material(Color::WHITE, |it| it.alpha_mode = AlphaMode::Cutout(0.5)).with_shader(left_half);
    let strip = std::sync::Arc::new(card(-0.5..0.5, -0.5..0.5, 0.0).material(cut).build().unwrap());
    let mut scene = scene_of([wall(-0.5)]);
    for x in [-0.25, 0.5] {
        scene.add_mesh(strip.clone(), DAffine3::from_translation(dvec3(x, 0.0, 0.0)));
    }
    let frame = draw(&scene, &head_on(), [80, 80], |options| {
        (options.samples, options.shadows, options.ambient) = (4, true, Some(0.0));
        options.lights = vec![Light::directional([0.0, 1.0, 1.0])];
    });
    assert_eq!([20, 39, 40, 60].map(|x| at(&frame, frame.ids(), x, 40)), [2, 2, 1, 1]);
    assert!(
        light_on(&frame, [-0.4, -0.75, -0.5])[0] < 0.02
            && light_on(&frame, [0.4, -0.75, -0.5])[0] > 0.2
    );
}

#[test]
fn alpha_blends_and_wild_numbers_are_tamed() {
    let wild = shader!(|f| {
        let zero = f.constant(0.0);
        Surface::new(Vector { x: 1.0 / zero, y: zero / (zero * 2.0), z: zero - 5.0 })
            .with_alpha(0.5)
    });
    let scene =
        scene_of([wall(0.0).material(unlit(Color::WHITE.with_alpha(0.5)).with_shader(wild))]);
    assert_light(pixel(&draw(&scene, &head_on(), [4, 4], |_| {}), 2, 2), [0.25, 0.0, 0.0]);
}

struct Swell(f32);

impl VertexShader for Swell {
    #[inline(always)]
    fn displace<L: Lanes>(&self, vertex: &Vertex<L>) -> Vector<L> {
        vertex.position() + vertex.normal() * (vertex.attribute(0) * vertex.uv().u / self.0)
    }
}

#[test]
fn a_vertex_shader_moves_bounds_and_normals_along() {
    let flat = card(0.0..1.0, 0.0..1.0, 0.0).attribute([3.0; 4]).build().unwrap();
    let ramp = flat.displaced(&Swell(4.0)).unwrap();
    assert_eq!(ramp.positions(), [[0.0; 3], [1.0, 0.0, 0.75], [1.0, 1.0, 0.75], [0.0, 1.0, 0.0]]);
    assert!(
        ramp.normals()
            .iter()
            .all(|it| glam::Vec3::from(*it).abs_diff_eq([-0.6, 0.0, 0.8].into(), 1e-6))
    );
    assert_eq!(ramp.bounds().max.z, 0.75);
    assert_eq!(flat.displaced(&Swell(0.0)).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn a_shader_that_panics_leaves_nothing_in_the_next_frame() {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    // Enough calls for a batch or two to be finished first.
    let failing = shader!(AtomicUsize = AtomicUsize::new(0), |calls, f| {
        assert!(calls.fetch_add(1, SeqCst) < 40);
        Surface::new(f.color())
    });
    let broken = scene_of([sphere(20).material(unlit(Color::WHITE).with_shader(failing))]);
    let (sound, camera) = (scene_of([sphere(19)]), Camera::default());
    let options = RenderOptions::sized(40, 32);
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    let attempt = || renderer.render(&broken, &camera, &options, &mut frame);
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(attempt)).is_err());
    renderer.render(&sound, &camera, &options, &mut frame).unwrap();
    assert!(frame.pixels() == render(&sound, &camera, &options).unwrap().pixels());
}
