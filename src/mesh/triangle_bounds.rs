//! A box around some triangles, by which they can be skipped without being read.

use bytemuck::{Pod, Zeroable};
use glam::Vec3A;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct TriangleBounds {
    pub min: [f32; 3],
    /// The most that one triangle spans along an axis. It bounds the rounding of their depths.
    pub longest_side: f32,
    pub max: [f32; 3],
    pub triangle_count: u32,
}

impl TriangleBounds {
    #[inline]
    pub(super) fn of(triangles: impl ExactSizeIterator<Item = [Vec3A; 3]>) -> Self {
        let triangle_count = triangles.len() as u32;
        let mut min = Vec3A::MAX;
        let mut max = Vec3A::MIN;
        let mut sides = Vec3A::ZERO;
        for [a, b, c] in triangles {
            let low = a.min(b).min(c);
            let high = a.max(b).max(c);
            min = min.min(low);
            max = max.max(high);
            sides = sides.max(high - low);
        }
        Self { min: min.into(), longest_side: sides.max_element(), max: max.into(), triangle_count }
    }

    pub(super) fn around(members: &[Self]) -> Self {
        members.iter().copied().reduce(Self::union).unwrap_or(Self::zeroed())
    }

    fn union(self, other: Self) -> Self {
        Self {
            min: Vec3A::from(self.min).min(other.min.into()).into(),
            longest_side: self.longest_side.max(other.longest_side),
            max: Vec3A::from(self.max).max(other.max.into()).into(),
            triangle_count: self.triangle_count + other.triangle_count,
        }
    }

    pub fn center(&self) -> [f32; 3] {
        Vec3A::from(self.min).midpoint(self.max.into()).into()
    }

    pub(super) fn diagonal(&self) -> f32 {
        Vec3A::from(self.min).distance(self.max.into())
    }
}
