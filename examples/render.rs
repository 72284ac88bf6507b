//! The shortest program: `cargo run --release --example render`.

use rastral::{Camera, RenderOptions};

fn main() -> rastral::Result<()> {
    let scene = rastral::load("assets/lighthouse.obj")?;
    let frame = rastral::render(&scene, &Camera::default(), &RenderOptions::default())?;
    frame.save("output/example-render.png")
}
