//! From lines in space to strokes: which stretches of them are seen, by the depth buffer.

use glam::{DVec4, Vec2, Vec3};

use super::canvas::Rectangle;
use super::strokes::Stroke;
use crate::pipeline::geometry::{Clipper, to_pixels};
use crate::pipeline::plan::{Placement, Screen};
use crate::scene::{HiddenLines, Instance, RenderOptions};

/// A dash and its gap, in the width of the line. Of that, the dash takes this share.
const DASH_PERIOD: f32 = 9.0;
const DASH_SHARE: f32 = 0.55;
/// A line is tested at every third pixel, and at those between where the answer changes. A gap that
/// this misses would be closed by the round ends of the strokes.
const STRIDE: i32 = 3;
const FAINT: f32 = 0.3;
/// In pixels: how far behind a surface a line may lie, and yet be taken to lie on it.
pub const LEAST_SLACK: f32 = 0.4;

#[derive(Clone, Copy)]
pub struct Sight<'a> {
    pub screen: &'a Screen,
    closeness: &'a [f32],
    options: &'a RenderOptions,
    /// Places that hide any line.
    avoided: &'a [Rectangle],
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub width: f32,
    pub strength: f32,
    pub hidden_lines: HiddenLines,
    pub slack: f32,
}

impl Pen {
    pub fn plain(width: f32, strength: f32) -> Self {
        Self { width, strength, hidden_lines: HiddenLines::None, slack: LEAST_SLACK }
    }
}

impl<'a> Sight<'a> {
    pub fn new(screen: &'a Screen, closeness: &'a [f32], options: &'a RenderOptions) -> Self {
        Self { screen, closeness, options, avoided: &[] }
    }

    pub fn avoiding(self, avoided: &'a [Rectangle]) -> Self {
        Self { avoided, ..self }
    }

