//! Writes the models in `assets/`: `cargo run --example make_assets`.

mod lighthouse;
mod obj;

use std::error::Error;
use std::f64::consts::TAU;

use obj::{Obj, around};
use rastral::glam::DVec3;

fn main() -> Result<(), Box<dyn Error>> {
    lighthouse::model().save("lighthouse", lighthouse::MATERIALS)?;
    lighthouse::masonry()?.save("assets/lighthouse-masonry.png")?;
    knot().save("knot", "newmtl gold\nKd 1 0.85 0.55\nPm 1\nPr 0.25\n")?;
    gear().save("gear", "")?;
    Ok(())
}

/// A tube along a (2, 3) torus knot.
fn knot() -> Obj {
    let path = |turn: f64| {
        let ((sin, cos), (wobble_sin, wobble_cos)) =
            (libm::sincos(2.0 * TAU * turn), libm::sincos(3.0 * TAU * turn));
        DVec3::new((2.0 + wobble_cos) * sin, (2.0 + wobble_cos) * cos, 1.1 * wobble_sin)
    };
    let mut obj = Obj::default();
    obj.start("knot", "gold", true);
    obj.grid([20, 160], false, |across, along| {
        let ahead = (path(along + 1e-4) - path(along)).normalize();
        let side = ahead.cross(DVec3::Z).normalize();
        let (sin, cos) = libm::sincos(TAU * across);
        path(along) + (side * cos + ahead.cross(side) * sin) * 0.52
    });
    obj
}

/// A spur gear with a hub and a bore: quads, hard edges, and neither normals nor materials.
fn gear() -> Obj {
    const TEETH: usize = 16;
    // Radius and height around the cross-section; the rim's radius follows the teeth.
    let profile = [
        (0.2, 0.0),
        (0.7, 0.0),
        (1.0, 0.0),
        (1.0, 0.28),
        (0.7, 0.28),
        (0.66, 0.16),
        (0.4, 0.16),
        (0.38, 0.45),
        (0.2, 0.45),
        (0.2, 0.0),
    ];
    let mut obj = Obj::default();
    obj.grid([TEETH * 4, profile.len() - 1], false, |turn, step| {
        let (radius, height) = profile[(step * (profile.len() - 1) as f64).round() as usize];
        let is_root = radius == 1.0 && (turn * (TEETH * 4) as f64).round() as usize % 4 < 2;
        around(turn, if is_root { 0.84 } else { radius }, height)
    });
    obj
}
