//! Golden pictures, one matter each. `RASTRAL_UPDATE=1 cargo test --test golden` rewrites them.

#[expect(dead_code, reason = "its main")]
#[path = "../../examples/color_map.rs"]
mod color_map;
#[expect(dead_code, reason = "its main")]
#[path = "../../examples/flag.rs"]
mod flag;
#[expect(dead_code, reason = "its main")]
#[path = "../../examples/toon.rs"]
mod toon;

#[cfg(target_family = "wasm")]
mod host;
#[allow(dead_code, reason = "it serves the analytic tests too")]
#[path = "../render/kit.rs"]
mod kit;

use rastral::glam::{DAffine2, DAffine3, DVec2, DVec4, dvec3};
use rastral::*;
use serde_json::json;

use crate::kit::*;

/// Compares exactly, on the one level and thread that there are.
#[cfg(target_family = "wasm")]
fn check(name: &str, scene: &Scene, camera: &Camera, change: impl FnOnce(&mut RenderOptions)) {
    let frame = render(scene, camera, &options(change)).unwrap();
    let stored = host::read(format!("tests/golden/{name}.png").as_ref()).unwrap();
    assert!(
        golden::Picture::decode(&stored).unwrap().frame().pixels() == frame.pixels(),
        "{name} differs"
    );
}

fn options(change: impl FnOnce(&mut RenderOptions)) -> RenderOptions {
    let mut options =
        RenderOptions::sized(160, 120).with_depth(true).with_normals(true).with_radiance(true);
    change(&mut options);
    options
}

/// Compares exactly, on every SIMD level that the CPU has and on 1, 2 and 7 threads.
#[cfg(not(target_family = "wasm"))]
fn check(name: &str, scene: &Scene, camera: &Camera, change: impl FnOnce(&mut RenderOptions)) {
    let mut options = options(change);
    let first = render(scene, camera, &options).unwrap();
    golden::assert_matches(&first, format!("tests/golden/{name}.png"));
    for threads in [1, 2, 7] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        for level in SimdLevel::available() {
            options.simd = level;
            let frame = pool.install(|| render(scene, camera, &options)).unwrap();
            // On Arm the baseline is NEON.
            let expected = if cfg!(target_arch = "aarch64") { SimdLevel::Neon } else { level };
            assert_eq!(
                (frame.stats().simd, frame.stats().threads),
                (expected, threads),
                "is target-cpu set?"
            );
            golden::Golden::new(format!("tests/golden/{name}.png"))
                .with_update(false)
                .assert(&frame);
            assert!(
                frame.depth() == first.depth()
                    && frame.normals() == first.normals()
                    && frame.radiance() == first.radiance(),
                "{level}, {threads} threads"
            );
        }
    }
}

fn splat_scene() -> Scene {
    let mut scene = Scene::new();
    scene.add_mesh(splat_wreath(3000), DAffine3::IDENTITY);
    scene
}

fn splats_around_a_gear() -> Scene {
    let mut scene = gear();
    scene.add_mesh(splat_wreath(3000), DAffine3::from_rotation_x(0.7));
    scene
}

fn sunset() -> Option<Backdrop> {
    let pixel = |at: u8| [250 - at / 4 * 8, 150 + at % 4 * 9, 90 + at / 4 * 40, 255];
    Backdrop::from_rgba(4, 4, (0..16).flat_map(pixel).collect()).ok()
}

macro_rules! goldens {
    ($($name:ident: $scene:expr, $camera:expr, { $($option:ident: $value:expr),* };)+) => {$(
        #[test]
        fn $name() {
            #[cfg(target_family = "wasm")]
            host::show_panics();
            check(stringify!($name), &$scene, &$camera, |_options| { $(_options.$option = $value;)* });
        }
    )+};
}

fn lighthouse() -> Scene {
    asset("lighthouse.obj")
}

fn gear() -> Scene {
    asset("gear.obj")
}

fn moved(mut scene: Scene, transform: Transform) -> Scene {
    scene.transform(transform.matrix().unwrap());
    scene
}

fn checkered_floor() -> Scene {
    let mut checks = map([30, 30], TextureKind::Color, |x, y| {
        if (x < 15) == (y < 15) { [230, 90, 40, 255] } else { [250; 4] }
    });
    checks.transform = DAffine2::from_scale(DVec2::splat(40.0));
    scene_of([floor(40.0, -1.0)
        .material(material(Color::WHITE, |material| material.color_map = Some(checks)))])
}

