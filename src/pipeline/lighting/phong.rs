//! Blinn-Phong lighting (Blinn, 1977), at fragments or at vertices (Gouraud, 1971).

use super::lamps::{Lamp, Lighting};
use super::scratch::Scratch;
use crate::pipeline::plan::Look;
use crate::pipeline::surface::{Batch, CAPACITY, DrawContext, MapRows, vertex_normals};
use crate::simd::*;

/// The squared cosine between the normal and the half vector. It is kept as a fraction, which needs
/// neither a root nor a division where there is no highlight.
struct HalfCosine<S: Simd> {
    dividend: Floats<S>,
    divisor: Floats<S>,
    /// Where a highlight can show.
    shines: Mask<S>,
}

#[inline(always)]
fn half_cosine<S: Simd>(
    normal: Triples<S>,
    to_lamp: Triples<S>,
    to_eye: Triples<S>,
    look: &Look,
) -> HalfCosine<S> {
    let halfway = to_lamp + to_eye;
    let along = normal.dot(halfway);
    let length_squared = halfway.dot(halfway);
    let is_near = (along * along.abs()).simd_gt(length_squared * look.highlight_edge);
    let shines = normal.dot(to_lamp).simd_gt(0.0) & is_near;
    HalfCosine { dividend: along * along, divisor: length_squared, shines }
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
    let paired = simd.paired();
    let shining =
        if is_shiny { find_highlights(paired, scratch, context, batch, lighting) } else { 0 };
    if lighting.has_point_lamps() || lighting.dims_light() || scratch.masks.is_occluded {
        find_diffuse_light::<_, false>(paired, scratch, context, batch, lighting);
    } else {
        find_diffuse_light::<_, true>(paired, scratch, context, batch, lighting);
    }
    for at in vectors_in::<S::Paired>(shining) {
        let highlights = Triples::load(paired, &scratch.highlights, at);
        let color = Triples::load(paired, &scratch.color, at);
        (color + scratch.mirrored(look, highlights, is_mapped, at)).store(&mut scratch.color, at);
    }
}

/// The offset of each vector whose bit is set.
#[inline(always)]
fn vectors_in<S: Simd>(vectors: u32) -> impl Iterator<Item = usize> {
    set_bits(vectors).map(|vector| vector * S::LANES % CAPACITY)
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

/// Leaves the light that the surface scatters in `scratch.color`. With `IS_PLAIN`, all lamps must be
/// distant and nothing may dim them.
#[simd]
fn find_diffuse_light<S: Simd, const IS_PLAIN: bool>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &Batch,
    lighting: &Lighting,
) {
    for at in batch.vectors::<S>() {
        let normal = Triples::load(simd, &scratch.surface.normal, at);
        let mut light = lighting.ambient_light(lighting.upness(normal));
        if !IS_PLAIN {
            light = scratch.masks.dim_ambient(light, at);
        }
        for (number, lamp) in lighting.lamps.iter().enumerate() {
            let facing = if IS_PLAIN {
                at_least(normal.along(lamp.vector), 0.0)
            } else {
                let (to_lamp, arriving) = lamp_at(simd, lamp, context, batch, at);
                let facing = at_least(normal.dot(to_lamp), 0.0) * arriving;
                scratch.masks.dim_lamp(facing, lighting, number, at)
            };
            light = light + Triples::scaled(lamp.diffuse, facing);
        }
        scratch.scattered(context.look, light, at).store(&mut scratch.color, at);
    }
}

