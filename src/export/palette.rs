//! Choosing few colours for a picture, by median cut.

use std::collections::HashMap;

/// Pixels with less alpha are transparent; a palette has nothing in between.
const LEAST_OPAQUE_ALPHA: u8 = 128;
/// The last index is kept for transparency.
pub(super) const TRANSPARENT: u8 = 255;

/// A colour, and how many pixels have it.
type Tally = ([u8; 3], u32);

/// Up to 255 colours, and each pixel's index. A picture with no more than that keeps them all.
pub fn quantize(pixels: &[[u8; 4]]) -> (Vec<[u8; 3]>, Vec<u8>) {
    let opaque = |run: &[[u8; 4]]| {
        let [red, green, blue, alpha] = run[0];
        (alpha >= LEAST_OPAQUE_ALPHA).then_some([red, green, blue])
    };
    let runs = || pixels.chunk_by(|one, other| one == other).map(|run| (opaque(run), run.len()));
    let mut counts: HashMap<[u8; 3], u32> = HashMap::new();
    for (color, length) in runs().filter_map(|(color, length)| Some((color?, length))) {
        *counts.entry(color).or_default() += length as u32;
    }
    let mut tallies: Vec<Tally> = counts.iter().map(|(color, count)| (*color, *count)).collect();
    tallies.sort_unstable();
    let groups = cut(&mut tallies);
    let mut index_of = counts;
    for (index, group) in (0..).zip(&groups) {
        index_of.extend(group.tallies.iter().map(|(color, _)| (*color, index)));
    }
    let mut indices = Vec::with_capacity(pixels.len());
    for (color, length) in runs() {
        let index = color.map_or(TRANSPARENT, |color| index_of[&color] as u8);
        indices.resize(indices.len() + length, index);
    }
    (groups.iter().map(|group| group.mean.map(|mean| mean.round() as u8)).collect(), indices)
}

struct Group<'a> {
    tallies: &'a mut [Tally],
    mean: [f64; 3],
    /// The squared distances from the mean, summed over the pixels, for each channel.
    spread: [f64; 3],
}

/// Splits the group that is furthest off at its mean, again and again. A flat background outweighs
/// its neighbours, and so keeps its exact colour.
fn cut(tallies: &mut [Tally]) -> Vec<Group<'_>> {
    let mut groups = Vec::from_iter((!tallies.is_empty()).then(|| Group::new(tallies)));
    while groups.len() < usize::from(TRANSPARENT) {
        let error = |index: &usize| groups[*index].spread.iter().sum::<f64>();
        let divisible = (0..groups.len()).filter(|index| groups[*index].tallies.len() > 1);
        let Some(worst) = divisible.max_by(|one, other| error(one).total_cmp(&error(other))) else {
            break;
        };
        let Group { tallies, mean, spread } = groups.swap_remove(worst);
        let axis = (0..3).max_by(|one, other| spread[*one].total_cmp(&spread[*other])).unwrap_or(0);
        tallies.sort_by_key(|(color, _)| color[axis]);
        let below = tallies.partition_point(|(color, _)| f64::from(color[axis]) < mean[axis]);
        let (low, high) = tallies.split_at_mut(below.clamp(1, tallies.len() - 1));
        groups.extend([Group::new(low), Group::new(high)]);
    }
    groups
}

impl<'a> Group<'a> {
    fn new(tallies: &'a mut [Tally]) -> Self {
        let sum = |term: &dyn Fn([u8; 3]) -> f64| {
            tallies.iter().map(|(color, count)| term(*color) * f64::from(*count)).sum::<f64>()
        };
        let pixels = sum(&|_| 1.0);
        let mean = [0, 1, 2].map(|axis| sum(&|color| f64::from(color[axis])) / pixels);
        let off = |color: [u8; 3], axis: usize| f64::from(color[axis]) - mean[axis];
        let spread = [0, 1, 2].map(|axis| sum(&|color| off(color, axis) * off(color, axis)));
        Self { tallies, mean, spread }
    }
}
