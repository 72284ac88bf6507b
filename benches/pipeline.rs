//! Each stage of the pipeline, whole frames, and what each feature costs.
//!
//! Stages are timed inside real frames, through [`Stats`].

use std::hint::black_box;
use std::sync::Arc;
use std::time::Duration;

use criterion::{Bencher, Criterion, Throughput, criterion_group, criterion_main};
use rastral::glam::{DAffine3, DMat4, DVec3, dvec3};
use rastral::*;

/// A rippled ball of `4 * rings²` triangles, with its vertices.
fn ball(rings: u32, material: &Material) -> (Scene, Vec<[f32; 3]>) {
    let columns = 2 * rings + 1;
    let uv = |vertex: u32| {
        [(vertex % columns) as f32 / (2 * rings) as f32, (vertex / columns) as f32 / rings as f32]
    };
    let vertices = 0..columns * (rings + 1);
    let place = |[u, v]: [f32; 2]| {
        let [around, down] = [2.0 * u, v].map(|turn| libm::sincosf(turn * std::f32::consts::PI));
        let radius = 1.0 + 0.08 * libm::sinf(u * 44.0) * libm::sinf(v * 25.0) * down.0;
        [down.0 * around.0, down.1, down.0 * around.1].map(|part| part * radius)
    };
    let positions: Vec<[f32; 3]> = vertices.clone().map(uv).map(place).collect();
    let quads = (0..columns * rings).filter(|vertex| vertex % columns != columns - 1);
    let mesh =
        Mesh::builder(positions.clone())
            .uvs(vertices.map(uv))
            .triangles(quads.flat_map(|at| {
                [[at, at + columns, at + columns + 1], [at, at + columns + 1, at + 1]]
            }))
            .material(material.clone());
    let mut scene = Scene::new();
    scene.add_mesh(mesh.build().expect("the ball is well formed"), DAffine3::IDENTITY);
    (scene, positions)
}

fn material(change: impl FnOnce(&mut Material)) -> Material {
    let mut material = Material::new(Color::srgb(0.8, 0.7, 0.55));
    material.specular = Color::srgb(0.5, 0.5, 0.5);
    change(&mut material);
    material
}

fn pattern(kind: TextureKind) -> Option<Map> {
    let bytes: Vec<u8> = (0..1u32 << 20).flat_map(|at| [(at ^ (at >> 10)) as u8; 4]).collect();
    Texture::from_rgba(1024, 1024, &bytes, kind).ok().map(Map::new)
}

fn options(change: impl FnOnce(&mut RenderOptions)) -> RenderOptions {
    let mut options = RenderOptions::sized(1920, 1080);
    change(&mut options);
    options
}

fn outside() -> Camera {
    Camera::look_at([1.0, 1.5, 4.0], DVec3::ZERO)
}

fn time(
    bencher: &mut Bencher,
    scene: &Scene,
    camera: &Camera,
    options: &RenderOptions,
    stage: fn(&Stats) -> Duration,
) {
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    bencher.iter_custom(|frames| {
        let draw = |_| {
            renderer.render(scene, camera, options, &mut frame).expect("the request is valid");
            stage(frame.stats())
        };
        (0..frames).map(draw).sum()
    });
}

/// What the vertex stage does, one vertex at a time.
fn scalar_vertex_stage(positions: &[[f32; 3]], rows: &[[f32; 4]; 4], out: &mut [[u32; 4]]) {
    for ([px, py, pz], out) in positions.iter().zip(out) {
        // The black box keeps the compiler from vectorizing across vertices.
        let [x, y, z, w] =
            black_box(rows).map(|row| px * row[0] + py * row[1] + pz * row[2] + row[3]);
        let outcode = [x < -w, x > w, y < -w, y > w, z < -w, z > w]
            .iter()
            .fold(0, |code, out| code << 1 | u32::from(*out));
        let closeness = 1.0 / w;
        let snap = |clip: f32, half: f32| (clip * closeness * half + half + 0.5) as u32;
        *out = [snap(x, 1920.0 * 128.0), snap(y, 1080.0 * 128.0), closeness.to_bits(), outcode];
    }
}

fn vertex(criterion: &mut Criterion) {
    let (scene, positions) = ball(128, &material(|_| {}));
    let one_thread =
        rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread starts");
    let mut group = criterion.benchmark_group("vertex");
    group.throughput(Throughput::Elements(positions.len() as u64));
    group.bench_function("scalar", |bencher| {
        let rows =
            DMat4::from_translation(dvec3(0.1, 0.2, 0.3)).as_mat4().transpose().to_cols_array_2d();
        let mut out = vec![[0; 4]; positions.len()];
        bencher.iter(|| scalar_vertex_stage(&positions, &rows, black_box(&mut out)));
    });
    for level in SimdLevel::available() {
        let options =
            options(|options| (options.simd, options.width, options.height) = (level, 8, 8));
        let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
        let mut draw = || {
            renderer
                .render(&scene, &outside(), &options, &mut frame)
                .expect("the request is valid");
            frame.stats().vertex_time
        };
        group.bench_function(level.name(), |bencher| {
            bencher.iter_custom(|frames| one_thread.install(|| (0..frames).map(|_| draw()).sum()));
        });
    }
}

