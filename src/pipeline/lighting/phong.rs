//! Blinn-Phong lighting, at fragments or at vertices.

use super::lamps::{Lamp, Lighting};
use super::shade::Scratch;
use crate::pipeline::plan::Look;
use crate::pipeline::surface::{Batch, DrawContext, MapRows, vertex_normals};
use crate::simd::*;

/// Where a highlight can show, and the squared cosine between the normal and the half vector.
#[inline(always)]
fn half_cosine<S: Simd>(
    normal: Triples<S>,
    to_lamp: Triples<S>,
    to_eye: Triples<S>,
    look: &Look,
) -> (Mask<S>, Floats<S>) {
    let halfway = to_lamp + to_eye;
    let (along, length_squared) = (normal.dot(halfway), halfway.dot(halfway));
    let is_near = (along * along.abs()).simd_gt(length_squared * look.highlight_edge);
    (normal.dot(to_lamp).simd_gt(0.0) & is_near, along * along / length_squared)
}

#[simd]
pub fn light_by_phong<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    let look = context.look;
    let is_shiny = look.specular != [0.0; 3];
    let is_mapped = is_shiny
        && scratch.surface.sample(
            simd,
            context,
            batch,
            &look.material.specular_map,
            MapRows::Gloss,
        );
    if lighting.has_point_lamps() {
        batch.find_depths(simd);
    }
    if is_shiny {
        find_highlights(simd.paired(), scratch, context, batch, lighting);
    }
    find_diffuse_light(simd.paired(), scratch, context, batch, lighting);
    for at in batch.vectors::<S>() {
        let highlights = is_shiny.then(
            #[inline(always)]
            || Triples::load(simd, &scratch.highlights, at),
        );
        scratch.combine(
            context,
            Triples::load(simd, &scratch.color, at),
            highlights,
            is_mapped,
            at,
        );
    }
}

/// The direction to a lamp and the share of its light that arrives, for a vector of fragments.
#[inline(always)]
fn lamp_at<S: Simd>(
    simd: S,
    lamp: &Lamp,
    context: DrawContext,
    batch: &Batch,
    at: usize,
) -> (Triples<S>, Floats<S>) {
    if !lamp.is_point {
        return (Triples::splat(simd, lamp.vector), floats(simd, 1.0));
    }
    let (x, y) = batch.pixels(simd, at);
    lamp.seen_from(context.pass.screen.position(x, y, batch.closeness.load(simd, at)))
}

/// Leaves the light that a white, matt surface would reflect in `scratch.color`.
#[simd]
fn find_diffuse_light<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &Batch,
    lighting: &Lighting,
) {
    let Scratch { surface, masks, color, .. } = scratch;
    for at in batch.vectors::<S>() {
        let upness = lighting.upness(Triples::load(simd, &surface.normal, at));
        masks.dim_ambient(lighting.ambient_light(upness), at).store(color, at);
    }
    for (number, lamp) in lighting.lamps.iter().enumerate() {
        for at in batch.vectors::<S>() {
            let (to_lamp, arriving) = lamp_at(simd, lamp, context, batch, at);
            let facing =
                at_least(Triples::load(simd, &surface.normal, at).dot(to_lamp), 0.0) * arriving;
            let light = Triples::scaled(lamp.diffuse, masks.dim_lamp(facing, lighting, number, at));
            (Triples::load(simd, color, at) + light).store(color, at);
        }
    }
}

/// Fills `scratch.highlights`, and overwrites `scratch.color`.
#[simd]
fn find_highlights<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &Batch,
    lighting: &Lighting,
) {
    let (Scratch { surface, masks, highlights, color, .. }, look) = (scratch, context.look);
    let [to_eye @ .., cosines] = color;
    for at in batch.vectors::<S>() {
        let (x, y) = batch.pixels(simd, at);
        context.pass.screen.to_eye(x, y).store(to_eye, at);
        Triples::splat(simd, [0.0; 3]).store(highlights, at);
    }
    for (number, lamp) in
        lighting.lamps.iter().enumerate().filter(|(_, lamp)| lamp.highlight != [0.0; 3])
    {
        let mut shining = 0u32;
        for at in batch.vectors::<S>() {
            let (normal, to_lamp) = (
                Triples::load(simd, &surface.normal, at),
                lamp_at(simd, lamp, context, batch, at).0,
            );
            let (shines, squared) =
                half_cosine(normal, to_lamp, Triples::load(simd, to_eye, at), look);
            cosines.store(at, shines.select(squared, floats(simd, -1.0)));
            shining |= u32::from(shines.any_true()) << (at / S::LANES);
        }
        // Most of a surface is far from its highlight, and needs no power.
        while shining != 0 {
            let at = shining.trailing_zeros() as usize * S::LANES;
            shining &= shining - 1;
            let squared = cosines.load(simd, at);
            let strength = only(!squared.simd_lt(0.0), pow(squared, look.shininess * 0.5));
            let strength = masks.dim_lamp(
                strength * lamp_at(simd, lamp, context, batch, at).1,
                lighting,
                number,
                at,
            );
            (Triples::load(simd, highlights, at) + Triples::scaled(lamp.highlight, strength))
                .store(highlights, at);
        }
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
        for at in batch.runs.vectors::<S>() {
            let (normals, positions) = (
                vertex_normals(simd, context, batch, at),
                batch.runs.fetch(simd, &placement.mesh.positions, at),
            );
            let mut terms = positions;
            for (corner, terms) in terms.iter_mut().enumerate() {
                let position =
                    triples!(|axis| Triples(positions[corner])
                        .affine(placement.shading_from_object[axis]));
                let (normal, (to_lamp, arriving)) = (normals[corner], lamp.seen_from(position));
                let (shines, squared) =
                    half_cosine(normal, to_lamp, pass.screen.to_eye_from(position), look);
                let highlight = only(shines, pow(squared, look.shininess * 0.5));
                *terms = [
                    at_least(normal.dot(to_lamp), 0.0) * arriving,
                    highlight * arriving,
                    lighting.upness(normal),
                ];
            }
            batch.set_planes(simd, at, terms);
        }
        for at in batch.vectors::<S>() {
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
    for at in batch.vectors::<S>() {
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
