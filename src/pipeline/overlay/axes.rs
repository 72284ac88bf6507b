//! A marker in the lower left corner that shows where the axes point.

use glam::{Vec2, Vec3};

use super::canvas::Rectangle;
use super::page::Page;
use super::strokes::Stroke;
use super::text::Type;
use crate::color::Color;
use crate::pipeline::plan::Screen;

const NAMES: [&str; 3] = ["X", "Y", "Z"];
const COLORS: [[u8; 4]; 3] =
    [[0xd6, 0x36, 0x36, 0xff], [0x2a, 0x96, 0x3c, 0xff], [0x33, 0x70, 0xe0, 0xff]];
/// In lines of writing: the length of an axis, and the way from its tip to its letter.
const LENGTH: f32 = 1.6;
const GAP: f32 = 0.55;
/// An axis that looks shorter than this share is seen end on.
const END_ON: f32 = 0.15;

/// The side of the marker's square.
pub fn room(font: &Type) -> f32 {
    2.0 * (LENGTH + GAP + 0.5) * font.line
}

pub fn lay_out(screen: &Screen, page: &mut Page) {
    let side = room(&page.font);
    let origin = Vec2::new(side / 2.0, page.size.y - side / 2.0).floor() + 0.5;
    let area = Rectangle::around(origin, Vec2::splat(side - 2.0));
    if !page.is_free(&area) {
        page.left_out = Some("axes");
        return;
    }
    // In the picture's right, down and back.
    let seen = |axis: usize| screen.axes.row(axis).as_vec3() * Vec3::new(1.0, -1.0, 1.0);
    let away_from_all = -(0..3).map(|axis| seen(axis).truncate()).sum::<Vec2>().normalize_or_zero();
    let mut order = [0, 1, 2];
    order.sort_by(|one, other| seen(*one).z.total_cmp(&seen(*other).z));
    for axis in order {
        let way = seen(axis).truncate();
        let color = Color::from_srgb8(COLORS[axis]);
        let tip = origin + way * LENGTH * page.font.line;
        page.strokes.push((vec![Stroke::new(origin, tip, 2.0 * page.font.rule())], color));
        let outward = if way.length() < END_ON { away_from_all } else { way.normalize() };
        // Where two axes point alike, the second letter stands beside the first.
        for aside in [0.0, 1.0, -1.0, 1.6, -1.6] {
            let center = tip + (outward + outward.perp() * aside * 1.5) * GAP * page.font.line;
            if page.write(NAMES[axis].to_owned(), center, color) {
                break;
            }
        }
    }
    page.taken.push(area);
}
