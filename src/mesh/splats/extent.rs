//! How far a capture reaches, and which part of it is the subject. Captures have far strays and a
//! sky, so both go by shares of the splats rather than by their box.

use std::sync::Arc;

use glam::Vec3;

use super::{Gaussians, SplatDraft};
use crate::mesh::Mesh;
use crate::once::get_or_make;
use crate::parallel;
use crate::simd::MAX_LANES;

const SAMPLE_SIZE: usize = 1 << 13;
/// A splat that is this many times as large as the whole capture would veil any picture of it.
const HUGE: f32 = 20.0;
/// An object ends within this many times its splats' median distance from the middle. A place has
/// more than a twentieth of its splats farther out.
const OBJECT_REACH: f32 = 4.0;
/// The subject of a place, in the same measure.
const PLACE_REACH: f32 = 1.5;
/// How much of a splat is framed, in standard deviations.
const FRAMED_SIGMAS: f32 = 2.0;

struct Sample {
    mean: Vec3,
    axes: [Vec3; 3],
    opacity: f32,
}

impl Sample {
    fn size(&self) -> f32 {
        self.axes.iter().map(|axis| axis.abs().max_element()).fold(0.0, f32::max)
    }
}

impl Gaussians {
    /// Only splats that can be seen.
    fn sample(&self, means: &[[f32; 3]]) -> Vec<Sample> {
        let mut samples = Vec::new();
        for number in (0..means.len()).step_by((means.len() / SAMPLE_SIZE) | 1) {
            let block = &self.blocks[number / MAX_LANES];
            let lane = number % MAX_LANES;
            let axes =
                block.axes.each_ref().map(|axis| Vec3::from(axis.each_ref().map(|it| it[lane])));
            samples.push(Sample { mean: means[number].into(), axes, opacity: block.opacity[lane] });
        }
        samples.retain(|sample| sample.opacity > 0.0);
        samples
    }
}

/// The value below which each share of all opacity lies.
fn quantiles<const N: usize>(
    samples: &[Sample],
    value: &dyn Fn(&Sample) -> f32,
    shares: [f32; N],
) -> [f32; N] {
    let mut weighted: Vec<[f32; 2]> = samples.iter().map(|it| [value(it), it.opacity]).collect();
    weighted.sort_by(|one, other| one[0].total_cmp(&other[0]));
    let mut total = 0.0;
    for [_, weight] in &mut weighted {
        total += *weight;
        *weight = total;
    }
    shares.map(|share| weighted.iter().find(|it| it[1] >= share * total).map_or(0.0, |it| it[0]))
}

fn middle(samples: &[Sample]) -> Vec3 {
    Vec3::from_array([0, 1, 2].map(|axis| quantiles(samples, &|it| it.mean[axis], [0.5])[0]))
}

impl SplatDraft {
    pub fn leave_out_huge(&mut self) {
        let samples = self.gaussians.sample(&self.means);
        let middle = middle(&samples);
        let [reach] = quantiles(&samples, &|it| it.mean.distance(middle), [0.999]);
        let [size] = quantiles(&samples, &Sample::size, [0.5]);
        if samples.is_empty() {
            return;
        }
        let most = HUGE * (reach + size);
        let counts = parallel::map(self.gaussians.blocks.chunks_mut(1 << 10), |blocks| {
            let mut count = 0;
            for block in blocks {
                for (lane, opacity) in block.opacity.iter_mut().enumerate() {
                    if block.axes.as_flattened().iter().any(|part| part[lane].abs() > most) {
                        count += 1;
                        *opacity = 0.0;
                    }
                }
            }
            count
        });
        self.broken += counts.iter().sum::<usize>();
    }
}

impl Mesh {
    /// For splats: vertices that reach as far as their subject does.
    pub(crate) fn subject_of_splats(&self) -> Option<&Arc<Self>> {
        let gaussians = self.splats.as_ref()?;
        get_or_make(&self.caches.subject_of_splats, || {
            subject(&gaussians.sample(self.positions.values()))
        })
        .as_ref()
    }
}

fn subject(samples: &[Sample]) -> Option<Arc<Mesh>> {
    let middle = middle(samples);
    let distance = |sample: &Sample| sample.mean.distance(middle);
    let [median, most, nearly_all] = quantiles(samples, &distance, [0.5, 0.95, 0.995]);
    let reach = if most <= OBJECT_REACH * median {
        (1.25 * nearly_all).min(1.5 * most)
    } else {
        PLACE_REACH * median
    };
    let [usual_size] = quantiles(samples, &Sample::size, [0.9]);
    let mut marks = Vec::new();
    for sample in samples.iter().filter(|sample| distance(sample) <= reach) {
        for axis in sample.axes {
            let way = axis.clamp_length_max(usual_size) * FRAMED_SIGMAS;
            marks.extend([(sample.mean - way).to_array(), (sample.mean + way).to_array()]);
        }
    }
    let mut mesh = Mesh::empty();
    mesh.positions = marks.into();
    (!mesh.positions.is_empty()).then(|| Arc::new(mesh.measured()))
}
