//! Vertex colours, from sRGB to linear light.

use std::sync::LazyLock;

use crate::color::linear_from_srgb;
use crate::parallel;

const COLORS_PER_TASK: usize = 1 << 12;

static LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| linear_from_srgb(byte as f32 / 255.0)));

/// Stands for a vertex without a colour in a file that has some.
pub(super) const UNCOLORED: [f32; 4] = [f32::NAN, f32::NAN, f32::NAN, 1.0];

/// Turns opaque sRGB colours into linear ones. Without a known `full` value they count up to 1,
/// or up to 255 if any is clearly greater.
pub(super) fn linearize(colors: &mut [[f32; 4]], full: Option<f32>) {
    let is_large = |color: &[f32; 4]| color[..3].iter().any(|value| *value >= 2.0);
    let full = full.unwrap_or_else(|| if colors.iter().any(is_large) { 255.0 } else { 1.0 });
    parallel::for_each_chunk(colors, COLORS_PER_TASK, |_, colors| {
        for color in colors {
            let [red, green, blue, _] = color.map(|value| linear(value / full));
            *color = [red, green, blue, 1.0];
        }
    });
}

#[inline]
fn linear(value: f32) -> f32 {
    if value.is_nan() || value >= 1.0 {
        return 1.0;
    }
    // Nearly all colours were bytes once, and the curve is slow.
    let byte = (value * 255.0 + 0.5) as u8;
    if (value * 255.0 - f32::from(byte)).abs() < 0.02 {
        return LINEAR[usize::from(byte)];
    }
    linear_from_srgb(value.max(0.0))
}
