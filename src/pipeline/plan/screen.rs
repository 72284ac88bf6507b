//! The spaces that a pass draws in.
//!
//! **Clip space** has y down, so that row 0 is the top, and z reversed (w at the near plane, 0 at
//! the far one), which keeps both planes exact in `f32` (Reed, "Depth Precision Visualized", 2015).
//! **Closeness** is the depth-buffer value:
//! 1/w under perspective, else z. It is linear across the screen and grows towards the eye.
//! **Shading space** has the world's axes, but is moved and scaled so that numbers are near 1.

use std::ops::Range;

use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4, Vec4};

use crate::mesh::Bounds;
use crate::simd::*;

#[derive(Clone)]
pub struct Screen {
    pub width: u32,
    pub height: u32,
    pub is_perspective: bool,
    /// Whether the picture shows the world mirrored, which reverses winding.
    pub is_mirrored: bool,
    /// False for a face of a lens, whose edges are not the picture's.
    pub ends_with_picture: bool,
    pub clip_from_world: DMat4,
    pub shading_from_world: DAffine3,
    /// World units in one unit of shading space.
    pub unit: f64,
    /// Columns: the picture's right and up, and the direction back to the viewer.
    pub axes: DMat3,
    /// Shading-space position, times closeness under perspective, as a sum over pixel x, pixel y
    /// and 1.
    ray: [[f32; 3]; 3],
    /// What closeness adds to that position in a parallel projection.
    ray_per_closeness: [f32; 3],
    /// The unit direction to the viewer in a parallel projection.
    to_viewer: [f32; 3],
    /// The height of a pixel in shading space; under perspective, at closeness 1.
    pub pixel_size: f32,
    /// In a parallel projection, the closeness gained along one unit of shading space.
    closeness_per_unit: f64,
    /// Where its first pixel lies in the picture, and the size of a pixel there.
    corner_in_picture: [f32; 2],
    pixel_in_picture: f32,
}

impl Screen {
    /// `opengl_clip` maps the world to OpenGL's clip space; `bounds` hold all that is drawn.
    pub fn new(opengl_clip: DMat4, width: u32, height: u32, bounds: &Bounds) -> Self {
        let [x, y, z, w] = std::array::from_fn(|row| opengl_clip.row(row));
        let z = (w - z) / 2.0;
        let is_perspective = w.truncate() != DVec3::ZERO;
        let rows = [x, y, z, w];
        let spaces = if is_perspective {
            Spaces::perspective(rows, bounds)
        } else {
            Spaces::parallel(rows, bounds)
        };
        Self::of_spaces(spaces, is_perspective, [width, height])
    }

    /// Some of its pixels, each cut into `factor` by `factor`. Shading space stays the same.
    pub fn magnified(&self, columns: Range<i32>, rows: Range<i32>, factor: u32) -> Self {
        let mut spaces = self.spaces();
        let w = spaces.rows[3];
        for (row, (range, side)) in
            spaces.rows.iter_mut().zip([(&columns, self.width), (&rows, self.height)])
        {
            let [start, end, side] = [range.start, range.end, side as i32].map(f64::from);
            *row = (*row * side - w * (start + end - side)) / (end - start);
        }
        let size = [columns.len(), rows.len()].map(|side| side as u32 * factor);
        Self {
            corner_in_picture: [columns.start as f32, rows.start as f32],
            pixel_in_picture: 1.0 / factor as f32,
            ..Self::of_spaces(spaces, self.is_perspective, size)
        }
    }

    /// The same view with other pixels.
    pub fn resized(&self, width: u32, height: u32) -> Self {
        Self::of_spaces(self.spaces(), self.is_perspective, [width, height])
    }

    /// Of shading space, in the world.
    pub fn origin(&self) -> DVec3 {
        -self.shading_from_world.translation * self.unit
    }

    fn spaces(&self) -> Spaces {
        let rows = std::array::from_fn(|row| self.clip_from_world.row(row));
        Spaces { rows, origin: self.origin(), unit: self.unit }
    }

    /// From its own pixels to those of the picture that it magnifies, if it does.
    #[inline(always)]
    pub fn in_picture<S: Simd>(&self, (x, y): (Floats<S>, Floats<S>)) -> (Floats<S>, Floats<S>) {
        let [left, top] = self.corner_in_picture;
        (x * self.pixel_in_picture + left, y * self.pixel_in_picture + top)
    }

    fn of_spaces(spaces: Spaces, is_perspective: bool, [width, height]: [u32; 2]) -> Self {
        let Spaces { rows, origin, unit } = spaces;
        let clip_from_world = DMat4::from_cols(rows[0], rows[1], rows[2], rows[3]).transpose();

        // The rows that give x, y and depth from a point in shading space, and their inverse.
        let depth_row = rows[if is_perspective { 3 } else { 2 }];
        let seen = [rows[0], rows[1], depth_row];
        let unproject = (from_rows(seen) * unit).inverse();
        let at_origin = DVec3::from(seen.map(|row| row.dot(origin.extend(1.0))));
        let top_left = if is_perspective {
            DVec3::new(-1.0, -1.0, 1.0)
        } else {
            DVec3::new(-1.0, -1.0, 0.0) - at_origin
        };
        let per_pixel = 2.0 / DVec2::new(width.into(), height.into());
        let ray =
            [unproject.x_axis * per_pixel.x, unproject.y_axis * per_pixel.y, unproject * top_left];

        let back = depth_row.truncate().normalize() * if is_perspective { -1.0 } else { 1.0 };
        let right = unproject.x_axis.normalize();
        let up = -unproject.y_axis.normalize();
        let axes = DMat3::from_cols(right, up, back);
        Self {
            width,
            height,
            is_perspective,
            is_mirrored: axes.determinant() < 0.0,
            ends_with_picture: true,
            clip_from_world,
            shading_from_world: DAffine3::from_scale(DVec3::splat(1.0 / unit))
                * DAffine3::from_translation(-origin),
            unit,
            axes,
            ray: ray.map(|part| part.as_vec3().to_array()),
            ray_per_closeness: unproject.z_axis.as_vec3().to_array(),
            to_viewer: unproject.z_axis.normalize().as_vec3().to_array(),
            pixel_size: ray[1].as_vec3().as_dvec3().length() as f32,
            closeness_per_unit: 1.0 / unproject.z_axis.as_vec3().as_dvec3().length(),
            corner_in_picture: [0.0; 2],
            pixel_in_picture: 1.0,
        }
    }

