//! Planes of a batch's triangles, and each fragment's share of them.
//!
//! A plain block broadcasts its one triangle's planes. For other vectors, the planes of a few
//! triangles fit into registers, from which a shuffle picks each lane's. Those of many are gathered.

use super::numbering::{BatchIds, Numbering};
use super::triangles::{CAPACITY, Row, ScreenPlane, Triangles};
use crate::simd::*;

/// A triangle's first corner, three planes, and a spare number to make whole fours.
const RECORD: usize = 12;

pub struct Planes {
    numbering: Numbering,
    /// A row for each number of a record, with a triangle to a lane.
    rows: [Row; RECORD - 1],
    /// Only if they are gathered: the same triangle by triangle, and where each lane's record starts.
    records: Aligned<[f32; RECORD], CAPACITY>,
    offsets: OffsetRow<CAPACITY, RECORD>,
    triangle_count: usize,
    /// The plain vectors come first.
    plain_count: usize,
    vector_count: usize,
}

impl Default for Planes {
    fn default() -> Self {
        Self {
            numbering: Numbering::default(),
            rows: Default::default(),
            records: Aligned([[0.0; RECORD]; _]),
            offsets: Default::default(),
            triangle_count: 0,
            plain_count: 0,
            vector_count: 0,
        }
    }
}

/// The planes of one vector of fragments.
#[derive(Clone, Copy)]
pub struct FragmentPlanes<S: Simd> {
    /// Subpixels from the triangle's first corner.
    x: Floats<S>,
    y: Floats<S>,
    planes: [ScreenPlane<S>; 3],
}

impl<S: Simd> FragmentPlanes<S> {
    #[inline(always)]
    fn new(position: &[Row; 2], at: usize, record: [Floats<S>; RECORD]) -> Self {
        let simd = record[0].simd;
        let [corner_x, corner_y, a, b, c, d, e, f, g, h, i, _] = record;
        Self {
            x: position[0].load(simd, at) - corner_x,
            y: position[1].load(simd, at) - corner_y,
            planes: [[a, b, c], [d, e, f], [g, h, i]],
        }
    }

    #[inline(always)]
    pub fn value(&self, plane: usize) -> Floats<S> {
        let [first, per_x, per_y] = self.planes[plane];
        first + per_x * self.x + per_y * self.y
    }

    /// The change from subpixel to subpixel.
    #[inline(always)]
    pub fn per_x(&self, plane: usize) -> Floats<S> {
        self.planes[plane][1]
    }

    #[inline(always)]
    pub fn per_y(&self, plane: usize) -> Floats<S> {
        self.planes[plane][2]
    }
}

impl Planes {
    /// Finds the distinct triangles, and which of them each lane has.
    #[inline(always)]
    pub fn assign<S: Simd>(&mut self, simd: S, ids: BatchIds, triangles: &mut Triangles) {
        self.numbering.number(simd, ids, triangles);
        self.triangle_count = triangles.ids().len();
        self.plain_count = ids.plain.len();
        self.vector_count = ids.plain.len() + ids.mixed.len() / S::LANES;
        if self.are_gathered::<S>() {
            self.offsets.fit(self.records.as_flattened().len());
            for at in self.mixed_vectors::<S>() {
                self.offsets.store(at, self.numbering.of_lanes.load(simd, at) * RECORD as u32);
            }
        }
    }

    #[inline(always)]
    fn are_gathered<S: Simd>(&self) -> bool {
        self.triangle_count > 2 * S::LANES
    }

    /// The offset of each vector that is not plain.
    #[inline(always)]
    fn mixed_vectors<S: Simd>(&self) -> impl Iterator<Item = usize> + use<S> {
        (self.plain_count..self.vector_count.min(CAPACITY / S::LANES)).map(|it| it * S::LANES)
    }

    /// Sets the planes of one vector of triangles.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, triangles: &Triangles, at: usize, planes: [ScreenPlane<S>; 3]) {
        let [[a, b, c], [d, e, f], [g, h, i]] = planes;
        let x = triangles.corner[0].load(a.simd, at);
        let y = triangles.corner[1].load(a.simd, at);
        for (row, values) in self.rows.iter_mut().zip(&[x, y, a, b, c, d, e, f, g, h, i]) {
            row.store(at, *values);
        }
        if !self.are_gathered::<S>() {
            return;
        }
        let records = &mut self.records[at..at + S::LANES];
        for (number, four) in [[x, y, a, b], [c, d, e, f], [g, h, i, i]].into_iter().enumerate() {
            scatter_fours(
                four,
                #[inline(always)]
                |lane, four| records[lane].as_chunks_mut().0[number] = four,
            );
        }
    }

    /// Visits each vector of fragments with its offset. `position` has their x and y in subpixels.
    /// What `visit` does not use is not loaded.
    #[inline(always)]
    pub fn for_each<S: Simd>(
        &self,
        simd: S,
        position: &[Row; 2],
        mut visit: impl FnMut(usize, FragmentPlanes<S>),
    ) {
        for vector in 0..self.plain_count.min(CAPACITY / S::LANES) {
            let at = vector * S::LANES;
            visit(at, FragmentPlanes::new(position, at, self.broadcast(simd, vector)));
        }
        if self.triangle_count <= S::LANES {
            for at in self.mixed_vectors::<S>() {
                visit(at, FragmentPlanes::new(position, at, self.shuffled::<S, 1>(simd, at)));
            }
        } else if !self.are_gathered::<S>() {
            for at in self.mixed_vectors::<S>() {
                visit(at, FragmentPlanes::new(position, at, self.shuffled::<S, 2>(simd, at)));
            }
        } else {
            let records = self.offsets.windows(self.records.as_flattened());
            for at in self.mixed_vectors::<S>() {
                visit(at, FragmentPlanes::new(position, at, gathered(simd, &records, at)));
            }
        }
    }

    #[inline(always)]
    fn broadcast<S: Simd>(&self, simd: S, vector: usize) -> [Floats<S>; RECORD] {
        let number = usize::from(self.numbering.of_plain[vector]);
        let mut record = [floats(simd, 0.0); RECORD];
        for (lanes, row) in record.iter_mut().zip(&self.rows) {
            *lanes = floats(simd, row[number]);
        }
        record
    }

    /// All triangles must fit into `VECTORS` vectors, of which there are one or two.
    #[inline(always)]
    fn shuffled<S: Simd, const VECTORS: usize>(&self, simd: S, at: usize) -> [Floats<S>; RECORD] {
        let numbers = self.numbering.of_lanes.load(simd, at);
        let is_in_second = numbers.bitcast::<Ints<S>>().simd_gt(S::LANES as i32 - 1);
        let mut record = [floats(simd, 0.0); RECORD];
        for (lanes, row) in record.iter_mut().zip(&self.rows) {
            *lanes = row.load(simd, 0).permute(numbers);
            if VECTORS == 2 {
                *lanes = is_in_second.select(row.load(simd, S::LANES).permute(numbers), *lanes);
            }
        }
        record
    }
}

#[inline(always)]
fn gathered<S: Simd>(
    simd: S,
    records: &Windows<CAPACITY, RECORD>,
    at: usize,
) -> [Floats<S>; RECORD] {
    let mut record = [floats(simd, 0.0); RECORD];
    for (number, four) in record.as_chunks_mut().0.iter_mut().enumerate() {
        *four = gather_fours(
            simd,
            #[inline(always)]
            |lane| &records.get(at + lane).as_chunks().0[number],
        );
    }
    record
}
