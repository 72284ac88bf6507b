//! A batch: up to 256 fragments of one draw that are shaded together, and interpolation across them.
//!
//! A patch that fills most of its block stays in its lanes. The others are packed together, so that
//! the edges of triangles under antialiasing do not leave vectors nearly empty.

use std::hint::select_unpredictable;

use super::numbering::BatchIds;
use super::patch::{Patch, Patches};
use super::planes::Planes;
use super::triangles::{CAPACITY, MOST_VECTORS, Row, Triangles};
use crate::mesh::Attribute;
use crate::pipeline::geometry::TILE_WIDTH;
use crate::pipeline::plan::{SUBPIXELS, Samples};
use crate::pipeline::raster::{Grid, Tile, pixel_at};
use crate::simd::*;

/// Under perspective. A pixel's centre can lie outside its triangle, even beyond the plane's horizon.
pub const LEAST_CLOSENESS: f32 = 1e-3;

#[derive(Default)]
pub struct Batch {
    /// In lanes, of which a few hold no fragment.
    pub len: usize,
    pub fragment_count: usize,
    /// The first vectors are plain patches, with one id each. The others have one for each lane.
    pub plain_count: usize,
    plain_ids: [u32; MOST_VECTORS],
    ids: Row<u32>,
    /// On the screen, in subpixels.
    position: [Row; 2],
    /// Only after [`Batch::find_depths`].
    pub closeness: Row,
    w: Row,
    pub triangles: Triangles,
    planes: Planes,
    is_perspective: bool,
    has_depths: bool,
}

/// Fills the batch with as many patches from `first` on as fit and share a draw, and returns how many
/// that was. `samples` say where in its pixel each lane lies.
#[simd]
pub fn pack<S: Simd>(
    simd: S,
    batch: &mut Batch,
    tile: &Tile,
    samples: &Samples,
    patches: &mut Patches,
    first: usize,
) -> usize {
    let Patches { list, details } = patches;
    let draw = list[first].draw;
    let first_block = FirstBlock::new(simd, tile, samples);
    let mut plain_count = 0;
    for patch in list[first..].iter_mut().take(CAPACITY / S::LANES) {
        let Some(id) = patch.plain_id().filter(|_| patch.draw == draw) else { break };
        let place = plain_count * S::LANES;
        patch.place = place as u16;
        batch.put(place, first_block.moved_to(patch));
        batch.plain_ids[plain_count] = id;
        plain_count += 1;
    }

    let others = &mut list[first + plain_count..];
    let plain_len = plain_count * S::LANES;
    let mut len = plain_len;
    let mut in_place_len = plain_len;
    let mut other_count = 0;
    for patch in others.iter() {
        let lanes = patch.kept_lanes::<S>().count_ones() as usize;
        if patch.draw != draw || len + lanes > CAPACITY {
            break;
        }
        len += lanes;
        // `LANES` is a power of two, so this adds a whole vector or nothing.
        in_place_len += lanes & S::LANES;
        other_count += 1;
    }

    // No branch tells the two kinds apart, since they alternate at random.
    let mut next_in_place = plain_len;
    let mut next_packed = in_place_len;
    let mut fragment_count = plain_len;
    for patch in &mut others[..other_count] {
        let kept = patch.kept_lanes::<S>();
        let lanes = kept.count_ones() as usize;
        let place = select_unpredictable(lanes == S::LANES, next_in_place, next_packed);
        let [x, y] = first_block.moved_to(patch);
        // Idle lanes borrow a triangle, and are then as harmless as a pixel just beside it.
        let borrowed = words(simd, details.first_id(patch));
        let ids = mask(simd, patch.lanes).select(details.ids(simd, patch), borrowed);
        batch.put(place, [x.compress(kept), y.compress(kept)]);
        batch.ids.store(place, ids.compress(kept));
        patch.place = place as u16;
        next_in_place += lanes & S::LANES;
        next_packed += lanes % S::LANES;
        fragment_count += patch.fragment_count();
    }
    batch.plain_count = plain_count;
    batch.fragment_count = fragment_count;
    batch.close(simd, tile, len);
    plain_count + other_count
}

/// A triangle of a tile, at any place on the screen in subpixels.
pub struct Fragment {
    pub x: i32,
    pub y: i32,
    pub id: u32,
}

/// Fills the batch with fragments of one draw, which keep their order. There must be some, and they
/// must fit.
#[inline(always)]
pub fn pack_scattered<S: Simd>(
    simd: S,
    batch: &mut Batch,
    tile: &Tile,
    fragments: impl ExactSizeIterator<Item = Fragment>,
) {
    let len = fragments.len();
    for (at, fragment) in fragments.enumerate() {
        batch.position[0][at] = fragment.x as f32;
        batch.position[1][at] = fragment.y as f32;
        batch.ids[at] = fragment.id;
    }
    batch.plain_count = 0;
    batch.fragment_count = len;
    batch.close(simd, tile, len);
}

