//! Small scenes, and ways to read pictures.

use std::ops::Range;

use rastral::glam::{DAffine3, DMat3, DVec3};
use rastral::*;

#[cfg(not(target_family = "wasm"))]
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

pub fn scene_of(meshes: impl IntoIterator<Item = MeshBuilder>) -> Scene {
    let mut scene = Scene::new();
    for mesh in meshes {
        scene.add_mesh(mesh.build().unwrap(), DAffine3::IDENTITY);
    }
    scene
}

pub fn placed(scale: f64, at: [f64; 3]) -> DAffine3 {
    DAffine3::from_mat3_translation(DMat3::IDENTITY * scale, at.into())
}

pub fn asset(name: &str) -> Scene {
    let loader = Loader::new();
    #[cfg(target_family = "wasm")]
    let loader = loader.files(crate::host::read);
    loader.load(format!("assets/{name}")).unwrap()
}

/// Corners run counter-clockwise from the texture's bottom left.
pub fn quad(corners: [[f32; 3]; 4]) -> MeshBuilder {
    Mesh::builder(corners).polygons([[0, 1, 2, 3]]).uvs([
        [0.0, 1.0],
        [1.0, 1.0],
        [1.0, 0.0],
        [0.0, 0.0],
    ])
}

/// Faces +z.
pub fn card(x: Range<f32>, y: Range<f32>, z: f32) -> MeshBuilder {
    quad([[x.start, y.start, z], [x.end, y.start, z], [x.end, y.end, z], [x.start, y.end, z]])
}

/// Fills the view of [`head_on`].
pub fn wall(z: f32) -> MeshBuilder {
    card(-1.0..1.0, -1.0..1.0, z)
}

/// Faces +y.
pub fn floor(half: f32, y: f32) -> MeshBuilder {
    quad([[-half, y, half], [half, y, half], [half, y, -half], [-half, y, -half]])
}

/// From −1 to 1.
pub fn cube() -> MeshBuilder {
    let corners =
        (0..8).map(|corner| [1, 2, 4].map(|bit| if corner & bit == 0 { -1.0 } else { 1.0 }));
    Mesh::builder(corners).polygons([
        [4, 5, 7, 6],
        [1, 0, 2, 3],
        [5, 1, 3, 7],
        [0, 4, 6, 2],
        [6, 7, 3, 2],
        [0, 1, 5, 4],
    ])
}

/// The unit sphere, with exact normals.
pub fn sphere(rings: u32) -> MeshBuilder {
    let columns = 2 * rings + 1;
    let angles = move |vertex: u32| {
        [vertex % columns, vertex / columns].map(|step| step as f32 / rings as f32)
    };
    let vertices = 0..columns * (rings + 1);
    let points = vertices.clone().map(move |vertex| {
        let [around, down] =
            angles(vertex).map(|turn| libm::sincosf(turn % 2.0 * std::f32::consts::PI));
        [down.0 * around.0, down.1, down.0 * around.1]
    });
    let quads = (0..columns * rings).filter(|vertex| vertex % columns != columns - 1);
    Mesh::builder(points.clone())
        .normals(points)
        .uvs(vertices.map(|vertex| [angles(vertex)[0] / 2.0, angles(vertex)[1]]))
        .triangles(
            quads.flat_map(|at| {
                [[at, at + columns, at + columns + 1], [at, at + columns + 1, at + 1]]
            }),
        )
}

pub fn material(color: Color, change: impl FnOnce(&mut Material)) -> Material {
    let mut material = Material::new(color);
    change(&mut material);
    material
}

pub fn unlit(color: Color) -> Material {
    material(color, |material| {
        material.reflectance = Reflectance::Unlit;
        if color.to_linear()[3] < 1.0 {
            material.alpha_mode = AlphaMode::Blend;
        }
    })
}

pub fn map(size: [u32; 2], kind: TextureKind, texel: impl Fn(u32, u32) -> [u8; 4]) -> Map {
    let bytes: Vec<u8> =
        (0..size[0] * size[1]).flat_map(|at| texel(at % size[0], at / size[0])).collect();
    Map::new(Texture::from_rgba(size[0], size[1], &bytes, kind).unwrap())
}

