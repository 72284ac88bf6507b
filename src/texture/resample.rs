//! Changing the size of a picture of linear light, with a tent filter.

use std::f64::consts::PI;

/// Red, green, blue and a fourth number.
pub type Rgba = [f32; 4];

/// A way to store an [`Rgba`].
pub trait Texel: Copy + Sync {
    fn value(self) -> Rgba;
}

impl Texel for Rgba {
    #[inline(always)]
    fn value(self) -> Rgba {
        self
    }
}

/// What a picture is laid on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    /// Beyond its edges, they go on.
    Flat,
    /// Longitude by latitude: rows are rings, and count for less near the poles.
    Sphere,
}

/// Rows of texels, `stride` apart.
#[derive(Clone, Copy)]
pub struct View<'a, T> {
    pub texels: &'a [T],
    pub stride: usize,
    pub size: [usize; 2],
}

/// Gives a picture's rows at another size.
pub struct Resampler<'a, T> {
    source: View<'a, T>,
    columns: Taps,
    rows: Taps,
}

impl<'a, T: Texel> Resampler<'a, T> {
    pub fn new(source: View<'a, T>, [width, height]: [usize; 2], domain: Domain) -> Self {
        let is_sphere = domain == Domain::Sphere;
        let area = |row: usize| match domain {
            Domain::Sphere => libm::sin((row as f64 + 0.5) / source.size[1] as f64 * PI),
            Domain::Flat => 1.0,
        };
        Self {
            source,
            columns: Taps::new(source.size[0], width, is_sphere, &|_| 1.0),
            rows: Taps::new(source.size[1], height, false, &area),
        }
    }

    pub fn row(&self, y: usize, out: &mut [Rgba]) {
        let View { texels, stride, size: [width, _] } = self.source;
        let mut line = vec![[0.0; 4]; width];
        for &(row, weight) in self.rows.of(y) {
            for (sum, texel) in line.iter_mut().zip(&texels[row as usize * stride..]) {
                add(sum, texel.value(), weight);
            }
        }
        for (x, out) in out.iter_mut().enumerate() {
            let mut sum = [0.0; 4];
            for &(column, weight) in self.columns.of(x) {
                add(&mut sum, line[column as usize], weight);
            }
            *out = sum;
        }
    }
}

#[inline(always)]
fn add(sum: &mut Rgba, [red, green, blue, fourth]: Rgba, weight: f32) {
    *sum = [
        sum[0] + red * weight,
        sum[1] + green * weight,
        sum[2] + blue * weight,
        sum[3] + fourth * weight,
    ];
}

/// For each place along one axis, the source's places with their weights.
struct Taps {
    all: Vec<(u32, f32)>,
    each: usize,
}

impl Taps {
    fn new(from: usize, to: usize, wraps: bool, area: &dyn Fn(usize) -> f64) -> Self {
        let step = from as f64 / to as f64;
        let radius = step.max(1.0);
        let each = (2.0 * radius).ceil() as usize;
        let mut all = Vec::with_capacity(to * each);
        for place in 0..to {
            let center = (place as f64 + 0.5) * step - 0.5;
            let first = (center - radius).floor() as isize + 1;
            let taps = (first..first + each as isize).map(|at| {
                let source = if wraps {
                    at.rem_euclid(from as isize)
                } else {
                    at.clamp(0, from as isize - 1)
                };
                let tent = (1.0 - (at as f64 - center).abs() / radius).max(0.0);
                // Enlarging interpolates values; only shrinking sums light.
                (source as u32, tent * if step > 1.0 { area(source as usize) } else { 1.0 })
            });
            let total: f64 = taps.clone().map(|(_, weight)| weight).sum();
            all.extend(taps.map(|(source, weight)| (source, (weight / total) as f32)));
        }
        Self { all, each }
    }

    #[inline(always)]
    fn of(&self, place: usize) -> &[(u32, f32)] {
        &self.all[place * self.each..][..self.each]
    }
}
