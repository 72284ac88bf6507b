//! Gaussian splats: a mesh of points, each with a shape, an opacity and a colour for each direction.

mod arrays;
mod extent;

use std::ops::Range;
use std::sync::Arc;

use glam::{Mat3, Quat, Vec3};

pub use self::arrays::Splats;
use super::{MAX_ELEMENTS, Mesh, Part, Topology};
use crate::error::{Error, Result};
use crate::memory::Room;
use crate::parallel;
use crate::simd::MAX_LANES;

/// The value of the constant spherical harmonic, 1 / (2 √π).
pub(crate) const CONSTANT_HARMONIC: f32 = 0.282_094_8;
/// Up to degree 3.
pub(crate) const MOST_HARMONICS: usize = 16;
/// The further harmonics are kept as whole numbers of this size, which halves their memory.
pub(crate) const HARMONIC_STEP: f32 = 1.0 / 4096.0;
/// Squares of greater numbers would overflow.
const MAX_LENGTH: f32 = 1e15;
const BLOCKS_PER_TASK: usize = 256;

/// One splat, as a reader gives it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Splat {
    pub mean: [f32; 3],
    /// Standard deviations.
    pub scale: [f32; 3],
    /// w first, of any length.
    pub rotation: [f32; 4],
    pub opacity: f32,
    /// Red, green and blue of each, by degree and then by rising order.
    pub harmonics: [[f32; 3]; MOST_HARMONICS],
}

/// Gives each splat of a range in turn.
pub(crate) type ReadSplats<'a> =
    &'a (dyn Fn(Range<usize>, &mut dyn FnMut(&Splat)) -> Result<()> + Sync);

pub(crate) struct SplatSource<'a> {
    pub count: usize,
    /// For each splat: 1, 4, 9 or 16.
    pub harmonics: usize,
    /// Whether it was trained with the filter of Mip-Splatting (Yu et al., 2024).
    pub is_antialiased: bool,
    pub read: ReadSplats<'a>,
}

/// Consecutive splats, one to a lane.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct SplatBlock {
    /// Each of the three axes, as long as its standard deviation.
    pub axes: [[[f32; MAX_LANES]; 3]; 3],
    /// Zero for a splat that is left out.
    pub opacity: [f32; MAX_LANES],
    /// The mean over all directions, in sRGB.
    pub color: [[f32; MAX_LANES]; 3],
}

/// What splats have besides the positions of their mesh.
#[derive(Debug)]
pub(crate) struct Gaussians {
    pub blocks: Vec<SplatBlock>,
    /// For each block, [`Gaussians::pair_count`] rows: the further harmonics, two to a word.
    pub pairs: Vec<[i32; MAX_LANES]>,
    pub harmonics: usize,
    pub is_antialiased: bool,
}

impl Gaussians {
    pub fn pair_count(&self) -> usize {
        (3 * (self.harmonics - 1)).div_ceil(2)
    }
}

impl Splat {
    pub fn is_sound(&self) -> bool {
        let is_small =
            |numbers: &[f32]| numbers.iter().fold(true, |all, it| all & (it.abs() <= MAX_LENGTH));
        is_small(&self.mean)
            && is_small(&self.scale)
            && is_small(&self.rotation)
            && is_small(self.harmonics.as_flattened())
            && self.rotation.iter().any(|part| part.abs() > 1.0 / MAX_LENGTH)
            && !self.opacity.is_nan()
    }

    pub fn base_color(&self) -> [f32; 3] {
        self.harmonics[0].map(|value| 0.5 + CONSTANT_HARMONIC * value)
    }

    /// The inverse of that.
    pub fn set_base_color(&mut self, color: [f32; 3]) {
        self.harmonics[0] = color.map(|value| (value - 0.5) / CONSTANT_HARMONIC);
    }

    fn axes(&self) -> [Vec3; 3] {
        let [w, x, y, z] = self.rotation;
        // Written out, since the order of a vector's sum differs between processors.
        let scale = 1.0 / (w * w + x * x + y * y + z * z).sqrt();
        let turn = Mat3::from_quat(Quat::from_xyzw(x * scale, y * scale, z * scale, w * scale));
        std::array::from_fn(|axis| turn.col(axis) * self.scale[axis])
    }

