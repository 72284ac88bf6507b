//! A lighthouse and its keeper's cottage on a rock.

use rastral::glam::DVec3;
use rastral::{Color, Frame};

use crate::obj::{Obj, around};

pub const MATERIALS: &str = "\
newmtl masonry\nKd 1 1 1\nmap_Kd lighthouse-masonry.png
newmtl sea\nKd 0.2 0.56 0.7\nKs 0.4 0.4 0.4\nNs 60
newmtl rock\nKd 0.56 0.54 0.53
newmtl grass\nKd 0.48 0.68 0.33
newmtl pine\nKd 0.2 0.47 0.32
newmtl wood\nKd 0.5 0.34 0.22
newmtl plaster\nKd 0.96 0.93 0.86
newmtl red\nKd 0.8 0.22 0.18\nKs 0.35 0.35 0.35\nNs 40
newmtl iron\nKd 0.2 0.23 0.28\nKs 0.4 0.4 0.4\nNs 50
newmtl lamp\nKd 1 0.9 0.5\nKe 1 0.85 0.45
newmtl glass\nKd 0.8 0.93 1\nKs 0.8 0.8 0.8\nNs 120\nd 0.3
";

/// A repeatable number in 0…1 for each pair.
fn noise(x: f64, y: f64) -> f64 {
    (libm::sin(x * 91.7 + y * 57.3 + 1.0) * 9871.3).rem_euclid(1.0)
}

pub fn model() -> Obj {
    let mut obj = Obj::default();
    island(&mut obj);
    tower(&mut obj, DVec3::new(-0.9, 0.85, 0.2));
    cottage(&mut obj);
    for (x, z, size) in [(1.0, -1.7, 1.15), (1.9, -1.1, 0.85), (-2.0, 1.0, 0.7)] {
        let foot = DVec3::new(x, 0.85, z);
        obj.start("trunk", "wood", false);
        obj.lathe(foot, 6, &[(0.09, 0.0), (0.07, 0.5)]);
        obj.start("pine", "pine", false);
        let tiers = [
            (0.0, 0.35),
            (0.6, 0.35),
            (0.25, 0.9),
            (0.46, 0.87),
            (0.16, 1.35),
            (0.31, 1.32),
            (0.0, 1.95),
        ];
        obj.lathe(foot, 8, &tiers.map(|(radius, height)| (radius * size, height * size)));
    }
    obj
}

fn island(obj: &mut Obj) {
    obj.start("sea", "sea", false);
    obj.lathe(DVec3::ZERO, 72, &[(0.0, -0.3), (4.3, -0.3), (4.3, 0.0), (0.0, 0.0)]);
    let shore = |rings: &[(f64, f64)], turn: f64, step: f64| {
        let (radius, height) = rings[(step * (rings.len() - 1) as f64).round() as usize];
        let side = (turn.fract() * 22.0).round();
        let bump = if radius > 2.5 { noise(side, radius) - 0.5 } else { 0.0 };
        around(turn, radius + bump * 0.4, height + bump * 0.14)
    };
    obj.start("cliff", "rock", false);
    obj.grid([22, 2], false, |turn, step| {
        shore(&[(3.45, -0.1), (3.15, 0.4), (2.85, 0.76)], turn, step)
    });
    obj.start("meadow", "grass", false);
    obj.grid([22, 2], false, |turn, step| {
        shore(&[(2.85, 0.76), (2.4, 0.88), (0.0, 0.9)], turn, step)
    });
    obj.start("boulders", "rock", false);
    for turn in [0.2, 0.235, 0.33, 0.86, 0.89, 0.95, 0.55] {
        let size = 0.2 + 0.22 * noise(turn, 2.0);
        obj.lathe(
            around(turn, 3.72, -0.05),
            6,
            &[
                (size, 0.0),
                (size * 0.85, size * 0.8),
                (size * 0.35, size * 1.25),
                (0.0, size * 1.3),
            ],
        );
    }
    obj.start("jetty", "wood", false);
    for plank in 0..7 {
        obj.cuboid([0.55, 0.3, 2.9 + f64::from(plank) * 0.17], [0.62, 0.05, 0.145]);
    }
    for (x, z) in [(0.52, 3.45), (1.2, 3.45), (0.52, 3.98), (1.2, 3.98)] {
        obj.lathe(DVec3::new(x, -0.05, z), 8, &[(0.05, 0.0), (0.05, 0.55), (0.0, 0.55)]);
    }
}

