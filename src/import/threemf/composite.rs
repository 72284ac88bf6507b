//! Mixtures of base materials.

use std::sync::Arc;

use crate::color::Color;
use crate::import::text::number;
use crate::material::Material;

/// One `<compositematerials>`. It mixes in sRGB, where 3MF has its gradients too.
pub(super) struct Composites {
    /// `None` for one that does not exist.
    constituents: Vec<Option<[u8; 4]>>,
    /// For a mixture that gives nothing any share.
    even_mix: Color,
}

impl Composites {
    pub fn new(bases: &[Arc<Material>], indices: &[u32]) -> Self {
        let color = |index: &u32| Some(bases.get(*index as usize)?.color.to_srgb8());
        let constituents: Vec<_> = indices.iter().map(color).collect();
        let even_mix = mean(&constituents, std::iter::repeat(1.0)).unwrap_or(Color::WHITE);
        Self { constituents, even_mix }
    }

    /// `shares` has a number for each constituent.
    pub fn mix(&self, shares: &str) -> Color {
        let share = |word: &str| number(word.as_bytes()).filter(|share| (0.0..1e9).contains(share));
        let shares = shares.split_whitespace().map(|word| share(word).unwrap_or(0.0));
        mean(&self.constituents, shares).unwrap_or(self.even_mix)
    }
}

fn mean(colors: &[Option<[u8; 4]>], shares: impl Iterator<Item = f64>) -> Option<Color> {
    let mut sums = [0.0; 4];
    let mut total = 0.0;
    for (color, share) in colors.iter().zip(shares) {
        if let Some(color) = color {
            sums = std::array::from_fn(|channel| sums[channel] + share * f64::from(color[channel]));
            total += share;
        }
    }
    (total > 0.0).then(|| Color::from_srgb8(sums.map(|sum| (sum / total + 0.5) as u8)))
}
