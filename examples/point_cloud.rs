//! Turns a depth picture back into world points, with OpenCV's K, R and t.

use rastral::glam::DVec3;
use rastral::{Camera, RenderOptions};

fn main() -> rastral::Result<()> {
    let scene = rastral::load("assets/knot.obj")?;
    let mut options = RenderOptions::sized(160, 120);
    options.depth = true;
    let frame = rastral::render(&scene, &Camera::default(), &options)?;
    let (Some(depth), Some(camera)) = (frame.depth(), frame.camera()) else { return Ok(()) };

    let (ray_from_pixel, world_from_camera) =
        (camera.intrinsics().inverse(), camera.rotation().transpose());
    for (pixel, &depth) in (0..).zip(depth).filter(|(_, depth)| **depth > 0.0) {
        let pixel = DVec3::new((pixel % frame.width()).into(), (pixel / frame.width()).into(), 1.0);
        let point =
            world_from_camera * (ray_from_pixel * pixel * f64::from(depth) - camera.translation());
        println!("{:.5} {:.5} {:.5}", point.x, point.y, point.z);
    }
    Ok(())
}
