//! Points, binned as their centres. A tile makes triangles of only those that it shows.

use std::ops::Range;

use super::assemble::PrimitiveRange;
use super::bands::{TILE_HEIGHT, TILE_WIDTH};
use super::bin::Chunk;
use super::screen_vertex::Corner;
use super::strokes::lifted_closeness;
use super::triangle::ScreenTriangle;
use super::vertex::transform;
use super::viewport::Viewport;
use crate::pipeline::plan::{SUBPIXEL_BITS, SUBPIXELS};
use crate::simd::*;

/// The square around a point, with its sides snapped as any vertex is.
#[derive(Clone, Copy)]
pub struct Square {
    /// Subpixels before and after the centre.
    before: i32,
    after: i32,
    /// Clears the last bit where the sides fall midway between subpixels, and round to even.
    rounding: i32,
}

impl Square {
    pub fn new(point_size: f32) -> Self {
        let half = point_size * (SUBPIXELS / 2) as f32;
        if half.fract() == 0.5 {
            Self { before: half as i32, after: half as i32 + 1, rounding: !1 }
        } else {
            Self { before: half.round() as i32, after: half.round() as i32, rounding: !0 }
        }
    }

    /// Whether every point gets the same width and height.
    pub fn is_regular(self) -> bool {
        self.rounding == !0
    }

    /// The subpixels that it covers along one axis.
    #[inline(always)]
    pub fn around(self, center: i32) -> Range<i32> {
        (center - self.before) & self.rounding..(center + self.after) & self.rounding
    }

    /// The triangle above the diagonal from the top left (half 0), or that below it (half 1).
    #[inline(always)]
    pub fn half(self, point: &Corner, half: usize, draw: u32) -> ScreenTriangle {
        let x = self.around(point.subpixel_x);
        let y = self.around(point.subpixel_y);
        let at = |subpixel_x, subpixel_y| Corner { subpixel_x, subpixel_y, ..*point };
        let (second, third) = if half == 0 { (y.start, x.end) } else { (y.end, x.start) };
        let corners = [at(x.start, y.start), at(x.end, second), at(third, y.end)];
        ScreenTriangle { corners, draw, face: 0, chunk: 0, cut: 0 }
    }
}

/// Consecutive points of one draw, sorted by tile and in their own order within each.
pub struct PointBins {
    pub draw: u32,
    pub bands: Range<usize>,
    columns: Range<usize>,
    pub(super) points: Vec<Corner>,
    /// Where the points of each of those tiles start, band by band, and where the last one's end.
    starts: Vec<u32>,
}

impl PointBins {
    pub fn len(&self) -> usize {
        self.points.len()
    }

    pub fn tile(&self, column: usize, band: usize) -> &[Corner] {
        if !self.columns.contains(&column) || !self.bands.contains(&band) {
            return &[];
        }
        let tile = (band - self.bands.start) * self.columns.len() + column - self.columns.start;
        &self.points[self.starts[tile] as usize..self.starts[tile + 1] as usize]
    }
}

#[simd]
pub fn bin_points<S: Simd>(simd: S, range: &PrimitiveRange, chunk: &mut Chunk) {
    let screen = range.pass.screen;
    let placement = range.pass.draw(range.draw).1;
    let square = Square::new(range.pass.options.point_size);
    let rows = placement.clip_from_object;
    let viewport = Viewport::of(screen);
    let indices = &placement.mesh.points[range.primitives.clone()];

    // Each point inside the planes, and its first and last column and band.
    let mut points = vec![Corner::default(); indices.len() + S::LANES];
    let mut reaches = vec![[0u32; 4]; indices.len() + S::LANES];
    let mut len = 0;
    let mut padded = [0; MAX_LANES];
    for group in indices.chunks(S::LANES) {
        let indices = Words::load(
            simd,
            group.get(..S::LANES).unwrap_or_else(|| {
                padded[..group.len()].copy_from_slice(group);
                &padded
            }),
        );
        let [x, y, z, _] = gather_fours_at(placement.mesh.positions.padded(), indices * 3);
        let (mut at, outcode) = transform(Triples([x, y, z]), &rows, &placement.planes, viewport);
        let inside = first_lanes::<S>(group.len()) & bits(outcode.simd_eq(0));
        let mut indices = indices;
        if inside != all_lanes::<S>() {
            (at.x, at.y) = (at.x.compress(inside), at.y.compress(inside));
            at.closeness = at.closeness.compress(inside);
            indices = indices.compress(inside);
        }
        at.closeness = lifted_closeness(at.closeness, screen);
        at.store(indices, &mut points[len..]);
        let [left, right] = tiles(at.x, square, screen.width, TILE_WIDTH);
        let [top, bottom] = tiles(at.y, square, screen.height, TILE_HEIGHT);
        store_fours([left, right, top, bottom], bytemuck::cast_slice_mut(&mut reaches[len..]));
        len += inside.count_ones() as usize;
    }
    if len > 0 {
        let spare = std::mem::take(&mut chunk.spare_points);
        chunk.points.push(sorted_by_tile(range.draw, &points[..len], &reaches[..len], spare));
    }
}

/// The first and last tile along one axis, as the bits of whole numbers.
#[inline(always)]
fn tiles<S: Simd>(center: Ints<S>, square: Square, pixels: u32, tile: usize) -> [Floats<S>; 2] {
    let last = pixels as i32 * SUBPIXELS - 1;
    let shift = SUBPIXEL_BITS + tile.ilog2();
    let start = (center - square.before) & square.rounding;
    let end = center + (square.after - 1);
    [
        (start.max(0).min(last) >> shift).bitcast(),
        (end.max(start).max(0).min(last) >> shift).bitcast(),
    ]
}

/// A counting sort, in which a point on a border goes to each of its tiles.
#[inline(always)]
fn sorted_by_tile(
    draw: u32,
    points: &[Corner],
    reaches: &[[u32; 4]],
    mut sorted: Vec<Corner>,
) -> PointBins {
    let [left, right, top, bottom] = reaches.iter().fold([u32::MAX, 0, u32::MAX, 0], |all, one| {
        [all[0].min(one[0]), all[1].max(one[1]), all[2].min(one[2]), all[3].max(one[3])]
    });
    let width = (right + 1).saturating_sub(left);
    let height = (bottom + 1).saturating_sub(top);
    macro_rules! for_each_tile {
        ($reach:expr, |$tile:ident| $work:block) => {
            let [first_column, last_column, first_band, last_band] = *$reach;
            let mut column = first_column;
            let mut band = first_band;
            loop {
                let $tile = ((band - top) * width + column - left) as usize;
                $work
                if column >= last_column && band >= last_band {
                    break;
                }
                (column, band) = if column < last_column { (column + 1, band) } else { (first_column, band + 1) };
            }
        };
    }

    // A tile's count becomes its start, and then, as it is filled, the start of the next.
    let mut starts = vec![0; (width * height) as usize + 1];
    for reach in reaches {
        for_each_tile!(reach, |tile| { starts[tile + 1] += 1 });
    }
    let mut total = 0;
    for start in &mut starts {
        total += std::mem::replace(start, total);
    }
    sorted.reserve_exact((total as usize).saturating_sub(sorted.len()));
    sorted.resize(total as usize, Corner::default());
    for (point, reach) in points.iter().zip(reaches) {
        for_each_tile!(reach, |tile| {
            sorted[starts[tile + 1] as usize] = *point;
            starts[tile + 1] += 1;
        });
    }
    let columns = left as usize..(left + width) as usize;
    let bands = top as usize..(top + height) as usize;
    PointBins { draw, bands, columns, points: sorted, starts }
}
