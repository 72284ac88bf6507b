//! From splats in space to ellipses in the picture, by the projection's derivative at each centre
//! (Zwicker et al., "EWA Volume Splatting", 2001).

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, Vec4};

use super::bands::{BandLists, Entry};
use super::colors::{Dye, colors};
use crate::mesh::{Gaussians, SplatBlock};
use crate::parallel;
use crate::pipeline::geometry::{TILE_HEIGHT, TILE_WIDTH};
use crate::pipeline::plan::{Placement, Request};
use crate::scene::Instance;
use crate::simd::*;

/// A chunk holds two to the power of this many splats at most.
pub const CHUNK_BITS: u32 = 13;
/// A splat ends where it is fainter than this.
pub const LEAST_ALPHA: f32 = 1.0 / 255.0;
/// Its logarithm to base two, negated, with room for rounding.
pub const FAINTEST_POWER: f32 = 7.996;
/// The variance that is added to each splat, in square pixels, so that none falls between them.
const DILATION: f32 = 0.3;
/// The derivative is held constant beyond this many half widths of the picture.
const MOST_SLOPE: f32 = 1.3;
/// Turns half the square of a distance in standard deviations into a power of two.
const HALF_LOG2_E: f32 = std::f32::consts::LOG2_E / 2.0;

/// A splat in the picture. At an offset (dx, dy) from its centre, its alpha is two to the power of
/// `log_opacity − (across · dx + shear · dy)² − (down · dy)²`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Ellipse {
    pub x: f32,
    pub y: f32,
    pub across: f32,
    pub shear: f32,
    pub down: f32,
    pub log_opacity: f32,
    /// The dy of its rightmost point.
    pub peak: f32,
    /// In shading space.
    pub depth: f32,
    pub color: [f32; 3],
    /// From 1.
    pub object: u32,
}

/// What is seen of consecutive splats.
#[derive(Default)]
pub struct Chunk {
    pub ellipses: Vec<Ellipse>,
    pub bands: BandLists,
}

/// A placement of splats, as the camera sees it.
pub struct Cloud<'a> {
    pub gaussians: &'a Gaussians,
    placement: Placement<'a>,
    depth_from_object: [f32; 4],
    /// In object space: a point under perspective, else a direction.
    pub eye: Vec4,
    pub dye: Dye<'a>,
}

impl<'a> Cloud<'a> {
    pub fn new(instance: &'a Instance, request: &Request) -> Option<Self> {
        let Request { screen, options, matrices, .. } = request;
        let gaussians = instance.mesh.splats.as_deref()?;
        let depth_from_world = matrices.view_from_world.row(2) * matrices.ahead() / screen.unit;
        let depth_from_object =
            DMat4::from(instance.world_from_object).transpose() * depth_from_world;
        Some(Self {
            gaussians,
            placement: Placement::new(instance, screen, &options.clip_planes, options.front_face),
            depth_from_object: depth_from_object.as_vec4().to_array(),
            eye: screen.eye_in(&instance.world_from_object),
            dye: Dye::of(instance),
        })
    }
}

/// Returns the chunks that were filled, in the order of the scene.
pub fn project<'a>(clouds: &[Cloud], request: &Request, chunks: &'a mut Vec<Chunk>) -> &'a [Chunk] {
    let mut tasks = Vec::new();
    for cloud in clouds {
        let ranges = parallel::ranges(cloud.placement.mesh.points.len(), 1 << CHUNK_BITS);
        tasks.extend(ranges.map(|range| (cloud, range)));
    }
    chunks.resize_with(tasks.len(), Chunk::default);
    let size = [request.screen.width, request.screen.height];
    parallel::for_each_chunk(chunks, 1, |number, chunk| {
        let (cloud, range) = &tasks[number];
        let chunk = &mut chunk[0];
        let mut reaches = Vec::with_capacity(range.len());
        chunk.ellipses.clear();
        dispatch!(request.level, simd => {
            project_range(simd, cloud, range.clone(), size, &mut chunk.ellipses, &mut reaches)
        });
        let entry = |at: usize| {
            Entry::new(chunk.ellipses[at].depth, number << CHUNK_BITS | at, reaches[at])
        };
        chunk.bands.fill(&reaches, entry);
    });
    chunks
}

/// The shapes of a vector of splats in the picture.
struct Shapes<S: Simd> {
    center: [Floats<S>; 2],
    /// The covariance, and its determinant.
    xx: Floats<S>,
    xy: Floats<S>,
    yy: Floats<S>,
    determinant: Floats<S>,
    opacity: Floats<S>,
}

