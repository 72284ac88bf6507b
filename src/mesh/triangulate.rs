//! Cuts polygons into triangles that stay inside them.
//!
//! The cuts depend on a polygon's shape alone, not on its first corner or its direction, so a
//! face and its back-to-back twin coincide even where they are not flat.

use earcut::Earcut;
use glam::DVec3;

use super::draft::diagonal_bits;
use super::sweep::{self, turn};
use super::vectors::wide;
use super::{Draft, GRAIN, fan, starts_polygon};
use crate::parallel;

/// Numbers of corners.
const SMALL: usize = 64;
pub(crate) const MAX_EAR_CLIPPED: usize = 1000;

/// Replaces each fan by as many well-cut triangles. Returns how many were too tangled for that.
pub(super) fn recut_fans(draft: &mut Draft, positions: &[[f32; 3]]) -> u64 {
    let own = [&mut draft.normals.corners, &mut draft.uvs.corners, &mut draft.colors.corners];
    let lists = std::iter::once(&mut draft.triangles).chain(own.into_iter().flatten());
    recut(positions, &mut draft.diagonals, lists.map(Vec::as_mut_slice).collect())
}

/// `lists` holds the position indices, then those of other attributes.
fn recut(positions: &[[f32; 3]], diagonals: &mut [u8], mut lists: Vec<&mut [[u32; 3]]>) -> u64 {
    let half = diagonals.len() / 2;
    if half > GRAIN / 2
        && let Some(offset) = diagonals[half..].iter().position(starts_polygon)
    {
        let (left, right) = diagonals.split_at_mut(half + offset);
        let (lefts, rights) = lists.into_iter().map(|list| list.split_at_mut(left.len())).unzip();
        let tangled =
            parallel::join(|| recut(positions, left, lefts), || recut(positions, right, rights));
        return tangled.0 + tangled.1;
    }
    let mut cutter = Cutter::default();
    let mut ring = Vec::new();
    let mut first = 0;
    while first < diagonals.len() {
        let more = diagonals[first + 1..].iter().take_while(|bits| !starts_polygon(bits)).count();
        let range = first..first + 1 + more;
        first = range.end;
        if more == 0 {
            continue;
        }
        read_ring(&lists[0][range.clone()], &mut ring);
        let cuts = cutter.cut(ring.iter().map(|index| wide(positions[*index as usize])));
        for list in &mut lists {
            read_ring(&list[range.clone()], &mut ring);
            for (triangle, cut) in list[range.clone()].iter_mut().zip(cuts) {
                *triangle = cut.map(|corner| ring[corner as usize]);
            }
        }
        for (bits, &[a, b, c]) in diagonals[range].iter_mut().zip(cuts) {
            let closes = a == 0 && c as usize == ring.len() - 1;
            *bits = diagonal_bits([a + 1 != b, b + 1 != c, !closes]);
        }
    }
    cutter.tangled
}

fn read_ring(fan: &[[u32; 3]], ring: &mut Vec<u32>) {
    ring.clear();
    ring.extend(&fan[0][..2]);
    ring.extend(fan.iter().map(|triangle| triangle[2]));
}

#[derive(Default)]
struct Cutter {
    points: Vec<DVec3>,
    outline: Vec<[f64; 2]>,
    earcut: Option<Earcut<f64>>,
    corners: Vec<u32>,
    tangled: u64,
}

impl Cutter {
    /// Two triangles fewer than there are points. Each has its corners in rising order, which is
    /// the polygon's winding.
    fn cut(&mut self, points: impl Iterator<Item = DVec3>) -> &[[u32; 3]] {
        self.points.clear();
        self.points.extend(points);
        if let [a, b, c, d] = self.points[..] {
            return cut_quad([a, b, c, d]);
        }
        let count = self.points.len();
        let original = self.reorder();
        self.flatten();
        self.cut_outline();
        // Corners in line with their neighbours may have been passed over.
        self.corners.resize(3 * (count - 2), 0);
        let triangles = self.corners.as_chunks_mut().0;
        for triangle in triangles.iter_mut() {
            *triangle = triangle.map(|corner| original(corner as usize) as u32);
            triangle.sort_unstable();
        }
        triangles
    }

    /// Starts the ring at its least point, towards the lesser neighbour. Returns the way back.
    fn reorder(&mut self) -> impl Fn(usize) -> usize + use<> {
        let count = self.points.len();
        let key = |corner: usize| self.points[corner % count].to_array();
        let start =
            (1..count).fold(0, |best, next| if key(next) < key(best) { next } else { best });
        let backwards = key(start + count - 1) < key(start + 1);
        self.points.rotate_left(start);
        if backwards {
            self.points[1..].reverse();
        }
        move |corner| (if backwards { start + count - corner } else { start + corner }) % count
    }

    /// Drops the axis nearest to the polygon's normal, leaving a counter-clockwise outline.
    fn flatten(&mut self) {
        let origin = self.points[0];
        let sides = self.points.windows(2);
        let normal: DVec3 = sides.map(|side| (side[0] - origin).cross(side[1] - origin)).sum();
        let axis = normal.abs().max_position();
        let u = (axis + 1) % 3;
        let v = (axis + 2) % 3;
        let (u, v) = if normal[axis] < 0.0 { (v, u) } else { (u, v) };
        self.outline.clear();
        self.outline.extend(self.points.iter().map(|point| [point[u], point[v]]));
    }

    /// Ear clipping is quick on small polygons and makes the best of those that cross themselves.
    /// Beyond its reach, such a polygon has no right answer anyway, and becomes a fan.
    fn cut_outline(&mut self) {
        let count = self.outline.len();
        self.corners.clear();
        if !is_convex(&self.outline) {
            if count > SMALL
                && let Some(corners) = sweep::triangulate(&self.outline)
            {
                self.corners = corners;
                return;
            }
            if count <= MAX_EAR_CLIPPED {
                let earcut = self.earcut.get_or_insert_with(Earcut::new);
                return earcut.earcut_slice(&self.outline, &[], &mut self.corners);
            }
            self.tangled += 1;
        }
        self.corners.extend(fan(count).flat_map(|(cut, _)| cut.map(|corner| corner as u32)));
    }
}

/// Takes the diagonal that lies inside, or the shorter if both do.
fn cut_quad(corners: [DVec3; 4]) -> &'static [[u32; 3]] {
    let [a, b, c, d] = corners;
    // A diagonal lies inside if the other two corners are on its two sides.
    let is_inside = |from: DVec3, to: DVec3, left: DVec3, right: DVec3| {
        (left - from).cross(to - from).dot((to - from).cross(right - from)) > 0.0
    };
    // Ties go by place, not by corner number; see the top of this file.
    let rank = |from: DVec3, to: DVec3, is_inside: bool| {
        let start = from.to_array();
        let end = to.to_array();
        (!is_inside, from.distance_squared(to), if start < end { start } else { end })
    };
    if rank(a, c, is_inside(a, c, b, d)) <= rank(b, d, is_inside(b, d, c, a)) {
        &[[0, 1, 2], [0, 2, 3]]
    } else {
        &[[0, 1, 3], [1, 2, 3]]
    }
}

fn is_convex(outline: &[[f64; 2]]) -> bool {
    let point = |corner: usize| outline[corner % outline.len()];
    (0..outline.len()).all(|first| turn(point(first), point(first + 1), point(first + 2)) > 0.0)
}
