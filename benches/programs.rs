//! What programs pay for moving objects and for shaders of their own, as ratios within one run.

use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use euc::buffer::Buffer2d;
use euc::rasterizer::{BackfaceCullingEnabled, Triangles};
use euc::{Pipeline, Target as _};
use rastral::glam::{DAffine3, DQuat, DVec3, Mat4, Vec3, dvec3};
use rastral::shader::{Fragment, Lanes, Surface, SurfaceShader};
use rastral::*;

const SIZE: [u32; 2] = [1920, 1080];
const TEXTURE_SIDE: usize = 1024;
const TO_LIGHT: Vec3 = Vec3::new(0.0, 0.6, 0.8);
const EYE: Vec3 = Vec3::new(1.0, 1.5, 3.6);

/// The unit ball, of `4 * rings²` triangles.
fn ball(rings: u32) -> Mesh {
    let columns = 2 * rings + 1;
    let uvs = (0..columns * (rings + 1)).map(|at| {
        [(at % columns) as f32 / (2 * rings) as f32, (at / columns) as f32 / rings as f32]
    });
    let points = uvs.clone().map(|[u, v]| {
        let [around, down] = [2.0 * u, v].map(|turn| libm::sincosf(turn * std::f32::consts::PI));
        [down.0 * around.0, down.1, down.0 * around.1]
    });
    let quads = (0..columns * rings).filter(|at| at % columns != columns - 1);
    let triangles =
        quads.flat_map(|at| [[at, at + columns, at + columns + 1], [at, at + columns + 1, at + 1]]);
    let mesh = Mesh::builder(points.clone()).normals(points).uvs(uvs).triangles(triangles);
    mesh.build().expect("the ball is well formed")
}

/// Two pieces of work take turns. Prints their median times, and the median of their ratios.
fn race(name: &str, mut one: impl FnMut(), mut other: impl FnMut()) {
    let time = |work: &mut dyn FnMut()| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64() * 1e3
    };
    let pairs: Vec<[f64; 2]> = (0..41).map(|_| [time(&mut one), time(&mut other)]).collect();
    let median = |of: fn(&[f64; 2]) -> f64| {
        let mut values: Vec<f64> = pairs.iter().map(of).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    };
    let (one, other, ratio) = (median(|it| it[0]), median(|it| it[1]), median(|it| it[0] / it[1]));
    println!("{name:44} {one:8.3} ms / {other:8.3} ms = {ratio:.3}");
}

fn drawing(scene: Scene, camera: Camera, options: RenderOptions) -> impl FnMut() -> CameraMatrices {
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    move || {
        renderer.render(&scene, &camera, &options, &mut frame).expect("the request is valid");
        *frame.camera().expect("the frame was drawn")
    }
}

fn moving_objects() {
    let (mut scene, mesh) = (Scene::new(), Arc::new(ball(4)));
    let pose = |id: ObjectId, angle: f64| {
        let place = dvec3((id.0 % 10).into(), (id.0 / 10 % 10).into(), (id.0 / 100).into());
        DAffine3::from_rotation_translation(DQuat::from_rotation_y(angle), place * 3.0)
    };
    let ids: Vec<_> =
        (1..=1000).map(|id| scene.add_object("", mesh.clone(), pose(ObjectId(id), 0.0))).collect();
    let (scene, mut angle) = (std::cell::RefCell::new(scene), 0.0);
    let (mut renderer, mut frame, options) =
        (Renderer::new(), Frame::default(), RenderOptions::sized(640, 480));
    let pose_all = || {
        angle += 0.1;
        ids.iter()
            .for_each(|id| scene.borrow_mut().set_pose(*id, pose(*id, angle)).expect("it exists"));
    };
    race("posing 1,000 objects / their frame", pose_all, || {
        renderer
            .render(&scene.borrow(), &Camera::default(), &options, &mut frame)
            .expect("the request is valid");
    });
}

/// The colour of a texture, for the material to light.
struct Textured {
    map: Map,
    has_own_uvs: bool,
}

impl SurfaceShader for Textured {
    #[inline(always)]
    fn shade<L: Lanes>(&self, fragment: &Fragment<L>) -> Surface<L> {
        Surface::new(match self.has_own_uvs {
            true => fragment.texture_at(&self.map, fragment.uv()),
            false => fragment.texture(&self.map),
        })
    }
}

/// The same with the same light, as an `euc` pipeline: bilinear texture, Blinn-Phong, sRGB.
struct EucPhong {
    clip_from_world: Mat4,
    texels: Vec<Vec3>,
    srgb: Vec<u8>,
}

impl Pipeline for EucPhong {
    /// A point of the unit ball, which is its normal too, and its texture coordinates.
    type Vertex = ([f32; 3], [f32; 2]);
    type VsOut = ((f32, f32, f32), (f32, f32));
    type Pixel = [u8; 4];

