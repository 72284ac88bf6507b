//! A first shader: three bands of light, and a dark rim.

use rastral::shader::{Fragment, Lanes, Surface, SurfaceShader};
use rastral::{Camera, Color, Material, RenderOptions, Scene};

struct Toon {
    to_light: [f32; 3],
}

impl SurfaceShader for Toon {
    #[inline(always)]
    fn shade<L: Lanes>(&self, fragment: &Fragment<L>) -> Surface<L> {
        let normal = fragment.normal();
        let bands = (normal.dot(self.to_light).max(0.0) * 2.99).floor();
        let rim = normal.dot(fragment.to_eye()).smoothstep(0.25, 0.35);
        Surface::new(fragment.color() * (0.2 + 0.4 * bands) * rim)
    }
}

pub(crate) fn scene() -> rastral::Result<Scene> {
    let mut scene = rastral::load(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/knot.obj"))?;
    let toon = Toon { to_light: [0.0, 0.8, 0.6] };
    let knot = scene.object_ids().next().expect("the file has an object");
    scene.set_material(knot, Material::unlit(Color::srgb(1.0, 0.55, 0.2)).with_shader(toon))?;
    Ok(scene)
}

fn main() -> rastral::Result<()> {
    let frame = rastral::render(&scene()?, &Camera::default(), &RenderOptions::sized(800, 600))?;
    frame.save("output/example-toon.png")
}