fn tower(obj: &mut Obj, foot: DVec3) {
    obj.start("plinth", "rock", false);
    obj.lathe(foot, 12, &[(1.08, 0.0), (1.05, 0.3), (0.0, 0.3)]);
    obj.start("tower", "masonry", true);
    obj.grid([40, 10], true, |turn, up| {
        foot + around(turn, 0.55 + 0.37 * (1.0 - up) * (1.0 - 0.3 * up), 0.3 + 3.5 * up)
    });
    let deck = foot + DVec3::Y * 3.8;
    obj.start("gallery", "plaster", false);
    obj.lathe(
        deck,
        40,
        &[(0.55, -0.15), (0.84, 0.05), (0.84, 0.13), (0.46, 0.13), (0.46, 0.35), (0.0, 0.35)],
    );
    obj.start("railing", "iron", true);
    for height in [0.3, 0.48] {
        obj.lathe(
            deck + DVec3::Y * height,
            40,
            &[(0.79, -0.018), (0.808, 0.0), (0.79, 0.018), (0.772, 0.0), (0.79, -0.018)],
        );
    }
    for (count, radius, from, to) in [(16, 0.79, 0.13, 0.48), (8, 0.44, 0.35, 0.95)] {
        for post in 0..count {
            obj.lathe(
                deck + around(f64::from(post) / f64::from(count), radius, 0.0),
                5,
                &[(0.017, from), (0.017, to)],
            );
        }
    }
    obj.start("lamp", "lamp", true);
    obj.lathe(deck, 16, &[(0.08, 0.35), (0.2, 0.5), (0.24, 0.63), (0.2, 0.76), (0.0, 0.88)]);
    obj.start("lantern", "glass", false);
    obj.lathe(deck, 8, &[(0.43, 0.35), (0.43, 0.95)]);
    obj.start("dome", "red", true);
    obj.lathe(
        deck,
        32,
        &[
            (0.0, 0.94),
            (0.5, 0.94),
            (0.58, 0.97),
            (0.5, 1.04),
            (0.36, 1.22),
            (0.16, 1.36),
            (0.05, 1.42),
            (0.08, 1.52),
            (0.0, 1.68),
        ],
    );
}

fn cottage(obj: &mut Obj) {
    let gable = |points: &[(f64, f64)], x: f64| {
        points.iter().map(|(z, y)| DVec3::new(x, *y, 0.45 - z)).collect::<Vec<_>>()
    };
    obj.start("cottage", "plaster", false);
    obj.prism(
        &gable(&[(-0.65, 0.8), (0.65, 0.8), (0.65, 1.75), (0.0, 2.3), (-0.65, 1.75)], 0.25),
        DVec3::X * 1.7,
    );
    obj.cuboid([1.4, 2.0, 0.05], [0.24, 0.65, 0.24]);
    obj.start("roof", "red", false);
    obj.prism(&gable(&[(0.0, 2.3), (0.8, 1.62), (0.8, 1.72), (0.0, 2.4)], 0.15), DVec3::X * 1.92);
    obj.prism(&gable(&[(-0.8, 1.62), (0.0, 2.3), (0.0, 2.4), (-0.8, 1.72)], 0.15), DVec3::X * 1.92);
    obj.start("door", "wood", false);
    obj.cuboid([0.55, 0.85, 1.08], [0.34, 0.68, 0.05]);
    obj.start("windows", "lamp", false);
    for (across, up) in [(0.0, 0.0), (0.2, 0.0), (0.0, 0.19), (0.2, 0.19)] {
        obj.cuboid([1.22 + across, 1.17 + up, 1.09], [0.16, 0.15, 0.02]);
        obj.cuboid([1.94, 1.3 + up, 0.27 + across], [0.02, 0.15, 0.16]);
    }
    obj.start("shutters", "iron", false);
    obj.cuboid([1.18, 1.13, 1.09], [0.44, 0.42, 0.015]);
    obj.cuboid([1.94, 1.26, 0.23], [0.015, 0.42, 0.44]);
    obj.start("path", "rock", false);
    for stone in 0..4 {
        let stone = f64::from(stone);
        obj.lathe(
            DVec3::new(0.72 + 0.2 * noise(stone, 5.0), 0.8, 1.38 + stone * 0.34),
            7,
            &[(0.17, 0.0), (0.15, 0.115), (0.0, 0.115)],
        );
    }
}

/// Painted bricks in red and white bands, with a window in each white one.
pub fn masonry() -> rastral::Result<Frame> {
    const SIDE: u32 = 320;
    let mut texture = Frame::new(SIDE, SIDE, Color::BLACK)?;
    for (index, pixel) in (0..).zip(texture.pixels_mut()) {
        let (x, y) = (index % SIDE, index / SIDE);
        let (course, along) = (y / 8, (x + y / 8 % 2 * 8) % SIDE);
        let is_red = y / 64 % 2 == 1;
        let paint = if is_red { [0.82, 0.23, 0.19] } else { [0.97, 0.95, 0.91] };
        let shade = if y % 8 == 0 || along % 16 == 0 {
            0.85
        } else {
            1.0 - 0.07 * noise((along / 16).into(), course.into())
        };
        let (across, down) = (x.abs_diff(22), (y % 64).abs_diff(32));
        let [red, green, blue] = match (is_red, across.max(down / 2)) {
            (false, 0..=6) if across > 0 && down > 0 => [0.16, 0.24, 0.34],
            (false, 0..=8) => [0.6, 0.58, 0.55],
            _ => paint.map(|channel: f32| channel * shade as f32),
        };
        *pixel = Color::srgb(red, green, blue).to_srgb8();
    }
    Ok(texture)
}
