//! Shadows from point and spot lights: six perspective maps around the light, or one along its aim.

use glam::{DMat3, DMat4, DVec3, DVec4};

use crate::pipeline::plan::{Request, Screen};
use crate::scene::Cone;
use crate::simd::*;

/// Texels by which a face overlaps its neighbours, so that a lookup needs no second one.
const OVERLAP: f64 = 3.0;
/// A step off the surface, in texels, that clears all that a lookup reads.
const LIFT: f32 = 3.0;
/// A cone wider than this many degrees is better served by a cube.
const WIDEST_SINGLE_CONE: f64 = 55.0;
/// The axis that each face looks along, and which way; in the order of [`face_of`].
const CUBE_FACES: [(usize, f64); 6] =
    [(2, 1.0), (2, -1.0), (0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)];

pub struct PointShadow {
    /// The faces one after another; each texel is one over the depth, in shading space.
    nearness: Vec<f32>,
    side: u32,
    is_cube: bool,
    position: [f32; 3],
    /// Rows. The last is the aim of a single face.
    axes: [[f32; 3]; 3],
    /// The tangent of half a face's field of view.
    reach: f32,
}

impl PointShadow {
    /// `draw` returns the depth buffer of a pass with the given screen.
    pub fn new(
        position: DVec3,
        cone: Option<Cone>,
        side: u32,
        request: &Request,
        draw: &mut dyn FnMut(&Screen) -> Vec<f32>,
    ) -> Self {
        let casters = &request.subject.bounds;
        let viewer = &request.screen;
        let cone = cone.filter(|cone| cone.angles[1] <= WIDEST_SINGLE_CONE);
        let aim = cone.map_or(DVec3::Z, |cone| cone.axis.normalize());
        let (right, up) = aim.any_orthonormal_pair();
        let axes = [right, up, aim];
        let tangent = cone.map_or(1.0, |cone| libm::tan(cone.angles[1].max(0.1).to_radians()));
        let reach = tangent / (1.0 - 2.0 * OVERLAP / f64::from(side));
        let far = casters
            .corners()
            .into_iter()
            .map(|corner| corner.distance(position))
            .fold(1e-30, f64::max)
            * 1.01;
        let near = far * 1e-4;
        let mut nearness = Vec::new();
        let faces = if cone.is_some() { &CUBE_FACES[..1] } else { &CUBE_FACES };
        for &(axis, sign) in faces {
            let row = |direction: DVec3| direction.extend(-direction.dot(position));
            let x = row(axes[(axis + 1) % 3]) / reach;
            let y = row(axes[(axis + 2) % 3]) / -reach;
            let w = row(axes[axis] * sign);
            let z = (w * (far + near) - DVec4::W * (2.0 * far * near)) / (far - near);
            let screen = Screen::new(DMat4::from_cols(x, y, z, w).transpose(), side, side, casters);
            let scale = (viewer.unit / screen.unit) as f32;
            nearness.extend(draw(&screen).into_iter().map(|closeness| closeness.max(0.0) * scale));
        }
        Self {
            nearness,
            side,
            is_cube: cone.is_none(),
            position: viewer.shading_from_world.transform_point3(position).as_vec3().to_array(),
            axes: DMat3::from_cols(right, up, aim).as_mat3().to_cols_array_2d(),
            reach: reach as f32,
        }
    }

    /// The share of the light that reaches points in shading space.
    #[inline(always)]
    pub fn light_at<S: Simd>(&self, position: Triples<S>, normal: Triples<S>) -> Floats<S> {
        light_at(position.0[0].simd, self, &position, &normal)
    }
}

/// The number of the cube's face that a vector points at, and its across, down and depth there.
#[inline(always)]
fn face_of<S: Simd>(vector: Triples<S>) -> (Ints<S>, Triples<S>) {
    let Triples([x, y, z]) = vector;
    let simd = x.simd;
    let is_x = x.abs().simd_gt(at_least(y.abs(), z.abs()));
    let is_y = y.abs().simd_gt(z.abs());
    let others = Triples::select(is_y, Triples([z, x, y]), Triples([x, y, z]));
    let [across, down, depth] = Triples::select(is_x, Triples([y, z, x]), others).0;
    let face = is_x.select(ints(simd, 2), is_y.select(ints(simd, 4), ints(simd, 0)));
    (depth.simd_lt(0.0).select(face + 1, face), Triples([across, down, depth.abs()]))
}

/// Percentage-closer filtering of four by four texels.
#[simd]
fn light_at<S: Simd>(
    simd: S,
    map: &PointShadow,
    position: &Triples<S>,
    normal: &Triples<S>,
) -> Floats<S> {
    let offset = *position - map.position;
    let half = map.side as f32 / 2.0;
    let texel = offset.dot(offset).sqrt() * (map.reach / half);
    let local = (offset + *normal * (texel * LIFT)).transformed(&map.axes);
    let (face, Triples([across, down, depth])) =
        if map.is_cube { face_of(local) } else { (ints(simd, 0), local) };
    let own = 1.0 / at_least(depth, 1e-20);
    let scale = own * (half / map.reach);
    let last = (map.side - 4) as f32;
    let x = at_most(at_least(across * scale + (half - 1.5), 0.0), last);
    let y = at_most(at_least(down * scale + (half - 1.5), 0.0), last);
    let right = x - x.floor();
    let lower = y - y.floor();
    let first = (face * map.side as i32 + to_ints(y)) * map.side as i32 + to_ints(x);
    let one = floats(simd, 1.0);
    let columns = [one - right, one, one, right];
    let rows = [one - lower, one, one, lower];
    let mut blocked = floats(simd, 0.0);
    for (row, row_weight) in (0..).zip(&rows) {
        let texels = gather_fours_at(&map.nearness, first.bitcast::<Words<S>>() + row * map.side);
        for (texel, weight) in texels.iter().zip(&columns) {
            blocked += only(texel.simd_gt(own), *weight * *row_weight);
        }
    }
    saturate(1.0 - blocked * (1.0 / 9.0))
}