/// In subpixels. Broadcasting from memory is quicker than converting a number.
static PIXEL_STARTS: [f32; TILE_WIDTH] = {
    let mut starts = [0.0; _];
    let mut pixel = 0;
    while pixel < TILE_WIDTH {
        starts[pixel] = (pixel as i32 * SUBPIXELS) as f32;
        pixel += 1;
    }
    starts
};

/// Where the lanes of a tile's first block lie on the screen, in subpixels.
struct FirstBlock<S: Simd> {
    x: Floats<S>,
    y: Floats<S>,
    /// Base-two logarithm of the lanes in a pixel.
    shift: u32,
}

impl<S: Simd> FirstBlock<S> {
    #[inline(always)]
    fn new(simd: S, tile: &Tile, samples: &Samples) -> Self {
        let grid = Grid::new(simd, samples, 0);
        Self {
            x: to_floats(grid.x + tile.x as i32 * SUBPIXELS),
            y: to_floats(grid.y + tile.y as i32 * SUBPIXELS),
            shift: grid.shift,
        }
    }

    #[inline(always)]
    fn moved_to(&self, patch: &Patch) -> [Floats<S>; 2] {
        let [column, row] = pixel_at(usize::from(patch.at) >> self.shift);
        [self.x + PIXEL_STARTS[column], self.y + PIXEL_STARTS[row % TILE_WIDTH]]
    }
}

/// Readies a packed batch for interpolation.
#[simd]
pub fn set_up<S: Simd>(simd: S, batch: &mut Batch, tile: &Tile) {
    let ids = BatchIds {
        plain: &batch.plain_ids[..batch.plain_count],
        mixed: &batch.ids[batch.plain_count * S::LANES..batch.len.next_multiple_of(S::LANES)],
        end: tile.triangles.len(),
    };
    batch.planes.assign(simd, ids, &mut batch.triangles);
    batch.triangles.set_up(simd, tile);
}

/// Takes the values of a patch's fragments from a row of its batch back to its lanes.
#[inline(always)]
pub fn unpack<S: Simd>(simd: S, row: &Row, patch: &Patch) -> Floats<S> {
    row.load(simd, usize::from(patch.place) % CAPACITY).expand(patch.kept_lanes::<S>())
}

impl Batch {
    #[inline(always)]
    fn put<S: Simd>(&mut self, at: usize, [x, y]: [Floats<S>; 2]) {
        self.position[0].store(at, x);
        self.position[1].store(at, y);
    }

    /// Ends the packing. Spare lanes repeat the last fragment, so that they are as harmless as it is.
    #[inline(always)]
    fn close<S: Simd>(&mut self, simd: S, tile: &Tile, len: usize) {
        let x = self.position[0][len - 1];
        let y = self.position[1][len - 1];
        let id = self.ids[len - 1];
        self.put(len, [floats(simd, x), floats(simd, y)]);
        self.ids.store(len, words(simd, id));
        self.len = len;
        self.has_depths = false;
        self.is_perspective = tile.pass.screen.is_perspective;
    }

    /// The offset of each vector of fragments.
    #[inline(always)]
    pub fn vectors<S: Simd>(&self) -> impl Iterator<Item = usize> + use<S> {
        vector_offsets::<S>(self.len.min(CAPACITY))
    }

    /// Fragments' positions in pixels.
    #[inline(always)]
    pub fn pixels<S: Simd>(&self, simd: S, at: usize) -> (Floats<S>, Floats<S>) {
        const PIXELS: f32 = 1.0 / SUBPIXELS as f32;
        (self.position[0].load(simd, at) * PIXELS, self.position[1].load(simd, at) * PIXELS)
    }

    /// Fills `closeness`, and the w that makes interpolation perspective-correct. The planes in
    /// hand may be lost.
    #[inline(always)]
    pub fn find_depths<S: Simd>(&mut self, simd: S) {
        if !self.has_depths {
            find_depths(simd, self);
        }
    }

    /// Makes the planes of one vector of triangles, from a vector at each vertex of their sources.
    #[inline(always)]
    pub fn set_planes<S: Simd>(&mut self, at: usize, vertices: [Triples<S>; 3]) {
        let [a, b, c] = vertices;
        let planes = [
            self.triangles.plane(at, Triples([a.0[0], b.0[0], c.0[0]])),
            self.triangles.plane(at, Triples([a.0[1], b.0[1], c.0[1]])),
            self.triangles.plane(at, Triples([a.0[2], b.0[2], c.0[2]])),
        ];
        self.planes.set(&self.triangles, at, planes);
    }

    /// The planes in hand over w, which is enough for a vector that is normalized afterwards.
    #[inline(always)]
    pub fn interpolate_over_w<S: Simd>(&self, simd: S, out: &mut [Row; 3]) {
        interpolate_over_w(simd, self, out);
    }

    /// The planes in hand. Needs [`Batch::find_depths`].
    #[inline(always)]
    pub fn interpolate<S: Simd>(&self, simd: S, out: &mut [Row; 3]) {
        interpolate_over_w(simd, self, out);
        for at in self.vectors::<S>() {
            (Triples::load(simd, out, at) * self.w.load(simd, at)).store(out, at);
        }
    }