fn metals_and_plastics() -> Scene {
    let mut scene = Scene::new();
    for (metallic, step) in
        [0.0, 1.0].into_iter().flat_map(|metallic| (0..3).map(move |step| (metallic, step as f32)))
    {
        let paint =
            Material::metallic_roughness(Color::srgb(0.9, 0.55, 0.3), metallic, 0.1 + step * 0.35);
        scene.add_mesh(
            sphere(16).material(paint).build().unwrap(),
            DAffine3::from_translation(dvec3(step.into(), metallic.into(), 0.0) * 2.2),
        );
    }
    scene
}

fn ball(change: impl FnOnce(&mut Material)) -> Scene {
    scene_of([sphere(24).material(material(Color::srgb(0.4, 0.7, 0.4), change))])
}

fn dots(kind: TextureKind) -> Option<Map> {
    Some(map([128, 64], kind, |x, y| {
        let (across, down) = (x as i32 % 16 - 8, y as i32 % 16 - 8);
        [((across * across + down * down - 16) * 12).clamp(0, 255) as u8; 4]
    }))
}

fn crossing_panes() -> Scene {
    let glass = |red, green, blue| {
        material(Color::srgb(red, green, blue).with_alpha(0.55), |material| {
            material.alpha_mode = AlphaMode::Blend
        })
    };
    let upright = quad([[0.0, -1.0, 1.0], [0.0, -1.0, -1.0], [0.0, 1.0, -1.0], [0.0, 1.0, 1.0]]);
    scene_of([
        wall(0.0).material(glass(1.0, 0.2, 0.2)),
        floor(1.0, 0.0).material(glass(0.2, 0.8, 0.2)),
        upright.material(glass(0.2, 0.3, 1.0)),
    ])
}

fn colored_strokes() -> Scene {
    let corners = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [0.0, 1.0, 0.0]];
    let colors =
        [Color::srgb(1.0, 0.0, 0.0), Color::srgb(0.0, 0.8, 0.0), Color::srgb(0.0, 0.0, 1.0)];
    let at = |z: f32| Mesh::builder(corners.map(|[x, y, _]| [x, y, z])).colors(colors);
    scene_of([
        at(0.0).triangles([[0, 1, 2]]),
        at(-0.7).lines([[0, 1], [1, 2], [2, 0]]),
        at(0.7).points([0, 1, 2]),
    ])
}

/// A bar that a cubic clip bends by its skin and swells by a morph target.
fn bent_bar() -> Scene {
    let bar = sphere(12).build().unwrap();
    let (points, mut blob) = (bar.positions(), Vec::<u8>::new());
    let mut accessors = Vec::new();
    let mut add = |bytes: &[u8], count: usize, shape: &str, component: u32| {
        accessors.push(json!({"bufferView": 0, "byteOffset": blob.len(), "count": count, "type": shape, "componentType": component}));
        blob.extend(bytes);
        accessors.len() - 1
    };
    let indices =
        add(bytemuck::cast_slice(&bar.triangles()), 3 * bar.triangles().len(), "SCALAR", 5125);
    let joints = add(&[0, 1, 0, 0].repeat(points.len()), points.len(), "VEC4", 5121);
    let mut floats = |values: Vec<f32>, shape: &str, width: usize| {
        add(bytemuck::cast_slice(&values), values.len() / width, shape, 5126)
    };
    let attributes = json!({
        "POSITION": floats(points.iter().flat_map(|[x, y, z]| [*x, 4.0 * y, *z]).collect(), "VEC3", 3),
        "NORMAL": floats(points.iter().flat_map(|[x, y, z]| [*x, y / 4.0, *z]).collect(), "VEC3", 3),
        "WEIGHTS_0": floats(points.iter().flat_map(|[_, y, _]| [0.5 - y / 2.0, 0.5 + y / 2.0, 0.0, 0.0]).collect(), "VEC4", 4),
        "JOINTS_0": joints,
    });
    let target = floats(
        points.iter().flat_map(|[x, y, z]| [x * y * y, 0.0, z * y * y]).collect(),
        "VEC3",
        3,
    );
    let times = floats(vec![0.0, 1.0], "SCALAR", 1);
    let turns = floats(vec![0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.8, 0.6], "VEC4", 4);
    let weights = floats(vec![0.0, 0.0, 1.0, 0.0, 2.0, 0.0], "SCALAR", 1);
    let model = json!({
        "asset": {"version": "2.0"}, "buffers": [{"byteLength": blob.len(), "uri": "bar.bin"}],
        "bufferViews": [{"buffer": 0, "byteLength": blob.len()}], "accessors": accessors,
        "nodes": [{"mesh": 0, "skin": 0}, {"children": [2]}, {}], "skins": [{"joints": [1, 2]}],
        "meshes": [{"primitives": [{"attributes": attributes, "indices": indices, "targets": [{"POSITION": target}]}]}],
        "animations": [{
            "samplers": [{"input": times, "output": turns}, {"input": times, "output": weights, "interpolation": "CUBICSPLINE"}],
            "channels": [{"sampler": 0, "target": {"node": 2, "path": "rotation"}}, {"sampler": 1, "target": {"node": 0, "path": "weights"}}],
        }],
    });
    let loader = Loader::new().strict(true).time(0.7).files(move |_| Some(blob.clone()));
    loader.load_bytes(model.to_string().as_bytes(), "bar.gltf").unwrap()
}

