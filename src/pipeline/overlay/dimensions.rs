//! The sizes of the scene's box. Each stands outside an edge of the box's silhouette, and so can
//! cover nothing of the scene.

use glam::Vec2;

use super::numbers::length;
use super::page::Page;
use super::strokes::Stroke;
use super::text::Type;
use crate::mesh::Bounds;
use crate::pipeline::plan::{Request, Screen};
use crate::scene::Scene;

/// In lines of writing: from the box to the dimension line, from that to its label, and an arrow.
const OFFSET: f32 = 0.9;
const GAP: f32 = 0.25;
const ARROW: f32 = 0.45;
/// In pixels. An edge that looks shorter is seen end on.
const LEAST_LENGTH: f32 = 1.0;
/// The places that a label tries, each half a line farther out.
const TRIES: usize = 6;

/// An edge of the box in the picture.
struct Side {
    ends: [Vec2; 2],
    /// Square to it, away from the box.
    normal: Vec2,
    /// The way from it to its dimension line, for each pixel between the two.
    extension: Vec2,
}

/// What dimensions take to the left or right, and above or below.
pub fn room(bounds: &Bounds, scene: &Scene, font: &Type) -> Vec2 {
    let labels = bounds.size().to_array().map(|size| font.size_of(&length(size, scene)));
    labels.into_iter().fold(Vec2::ZERO, Vec2::max) + (OFFSET + GAP) * font.line + font.margin()
}

pub fn lay_out(bounds: &Bounds, request: &Request, page: &mut Page) {
    let Some(corners) = corners_in_picture(bounds, &request.screen, page.size) else {
        page.left_out = Some("dimensions");
        return;
    };
    let mut strokes = Vec::new();
    for axis in 0..3 {
        let text = length(bounds.size()[axis], request.scene);
        let sides = silhouette_sides(&corners, axis);
        match sides.iter().find(|side| side.write(&text, page)) {
            Some(side) => side.add_lines(&page.font, &mut strokes),
            None if sides.is_empty() => {}
            None => page.left_out = Some("dimensions"),
        }
    }
    page.strokes.push((strokes, page.ink));
}

/// `None` if any lies behind the eye, or far outside the picture.
fn corners_in_picture(bounds: &Bounds, screen: &Screen, size: Vec2) -> Option<[Vec2; 8]> {
    let clips = bounds.corners().map(|corner| screen.clip_from_world * corner.extend(1.0));
    let is_near = |clip: &glam::DVec4| clip.x.abs().max(clip.y.abs()) < 16.0 * clip.w;
    let pixel =
        |clip: glam::DVec4| ((clip.truncate() / clip.w).truncate().as_vec2() + 1.0) * size / 2.0;
    clips.iter().all(is_near).then(|| clips.map(pixel))
}

/// The edges along an axis that have the whole box on one side. Those below and to the left come first.
fn silhouette_sides(corners: &[Vec2; 8], axis: usize) -> Vec<Side> {
    let mut sides = Vec::new();
    for first in (0..8).filter(|corner| corner >> axis & 1 == 0) {
        let ends = [corners[first], corners[first | 1 << axis]];
        if ends[0].distance(ends[1]) < LEAST_LENGTH {
            continue;
        }
        let across = (ends[1] - ends[0]).normalize().perp();
        for normal in [across, -across] {
            if corners.iter().any(|corner| (*corner - ends[0]).dot(normal) > 0.25) {
                continue;
            }
            // Extension lines go on along an edge of the box, unless that runs nearly as this does.
            let onward = |turn: usize| {
                (ends[0] - corners[first ^ 1 << ((axis + turn) % 3)]).normalize_or_zero()
            };
            let one = onward(1);
            let other = onward(2);
            let best = if one.dot(normal) > other.dot(normal) { one } else { other };
            let extension = if best.dot(normal) > 0.6 { best / best.dot(normal) } else { normal };
            sides.push(Side { ends, normal, extension });
        }
    }
    let rank = |side: &Side| side.normal.dot(Vec2::new(0.4, -1.0));
    sides.sort_by(|one, other| rank(one).total_cmp(&rank(other)));
    sides
}

impl Side {
    fn line(&self, font: &Type) -> [Vec2; 2] {
        self.ends.map(|end| end + self.extension * OFFSET * font.line)
    }

    /// Returns whether the label found room.
    fn write(&self, text: &str, page: &mut Page) -> bool {
        let font = page.font;
        let [from, to] = self.line(&font);
        let clearance = self.normal.abs().dot(font.size_of(text)) / 2.0 + GAP * font.line;
        (0..TRIES).any(|attempt| {
            let distance = clearance + attempt as f32 * font.line / 2.0;
            page.write(text.to_owned(), from.midpoint(to) + self.normal * distance, page.ink)
        })
    }

    fn add_lines(&self, font: &Type, strokes: &mut Vec<Stroke>) {
        let mut add = |from: Vec2, to: Vec2| strokes.push(Stroke::new(from, to, font.rule()));
        let line = self.line(font);
        add(line[0], line[1]);
        let overshoot = self.extension * GAP * font.line;
        let arrow = ARROW * font.line;
        // Arrows that would meet point inwards from outside.
        let way = line[1] - line[0];
        let inward = way.normalize() * if way.length() < 2.5 * arrow { -arrow } else { arrow };
        for (end, inward) in [(0, inward), (1, -inward)] {
            add(self.ends[end] + overshoot, line[end] + overshoot);
            // A fan of lines fills the arrowhead.
            for spread in [-0.24, -0.16, -0.08, 0.0, 0.08, 0.16, 0.24] {
                add(line[end], line[end] + inward + inward.perp() * spread);
            }
        }
    }
}