    /// A world-space plane or matrix row, for points in shading space.
    pub fn row_for_shading_space(&self, row: DVec4) -> [f32; 4] {
        let origin = self.origin();
        (row.truncate() * self.unit).extend(row.dot(origin.extend(1.0))).as_vec4().to_array()
    }

    /// The eye in an object's space: a point under perspective, and else a unit direction.
    pub fn eye_in(&self, world_from_object: &DAffine3) -> Vec4 {
        let object_from_world = DMat4::from(world_from_object.inverse());
        if self.is_perspective {
            let eye = self.shading_from_world.inverse().translation;
            return (object_from_world * eye.extend(1.0)).as_vec4();
        }
        (object_from_world * self.axes.z_axis.extend(0.0)).normalize().as_vec4()
    }

    /// The closeness gained by coming one pixel's size nearer, from `closeness`.
    #[inline(always)]
    pub fn closeness_per_pixel(&self, closeness: f64) -> f64 {
        f64::from(self.pixel_size)
            * if self.is_perspective { closeness } else { self.closeness_per_unit }
    }

    #[inline(always)]
    fn ray<S: Simd>(&self, x: Floats<S>, y: Floats<S>) -> Triples<S> {
        Triples::scaled(self.ray[0], x) + Triples::scaled(self.ray[1], y) + self.ray[2]
    }

    /// The point in shading space that is seen at (x, y), in pixels.
    #[inline(always)]
    pub fn position<S: Simd>(
        &self,
        x: Floats<S>,
        y: Floats<S>,
        closeness: Floats<S>,
    ) -> Triples<S> {
        if self.is_perspective {
            self.ray(x, y) * (1.0 / closeness)
        } else {
            self.ray(x, y) + Triples::scaled(self.ray_per_closeness, closeness)
        }
    }

    /// The unit direction to the eye from whatever is seen at (x, y).
    #[inline(always)]
    pub fn to_eye<S: Simd>(&self, x: Floats<S>, y: Floats<S>) -> Triples<S> {
        self.to_eye_from(self.ray(x, y))
    }

    #[inline(always)]
    pub fn to_eye_from<S: Simd>(&self, position: Triples<S>) -> Triples<S> {
        if self.is_perspective {
            position * -position.length_recip()
        } else {
            Triples::splat(position.0[0].simd, self.to_viewer)
        }
    }
}

/// Clip space and shading space.
struct Spaces {
    /// Of the matrix from the world to clip space.
    rows: [DVec4; 4],
    /// Where shading space has its origin, and the length of its unit, in the world.
    origin: DVec3,
    unit: f64,
}

impl Spaces {
    /// Shading space is about the eye, and w is the depth in it.
    fn perspective(rows: [DVec4; 4], bounds: &Bounds) -> Self {
        let [x, y, z, w] = rows;
        // The eye is the one point where x, y and w all vanish.
        let eye = -(from_rows([x, y, w]).inverse() * DVec3::new(x.w, y.w, w.w));
        let farthest =
            bounds.corners().into_iter().map(|corner| corner.distance(eye)).fold(0.0, f64::max);
        let unit = if farthest > 0.0 { farthest } else { 1.0 };
        let rows = [x, -y, z, w].map(|row| row / (w.truncate().length() * unit));
        Self { rows, origin: eye, unit }
    }

    /// Shading space is about the middle of the scene.
    fn parallel(rows: [DVec4; 4], bounds: &Bounds) -> Self {
        let [x, y, z, _] = rows.map(|row| row / rows[3].w);
        let diagonal = bounds.size().length();
        let unit = if diagonal > 0.0 { diagonal } else { 1.0 / z.truncate().length() };

        // Planes far beyond the scene would only waste the precision of z.
        let depths = bounds.corners().map(|corner| z.dot(corner.extend(1.0)));
        let slack = z.truncate().length() * unit * 0.01;
        let low = (depths.into_iter().fold(f64::MAX, f64::min) - slack).max(0.0);
        let high = (depths.into_iter().fold(f64::MIN, f64::max) + slack).min(1.0);
        let z = if low < high { (z - DVec4::W * low) / (high - low) } else { z };
        Self { rows: [x, -y, z, DVec4::W], origin: bounds.center(), unit }
    }
}

fn from_rows(rows: [DVec4; 3]) -> DMat3 {
    DMat3::from_cols(rows[0].truncate(), rows[1].truncate(), rows[2].truncate()).transpose()
}
