//! Stretches: consecutive triangles with a box around them, for occlusion culling in a crowd.
//!
//! They keep the file's order, so finding them is one quick pass, which even a single picture can
//! afford. Clusters are tighter, but must be sorted first.

use std::ops::Range;

use super::triangle_bounds::TriangleBounds;
use crate::parallel;

/// Triangles in a stretch.
pub(crate) const STRETCH: usize = 64;
/// Triangles in a section: the stretches that are sorted and tested as one first.
pub(crate) const SECTION: usize = 256 * STRETCH;

#[derive(Debug)]
pub(crate) struct Stretches {
    pub bounds: Vec<TriangleBounds>,
    pub section_bounds: Vec<TriangleBounds>,
    /// The least and the greatest index in each stretch.
    vertices: Vec<[u32; 2]>,
}

impl Stretches {
    pub(super) fn of(triangles: &[[u32; 3]], positions: &[[f32; 3]]) -> Self {
        const STRETCHES_PER_TASK: usize = 64;
        let count = triangles.len().div_ceil(STRETCH);
        let stretch = |number: usize| {
            &triangles[number * STRETCH..triangles.len().min((number + 1) * STRETCH)]
        };
        let corners = |indices: &[u32; 3]| indices.map(|index| positions[index as usize].into());
        let bounds = parallel::collect(count, STRETCHES_PER_TASK, |number| {
            TriangleBounds::of(stretch(number).iter().map(corners))
        });
        let vertices = parallel::collect(count, STRETCHES_PER_TASK, |number| {
            let mut least = u32::MAX;
            let mut greatest = 0;
            for index in stretch(number).as_flattened() {
                least = least.min(*index);
                greatest = greatest.max(*index);
            }
            [least, greatest]
        });
        let section_bounds = bounds.chunks(SECTION / STRETCH).map(TriangleBounds::around).collect();
        Self { bounds, section_bounds, vertices }
    }

    /// Holds the index of every vertex that a stretch uses.
    pub fn vertices(&self, stretch: usize) -> Range<usize> {
        let [least, greatest] = self.vertices[stretch];
        least as usize..greatest as usize + 1
    }
}
