//! What one block of an OBJ file holds.

use crate::import::colors::UNCOLORED;
use crate::import::warnings::Faults;
use crate::mesh::{ABSENT, Smoothing, fan};

/// Indices of a position, a uv and a normal.
pub(super) type Corner = [u32; 3];

/// An index that no file is large enough to hold.
pub(super) const OUT_OF_RANGE: u32 = 1_000_000_000;
/// Negative indices wait for the counts of earlier blocks. Until then they are stored counted
/// from the block's first element, plus this.
const RELATIVE_ZERO: u32 = 3 << 30;

pub(super) enum Setting {
    Library(Vec<u8>),
    Material(Vec<u8>),
    Object(Vec<u8>),
    Group(Vec<u8>),
    Smoothing(Smoothing),
}

/// A setting, and where it takes effect.
pub(super) struct Event {
    pub setting: Setting,
    pub line: u64,
    /// Triangles, lines and points before it.
    pub primitives: [usize; 3],
}

#[derive(Default)]
pub(super) struct StatementBlock {
    pub positions: Vec<[f64; 3]>,
    /// As written. May stop short of the positions.
    pub colors: Vec<[f32; 4]>,
    /// ZBrush's `#MRGB` colours, which follow the positions in a list of their own.
    pub polypaint: Vec<[u8; 3]>,
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<[f32; 3]>,
    /// Position, uv and normal indices of each triangle. The last two may stop short.
    pub triangles: [Vec<[u32; 3]>; 3],
    /// May stop short of the triangles.
    pub diagonals: Vec<u8>,
    pub lines: Vec<[u32; 2]>,
    pub points: Vec<u32>,
    /// The text line of each triangle, line and point.
    pub origins: [Vec<u32>; 3],
    pub events: Vec<Event>,
    pub faults: Faults,
    /// The line being read; in the end, the number of lines.
    pub line: u64,
    pub has_relative: bool,
    /// Whether there was a face, line, point or surface that came to nothing.
    pub has_lost_elements: bool,
}

impl StatementBlock {
    pub fn clear(&mut self) {
        self.positions.clear();
        self.colors.clear();
        self.polypaint.clear();
        self.uvs.clear();
        self.normals.clear();
        self.triangles.iter_mut().for_each(Vec::clear);
        self.diagonals.clear();
        self.lines.clear();
        self.points.clear();
        self.origins.iter_mut().for_each(Vec::clear);
        self.events.clear();
        self.faults.clear();
        self.line = 0;
        self.has_relative = false;
        self.has_lost_elements = false;
    }

    /// Positions, uvs and normals so far.
    pub fn counts(&self) -> [usize; 3] {
        [self.positions.len(), self.uvs.len(), self.normals.len()]
    }

    /// Triangles, lines and points so far.
    pub fn primitives(&self) -> [usize; 3] {
        [self.triangles[0].len(), self.lines.len(), self.points.len()]
    }

    /// The stored form of an index into one of [`StatementBlock::counts`]; [`ABSENT`] for zero.
    #[inline(always)]
    pub fn index(&mut self, kind: usize, size: u32, is_negative: bool) -> u32 {
        if is_negative && size > 0 {
            self.has_relative = true;
            return (RELATIVE_ZERO - size).saturating_add(self.counts()[kind] as u32);
        }
        size.wrapping_sub(1)
    }

    /// Colours the latest position.
    pub fn push_color(&mut self, [red, green, blue]: [f64; 3]) {
        self.colors.resize(self.positions.len() - 1, UNCOLORED);
        self.colors.push([red as f32, green as f32, blue as f32, 1.0]);
    }

    #[inline(always)]
    pub fn push_uv(&mut self, u: f64, v: f64) {
        self.uvs.push([u as f32, (1.0 - v) as f32]);
    }

    #[inline(always)]
    pub fn push_normal(&mut self, [x, y, z]: [f64; 3]) {
        self.normals.push([x as f32, y as f32, z as f32]);
    }

    #[inline(always)]
    pub fn push_triangle(&mut self, [a, b, c]: [Corner; 3]) {
        let before = self.triangles[0].len();
        self.triangles[0].push([a[0], b[0], c[0]]);
        self.origins[0].push(self.line as u32);
        for kind in 1..3 {
            if a[kind] & b[kind] & c[kind] != ABSENT {
                if self.triangles[kind].len() < before {
                    self.triangles[kind].resize(before, [ABSENT; 3]);
                }
                self.triangles[kind].push([a[kind], b[kind], c[kind]]);
            }
        }
    }

    pub fn push_polygon(&mut self, corners: &[Corner]) {
        if corners.len() > 3 {
            self.diagonals.resize(self.triangles[0].len(), 0);
            self.diagonals.extend(fan(corners.len()).map(|(_, diagonals)| diagonals));
        }
        for ([a, b, c], _) in fan(corners.len()) {
            self.push_triangle([corners[a], corners[b], corners[c]]);
        }
    }

    pub fn set(&mut self, setting: Setting) {
        self.events.push(Event { setting, line: self.line, primitives: self.primitives() });
    }

    /// Makes negative indices absolute, given the positions, uvs and normals of earlier blocks.
    pub fn resolve(&mut self, before: [usize; 3]) {
        if !self.has_relative {
            return;
        }
        let resolve = |indices: &mut [u32], before: usize| {
            for index in indices.iter_mut().filter(|index| (1 << 31..ABSENT).contains(*index)) {
                let absolute = before as i64 + i64::from(*index) - i64::from(RELATIVE_ZERO);
                *index = u32::try_from(absolute).unwrap_or(OUT_OF_RANGE);
            }
        };
        for (triangles, before) in self.triangles.iter_mut().zip(before) {
            resolve(triangles.as_flattened_mut(), before);
        }
        resolve(self.lines.as_flattened_mut(), before[0]);
        resolve(&mut self.points, before[0]);
    }
}
