//! Cutting an environment into beams, each of which casts one shadow.
//!
//! As in structured importance sampling, bright parts get many narrow beams, but a sun that is
//! narrow already is not cut further.

use std::f32::consts::TAU;
use std::ops::Range;

use glam::Vec3;

use super::panorama::{Grid, Panorama};

/// Of the picture that they are cut from.
pub const WIDTH: usize = 256;
const COUNT: usize = 256;

pub struct Beam {
    /// A unit vector to the light.
    pub direction: Vec3,
    /// Its share of the environment's light, which is 1 in the mean of the channels.
    pub light: Vec3,
    /// Its share of the sphere.
    pub size: f32,
    /// What a white, matt surface with its back to the beam reflects.
    pub light_behind: Vec3,
}

impl Beam {
    pub fn brightness(&self) -> f32 {
        self.light.element_sum() / 3.0
    }
}

struct Cell {
    /// Columns and rows.
    ranges: [Range<usize>; 2],
    beam: Beam,
    /// Where, along each range, its importance is centred, and how widely it is spread there.
    centers: [f32; 2],
    spreads: [f32; 2],
}

struct Cutter<'a> {
    panorama: &'a Panorama,
    grid: Grid,
    /// What turns a texel's area and light into shares.
    scales: (f32, f32),
}

pub fn cut(panorama: &Panorama) -> Vec<Beam> {
    let mut cutter = Cutter { panorama, grid: Grid::new(WIDTH), scales: (1.0, 1.0) };
    let whole = cutter.cell([0..WIDTH, 0..WIDTH / 2]).beam;
    let light = whole.brightness().max(1e-30);
    cutter.scales = (1.0 / whole.size, 1.0 / light);
    let mut cells = vec![cutter.cell([0..WIDTH, 0..WIDTH / 2])];
    while cells.len() < COUNT {
        let cuts = (0..cells.len()).flat_map(|cell| [(cell, 0), (cell, 1)]);
        let need = |&(cell, axis): &(usize, usize)| cells[cell].spreads[axis];
        let Some((cell, axis)) = cuts.max_by(|one, other| need(one).total_cmp(&need(other))) else {
            break;
        };
        let Cell { ranges, centers, .. } = cells.swap_remove(cell);
        let Range { start, end } = ranges[axis];
        let middle = (centers[axis].round() as usize).clamp(start + 1, end - 1);
        for part in [start..middle, middle..end] {
            let mut ranges = ranges.clone();
            ranges[axis] = part;
            cells.push(cutter.cell(ranges));
        }
    }
    let mut beams: Vec<Beam> = cells.into_iter().map(|cell| cell.beam).collect();
    for number in 0..beams.len() {
        let facing = |other: &Beam| (-other.direction.dot(beams[number].direction)).max(0.0);
        let sum: Vec3 = beams.iter().map(|other| other.light * facing(other)).sum();
        let sizes: f32 = beams.iter().map(|other| other.size * facing(other)).sum();
        beams[number].light_behind = sum * (light / whole.size / sizes);
    }
    beams
}

impl Cutter<'_> {
    fn cell(&self, ranges: [Range<usize>; 2]) -> Cell {
        let mut light = Vec3::ZERO;
        let mut size = 0.0;
        let mut direction = Vec3::ZERO;
        // Of the importance: its sum, that times each row's radius, and its moments along each range.
        let mut total = 0.0;
        let mut radii = 0.0;
        let mut moments = [[0.0f64; 2]; 2];
        for y in ranges[1].clone() {
            let radius = self.grid.rows[y].0;
            for x in ranges[0].clone() {
                let own = Vec3::from_slice(&self.panorama.row(y)[x]) * (radius * self.scales.1);
                // Dark directions count too: what blocks them bounces light back.
                let importance = own.element_sum() / 3.0 + radius * self.scales.0;
                light += own;
                size += radius * self.scales.0;
                direction += self.grid.direction(x, y) * importance;
                let importance = f64::from(importance);
                total += importance;
                radii += importance * f64::from(radius);
                for ([first, second], at) in
                    moments.iter_mut().zip([x, y].map(|at| at as f64 + 0.5))
                {
                    *first += importance * at;
                    *second += importance * at * at;
                }
            }
        }
        let spread = |axis: usize| {
            let [first, second] = moments[axis];
            let texels = (second / total - first * first / (total * total)).max(0.0).sqrt();
            let angle = texels * f64::from(TAU) / WIDTH as f64 * [radii / total, 1.0][axis];
            // Cutting within two texels would only part what resampling has smeared.
            let is_narrow = ranges[axis].len() < 2 || texels < 1.0;
            if is_narrow { 0.0 } else { (angle * angle * total) as f32 }
        };
        Cell {
            beam: Beam {
                direction: direction.normalize_or(Vec3::Y),
                light,
                size,
                light_behind: Vec3::ZERO,
            },
            centers: moments.map(|[first, _]| (first / total) as f32),
            spreads: [spread(0), spread(1)],
            ranges,
        }
    }
}