fn clip(criterion: &mut Criterion) {
    // Long needles, of which nearly all cross several planes.
    let point = |index: u32| [1.0, 1.7, 2.3].map(|speed| 5.0 * libm::sinf(index as f32 * speed));
    let corners = (0..10_000).flat_map(|needle| {
        [point(needle), point(needle).map(|part| part + 0.001), point(needle).map(|part| -part)]
    });
    let mesh = Mesh::builder(corners)
        .triangles((0..10_000).map(|needle| [0, 1, 2].map(|corner| 3 * needle + corner)));
    let mut scene = Scene::new();
    scene
        .add_mesh(Arc::new(mesh.build().expect("the needles are well formed")), DAffine3::IDENTITY);
    let (camera, options) = (outside().with_near(3.0).with_far(5.0), RenderOptions::sized(64, 64));
    criterion.bench_function("clip/10k needles", |bencher| {
        time(bencher, &scene, &camera, &options, |stats| stats.triangle_time)
    });
}

fn raster_and_frame(criterion: &mut Criterion) {
    for (name, rings) in [("1k", 16), ("64k", 128), ("1.6M", 632)] {
        let scene = ball(rings, &material(|_| {})).0;
        for samples in [1, 4] {
            let options = options(|options| options.samples = samples);
            criterion.bench_function(&format!("raster/{name} aa{samples}"), |bencher| {
                time(bencher, &scene, &outside(), &options, |stats| stats.raster_time)
            });
            criterion.bench_function(&format!("frame/{name} aa{samples}"), |bencher| {
                time(bencher, &scene, &outside(), &options, |stats| stats.total_time)
            });
        }
    }
}

fn shade(criterion: &mut Criterion) {
    let plain = ball(32, &material(|_| {})).0;
    for shading in &Shading::ALL[1..] {
        let options = options(|options| options.shading = *shading);
        criterion.bench_function(&format!("shade/{shading}"), |bencher| {
            time(bencher, &plain, &outside(), &options, |stats| stats.shade_time)
        });
    }
    let textured =
        ball(32, &material(|material| material.color_map = pattern(TextureKind::Color))).0;
    for filter in Filter::ALL {
        let options = options(|options| options.filter = *filter);
        criterion.bench_function(&format!("shade/{filter}"), |bencher| {
            time(bencher, &textured, &outside(), &options, |stats| stats.shade_time)
        });
    }
}

fn features(criterion: &mut Criterion) {
    let (plain, default) = (|| material(|_| {}), || options(|_| {}));
    let neutral = || Some(Environment::built_in(BuiltInEnvironment::Neutral));
    let metal = |change: fn(&mut Material)| {
        let mut metal = Material::metallic_roughness(Color::WHITE, 1.0, 0.3);
        change(&mut metal);
        metal
    };
    let see_through = |mode| {
        material(|material| {
            (material.alpha_mode, material.opacity_map) = (mode, pattern(TextureKind::Opacity))
        })
    };
    let cases = [
        ("none", plain(), default()),
        ("cutout", see_through(AlphaMode::Cutout(0.5)), default()),
        ("blend", see_through(AlphaMode::Blend), default()),
        ("metal", Material::metallic_roughness(Color::WHITE, 1.0, 0.3), default()),
        (
            "normal map",
            material(|material| material.normal_map = pattern(TextureKind::Height)),
            default(),
        ),
        ("environment", metal(|_| {}), options(|options| options.environment = neutral())),
        (
            "environment shadows",
            metal(|_| {}),
            options(|it| (it.environment, it.shadows) = (neutral(), true)),
        ),
        ("clear coat", metal(|it| it.extensions_mut().clearcoat = 1.0), default()),
        ("refraction", metal(|it| (it.metallic, it.transmission) = (0.0, 1.0)), default()),
        ("shadows", plain(), options(|options| options.shadows = true)),
        ("ground", plain(), options(|options| options.ground = true)),
        ("ao", plain(), options(|options| options.ambient_occlusion = true)),
        ("edges", plain(), options(|options| options.edges = true)),
        ("depth", plain(), options(|options| options.depth = true)),
        ("outline", plain(), options(|options| options.outline = true)),
        ("section", plain(), default().with_section(Section::at_share(UpAxis::Z, 0.7))),
        ("contact shadow", plain(), default().with_contact_shadow(true)),
        ("supersample 2", plain(), default().with_supersample(2)),
        ("color by", plain(), default().with_color_by("y")),
    ];
    for (name, material, options) in cases {
        let scene = ball(64, &material).0;
        criterion.bench_function(&format!("feature/{name}"), |bencher| {
            time(bencher, &scene, &outside(), &options, |stats| stats.total_time)
        });
    }
}

