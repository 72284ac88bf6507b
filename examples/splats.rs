//! A cloud of Gaussian splats from arrays, with a mesh in its midst.

use rastral::glam::DAffine3;
use rastral::{Camera, RenderOptions, Splats};

const COUNT: usize = 20_000;

fn main() -> rastral::Result<()> {
    let mut means = Vec::new();
    let mut rotations = Vec::new();
    let mut colors = Vec::new();
    for number in 0..COUNT {
        let along = number as f32 / COUNT as f32;
        let angle = along * 22.0;
        let (sine, cosine) = libm::sincosf(angle);
        let (rise, spread) = libm::sincosf(number as f32 * 2.4);
        let thickness = 0.35 * (number as f32 * 0.618).fract();
        let radius = 3.2 - 2.0 * along + thickness * spread;
        means.push([radius * cosine, 1.3 + 5.0 * along + thickness * rise, radius * sine]);
        // Each lies along the spiral.
        rotations.push([libm::cosf(angle / 2.0), 0.0, -libm::sinf(angle / 2.0), 0.0]);
        colors.push([2.0 * along - 0.5, 0.6 * rise, 1.5 - 2.0 * along]);
    }
    let scales = vec![[0.015, 0.015, 0.12]; COUNT];
    let splats = Splats::new(&means, &scales, &rotations, &vec![0.12; COUNT], &colors)?;

    let mut scene = rastral::load("assets/lighthouse.obj")?;
    scene.add_mesh(splats, DAffine3::IDENTITY);
    let frame = rastral::render(&scene, &Camera::default(), &RenderOptions::sized(560, 420))?;
    frame.save("output/splats.png")
}
