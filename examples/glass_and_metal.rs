//! Glass, metal and lacquer under an environment: `cargo run --release --example glass_and_metal`.

use std::f32::consts::PI;

use rastral::glam::{DAffine3, DVec3, dvec3};
use rastral::*;

fn main() -> Result<()> {
    let mut glass = Material::metallic_roughness(Color::WHITE, 0.0, 0.0);
    glass.transmission = 1.0;
    glass.extensions_mut().thickness = 2.0;
    let mut frosted = glass.clone();
    frosted.roughness = 0.3;
    frosted.extensions_mut().attenuation_color = Color::srgb(0.45, 0.85, 0.8);
    frosted.extensions_mut().attenuation_distance = 1.0;
    let mut brushed = Material::metallic_roughness(Color::srgb(0.8, 0.8, 0.82), 1.0, 0.2);
    brushed.extensions_mut().anisotropy = 0.6;
    let mut lacquer = Material::metallic_roughness(Color::srgb(0.7, 0.04, 0.04), 0.3, 0.5);
    lacquer.extensions_mut().clearcoat = 1.0;

    let mut scene = Scene::new();
    scene.add_scene(&load("assets/knot.obj")?, placed(0.36, dvec3(0.0, 1.16, 0.0)));
    for (material, radius, [x, z]) in [
        (glass, 0.6, [-0.45, 1.5]),
        (frosted, 0.42, [0.8, 1.3]),
        (brushed, 0.55, [-1.75, 0.3]),
        (lacquer, 0.5, [1.75, 0.2]),
    ] {
        scene.add_mesh(ball(material)?, placed(radius, dvec3(x, radius, z)));
    }

    let mut options = RenderOptions::sized(400, 300);
    options.environment = Some(Environment::built_in(BuiltInEnvironment::Neutral));
    (options.shadows, options.ground, options.samples) = (true, true, 8);
    options.background = Color::srgb(0.8, 0.82, 0.86);
    render(&scene, &Camera::orbit(5.0, 12.0), &options)?.save("output/glass-and-metal.png")
}

fn placed(scale: f64, at: DVec3) -> DAffine3 {
    DAffine3::from_translation(at) * DAffine3::from_scale(DVec3::splat(scale))
}

/// The unit sphere.
fn ball(material: Material) -> Result<Mesh> {
    const RINGS: u32 = 48;
    const COLUMNS: u32 = 2 * RINGS + 1;
    let points = (0..COLUMNS * (RINGS + 1)).map(|at| {
        let [(sin, cos), (radius, height)] =
            [at % COLUMNS, at / COLUMNS].map(|step| libm::sincosf(step as f32 * PI / RINGS as f32));
        [radius * sin, height, radius * cos]
    });
    let corners = (0..COLUMNS * RINGS).filter(|at| at % COLUMNS < COLUMNS - 1);
    let quads = corners.map(|at| [at, at + COLUMNS, at + COLUMNS + 1, at + 1]);
    Mesh::builder(points.clone()).normals(points).polygons(quads).material(material).build()
}
