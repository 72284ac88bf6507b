//! Blinn-Phong lighting, at fragments or at vertices.

use super::lamps::{Lamp, Lighting};
use super::shade::Scratch;
use crate::pipeline::plan::Look;
use crate::pipeline::surface::{Batch, DrawContext, MapRows, vertex_normals};
use crate::simd::*;

/// How squarely the lamp meets the surface, and the strength of its highlight.
#[inline(always)]
fn lamp_terms<S: Simd>(
    lamp: &Lamp,
    normal: Triples<S>,
    position: Triples<S>,
    shine: Option<(Triples<S>, &Look)>,
) -> [Floats<S>; 2] {
    let (to_lamp, arriving) = lamp.seen_from(position);
    let facing = normal.dot(to_lamp);
    let mut highlight = floats(facing.simd, 0.0);
    if let Some((to_eye, look)) = shine {
        let halfway = to_lamp + to_eye;
        let (along, length_squared) = (normal.dot(halfway), halfway.dot(halfway));
        // Most of a surface is far from its highlight, and needs no power.
        let shines = facing.simd_gt(0.0)
            & (along * along.abs()).simd_gt(length_squared * look.highlight_edge);
        if shines.any_true() {
            highlight = only(shines, pow(along * along / length_squared, look.shininess * 0.5));
        }
    }
    let facing = at_least(facing, 0.0);
    if lamp.is_point { [facing * arriving, highlight * arriving] } else { [facing, highlight] }
}

#[simd]
pub fn light_by_phong<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    let (look, screen) = (context.look, context.pass.screen);
    let is_shiny = look.specular != [0.0; 3];
    let is_mapped = is_shiny
        && scratch.surface.sample(
            simd,
            context,
            batch,
            &look.material.specular_map,
            MapRows::Gloss,
        );
    let needs_position = lighting.has_point_lamps();
    if needs_position {
        batch.find_depths(simd);
    }
    for at in batch.vectors() {
        let normal = Triples::load(simd, &scratch.surface.normal, at);
        let (x, y) = batch.pixels(simd, at);
        let to_eye = if is_shiny { screen.to_eye(x, y) } else { normal };
        let position = if needs_position {
            screen.position(x, y, batch.closeness.load(simd, at))
        } else {
            normal
        };
        let mut diffuse =
            scratch.masks.dim_ambient(lighting.ambient_light(lighting.upness(normal)), at);
        let mut highlights = Triples::splat(simd, [0.0; 3]);
        for (number, lamp) in lighting.lamps.iter().enumerate() {
            let shines = is_shiny && lamp.highlight != [0.0; 3];
            let [facing, highlight] =
                lamp_terms(lamp, normal, position, shines.then_some((to_eye, look)));
            diffuse = diffuse
                + Triples::scaled(
                    lamp.diffuse,
                    scratch.masks.dim_lamp(facing, lighting, number, at),
                );
            if shines {
                highlights = highlights
                    + Triples::scaled(
                        lamp.highlight,
                        scratch.masks.dim_lamp(highlight, lighting, number, at),
                    );
            }
        }
        scratch.combine(context, diffuse, is_shiny.then_some(highlights), is_mapped, at);
    }
}

/// Gouraud shading: each lamp's terms are found at the vertices, and then interpolated.
#[simd]
pub fn light_by_gouraud<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    let DrawContext { look, placement, pass } = context;
    let is_mapped =
        scratch.surface.sample(simd, context, batch, &look.material.specular_map, MapRows::Gloss);
    batch.find_depths(simd);
    for (number, lamp) in lighting.lamps.iter().enumerate() {
        for at in batch.runs.vectors() {
            let (normals, positions) = (
                vertex_normals(simd, context, batch, at),
                batch.runs.fetch(simd, &placement.mesh.positions, at),
            );
            let mut terms = positions;
            for (corner, terms) in terms.iter_mut().enumerate() {
                let position =
                    triples!(|axis| Triples(positions[corner])
                        .affine(placement.shading_from_object[axis]));
                let shine = (pass.screen.to_eye_from(position), look);
                let [facing, highlight] = lamp_terms(lamp, normals[corner], position, Some(shine));
                *terms = [facing, highlight, lighting.upness(normals[corner])];
            }
            batch.set_planes(simd, at, terms);
        }
        for at in batch.vectors() {
            let (mut diffuse, mut highlights) = (
                Triples::load(simd, &scratch.color, at),
                Triples::load(simd, &scratch.highlights, at),
            );
            if number == 0 {
                diffuse = scratch
                    .masks
                    .dim_ambient(lighting.ambient_light(batch.interpolated(simd, 2, at)), at);
                highlights = Triples::splat(simd, [0.0; 3]);
            }
            let facing = scratch.masks.dim_lamp(
                at_least(batch.interpolated(simd, 0, at), 0.0),
                lighting,
                number,
                at,
            );
            let highlight = scratch.masks.dim_lamp(
                at_least(batch.interpolated(simd, 1, at), 0.0),
                lighting,
                number,
                at,
            );
            (diffuse + Triples::scaled(lamp.diffuse, facing)).store(&mut scratch.color, at);
            (highlights + Triples::scaled(lamp.highlight, highlight))
                .store(&mut scratch.highlights, at);
        }
    }
    for at in batch.vectors() {
        let (diffuse, highlights) =
            (Triples::load(simd, &scratch.color, at), Triples::load(simd, &scratch.highlights, at));
        scratch.combine(context, diffuse, Some(highlights), is_mapped, at);
    }
}

impl Scratch {
    #[inline(always)]
    fn combine<S: Simd>(
        &mut self,
        context: DrawContext,
        diffuse: Triples<S>,
        highlights: Option<Triples<S>>,
        is_mapped: bool,
        at: usize,
    ) {
        let (simd, look) = (diffuse.0[0].simd, context.look);
        let mut color = self.surface.base_color(simd, look, at) * diffuse;
        if look.material.transmission > 0.0 {
            color = color * [1.0 - look.material.transmission; 3];
        }
        if let Some(highlights) = highlights {
            let highlights = highlights * look.specular;
            color = color
                + if is_mapped {
                    highlights * Triples::load(simd, &self.surface.gloss, at)
                } else {
                    highlights
                };
        }
        color.store(&mut self.color, at);
    }
}
