//! Which points of the plane lie within some closed lines.

use glam::DVec2;

use super::chart::Node;

pub type Segment = [Node; 2];

pub struct Boundary {
    /// For each band across the plane, the lines that reach into it.
    bands: Vec<Vec<[DVec2; 2]>>,
    bottom: f64,
    bands_per_unit: f64,
}

impl Boundary {
    pub fn new(segments: &[Segment], scale: DVec2) -> Self {
        Self::of_lines(segments.iter().map(|it| it.map(|node| node.uv * scale)).collect())
    }

    pub fn of_lines(lines: Vec<[DVec2; 2]>) -> Self {
        let levels = || lines.as_flattened().iter().map(|point| point.y);
        let bottom = levels().fold(f64::INFINITY, f64::min);
        let height = levels().fold(f64::NEG_INFINITY, f64::max) - bottom;
        let count = lines.len().isqrt().max(1);
        let bands_per_unit = count as f64 / height.max(f64::MIN_POSITIVE);
        let mut boundary = Self { bands: vec![Vec::new(); count], bottom, bands_per_unit };
        for line in lines {
            let [one, other] = line.map(|point| boundary.band_of(point.y));
            boundary.bands[one.min(other)..=one.max(other)].iter_mut().for_each(|it| it.push(line));
        }
        boundary
    }

    fn band_of(&self, level: f64) -> usize {
        (((level - self.bottom) * self.bands_per_unit) as usize).min(self.bands.len() - 1)
    }

    /// Where the lines cross a level, in no order.
    pub fn crossings(&self, level: f64) -> impl Iterator<Item = f64> {
        let lines = self.bands[self.band_of(level)].iter();
        let crossing = lines.filter(move |[start, end]| (start.y <= level) != (end.y <= level));
        crossing.map(move |[start, end]| {
            start.x + (end.x - start.x) * (level - start.y) / (end.y - start.y)
        })
    }

    /// By the even-odd rule, which needs no loop to run the right way.
    pub fn contains(&self, point: DVec2) -> bool {
        self.crossings(point.y).filter(|x| *x < point.x).count() % 2 == 1
    }
}

/// Whether each line has its ends on both sides of the other.
pub fn cross(one: [DVec2; 2], other: [DVec2; 2]) -> bool {
    let parts = |[start, end]: [DVec2; 2], ends: [DVec2; 2]| {
        let [first, second] = ends.map(|point| (end - start).perp_dot(point - start));
        first * second < 0.0
    };
    parts(one, other) && parts(other, one)
}