    fn vert(&self, &(point, uv): &Self::Vertex) -> ([f32; 4], Self::VsOut) {
        ((self.clip_from_world * Vec3::from(point).extend(1.0)).into(), (point.into(), uv.into()))
    }

    fn frag(&self, &(point, (u, v)): &Self::VsOut) -> [u8; 4] {
        let [(x, across), (y, down)] = [u, v].map(|at| {
            let at = (at + 1.0) * TEXTURE_SIDE as f32 - 0.5;
            (at as usize, at - at as usize as f32)
        });
        let texel =
            |x: usize, y: usize| self.texels[y % TEXTURE_SIDE * TEXTURE_SIDE + x % TEXTURE_SIDE];
        let row = |y: usize| texel(x, y).lerp(texel(x + 1, y), across);
        let (point, color) = (Vec3::from(point), row(y).lerp(row(y + 1), down));
        let (normal, halfway) =
            (point.normalize(), (TO_LIGHT + (EYE - point).normalize()).normalize());
        let highlight = (0..5).fold(normal.dot(halfway).max(0.0), |power, _| power * power);
        let light = color * (0.2 + 0.8 * normal.dot(TO_LIGHT).max(0.0)) + 0.2 * highlight;
        let [red, green, blue] =
            light.to_array().map(|it| self.srgb[((it * 4095.0) as usize).min(4095)]);
        [red, green, blue, 255]
    }
}

fn shaders() {
    let bytes: Vec<u8> =
        (0..TEXTURE_SIDE * TEXTURE_SIDE).flat_map(|at| [(at ^ (at >> 10)) as u8; 4]).collect();
    let side = TEXTURE_SIDE as u32;
    let map = Map::new(
        Texture::from_rgba(side, side, &bytes, TextureKind::Color).expect("its size is right"),
    );
    let mut phong = Material::new(Color::WHITE);
    phong.specular = Color::linear(0.2, 0.2, 0.2);
    let mesh = Arc::new(ball(48));
    let options = RenderOptions::sized(SIZE[0], SIZE[1])
        .with_samples(1)
        .with_cull(Cull::Back)
        .with_ambient(0.2);
    let options = options.with_light(Light::directional(TO_LIGHT.as_dvec3()));
    let frames = |material: Material, filter: Filter| {
        let mut scene = Scene::new();
        let id = scene.add_object("", mesh.clone(), DAffine3::IDENTITY);
        scene.set_material(id, material).expect("it exists");
        drawing(
            scene,
            Camera::look_at(EYE.as_dvec3(), DVec3::ZERO),
            options.clone().with_filter(filter),
        )
    };
    let shaded =
        |has_own_uvs| phong.clone().with_shader(Textured { map: map.clone(), has_own_uvs });
    let mut mapped = phong.clone();
    mapped.color_map = Some(map.clone());
    let mut built_in = frames(mapped, Filter::Trilinear);
    for (name, has_own_uvs) in
        [("shader / built-in textured Phong", false), ("shader with texture_at / the same", true)]
    {
        let mut own = frames(shaded(has_own_uvs), Filter::Trilinear);
        race(name, || _ = own(), || _ = built_in());
    }

    let mut own = frames(shaded(false), Filter::Bilinear);
    let CameraMatrices { clip_from_view, view_from_world, .. } = own();
    let linear = |byte: &u8| Vec3::splat(Color::from_srgb8([*byte; 4]).to_linear()[0]);
    let pipeline = EucPhong {
        clip_from_world: (clip_from_view * view_from_world).as_mat4(),
        texels: bytes.iter().step_by(4).map(linear).collect(),
        srgb: (0..4096)
            .map(|step| Color::linear(step as f32 / 4095.0, 0.0, 0.0).to_srgb8()[0])
            .collect(),
    };
    let (points, uvs) = (mesh.positions(), mesh.uvs());
    let corners: Vec<_> = mesh
        .triangles()
        .concat()
        .into_iter()
        .map(|at| (points[at as usize], uvs[at as usize]))
        .collect();
    let size = SIZE.map(|side| side as usize);
    let (mut colors, mut depths) = (Buffer2d::new(size, [0; 4]), Buffer2d::new(size, 1.0));
    let with_euc = || {
        colors.clear([0; 4]);
        depths.clear(1.0);
        pipeline.draw::<Triangles<_, BackfaceCullingEnabled>, _>(
            &corners,
            &mut colors,
            Some(&mut depths),
        );
        black_box(&colors);
    };
    // `euc` has one thread.
    let one_thread =
        rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread starts");
    race("euc / the same shader on one thread", with_euc, || _ = one_thread.install(&mut own));
    let drawn = colors.as_ref().iter().filter(|pixel| pixel[3] != 0).count();
    assert!(drawn > 800_000, "euc drew only {drawn} pixels");
}

fn main() {
    moving_objects();
    shaders();
}
