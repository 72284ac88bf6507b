//! A number for each vertex, shown through a colour map with contour lines.
//!
//! The number is interpolated and only then coloured, so a coarse mesh shows the whole map.

use rastral::glam::DAffine3;
use rastral::image::{Rgb, RgbImage};
use rastral::shader::{Fragment, Lanes, Surface, SurfaceShader, Uv};
use rastral::{
    Camera, Color, Map, Material, Mesh, RenderOptions, Scene, Texture, TextureKind, Wrap,
};

struct ColorMap {
    colors: Map,
    contours: f32,
}

impl SurfaceShader for ColorMap {
    #[inline(always)]
    fn shade<L: Lanes>(&self, fragment: &Fragment<L>) -> Surface<L> {
        let value = fragment.attribute(0);
        let from_contour = ((value * self.contours).fract() - 0.5).abs();
        let color = fragment.texture_at(&self.colors, Uv::new(value, 0.5));
        Surface::new(color * (0.4 + 0.6 * from_contour.smoothstep(0.02, 0.12)))
    }
}

pub(crate) fn scene() -> rastral::Result<Scene> {
    let stops = [[40, 50, 140], [30, 150, 170], [130, 210, 110], [250, 220, 70], [220, 60, 40]];
    let ramp = RgbImage::from_fn(5, 1, |x, _| Rgb(stops[x as usize]));
    let mut colors = Map::new(Texture::from_image(ramp, TextureKind::Color)?);
    colors.wrap = [Wrap::Clamp; 2];

    const SIDE: u32 = 41;
    let grid = (0..SIDE * SIDE).map(|at| [at % SIDE, at / SIDE].map(|it| it as f32 / 10.0 - 2.0));
    let field = |[x, z]: [f32; 2]| 0.5 + 1.3 * x / libm::powf(1.0 + (x * x + z * z) / 2.0, 3.0);
    let cells = (0..SIDE * (SIDE - 1)).filter(|at| at % SIDE != SIDE - 1);
    let mesh = Mesh::builder(grid.clone().map(|[x, z]| [x, 1.5 * field([x, z]), z]))
        .polygons(cells.map(|at| [at, at + SIDE, at + SIDE + 1, at + 1]))
        .attribute(grid.map(field))
        .material(Material::new(Color::WHITE).with_shader(ColorMap { colors, contours: 10.0 }));
    let mut scene = Scene::new();
    scene.add_mesh(mesh.build()?, DAffine3::IDENTITY);
    Ok(scene)
}

fn main() -> rastral::Result<()> {
    let frame = rastral::render(&scene()?, &Camera::default(), &RenderOptions::sized(800, 600))?;
    frame.save("output/example-color-map.png")
}
