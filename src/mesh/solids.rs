//! Simple shapes as polygons, about the origin and along z.

use std::f64::consts::{FRAC_PI_2, TAU};

/// Around the axis; a quarter of them from the equator to a pole.
const SIDES: usize = 48;

pub(crate) struct Polygons {
    pub points: Vec<[f64; 3]>,
    /// Counter-clockwise from outside.
    pub corners: Vec<Vec<u32>>,
}

impl Polygons {
    pub fn cuboid(half_size: [f64; 3]) -> Self {
        let corner = |bits: u32| {
            std::array::from_fn(|axis| {
                if bits >> axis & 1 == 0 { -half_size[axis] } else { half_size[axis] }
            })
        };
        let sides =
            [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
        Self { points: (0..8).map(corner).collect(), corners: sides.map(Vec::from).into() }
    }

    /// From half of each side.
    pub fn rectangle([x, y]: [f64; 2]) -> Self {
        let points = vec![[-x, -y, 0.0], [x, -y, 0.0], [x, y, 0.0], [-x, y, 0.0]];
        Self { points, corners: vec![vec![0, 1, 2, 3]] }
    }

    /// With flat ends of two radii.
    pub fn frustum(half_height: f64, [bottom, top]: [f64; 2]) -> Self {
        let low = -half_height;
        Self::lathe(vec![[0.0, low], [bottom, low], [top, half_height], [0.0, half_height]])
    }

    /// With half spheres of two radii beyond its height.
    pub fn capsule(half_height: f64, [bottom, top]: [f64; 2]) -> Self {
        let steps = SIDES / 4;
        let sine = move |step: usize| libm::sin(step as f64 / steps as f64 * FRAC_PI_2);
        let arc = |radius: f64, side: f64| {
            (0..=steps).map(move |step| {
                [radius * sine(step), side * (half_height + radius * sine(steps - step))]
            })
        };
        Self::lathe(arc(bottom, -1.0).chain(arc(top, 1.0).rev()).collect())
    }

    /// Turns radii and heights, from the bottom up, around the axis.
    fn lathe(mut outline: Vec<[f64; 2]>) -> Self {
        outline.dedup();
        let mut points = Vec::new();
        for [radius, height] in &outline {
            for side in 0..SIDES {
                let (sine, cosine) = libm::sincos(side as f64 / SIDES as f64 * TAU);
                points.push([radius * cosine, radius * sine, *height]);
            }
        }
        let point = |ring: usize, side: usize| {
            let is_pole = outline[ring][0] == 0.0;
            (ring * SIDES + if is_pole { 0 } else { side % SIDES }) as u32
        };
        let mut corners = Vec::new();
        for ring in 0..outline.len() - 1 {
            for side in 0..SIDES {
                let mut polygon = vec![
                    point(ring, side),
                    point(ring, side + 1),
                    point(ring + 1, side + 1),
                    point(ring + 1, side),
                ];
                polygon.dedup();
                if polygon.len() > 2 {
                    corners.push(polygon);
                }
            }
        }
        Self { points, corners }
    }
}
