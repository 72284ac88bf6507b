//! Environments that are computed from a few numbers.

use glam::{Vec3, vec3};

use super::panorama::Grid;
use crate::keyword::keywords;
use crate::texture::resample::Rgba;

pub const WIDTH: usize = 1024;

keywords! {
    /// The environments that need no file.
    BuiltInEnvironment {
        /// A bright, colourless room for products, in which dark metals keep their colour.
        Neutral = "neutral",
        /// A dark room with three soft boxes, for strong contrast.
        Softbox = "softbox",
        /// A blue sky with a high sun.
        Daylight = "daylight",
    }
}

/// A rectangle of light that faces the middle.
struct Panel {
    /// Its right, up and centre directions.
    axes: [Vec3; 3],
    /// Tangents of half its width and height.
    half_size: [f32; 2],
    radiance: Vec3,
}

impl Panel {
    /// Azimuth and elevation in degrees, as the camera's.
    fn new(angles: [f32; 2], half_size: [f32; 2], radiance: Vec3) -> Self {
        let [(sin, cos), (height, radius)] = angles.map(|angle| libm::sincosf(angle.to_radians()));
        let right = vec3(cos, 0.0, -sin);
        let center = vec3(radius * sin, height, radius * cos);
        Self { axes: [right, center.cross(right), center], half_size, radiance }
    }

    fn light(&self, direction: Vec3) -> Vec3 {
        let depth = direction.dot(self.axes[2]);
        if depth < 0.3 {
            return Vec3::ZERO;
        }
        let inside = |axis: usize| {
            let offset = direction.dot(self.axes[axis]).abs() / depth;
            ramp((self.half_size[axis] - offset) / (0.008 + 0.15 * self.half_size[axis]) + 0.5)
        };
        self.radiance * (inside(0) * inside(1))
    }
}

fn ramp(value: f32) -> f32 {
    let value = value.clamp(0.0, 1.0);
    value * value * (3.0 - 2.0 * value)
}

impl BuiltInEnvironment {
    /// The light from the floor, the horizon and the zenith, and the panels.
    fn layout(self) -> ([Vec3; 3], Vec<Panel>) {
        let grey = Vec3::splat;
        match self {
            Self::Neutral => (
                [grey(0.36), grey(0.5), grey(0.62)],
                vec![
                    Panel::new([-10.0, 42.0], [0.38, 0.26], grey(4.2)),
                    Panel::new([95.0, 15.0], [0.16, 0.45], grey(2.6)),
                    Panel::new([-95.0, 15.0], [0.16, 0.45], grey(2.2)),
                    Panel::new([190.0, 45.0], [0.5, 0.18], grey(3.0)),
                ],
            ),
            Self::Softbox => (
                [grey(0.04), grey(0.07), grey(0.1)],
                vec![
                    Panel::new([-10.0, 45.0], [0.3, 0.22], vec3(11.0, 10.5, 9.8)),
                    Panel::new([105.0, 12.0], [0.1, 0.45], vec3(4.4, 4.8, 5.4)),
                    Panel::new([215.0, 35.0], [0.45, 0.08], grey(9.0)),
                ],
            ),
            Self::Daylight => (
                [vec3(0.2, 0.18, 0.15), vec3(0.52, 0.6, 0.7), vec3(0.13, 0.25, 0.55)],
                vec![Panel::new([-15.0, 50.0], [0.015; 2], vec3(3000.0, 2750.0, 2300.0))],
            ),
        }
    }

    /// A function that fills a row, given its number.
    pub(super) fn painter(self) -> impl Fn(usize, &mut [Rgba]) + Sync {
        let grid = Grid::new(WIDTH);
        let ([floor, horizon, zenith], panels) = self.layout();
        move |y, row| {
            let height = grid.rows[y].1;
            let sky = horizon.lerp(zenith, height.max(0.0).sqrt());
            let room = floor.lerp(sky, ramp(height * 8.0 + 1.0));
            for (x, texel) in row.iter_mut().enumerate() {
                let direction = grid.direction(x, y);
                let light = panels.iter().fold(room, |sum, panel| sum + panel.light(direction));
                *texel = [light.x, light.y, light.z, 0.0];
            }
        }
    }
}
