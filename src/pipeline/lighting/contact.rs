//! The soft shade on the floor under whatever is near it.

use std::sync::Arc;

use glam::{DMat4, DVec3, DVec4};

use crate::parallel;
use crate::pipeline::plan::{Screen, Subject};
use crate::simd::*;

pub(super) const SIDE: usize = 256;
/// The share of the picture's shorter side over which a shadow fades at its border.
const FADE: f32 = 0.07;

#[derive(Clone, Copy, PartialEq)]
pub enum ContactStyle {
    /// It goes with the ground's cast shadow.
    Ground,
    /// It has to carry the scene alone, and so reaches higher and wider.
    Alone,
}

impl ContactStyle {
    /// From a tight, dark shade to a wide, faint one.
    fn layers(self) -> &'static [Layer] {
        match self {
            Self::Ground => &[
                Layer { reach: 0.04, radius: 2, share: 0.45, gain: 1.0 },
                Layer { reach: 0.3, radius: 9, share: 0.55, gain: 1.0 },
            ],
            Self::Alone => &[
                Layer { reach: 0.015, radius: 1, share: 0.3, gain: 4.0 },
                Layer { reach: 0.06, radius: 3, share: 0.2, gain: 2.0 },
                Layer { reach: 0.25, radius: 7, share: 0.25, gain: 1.0 },
                Layer { reach: 1.0, radius: 13, share: 0.25, gain: 1.0 },
            ],
        }
    }

    /// The map's side in the scene's size, with room for the blur.
    fn span(self) -> f64 {
        if self == Self::Ground { 1.3 } else { 1.5 }
    }
}

/// 1 within the picture, and 0 in its outermost pixels.
#[inline(always)]
pub fn border_fade<S: Simd>(picture: &Screen, x: Floats<S>, y: Floats<S>) -> Floats<S> {
    if !picture.ends_with_picture {
        return floats(x.simd, 1.0);
    }
    let [width, height] = [picture.width as f32, picture.height as f32];
    let per_pixel = 1.0 / (FADE * width.min(height));
    smoothstep((at_most(x, width - x) - 1.0) * per_pixel)
        * smoothstep((at_most(y, height - y) - 1.0) * per_pixel)
}

struct Layer {
    /// How high above the floor a surface still darkens it, in the scene's size.
    reach: f32,
    /// Of the blur, in texels.
    radius: usize,
    /// Of the darkness.
    share: f32,
    /// Makes up for what the blur takes from the shade of a thin leg.
    gain: f32,
}

pub struct ContactShadow {
    darkness: Arc<[f32]>,
    /// From shading space to texels.
    rows: [[f32; 4]; 2],
}

impl ContactShadow {
    /// The scene from below, where closeness tells the height above the floor.
    pub fn screen(subject: &Subject, up: DVec3, style: ContactStyle) -> Screen {
        Self::screen_spanning(style.span(), subject, up)
    }

    pub(super) fn screen_spanning(span: f64, subject: &Subject, up: DVec3) -> Screen {
        let (across, along) = up.any_orthonormal_pair();
        let row = |axis: DVec3| {
            axis.extend(-axis.dot(subject.bounds.center())) * (2.0 / (span * subject.size()))
        };
        let clip = DMat4::from_cols(row(across), row(along), row(up), DVec4::W).transpose();
        Screen::new(clip, SIDE as u32, SIDE as u32, &subject.bounds)
    }

    /// `closeness` is the depth buffer of a pass with the screen `below`.
    pub fn darkness_map(
        closeness: &[f32],
        below: &Screen,
        subject: &Subject,
        floor_center: DVec3,
        style: ContactStyle,
    ) -> Arc<[f32]> {
        let depth_row = below.clip_from_world.row(2);
        let at_floor = depth_row.dot(floor_center.extend(1.0)) as f32;
        let per_size = (depth_row.truncate().length() * subject.size()) as f32;
        let layers = parallel::map(style.layers(), |layer| {
            let nearness = |closeness: &f32| {
                (1.0 - (at_floor - closeness.max(-1e9)) / (per_size * layer.reach)).clamp(0.0, 1.0)
            };
            blurred(closeness.iter().map(nearness).collect(), layer.radius)
        });
        let mut darkness = vec![0.0; SIDE * SIDE];
        for (values, layer) in layers.into_iter().zip(style.layers()) {
            for (sum, value) in darkness.iter_mut().zip(values) {
                // It leaves 0 and 1 as they are.
                *sum += value * layer.gain / (1.0 + value * (layer.gain - 1.0)) * layer.share;
            }
        }
        darkness.into()
    }

    pub fn new(darkness: Arc<[f32]>, below: &Screen, viewer: &Screen) -> Self {
        let to_texels =
            |row| (below.clip_from_world.row(row) + DVec4::W) * (SIDE / 2) as f64 - DVec4::W * 0.5;
        Self { darkness, rows: [0, 1].map(|row| viewer.row_for_shading_space(to_texels(row))) }
    }

    #[inline(always)]
    pub fn covers<S: Simd>(&self, position: Triples<S>) -> Mask<S> {
        let half = (SIDE / 2) as f32;
        (position.affine(self.rows[0]) - half).abs().simd_lt(half)
            & (position.affine(self.rows[1]) - half).abs().simd_lt(half)
    }

    /// From 0 to 1, for points of the floor in shading space.
    #[inline(always)]
    pub fn darkness<S: Simd>(&self, position: Triples<S>) -> Floats<S> {
        let x = at_most(at_least(position.affine(self.rows[0]), 0.0), (SIDE - 4) as f32);
        let y = at_most(at_least(position.affine(self.rows[1]), 0.0), (SIDE - 2) as f32);
        let first: Words<S> = (to_ints(y) * SIDE as i32 + to_ints(x)).bitcast();
        let upper = gather_fours_at(&self.darkness, first);
        let lower = gather_fours_at(&self.darkness, first + SIDE as u32);
        let across = x - x.floor();
        let down = y - y.floor();
        let left = upper[0] + (lower[0] - upper[0]) * down;
        let right = upper[1] + (lower[1] - upper[1]) * down;
        left + (right - left) * across
    }
}

/// Three box blurs each way come close to a Gaussian (Wells, 1986).
pub(super) fn blurred(mut map: Vec<f32>, radius: usize) -> Vec<f32> {
    for _ in 0..6 {
        map = blurred_and_transposed(&map, radius);
    }
    map
}

/// Blurs down the columns, which vectorizes. The next call then blurs the other way.
fn blurred_and_transposed(map: &[f32], radius: usize) -> Vec<f32> {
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
