//! A waving flag: a vertex shader moves it, and a surface shader paints it and cuts its tail.

use std::f32::consts::TAU;

use rastral::glam::DAffine3;
use rastral::shader::{Fragment, Lanes, Surface, SurfaceShader, Vector, Vertex, VertexShader};
use rastral::{
    AlphaMode, Animation, Camera, Color, Encoder, Material, Mesh, RenderOptions, Scene, Writer,
};

struct Wind {
    phase: f32,
}

impl VertexShader for Wind {
    #[inline(always)]
    fn displace<L: Lanes>(&self, vertex: &Vertex<L>) -> Vector<L> {
        let Vector { x, y, .. } = vertex.position();
        Vector { x, y, z: (x * 4.0 + y * 1.5 - self.phase).sin() * x * 0.1 }
    }
}

struct Cloth;

impl SurfaceShader for Cloth {
    #[inline(always)]
    fn shade<L: Lanes>(&self, fragment: &Fragment<L>) -> Surface<L> {
        let uv = fragment.uv();
        let from_middle = (uv.v - 0.5).abs();
        let in_cross = from_middle.less_than(0.1) | (uv.u - 0.3).abs().less_than(0.065);
        let in_notch = uv.u.greater_than(0.75 + from_middle * 0.5);
        Surface::new(in_cross.select_vector([1.0, 0.8, 0.2], fragment.color()))
            .with_alpha(in_notch.select(0.0, 1.0))
    }
}

pub(crate) fn scene(phase: f32) -> rastral::Result<Scene> {
    const SIDE: u32 = 49;
    let uvs = (0..SIDE * SIDE).map(|at| [at % SIDE, at / SIDE].map(|it| it as f32 / 48.0));
    let cells = (0..SIDE * (SIDE - 1)).filter(|at| at % SIDE != SIDE - 1);
    let mut cloth = Material::new(Color::srgb(0.1, 0.5, 0.45)).with_shader(Cloth);
    cloth.alpha_mode = AlphaMode::Cutout(0.5);
    let flat = Mesh::builder(uvs.clone().map(|[u, v]| [3.0 * u, 2.0 - 2.0 * v, 0.0]))
        .uvs(uvs)
        .polygons(cells.map(|at| [at, at + SIDE, at + SIDE + 1, at + 1]))
        .material(cloth)
        .build()?;
    let mut scene = Scene::new();
    scene.add_mesh(flat.displaced(&Wind { phase })?, DAffine3::IDENTITY);
    Ok(scene)
}

pub(crate) fn camera() -> Camera {
    Camera::look_at([3.5, 2.5, 5.5], [1.6, 0.9, 0.0])
}

fn main() -> rastral::Result<()> {
    let options = RenderOptions::sized(480, 360).with_shadows(true).with_ground(true);
    let mut animation = Animation::new(Encoder::PNG, 25)?;
    for frame in 0..25 {
        animation.push(&rastral::render(
            &scene(TAU * frame as f32 / 25.0)?,
            &camera(),
            &options,
        )?)?;
    }
    Writer::new().write("output/example-flag.png", &animation.finish()?)
}
