//! Tables of the GGX lobe's integrals: the second half of the split sum (Karis, "Real Shading in
//! Unreal Engine 4", 2013).

use std::f32::consts::PI;
use std::sync::LazyLock;

use glam::{Vec3, vec3};

use crate::simd::*;
use crate::texture::levels::Levels;
use crate::texture::resample::Rgba;

/// A function of the cosine to the eye and of the roughness.
pub struct Table(Levels);

/// Columns are even in the root of the cosine, since most happens near the outline.
const SIZE: [usize; 2] = [24, 17];

impl Table {
    /// `row` is given a roughness and the cosines, which end at 1.
    pub fn new(row: impl Fn(f32, &[f32]) -> Vec<Rgba>) -> Self {
        let step = |at: usize, axis: usize| at as f32 / (SIZE[axis] - 1) as f32;
        let cosines: Vec<f32> =
            (0..SIZE[0]).map(|x| (step(x, 0) * step(x, 0)).clamp(1e-3, 0.9999)).collect();
        let values: Vec<Rgba> = (0..SIZE[1]).flat_map(|y| row(step(y, 1), &cosines)).collect();
        Self(Levels::table(SIZE, &values))
    }

    #[inline(always)]
    pub fn at<S: Simd>(&self, facing: Floats<S>, roughness: Floats<S>) -> [Floats<S>; 4] {
        let [width, height] = [SIZE[0] as f32, SIZE[1] as f32];
        let u = facing.sqrt() * (1.0 - 1.0 / width) + 0.5 / width;
        self.0.sample([u, roughness * (1.0 - 1.0 / height) + 0.5 / height], 0)
    }
}

/// One of Hammersley's points.
#[derive(Clone, Copy)]
pub struct EvenPoint {
    /// Of an angle in half a turn.
    pub sin: f32,
    pub cos: f32,
    /// From 0 to 1.
    pub share: f32,
}

pub fn even_points(count: u32) -> Vec<EvenPoint> {
    debug_assert!(count.is_power_of_two());
    let point = |number: u32| {
        let scattered = (number.reverse_bits() >> (32 - count.ilog2())) as f32 + 0.5;
        let (sin, cos) = libm::sincosf(scattered / count as f32 * PI);
        EvenPoint { sin, cos, share: (number as f32 + 0.5) / count as f32 }
    };
    (0..count).map(point).collect()
}

/// The lobe's albedo for each unit of reflectance head on, and of that at grazing angles; how far
/// its middle leans from the mirror direction to the normal; and the share of the roughness that
/// gives a lobe as wide when seen head on, which is how environments are blurred.
pub static INTEGRALS: LazyLock<Table> = LazyLock::new(|| {
    const STEPS: usize = 32;
    let points = even_points(256);
    let head_on = |step: usize| Integral::new(&points, step as f32 / STEPS as f32, 1.0).width;
    let widths: Vec<f32> = (0..=STEPS).map(head_on).collect();
    Table::new(|roughness, cosines| {
        let entry = |&cosine: &f32| {
            let Integral { albedos: [head_on, grazing], middle, width } =
                Integral::new(&points, roughness, cosine);
            let sine = (1.0 - cosine * cosine).sqrt();
            let lean = 1.0 - middle.x / (middle.x * (1.0 - cosine) - sine * middle.z);
            let step = widths.partition_point(|other| *other < width).clamp(1, STEPS);
            let between = (width - widths[step - 1]) / (widths[step] - widths[step - 1]);
            let alike = ((step - 1) as f32 + between) / STEPS as f32;
            if roughness == 0.0 {
                return [head_on, grazing, 0.0, 1.0];
            }
            [head_on, grazing, lean.clamp(0.0, 1.0), (alike / roughness).clamp(0.0, 1.0)]
        };
        cosines.iter().map(entry).collect()
    })
});

/// A lobe, for an eye towards +x.
struct Integral {
    albedos: [f32; 2],
    /// The median direction of its light. The mean would follow its long, faint tail.
    middle: Vec3,
    /// The mean distance from that.
    width: f32,
}

impl Integral {
    /// Samples the visible normals, by Dupuy and Benyoub's spherical caps (2023).
    fn new(points: &[EvenPoint], roughness: f32, cosine: f32) -> Self {
        let alpha = (roughness * roughness).max(1e-4);
        let to_eye = vec3((1.0 - cosine * cosine).sqrt(), 0.0, cosine);
        let squeeze = vec3(alpha, alpha, 1.0);
        let stretched = (to_eye * squeeze).normalize();
        let slant = |cosine: f32| (alpha * alpha + (1.0 - alpha * alpha) * cosine * cosine).sqrt();
        let mut all = 0.0;
        let mut grazing = 0.0;
        let mut lights = Vec::with_capacity(points.len());
        for &EvenPoint { sin, cos, share } in points {
            let height = 1.0 - share * (1.0 + stretched.z);
            let radius = (1.0 - height * height).max(0.0).sqrt();
            let facet =
                ((vec3(radius * cos, radius * sin, height) + stretched) * squeeze).normalize();
            let to_light = facet * (2.0 * facet.dot(to_eye)) - to_eye;
            let lit = to_light.z.max(0.0);
            let rest = 1.0 - facet.dot(to_eye);
            let weight =
                lit * (cosine + slant(cosine)) / (lit * slant(cosine) + cosine * slant(lit));
            all += weight;
            grazing += weight * (rest * rest) * (rest * rest) * rest;
            lights.push((to_light, weight));
        }
        // Weiszfeld's steps, from the mean. The points cover one of two mirrored halves.
        let on_axis = |sum: Vec3| sum.with_y(0.0).normalize();
        let mut middle = on_axis(lights.iter().map(|(light, weight)| *light * *weight).sum());
        let mut width = 0.0;
        for _ in 0..3 {
            let mut pull = Vec3::ZERO;
            let mut distances = 0.0;
            for &(to_light, weight) in &lights {
                let distance = to_light.distance(middle);
                pull += to_light * (weight / (distance + alpha * 0.1));
                distances += distance * weight;
            }
            middle = on_axis(pull);
            width = distances / all;
        }
        let albedos = [all - grazing, grazing].map(|sum| sum.max(0.0) / points.len() as f32);
        Self { albedos, middle, width }
    }
}
