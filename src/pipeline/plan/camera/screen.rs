//! The spaces that a pass draws in.
//!
//! **Clip space** has y down, so that row 0 is the top, and z reversed (w at the near plane, 0 at
//! the far one), which keeps both planes exact in `f32`. **Closeness** is the depth-buffer value:
//! 1/w under perspective, else z. It is linear across the screen and grows towards the eye.
//! **Shading space** has the world's axes, but is moved and scaled so that numbers are near 1.

use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4};

use crate::mesh::Bounds;
use crate::simd::*;

pub struct Screen {
    pub width: u32,
    pub height: u32,
    pub is_perspective: bool,
    /// Whether the picture shows the world mirrored, which reverses winding.
    pub is_mirrored: bool,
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
}

impl Screen {
    /// `opengl_clip` maps the world to OpenGL's clip space; `bounds` hold all that is drawn.
    pub fn new(opengl_clip: DMat4, width: u32, height: u32, bounds: &Bounds) -> Self {
        let [x, y, z, w] = std::array::from_fn(|row| opengl_clip.row(row));
        let z = (w - z) / 2.0;
        let is_perspective = w.truncate() != DVec3::ZERO;
        let over_corners = |row: DVec4| {
            let values = bounds.corners().map(|corner| row.dot(corner.extend(1.0)));
            values
                .into_iter()
                .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
        };
        let diagonal = Some(bounds.size().length()).filter(|length| *length > 0.0);

        let (rows, origin, unit) = if is_perspective {
            let eye = -(from_rows([x, y, w]).inverse() * DVec3::new(x.w, y.w, w.w));
            let unit =
                bounds.corners().into_iter().map(|corner| corner.distance(eye)).fold(0.0, f64::max);
            let unit = if unit > 0.0 { unit } else { 1.0 };
            ([x, -y, z, w].map(|row| row / (w.truncate().length() * unit)), eye, unit)
        } else {
            // Planes far beyond the scene would only waste the precision of z.
            let [x, y, z] = [x, y, z].map(|row| row / w.w);
            let unit = diagonal.unwrap_or(1.0 / z.truncate().length());
            let (slack, (low, high)) = (z.truncate().length() * unit * 0.01, over_corners(z));
            let (low, high) = ((low - slack).max(0.0), (high + slack).min(1.0));
            let z = if low < high { (z - DVec4::W * low) / (high - low) } else { z };
            ([x, -y, z, DVec4::W], bounds.center(), unit)
        };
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
        let (right, up) = (unproject.x_axis.normalize(), -unproject.y_axis.normalize());
        let axes = DMat3::from_cols(right, up, back);
        Self {
            width,
            height,
            is_perspective,
            is_mirrored: axes.determinant() < 0.0,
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
        }
    }

    /// A world-space plane or matrix row, for points in shading space.
    pub fn row_for_shading_space(&self, row: DVec4) -> [f32; 4] {
        let origin = -self.shading_from_world.translation * self.unit;
        (row.truncate() * self.unit).extend(row.dot(origin.extend(1.0))).as_vec4().to_array()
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

fn from_rows(rows: [DVec4; 3]) -> DMat3 {
    DMat3::from_cols(rows[0].truncate(), rows[1].truncate(), rows[2].truncate()).transpose()
}