/// Looks down −z from z = 10 at the square from −1 to 1.
pub fn head_on() -> Camera {
    Camera::look_at([0.0, 0.0, 10.0], DVec3::ZERO)
        .with_projection(Projection::OrthographicWindow([-1.0, 1.0, -1.0, 1.0]))
}

/// One sample a pixel on black, with every data plane, and then `change`.
pub fn draw(
    scene: &Scene,
    camera: &Camera,
    size: [u32; 2],
    change: impl FnOnce(&mut RenderOptions),
) -> Frame {
    let mut options = RenderOptions::sized(size[0], size[1]);
    (options.samples, options.background) = (1, Color::BLACK);
    (options.depth, options.normals, options.ids, options.face_ids) = (true, true, true, true);
    change(&mut options);
    render(scene, camera, &options).unwrap()
}

#[track_caller]
pub fn assert_same(one: &Frame, other: &Frame) {
    assert!(one.pixels() == other.pixels(), "the pixels differ");
    assert!(one.depth() == other.depth() && one.normals() == other.normals(), "the data differs");
    assert!(one.ids() == other.ids() && one.face_ids() == other.face_ids(), "the ids differ");
}

pub fn at<T: Copy>(frame: &Frame, plane: Option<&[T]>, x: u32, y: u32) -> T {
    plane.unwrap()[(y * frame.width() + x) as usize]
}

pub fn pixel(frame: &Frame, x: u32, y: u32) -> [u8; 4] {
    at(frame, Some(frame.pixels()), x, y)
}

pub fn light_at(frame: &Frame, x: u32, y: u32) -> [f32; 4] {
    Color::from_srgb8(pixel(frame, x, y)).to_linear()
}

#[track_caller]
pub fn assert_light(actual: [u8; 4], linear: [f64; 3]) {
    let [red, green, blue] = linear.map(|channel| channel.min(1.0) as f32);
    let expected = Color::linear(red, green, blue).to_srgb8();
    assert!(
        (0..3).all(|channel| actual[channel].abs_diff(expected[channel]) <= 1),
        "{actual:?} is not {expected:?}"
    );
}

/// Left, right, top and bottom of what was drawn, inclusive.
pub fn extent(frame: &Frame) -> [u32; 4] {
    let drawn = (0..).zip(frame.ids().unwrap()).filter(|(_, id)| **id != 0);
    drawn
        .map(|(at, _)| (at % frame.width(), at / frame.width()))
        .fold([u32::MAX, 0, u32::MAX, 0], |[left, right, top, bottom], (x, y)| {
            [left.min(x), right.max(x), top.min(y), bottom.max(y)]
        })
}

/// Where a world point lands, with pixel centres at whole numbers.
pub fn project(frame: &Frame, point: impl Into<DVec3>) -> [f64; 2] {
    let camera = frame.camera().unwrap();
    let seen = camera.rotation() * point.into() + camera.translation();
    let pixel = camera.intrinsics()
        * if camera.is_orthographic() { seen.with_z(1.0) } else { seen / seen.z };
    [pixel.x, pixel.y]
}

pub fn light_on(frame: &Frame, point: [f64; 3]) -> [f32; 4] {
    let [x, y] = project(frame, point).map(|position| position.round() as u32);
    light_at(frame, x, y)
}

/// A twisted ring of needles, whose colours change around it and with the view.
pub fn splat_wreath(count: u32) -> Splats {
    let mut means = Vec::new();
    let mut rotations = Vec::new();
    let mut harmonics = Vec::new();
    for number in 0..count {
        let around = number as f32 / count as f32 * std::f32::consts::TAU;
        let (sine, cosine) = libm::sincosf(around);
        let (rise, spread) = libm::sincosf(number as f32 * 2.4);
        means.push([(1.0 + 0.2 * spread) * cosine, 0.2 * rise, (1.0 + 0.2 * spread) * sine]);
        rotations.push([libm::cosf(around / 2.0), 0.3 * rise, -libm::sinf(around / 2.0), 0.0]);
        harmonics.push([cosine, rise, sine]);
        harmonics
            .extend((1..16).map(|order| [0.3, -0.2, 0.1].map(|it| it * spread / order as f32)));
    }
    let size = 1.2 / (count as f32).sqrt();
    let scales = vec![[size, size / 2.0, 3.0 * size]; means.len()];
    Splats::new(&means, &scales, &rotations, &vec![0.7; means.len()], &harmonics).unwrap()
}