/// Returns a bit for each vector that has any, and fills those of `scratch.highlights`. Overwrites
/// `scratch.color`.
#[simd]
fn find_highlights<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &Batch,
    lighting: &Lighting,
) -> u32 {
    let Scratch { surface, masks, highlights, color, .. } = scratch;
    let look = context.look;
    let [dividends, divisors, ..] = color;
    let mut filled = 0u32;
    for (number, lamp) in
        lighting.lamps.iter().enumerate().filter(|(_, lamp)| lamp.highlight != [0.0; 3])
    {
        let mut shining = 0u32;
        for at in batch.vectors::<S>() {
            let (x, y) = batch.pixels(simd, at);
            let to_eye = context.pass.screen.to_eye(x, y);
            let to_lamp = lamp_at(simd, lamp, context, batch, at).0;
            let normal = Triples::load(simd, &surface.normal, at);
            let HalfCosine { dividend, divisor, shines } =
                half_cosine(normal, to_lamp, to_eye, look);
            dividends.store(at, shines.select(dividend, floats(simd, -1.0)));
            divisors.store(at, divisor);
            shining |= u32::from(shines.any_true()) << (at / S::LANES);
        }
        // Most of a surface is far from its highlight, and needs no power.
        for at in vectors_in::<S>(shining) {
            let dividend = dividends.load(simd, at);
            let power = pow(dividend / divisors.load(simd, at), look.shininess * 0.5);
            let strength = masks.dim_lamp(
                only(!dividend.simd_lt(0.0), power) * lamp_at(simd, lamp, context, batch, at).1,
                lighting,
                number,
                at,
            );
            let mut sum = Triples::scaled(lamp.highlight, strength);
            if filled >> (at / S::LANES) & 1 != 0 {
                sum = Triples::load(simd, highlights, at) + sum;
            }
            sum.store(highlights, at);
        }
        filled |= shining;
    }
    filled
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
        for at in batch.triangles.vectors::<S>() {
            let normals = vertex_normals(simd, context, batch, at);
            let positions = batch.triangles.fetch(simd, &placement.mesh.positions, at);
            let mut terms = positions;
            for (corner, terms) in terms.iter_mut().enumerate() {
                let position =
                    triples!(|axis| Triples(positions[corner])
                        .affine(placement.shading_from_object[axis]));
                let normal = normals[corner];
                let (to_lamp, arriving) = lamp.seen_from(position);
                let HalfCosine { dividend, divisor, shines } =
                    half_cosine(normal, to_lamp, pass.screen.to_eye_from(position), look);
                let highlight = only(shines, pow(dividend / divisor, look.shininess * 0.5));
                *terms = [
                    at_least(normal.dot(to_lamp), 0.0) * arriving,
                    highlight * arriving,
                    lighting.upness(normal),
                ];
            }
            batch.set_planes(at, [Triples(terms[0]), Triples(terms[1]), Triples(terms[2])]);
        }
        batch.interpolate(simd, &mut scratch.surface.interpolated);
        for at in batch.vectors::<S>() {
            let mut diffuse = Triples::load(simd, &scratch.color, at);
            let mut highlights = Triples::load(simd, &scratch.highlights, at);
            if number == 0 {
                diffuse = scratch.masks.dim_ambient(
                    lighting.ambient_light(scratch.surface.interpolated[2].load(simd, at)),
                    at,
                );
                highlights = Triples::splat(simd, [0.0; 3]);
            }
            let facing = at_least(scratch.surface.interpolated[0].load(simd, at), 0.0);
            let facing = scratch.masks.dim_lamp(facing, lighting, number, at);
            let highlight = at_least(scratch.surface.interpolated[1].load(simd, at), 0.0);
            let highlight = scratch.masks.dim_lamp(highlight, lighting, number, at);
            (diffuse + Triples::scaled(lamp.diffuse, facing)).store(&mut scratch.color, at);
            (highlights + Triples::scaled(lamp.highlight, highlight))
                .store(&mut scratch.highlights, at);
        }
    }
    for at in batch.vectors::<S>() {
        let diffuse = Triples::load(simd, &scratch.color, at);
        let highlights = Triples::load(simd, &scratch.highlights, at);
        (scratch.scattered(look, diffuse, at) + scratch.mirrored(look, highlights, is_mapped, at))
            .store(&mut scratch.color, at);
    }
}

impl Scratch {
    /// What the surface's colour leaves of diffuse light.
    #[inline(always)]
    fn scattered<S: Simd>(&self, look: &Look, light: Triples<S>, at: usize) -> Triples<S> {
        let color = self.surface.base_color(light.0[0].simd, look, at) * light;
        let transmission = look.material.transmission;
        if transmission > 0.0 { color * [1.0 - transmission; 3] } else { color }
    }

    /// What its gloss leaves of highlights.
    #[inline(always)]
    fn mirrored<S: Simd>(
        &self,
        look: &Look,
        highlights: Triples<S>,
        is_mapped: bool,
        at: usize,
    ) -> Triples<S> {
        let simd = highlights.0[0].simd;
        let highlights = highlights * look.specular;
        if is_mapped {
            highlights * Triples::load(simd, &self.surface.gloss, at)
        } else {
            highlights
        }
    }
}