    fn store(&self, lane: usize, block: &mut SplatBlock, pairs: &mut [[i32; MAX_LANES]]) {
        let color = self.base_color();
        for (number, axis) in self.axes().into_iter().enumerate() {
            for part in 0..3 {
                block.axes[number][part][lane] = axis[part];
            }
            block.color[number][lane] = color[number];
        }
        block.opacity[lane] = self.opacity.clamp(0.0, 1.0);
        let further = self.harmonics[1..].as_flattened();
        for (row, pair) in pairs.iter_mut().zip(further.chunks(2)) {
            let steps =
                |value: f32| i32::from((value / HARMONIC_STEP + 0.5f32.copysign(value)) as i16);
            row[lane] = steps(pair[0]) & 0xffff | steps(pair[pair.len() - 1]) << 16;
        }
    }
}

/// A mesh whose splats can still be changed.
pub(crate) struct SplatDraft {
    means: Vec<[f32; 3]>,
    gaussians: Gaussians,
    /// How many splats are left out.
    pub broken: usize,
}

impl SplatDraft {
    pub fn read(source: &SplatSource) -> Result<Self> {
        let SplatSource { count, harmonics, is_antialiased, read } = *source;
        if count > MAX_ELEMENTS {
            return Err(Error::limit(format!("more splats than the limit of {MAX_ELEMENTS}")));
        }
        let mut gaussians =
            Gaussians { blocks: Vec::new(), pairs: Vec::new(), harmonics, is_antialiased };
        let pair_count = gaussians.pair_count();
        let block_count = count.div_ceil(MAX_LANES);
        let bytes_each = size_of::<SplatBlock>() / MAX_LANES + 4 * pair_count + 16;
        let _room = Room::ask(count as u64 * bytes_each as u64, "for its splats")?;
        gaussians.blocks = bytemuck::zeroed_vec(block_count);
        gaussians.pairs = bytemuck::zeroed_vec(block_count * pair_count);
        // The spare place is for the mesh's padding.
        let mut means: Vec<[f32; 3]> = bytemuck::zeroed_vec(count + 1);
        means.pop();

        let mut tasks = Vec::new();
        let mut pairs = &mut gaussians.pairs[..];
        let ranges = parallel::ranges(count, BLOCKS_PER_TASK * MAX_LANES);
        let lists = gaussians
            .blocks
            .chunks_mut(BLOCKS_PER_TASK)
            .zip(means.chunks_mut(BLOCKS_PER_TASK * MAX_LANES));
        for (range, (blocks, means)) in ranges.zip(lists) {
            let own_pairs;
            (own_pairs, pairs) = pairs.split_at_mut(blocks.len() * pair_count);
            tasks.push(Task { range, means, blocks, pairs: own_pairs });
        }
        parallel::map(tasks, |task| task.fill(read)).into_iter().collect::<Result<()>>()?;

        // A broken splat keeps its number, and waits unseen where a sound one is.
        let sound = means.iter().copied().find(|mean| !mean[0].is_nan()).unwrap_or_default();
        let broken =
            means.iter_mut().filter(|mean| mean[0].is_nan()).map(|mean| *mean = sound).count();
        Ok(Self { means, gaussians, broken })
    }

    pub fn finish(self) -> Mesh {
        let count = self.means.len();
        let mut mesh = Mesh::empty();
        mesh.positions = self.means.into();
        mesh.points = (0..count as u32).collect();
        mesh.parts = vec![Part::new(Topology::Points, 0..count, None)];
        mesh.splats = Some(Arc::new(self.gaussians));
        mesh.measured()
    }
}

struct Task<'a> {
    range: Range<usize>,
    means: &'a mut [[f32; 3]],
    blocks: &'a mut [SplatBlock],
    pairs: &'a mut [[i32; MAX_LANES]],
}

impl Task<'_> {
    /// The mean of a broken splat becomes NaN.
    fn fill(self, read: ReadSplats) -> Result<()> {
        let pair_count = self.pairs.len() / self.blocks.len();
        let mut number = 0;
        read(self.range, &mut |splat| {
            let block = number / MAX_LANES;
            let is_sound = splat.is_sound();
            self.means[number] = if is_sound { splat.mean } else { [f32::NAN; 3] };
            if is_sound {
                let pairs = &mut self.pairs[block * pair_count..][..pair_count];
                splat.store(number % MAX_LANES, &mut self.blocks[block], pairs);
            }
            number += 1;
        })
    }
}