    pub fn place<'b>(&self, instance: &'b Instance, planes: &[DVec4]) -> Placement<'b> {
        Placement::new(instance, self.screen, planes, self.options.front_face)
    }

    /// All the lines of a mesh.
    pub fn trace_lines(&self, instance: &Instance, planes: &[DVec4], pen: Pen) -> Vec<Stroke> {
        let placement = self.place(instance, planes);
        let positions = instance.mesh.positions.values();
        let mut strokes = Vec::new();
        for line in &instance.mesh.lines {
            self.trace(&placement, line.map(|end| positions[end as usize]), pen, &mut strokes);
        }
        strokes
    }

    /// One line in a placement's space.
    pub fn trace(
        &self,
        placement: &Placement,
        ends: [[f32; 3]; 2],
        pen: Pen,
        out: &mut Vec<Stroke>,
    ) {
        let Some([from, to]) = self.project(placement, ends) else { return };
        let way = to - from;
        let steps = way.x.abs().max(way.y.abs()) as i32 + 1;
        let step = way / steps as f32;
        let lift = pen.slack * self.screen.closeness_per_pixel(from.z.into()) as f32;
        let first = from + step / 2.0 + Vec3::Z * lift;
        let sees = |number: i32| self.sees(first + step * number as f32);
        let mut add = |start: i32, end: i32, is_seen: bool| {
            let ends = [start, end].map(|number| (from + step * number as f32).truncate());
            let stroke = Stroke { ends, width: pen.width, strength: pen.strength };
            if is_seen {
                out.push(stroke);
            } else if pen.hidden_lines != HiddenLines::None {
                self.add_hidden(stroke, pen, out);
            }
        };
        let mut start = 0;
        let mut tested = 0;
        let mut is_seen = sees(0);
        while tested + 1 < steps {
            let next = (tested + STRIDE).min(steps - 1);
            if sees(next) == is_seen {
                tested = next;
                continue;
            }
            tested = (tested + 1..next).find(|number| sees(*number) != is_seen).unwrap_or(next);
            add(start, tested, is_seen);
            start = tested;
            is_seen = !is_seen;
        }
        add(start, steps, is_seen);
    }

    /// Pixels and closeness of the part that lies within all planes.
    #[inline]
    fn project(&self, placement: &Placement, [from, to]: [[f32; 3]; 2]) -> Option<[Vec3; 2]> {
        let rows = &placement.clip_from_object;
        // Most lines need no cut, and are spared the clipper's double precision.
        if placement.planes.is_empty()
            && let Some(from) = self.uncut_in_pixels(rows, from)
            && let Some(to) = self.uncut_in_pixels(rows, to)
        {
            return Some([from, to]);
        }
        let ends = Clipper::new([from, to, to], rows, &placement.planes).clip_segment(0, 1)?;
        Some(ends.map(|end| to_pixels(end.clip, self.screen).as_vec3()))
    }

    #[inline(always)]
    fn uncut_in_pixels(&self, rows: &[[f32; 4]; 4], point: [f32; 3]) -> Option<Vec3> {
        let Screen { width, height, is_perspective, .. } = *self.screen;
        let [x, y, z, w] = std::array::from_fn(|at| {
            point[0] * rows[at][0] + point[1] * rows[at][1] + point[2] * rows[at][2] + rows[at][3]
        });
        let scale = 1.0 / w;
        let half = Vec2::new(width as f32, height as f32) / 2.0;
        let pixel = Vec2::new(x, y) * scale * half + half;
        let is_inside = (x.abs() < w) & (y.abs() < w) & (z >= 0.0) & (z <= w);
        is_inside.then_some(pixel.extend(if is_perspective { scale } else { z }))
    }

    /// A plane through the point is no nearer than it at one of the four pixel centres around it,
    /// however steep it is. So is any ridge, and only a groove needs more slack.
    #[inline(always)]
    fn sees(&self, point: Vec3) -> bool {
        let Screen { width, height, .. } = *self.screen;
        // The first pixel whose centre lies past the point.
        let column = (point.x + 0.5) as i32 as u32;
        let row = (point.y + 0.5) as i32 as u32;
        let left = column.saturating_sub(1).min(width - 1) as usize;
        let right = column.min(width - 1) as usize;
        let top = row.saturating_sub(1).min(height - 1) as usize * width as usize;
        let bottom = row.min(height - 1) as usize * width as usize;
        let is_open = |pixel: usize| self.closeness[pixel] <= point.z;
        (is_open(top + left)
            | is_open(top + right)
            | is_open(bottom + left)
            | is_open(bottom + right))
            && !self.avoided.iter().any(|area| area.contains(point.truncate()))
    }

    fn add_hidden(&self, stroke: Stroke, pen: Pen, out: &mut Vec<Stroke>) {
        let thin = Stroke { width: self.options.line_width, ..stroke };
        if pen.hidden_lines == HiddenLines::Dashed {
            add_dashes(thin, out);
        } else {
            out.push(Stroke { strength: FAINT * pen.strength, ..thin });
        }
    }
}

/// Dashes are measured along the picture's x or y. So they run on from one short edge of a curve to
/// the next, and those of lines that lie behind one another do not fill each other's gaps.
fn add_dashes(stroke: Stroke, out: &mut Vec<Stroke>) {
    let period = DASH_PERIOD * stroke.width.max(1.0);
    let [from, to] = stroke.ends;
    let way = to - from;
    // A little off the diagonal, where rounding would choose.
    let axis = usize::from(way.y.abs() > 1.05 * way.x.abs());
    let low = from[axis].min(to[axis]);
    let high = from[axis].max(to[axis]);
    let at = |place: f32| -> Vec2 { from + way * ((place - from[axis]) / way[axis]) };
    for dash in (low / period) as u32..=(high / period) as u32 {
        let start = low.max(dash as f32 * period);
        let end = high.min((dash as f32 + DASH_SHARE) * period);
        if start < end {
            out.push(Stroke { ends: [at(start), at(end)], ..stroke });
        }
    }
}
