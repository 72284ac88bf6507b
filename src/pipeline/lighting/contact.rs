//! The soft shade on the floor under whatever is near it.

use std::sync::Arc;

use glam::{DMat4, DVec3, DVec4};

use crate::pipeline::plan::{Ground, Screen, Subject};
use crate::simd::*;

pub(super) const SIDE: usize = 256;
/// How high above the floor a surface still darkens it, in the scene's size; the blur's radius in
/// texels; and the share of the darkness.
const LAYERS: [(f32, usize, f32); 2] = [(0.04, 2, 0.45), (0.3, 9, 0.55)];
/// The map's side in the scene's size, with room for the blur.
const SPAN: f64 = 1.3;

pub struct ContactShadow {
    darkness: Arc<[f32]>,
    /// From shading space to texels.
    rows: [[f32; 4]; 2],
}

impl ContactShadow {
    /// The scene from below, where closeness tells the height above the floor.
    pub fn screen(subject: &Subject, ground: &Ground) -> Screen {
        Self::screen_spanning(SPAN, subject, ground)
    }

    pub(super) fn screen_spanning(span: f64, subject: &Subject, ground: &Ground) -> Screen {
        let (across, along) = ground.up.any_orthonormal_pair();
        let row = |axis: DVec3| {
            axis.extend(-axis.dot(subject.bounds.center())) * (2.0 / (span * subject.size()))
        };
        let clip = DMat4::from_cols(row(across), row(along), row(ground.up), DVec4::W).transpose();
        Screen::new(clip, SIDE as u32, SIDE as u32, &subject.bounds)
    }

    /// `closeness` is the depth buffer of a pass with the screen `below`.
    pub fn darkness_map(
        closeness: &[f32],
        below: &Screen,
        subject: &Subject,
        ground: &Ground,
    ) -> Arc<[f32]> {
        let depth_row = below.clip_from_world.row(2);
        let at_floor = depth_row.dot(ground.bounds.center().extend(1.0)) as f32;
        let per_size = (depth_row.truncate().length() * subject.size()) as f32;
        let mut darkness = vec![0.0; SIDE * SIDE];
        for (reach, radius, share) in LAYERS {
            let nearness = |closeness: &f32| {
                (1.0 - (at_floor - closeness.max(-1e9)) / (per_size * reach)).clamp(0.0, 1.0)
            };
            // Three box blurs each way come close to a Gaussian.
            let blurred = (0..6)
                .fold(closeness.iter().map(nearness).collect(), |map: Vec<f32>, _| {
                    blurred_and_transposed(&map, radius)
                });
            darkness.iter_mut().zip(blurred).for_each(|(sum, layer)| *sum += layer * share);
        }
        darkness.into()
    }

    pub fn new(darkness: Arc<[f32]>, below: &Screen, viewer: &Screen) -> Self {
        let to_texels =
            |row| (below.clip_from_world.row(row) + DVec4::W) * (SIDE / 2) as f64 - DVec4::W * 0.5;
        Self { darkness, rows: [0, 1].map(|row| viewer.row_for_shading_space(to_texels(row))) }
    }

    /// From 0 to 1, for points of the floor in shading space.
    #[inline(always)]
    pub fn darkness<S: Simd>(&self, position: Triples<S>) -> Floats<S> {
        let x = at_most(at_least(position.affine(self.rows[0]), 0.0), (SIDE - 4) as f32);
        let y = at_most(at_least(position.affine(self.rows[1]), 0.0), (SIDE - 2) as f32);
        let first: Words<S> = (to_ints(y) * SIDE as i32 + to_ints(x)).bitcast();
        let (upper, lower) = (
            gather_fours_at(&self.darkness, first),
            gather_fours_at(&self.darkness, first + SIDE as u32),
        );
        let (across, down) = (x - x.floor(), y - y.floor());
        let (left, right) =
            (upper[0] + (lower[0] - upper[0]) * down, upper[1] + (lower[1] - upper[1]) * down);
        left + (right - left) * across
    }
}

pub(super) fn blurred_and_transposed(map: &[f32], radius: usize) -> Vec<f32> {
    let mut blurred = vec![0.0; SIDE * SIDE];
    let mut sums = [0.0; SIDE];
    for y in 0..SIDE {
        sums.fill(0.0);
        for row in map.chunks(SIDE).take(y + radius + 1).skip(y.saturating_sub(radius)) {
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
        }
        for (x, sum) in sums.iter().enumerate() {
            blurred[x * SIDE + y] = sum / (2 * radius + 1) as f32;
        }
    }
    blurred
}