    /// Three components of a vertex attribute, from `first` on. Past its last, that one repeats.
    #[inline(always)]
    pub fn interpolate_attribute<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        attribute: &Attribute<N>,
        first: usize,
        out: &mut [Row; 3],
    ) {
        self.find_depths(simd);
        for at in self.triangles.vectors::<S>() {
            let [a, b, c] = self.triangles.fetch(simd, attribute, at);
            let component = |number: usize| (first + number).min(N - 1);
            let vertices = [
                triples!(|number| a[component(number)]),
                triples!(|number| b[component(number)]),
                triples!(|number| c[component(number)]),
            ];
            self.set_planes(at, vertices);
        }
        self.interpolate(simd, out);
    }

    /// Fills `out` with u and then v, each with its change from pixel to pixel along x and along y.
    /// Finds the depths on the way.
    #[inline(always)]
    pub fn interpolate_uvs<S: Simd>(
        &mut self,
        simd: S,
        uvs: &Attribute<2>,
        out: &mut [[Row; 3]; 2],
    ) {
        interpolate_uvs(simd, self, uvs, out);
    }

    /// The square of the angle by which the planes in hand, as a direction, turn from pixel to pixel.
    #[inline(always)]
    pub fn find_squared_turns<S: Simd>(&self, simd: S, out: &mut Row) {
        self.planes.for_each(
            simd,
            &self.position,
            #[inline(always)]
            |at, planes| {
                let direction = triples!(|axis| planes.value(axis));
                let across = direction.cross(triples!(|axis| planes.per_x(axis)));
                let down = direction.cross(triples!(|axis| planes.per_y(axis)));
                let scale = SUBPIXELS as f32 / at_least(direction.dot(direction), 1e-15);
                out.store(at, at_least(across.dot(across), down.dot(down)) * scale * scale);
            },
        );
    }
}

#[simd]
fn interpolate_over_w<S: Simd>(simd: S, batch: &Batch, out: &mut [Row; 3]) {
    batch.planes.for_each(
        simd,
        &batch.position,
        #[inline(always)]
        |at, planes| triples!(|component| planes.value(component)).store(out, at),
    );
}

/// A fragment's closeness and w, from the value of its plane of closeness.
#[inline(always)]
fn depth<S: Simd>(value: Floats<S>, is_perspective: bool) -> [Floats<S>; 2] {
    if !is_perspective {
        return [value, floats(value.simd, 1.0)];
    }
    let closeness = at_least(value, LEAST_CLOSENESS);
    [closeness, 1.0 / closeness]
}

#[simd]
fn find_depths<S: Simd>(simd: S, batch: &mut Batch) {
    let Batch { triangles, planes, position, closeness: closenesses, w: ws, .. } = batch;
    for at in triangles.vectors::<S>() {
        planes.set(triangles, at, [Triples::load(simd, &triangles.closeness_plane, at).0; 3]);
    }
    let is_perspective = batch.is_perspective;
    planes.for_each(
        simd,
        position,
        #[inline(always)]
        |at, planes| {
            let [closeness, w] = depth(planes.value(0), is_perspective);
            closenesses.store(at, closeness);
            ws.store(at, w);
        },
    );
    batch.has_depths = true;
}

#[simd]
fn interpolate_uvs<S: Simd>(
    simd: S,
    batch: &mut Batch,
    uvs: &Attribute<2>,
    out: &mut [[Row; 3]; 2],
) {
    const CLOSENESS: usize = 2;
    let Batch { triangles, planes, position, closeness: closenesses, w: ws, .. } = batch;
    for at in triangles.vectors::<S>() {
        let [a, b, c] = triangles.fetch(simd, uvs, at);
        let u = triangles.plane(at, Triples([a[0], b[0], c[0]]));
        let v = triangles.plane(at, Triples([a[1], b[1], c[1]]));
        planes.set(triangles, at, [u, v, Triples::load(simd, &triangles.closeness_plane, at).0]);
    }
    let is_perspective = batch.is_perspective;
    planes.for_each(
        simd,
        position,
        #[inline(always)]
        |at, planes| {
            let [closeness, w] = depth(planes.value(CLOSENESS), is_perspective);
            closenesses.store(at, closeness);
            ws.store(at, w);
            // The quotient rule, for a plane over that of closeness.
            let zero = floats(simd, 0.0);
            let recede_x = if is_perspective { planes.per_x(CLOSENESS) } else { zero };
            let recede_y = if is_perspective { planes.per_y(CLOSENESS) } else { zero };
            let scale = w * SUBPIXELS as f32;
            for (axis, rows) in out.iter_mut().enumerate() {
                let value = planes.value(axis) * w;
                let across = (planes.per_x(axis) - value * recede_x) * scale;
                let down = (planes.per_y(axis) - value * recede_y) * scale;
                Triples([value, across, down]).store(rows, at);
            }
        },
    );
    batch.has_depths = true;
}