/// A ball for each of glTF's extensions, before a checkered wall.
fn layered_balls() -> Scene {
    type Change = fn(&mut Material);
    let looks: [(f32, f32, Change); 6] = [
        (0.0, 0.6, |it| it.extensions_mut().clearcoat = 1.0),
        (0.0, 0.9, |it| {
            (it.extensions_mut().sheen_color, it.extensions_mut().sheen_roughness) =
                (Color::WHITE, 0.5)
        }),
        (1.0, 0.2, |it| it.extensions_mut().anisotropy = 0.7),
        (1.0, 0.2, |it| it.extensions_mut().iridescence = 1.0),
        (0.0, 0.0, |it| {
            (it.transmission, it.extensions_mut().thickness, it.extensions_mut().dispersion) =
                (1.0, 2.0, 5.0)
        }),
        (0.0, 0.4, |it| (it.transmission, it.extensions_mut().diffuse_transmission) = (0.8, 0.5)),
    ];
    let checks =
        map([12, 8], TextureKind::Color, |x, y| [if (x + y) % 2 == 0 { 240 } else { 110 }; 4]);
    let wall = card(-1.4..5.8, -1.4..3.6, -1.5)
        .material(material(Color::WHITE, |it| it.color_map = Some(checks)));
    let mut scene = scene_of([wall]);
    for (at, (metallic, roughness, change)) in (0..).zip(looks) {
        let mut paint =
            Material::metallic_roughness(Color::srgb(0.5, 0.7, 0.9), metallic, roughness);
        change(&mut paint);
        let place = dvec3((at % 3).into(), (at / 3).into(), 0.0) * 2.2;
        scene.add_mesh(
            sphere(16).material(paint).build().unwrap(),
            DAffine3::from_translation(place),
        );
    }
    scene
}

fn around(which: BuiltInEnvironment) -> Option<Environment> {
    Some(Environment::built_in(which))
}

fn walker() -> Camera {
    Camera::first_person([0.0; 3], 20.0, -15.0).with_fov(60.0)
}

