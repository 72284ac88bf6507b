//! Colours from a scale: values are interpolated first, and then looked up.

use glam::{DVec4, Vec4};

use super::attributes::{DrawContext, Surface};
use super::batch::Batch;
use crate::material::{ColorScale, Quantity};
use crate::simd::*;

#[simd]
pub fn find_scale_colors<S: Simd>(
    simd: S,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
    scale: &ColorScale,
) {
    let mesh = context.placement.mesh;
    let rows = &mut surface.interpolated;
    surface.is_tinted = true;
    // Two sums over what is interpolated: the place in the table, and what is not 0 where unknown.
    let [to_place, to_unknown] = match &scale.quantity {
        Quantity::Coordinate(axis) => {
            batch.interpolate_attribute(simd, &mesh.positions, 0, rows);
            [place_from_position(context, scale, *axis), Vec4::ZERO]
        }
        Quantity::Field(name) => {
            let Some(field) = mesh.field(name) else {
                for at in batch.vectors::<S>() {
                    Triples::splat(simd, ColorScale::UNKNOWN).store(&mut surface.tint, at);
                }
                return;
            };
            batch.interpolate_attribute(simd, &field.shares, 0, rows);
            let [least, greatest] = field.range.unwrap_or_default().map(|it| scale.place_of(it));
            [Vec4::new((greatest - least) as f32, 0.0, 0.0, least as f32), Vec4::Y]
        }
    };
    let last = (scale.table.len() - 1) as f32;
    for at in batch.vectors::<S>() {
        let values = Triples::load(simd, rows, at);
        let place = at_most(at_least(values.affine(to_place.to_array()), 0.0), last);
        let entry: Words<S> = to_ints(place.round_ties_even()).bitcast();
        let colors = gather_fours_at(scale.table.as_flattened(), entry << 2);
        let is_known = values.affine(to_unknown.to_array()).simd_eq(0.0);
        triples!(
            |channel| is_known.select(colors[channel], floats(simd, ColorScale::UNKNOWN[channel]))
        )
        .store(&mut surface.tint, at);
    }
}

fn place_from_position(context: DrawContext, scale: &ColorScale, axis: usize) -> Vec4 {
    let screen = context.pass.screen;
    let to_shading = Vec4::from(context.placement.shading_from_object[axis]).as_dvec4();
    let origin = -screen.shading_from_world.translation[axis] * screen.unit;
    let per_unit = (scale.table.len() - 1) as f64 / (scale.range[1] - scale.range[0]);
    (to_shading * screen.unit * per_unit + DVec4::W * scale.place_of(origin)).as_vec4()
}