/// Adds each splat that shows, and its first and last column and band of tiles.
#[simd]
fn project_range<S: Simd>(
    simd: S,
    cloud: &Cloud,
    range: Range<usize>,
    size: [u32; 2],
    ellipses: &mut Vec<Ellipse>,
    reaches: &mut Vec<[u16; 4]>,
) {
    let Placement { mesh, clip_from_object: rows, planes, .. } = &cloud.placement;
    for first in range.clone().step_by(S::LANES) {
        let [x, y, z, _] = gather_threes(simd, mesh.positions.padded(), first);
        let means = Triples([x, y, z]);
        let clip = [
            means.affine(rows[0]),
            means.affine(rows[1]),
            means.affine(rows[2]),
            means.affine(rows[3]),
        ];
        let mut is_seen = clip[2].simd_ge(0.0) & clip[2].simd_le(clip[3]);
        for plane in planes {
            is_seen = is_seen & means.affine(*plane).simd_ge(0.0);
        }
        if bits(is_seen) == 0 {
            continue;
        }
        let block = &cloud.gaussians.blocks[first / MAX_LANES];
        let shapes = shapes(simd, cloud, block, first % MAX_LANES, &clip, size);
        let Shapes { center, xx, xy, yy, determinant, opacity } = shapes;
        let log_opacity = log2(at_least(opacity, 1e-9));
        let sigmas = (at_least(log_opacity + FAINTEST_POWER, 0.0) * (1.0 / HALF_LOG2_E)).sqrt();
        let sigma_x = xx.sqrt();
        let sigma_y = yy.sqrt();
        let (is_in_x, columns) = tiles(center[0], sigmas * sigma_x, size[0], TILE_WIDTH);
        let (is_in_y, bands) = tiles(center[1], sigmas * sigma_y, size[1], TILE_HEIGHT);
        is_seen = is_seen
            & is_in_x
            & is_in_y
            & opacity.simd_ge(LEAST_ALPHA)
            & determinant.simd_lt(f32::MAX);
        let seen = bits(is_seen) & first_lanes::<S>(range.end - first);
        if seen == 0 {
            continue;
        }

        let across = (yy * HALF_LOG2_E / determinant).sqrt();
        let down = HALF_LOG2_E.sqrt() / sigma_y;
        let Triples([red, green, blue]) = colors(simd, cloud, first, means);
        let object = words(simd, cloud.placement.first_object + 1).bitcast();
        let fields = [
            [center[0], center[1], across, -(across * xy / yy)],
            [down, log_opacity, sigmas * xy / sigma_x, means.affine(cloud.depth_from_object)],
            [red, green, blue, object],
        ];
        let mut quarters = [[[0f32; 4]; MAX_LANES]; 3];
        for quarter in 0..3 {
            store_fours(fields[quarter], quarters[quarter].as_flattened_mut());
        }
        for lane in set_lanes(seen) {
            ellipses.push(bytemuck::cast([
                quarters[0][lane],
                quarters[1][lane],
                quarters[2][lane],
            ]));
            let at_lane = |tiles: &Ints<S>| tiles.as_slice()[lane] as u16;
            reaches.push([
                at_lane(&columns[0]),
                at_lane(&columns[1]),
                at_lane(&bands[0]),
                at_lane(&bands[1]),
            ]);
        }
    }
}

#[inline(always)]
fn shapes<S: Simd>(
    simd: S,
    cloud: &Cloud,
    block: &SplatBlock,
    lane: usize,
    clip: &[Floats<S>; 4],
    size: [u32; 2],
) -> Shapes<S> {
    let rows = &cloud.placement.clip_from_object;
    let reciprocal = 1.0 / clip[3];
    let mut center = [reciprocal; 2];
    // How far each of the splat's three axes reaches along the picture's x, and along its y.
    let mut seen = [Triples([reciprocal; 3]); 2];
    for side in 0..2 {
        let half = size[side] as f32 / 2.0;
        let ndc = clip[side] * reciprocal;
        center[side] = ndc * half + half;
        let slope = at_most(at_least(ndc, -MOST_SLOPE), MOST_SLOPE);
        let derivative =
            triples!(|part| (rows[side][part] - slope * rows[3][part]) * (reciprocal * half));
        seen[side] = triples!(|axis| {
            derivative.dot(triples!(|part| Floats::load(simd, &block.axes[axis][part][lane..])))
        });
    }
    let [along_x, along_y] = seen;
    let xx = along_x.dot(along_x);
    let yy = along_y.dot(along_y);
    // By Lagrange's identity, in which a needle's determinant does not cancel to noise.
    let normal = along_x.cross(along_y);
    let sharp = normal.dot(normal);
    let determinant = sharp + (xx + yy + DILATION) * DILATION;
    let mut opacity = Floats::load(simd, &block.opacity[lane..]) * cloud.dye.opacity();
    if cloud.gaussians.is_antialiased {
        opacity *= at_least(sharp / determinant, 2.5e-5).sqrt();
    }
    Shapes {
        center,
        xx: xx + DILATION,
        xy: along_x.dot(along_y),
        yy: yy + DILATION,
        determinant,
        opacity,
    }
}

/// Along one axis: whether any pixel's centre lies within reach, and the first and last tile.
#[inline(always)]
fn tiles<S: Simd>(
    center: Floats<S>,
    reach: Floats<S>,
    pixels: u32,
    tile: usize,
) -> (Mask<S>, [Ints<S>; 2]) {
    let last = pixels as f32 - 0.5;
    let low = center - reach + 0.5;
    let high = center + reach - 0.5;
    let is_inside = low.simd_le(pixels as f32) & high.simd_ge(0.0);
    let first = to_ints(at_most(at_least(low, 0.0), last)) >> tile.ilog2();
    let end = to_ints(at_most(at_least(high, 0.0), last)) >> tile.ilog2();
    (is_inside, [first.min(end), end])
}