goldens! {
    default_look: lighthouse(), Camera::default(), {};
    hard_edges: gear(), Camera::default(), {};
    one_sample: gear(), Camera::default(), { samples: 1 };
    eight_samples: gear(), Camera::default(), { samples: 8 };
    phong: scene_of([sphere(6)]), Camera::default(), { lights: vec![Light::directional([0.2, 1.0, 1.0])] };
    gouraud: scene_of([sphere(6)]), Camera::default(), { shading: Shading::Gouraud };
    flat: scene_of([sphere(6)]), Camera::default(), { shading: Shading::Flat };
    unlit_colors: lighthouse(), Camera::default(), { shading: Shading::Unlit };
    normals: asset("knot.obj"), Camera::default(), { shading: Shading::Normals };
    point_light: gear(), Camera::default(), { lights: vec![Light::point([0.5, 0.8, 0.5]).with_color(Color::srgb(1.0, 0.8, 0.5))] };
    nearest: checkered_floor(), walker(), { filter: Filter::Nearest };
    trilinear: checkered_floor(), walker(), {};
    six_planes: lighthouse(), Camera::look_at([3.0, 4.0, 6.0], [0.0, 1.5, 0.0]).with_near(6.2).with_far(8.6), {};
    cull_front: lighthouse(), Camera::default(), { cull: Cull::Front };
    clip_plane: gear(), Camera::default(), { clip_planes: vec![DVec4::NEG_Z] };
    mirrored_and_stretched: moved(lighthouse(), Transform::new().scale([-1.0, 0.6, 1.0]).rotate([0.0, 0.0, 10.0])), Camera::default(), { cull: Cull::Back };
    roll: lighthouse(), Camera::default().with_roll(25.0), {};
    left_handed: lighthouse(), Camera::default().with_handedness(Handedness::Left), {};
    z_up: gear(), Camera::default().with_up_axis(UpAxis::Z), {};
    top_view: lighthouse(), Camera::view(View::Top), {};
    iso_view: lighthouse(), Camera::view(View::Iso), {};
    off_center_window: lighthouse(), Camera::first_person([0.0, 1.0, 7.0], 0.0, 0.0).with_projection(Projection::PerspectiveWindow([-0.7, 0.7, -0.15, 0.9])), {};
    viewport: gear(), Camera::default(), { viewport: Some(Viewport::new(70, 10, 80, 60)) };
    wireframe: gear(), Camera::default(), { wireframe: true, line_width: 0.5 };
    edges: gear(), Camera::default().with_zoom(1.8), { edges: true };
    lines_and_points: colored_strokes(), Camera::default(), { line_width: 2.5, point_size: 6.0 };
    cutout: ball(|material| (material.alpha_mode, material.opacity_map) = (AlphaMode::Cutout(0.5), dots(TextureKind::Opacity))), Camera::default(), {};
    bump_map: ball(|material| material.normal_map = dots(TextureKind::Height)), Camera::default(), {};
    blending: crossing_panes(), Camera::default(), {};
    metallic_roughness: metals_and_plastics(), Camera::orbit(0.0, 10.0), {};
    shadows: lighthouse(), Camera::default(), { shadows: true };
    ground: asset("knot.obj"), Camera::default(), { ground: true, background: Color::TRANSPARENT };
    anisotropic: checkered_floor(), walker(), { filter: Filter::Anisotropic };
    environment: metals_and_plastics(), Camera::orbit(0.0, 5.0), { environment: around(BuiltInEnvironment::Daylight), environment_background: true, tone: Some(Tone::Agx) };
    environment_shadows: lighthouse(), Camera::default(), { environment: around(BuiltInEnvironment::Softbox), shadows: true, ground: true };
    layers_in_the_studio: layered_balls(), Camera::orbit(10.0, 10.0), {};
    layers_in_an_environment: layered_balls(), Camera::orbit(10.0, 10.0), { environment: around(BuiltInEnvironment::Neutral), shadows: true, tone: Some(Tone::Aces) };
    spot_and_point_shadows: lighthouse(), Camera::default(), { shadows: true, ground: true, lights: vec![Light::spot([-3.0, 7.0, 3.0], [3.0, -6.0, -3.0], [15.0, 25.0]).with_intensity(50.0), Light::point([3.0, 3.0, 2.0]).with_intensity(5.0).with_shadows(true)] };
    ambient_occlusion: gear(), Camera::default(), { ambient_occlusion: true };
    clip: bent_bar(), Camera::default().with_framing(Framing::WholeClip), { ground: true };
    line_drawing: gear(), Camera::view(View::Iso), { paint: vec![("*".into(), Color::WHITE)], shading: Shading::Unlit, hidden_lines: HiddenLines::Dashed };
    hatched_section: gear(), Camera::default(), { sections: vec![Section::at_share(UpAxis::Z, 0.5)], cap: Some(Cap::Hatch), outline: true, ground: true };
    sizes: lighthouse(), Camera::default(), { width: 320, height: 240, dimensions: true, axes: true, grid: true };
    color_by_height: asset("knot.obj"), Camera::default(), { color_by: Some("y".into()), legend: true };
    spheres: colored_strokes(), Camera::default(), { point_radius: Some(0.12), shadows: true, ground: true };
    splats: splats_around_a_gear(), Camera::default(), { background: Color::TRANSPARENT };
    splats_alone: splat_scene(), Camera::orbit(200.0, 35.0), { depth: false, normals: false, radiance: false };
    product_shot: metals_and_plastics(), Camera::default().with_margin(12.0), { quality: Quality::High, contact_shadow: true, shadows: true, ambient_occlusion: true, background: Color::TRANSPARENT };
    backdrop: lighthouse(), Camera::default(), { backdrop: sunset(), supersample: Some(3), contact_shadow: true, auto_exposure: true, environment: around(BuiltInEnvironment::Daylight) };
    fisheye: lighthouse(), Camera::look_at([3.0, 1.5, 4.0], [0.0, 2.5, 0.0]).with_fov(70.0).with_lens(Lens::Fisheye([0.02, -0.004, 0.0, 0.0])), { shadows: true, ground: true };
    toon_shader: toon::in_toon(asset("knot.obj")).unwrap(), Camera::default(), {};
    color_map_shader: color_map::scene().unwrap(), Camera::default(), {};
    flag_shaders: flag::scene(1.0).unwrap(), flag::camera(), { shadows: true, ground: true };
}

#[cfg(feature = "step")]
goldens! {
    step_part: asset("../tests/import/samples/peg.step"), Camera::default(), { outline: true };
}
