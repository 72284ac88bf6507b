//! Anisotropic filtering: several trilinear samples along the longer side of a pixel's footprint.

use glam::{DMat2, DVec2};

use super::batch::Batch;
use super::texture::{Uvs, sample};
use super::triangles::Row;
use crate::material::Map;
use crate::scene::Filter;
use crate::simd::*;

const MOST_TAPS: f32 = 8.0;

/// As [`sample`].
#[simd]
pub fn sample_anisotropically<S: Simd>(
    simd: S,
    batch: &Batch,
    uvs: &mut Uvs,
    map: &Map,
    out: &mut [Row],
) {
    let given = uvs.rows;
    let size = DVec2::from(map.texture.size.map(f64::from));
    let to_texels =
        (DMat2::from_diagonal(size) * map.transform.matrix2).as_mat2().to_cols_array_2d();
    let mut counts = Row::<f32>::default();
    let mut most = 1.0f32;
    for at in batch.vectors::<S>() {
        let [_, u_across, u_down] = Triples::load(simd, &given[0], at).0;
        let [_, v_across, v_down] = Triples::load(simd, &given[1], at).0;
        let across = texels([u_across, v_across], to_texels);
        let down = texels([u_down, v_down], to_texels);
        let ratio = at_least(across, down) / at_least(at_most(across, down), 1.0);
        let count = at_most(at_least((ratio + 0.9).floor(), 1.0), MOST_TAPS);
        // The first derivative becomes the step from tap to tap.
        let is_wide = across.simd_gt(down);
        for (rows, [across, down]) in
            uvs.rows.iter_mut().zip([[u_across, u_down], [v_across, v_down]])
        {
            rows[1].store(at, is_wide.select(across, down) / count);
            rows[2].store(at, is_wide.select(down, across));
        }
        counts.store(at, count);
        most = most.max(count.reduce_max());
    }
    let mut taken = [Row::default(); 3];
    for tap in (0..most as usize).map(|tap| tap as f32) {
        for at in batch.vectors::<S>() {
            let steps = (tap + 0.5) - counts.load(simd, at) * 0.5;
            for (rows, given) in uvs.rows.iter_mut().zip(&given) {
                rows[0].store(at, given[0].load(simd, at) + rows[1].load(simd, at) * steps);
            }
        }
        uvs.forget_lookups();
        sample(simd, batch, uvs, map, Filter::Trilinear, &mut taken[..out.len()]);
        for at in batch.vectors::<S>() {
            let count = counts.load(simd, at);
            for (out, taken) in out.iter_mut().zip(&taken) {
                let share = only(count.simd_gt(tap), taken.load(simd, at) / count);
                out.store(at, if tap == 0.0 { share } else { out.load(simd, at) + share });
            }
        }
    }
    uvs.rows = given;
    uvs.forget_lookups();
}

/// The length of a step in texture coordinates, given a matrix's columns.
#[inline(always)]
fn texels<S: Simd>([u, v]: [Floats<S>; 2], [of_u, of_v]: [[f32; 2]; 2]) -> Floats<S> {
    let x = u * of_u[0] + v * of_v[0];
    let y = u * of_u[1] + v * of_v[1];
    (x * x + y * y).sqrt()
}