/// A calibrated camera's picture, with and without a lens and the planes of surfaces.
fn vision(criterion: &mut Criterion) {
    let scene = ball(128, &material(|it| it.color_map = pattern(TextureKind::Color))).0;
    let pinhole = |focal_length: f64| {
        let intrinsics = Projection::Intrinsics([focal_length, focal_length, 319.5, 239.5]);
        Camera::look_at([0.5, 0.75, 2.0], DVec3::ZERO).with_projection(intrinsics)
    };
    let barrel =
        pinhole(500.0).with_lens(Lens::Distortion([-0.28, 0.07, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]));
    let plain = RenderOptions::sized(640, 480);
    let labels = plain.clone().with_depth(true).with_ids(true);
    let surfaces = (plain.clone().with_barycentrics(true).with_positions(true))
        .with_object_positions(true)
        .with_uvs(true)
        .with_albedo(true)
        .with_metallic_roughness(true)
        .with_shading_normals(true);
    let cases = [
        ("pinhole", pinhole(500.0), &plain),
        ("distortion", barrel.clone(), &plain),
        ("fisheye", pinhole(200.0).with_lens(Lens::Fisheye([0.0; 4])), &plain),
        ("pinhole, depth and ids", pinhole(500.0), &labels),
        ("distortion, depth and ids", barrel, &labels),
        ("seven planes", pinhole(500.0), &surfaces),
    ];
    for (name, camera, options) in cases {
        criterion.bench_function(&format!("vision/{name}"), |bencher| {
            time(bencher, &scene, &camera, options, |stats| stats.total_time)
        });
    }
}

/// A ball of splats with harmonics of degree 3, the more the smaller.
fn splats(criterion: &mut Criterion) {
    for rings in [70, 700] {
        let means = ball(rings, &material(|_| {})).1;
        let count = means.len();
        let size = 2.0 / rings as f32;
        let rotations: Vec<_> = means.iter().map(|&[x, y, z]| [1.0, x, y, z]).collect();
        let harmonics: Vec<_> =
            means.iter().flat_map(|mean| [mean.map(|it| it / 8.0); 16]).collect();
        let scales = vec![[size, size, size / 4.0]; count];
        let splats = Splats::new(&means, &scales, &rotations, &vec![0.6; count], &harmonics);
        let mut scene = Scene::new();
        scene.add_mesh(splats.expect("the splats are well formed"), DAffine3::IDENTITY);
        criterion.bench_function(&format!("splats/{count}"), |bencher| {
            time(bencher, &scene, &outside(), &options(|_| {}), |stats| stats.total_time)
        });
    }
}

fn environment(criterion: &mut Criterion) {
    let pixels: Vec<[f32; 3]> =
        (0..1u32 << 21).map(|at| [((at ^ (at >> 11)) % 256) as f32; 3]).collect();
    criterion.bench_function("environment/prepare 2048x1024", |bencher| {
        bencher.iter(|| Environment::from_pixels(2048, 1024, &pixels))
    });
}

/// `side` by `side` balls, nearly touching.
fn crowd(rings: u32, side: u32) -> Scene {
    let (ball, mut crowd) = (ball(rings, &material(|_| {})).0, Scene::new());
    for at in 0..side * side {
        let place = dvec3((at % side).into(), 0.0, (at / side).into()) * 1.9;
        crowd.add_scene(&ball, DAffine3::from_translation(place));
    }
    crowd
}

fn crowds_points_and_effects(criterion: &mut Criterion) {
    let (model, positions) = ball(700, &material(|_| {}));
    let mut cloud = Scene::new();
    let points = Mesh::builder(positions.clone())
        .points(0..positions.len() as u32)
        .colors(positions.iter().map(|[x, y, z]| Color::srgb(x.abs(), y.abs(), z.abs())));
    cloud.add_mesh(points.build().expect("the points are well formed"), DAffine3::IDENTITY);
    let effects = options(|it| (it.shadows, it.ground, it.ambient_occlusion) = (true, true, true));
    let planes =
        options(|it| (it.depth, it.normals, it.ids, it.face_ids) = (true, true, true, true));
    let street = Camera::look_at([-4.0, 0.2, 9.0], [40.0, 0.0, 14.0]);
    let cases = [
        ("crowd/from above", crowd(128, 16), Camera::default(), options(|_| {})),
        ("crowd/from the street", crowd(128, 16), street, options(|_| {})),
        ("crowd/many small", crowd(8, 120), Camera::default(), options(|_| {})),
        ("points/1M", cloud, outside(), options(|_| {})),
        ("effects/shadows, ground and ao", crowd(32, 2), Camera::default(), effects),
        ("effects/four planes", model, outside(), planes),
    ];
    for (name, scene, camera, options) in cases {
        criterion.bench_function(name, |bencher| {
            time(bencher, &scene, &camera, &options, |stats| stats.total_time)
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = vertex, clip, raster_and_frame, shade, features, vision, splats, environment, crowds_points_and_effects
}
criterion_main!(benches);
