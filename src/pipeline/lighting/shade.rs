//! Shading: each visible fragment once, a batch of one draw at a time.

use super::eye_dome::EyeDome;
use super::film::Curve;
use super::floor::lost_light;
use super::lamps::Lighting;
use super::masks::{Masks, find_masks};
use super::pbr::light_by_pbr;
use super::phong::{light_by_gouraud, light_by_phong};
use super::physical::{Layers, light_physically, note_bumps, note_plain_normals};
use super::tone::{compress_highlights, is_past_shoulder};
use crate::pipeline::plan::{Look, ShadingModel};
use crate::pipeline::surface::{
    Batch, DrawContext, MapRows, Row, Surface, apply_normal_map, find_color, find_normals,
    find_opacity, run_shader,
};
use crate::simd::*;

#[derive(Default)]
pub struct Scratch {
    pub surface: Surface,
    pub(super) masks: Masks,
    /// For glass, the share of the picture's background that shows through.
    pub(super) highlights: [Row; 3],
    pub(super) layers: Option<Box<Layers>>,
    /// The result: linear light, not yet clamped, and if [`Look::is_see_through`] alpha, by which it is multiplied.
    pub color: [Row; 4],
}

impl Look<'_> {
    pub fn is_see_through(&self) -> bool {
        self.is_blended || self.refracts || self.model == ShadingModel::Ground
    }
}

/// Leaves the batch's colours in `scratch.color`.
pub fn shade<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    let model = context.look.model;
    scratch.surface.start_batch();
    if model == ShadingModel::Ground {
        return shade_ground(simd, scratch, context, batch, lighting);
    }
    if model != ShadingModel::Normals && context.look.shader.is_none() {
        find_color(simd, &mut scratch.surface, context, batch);
    }
    let is_physical = context.look.is_physical;
    if model != ShadingModel::Unlit
        && (model != ShadingModel::Gouraud || lighting.dims_light() || is_physical)
    {
        find_normals(simd, &mut scratch.surface, context, batch);
    }
    if is_physical {
        note_plain_normals(scratch, context, batch);
    }
    if matches!(model, ShadingModel::Phong | ShadingModel::Gouraud | ShadingModel::Pbr) {
        // Before the normal map, because shadows fall on the true surface.
        find_masks(simd, &mut scratch.masks, &mut scratch.surface, context, batch, lighting);
    }
    let maps_normals =
        matches!(model, ShadingModel::Phong | ShadingModel::Pbr | ShadingModel::Normals);
    if maps_normals {
        let is_bumpy = apply_normal_map(simd, &mut scratch.surface, context, batch);
        if is_bumpy && is_physical {
            note_bumps(scratch, context, batch);
        }
    }
    run_shader(&mut scratch.surface, context, batch, context.pass.options.filter, maps_normals);
    match model {
        ShadingModel::Pbr if is_physical => {}
        ShadingModel::Gouraud if lighting.lamps.is_empty() => scratch.color = Default::default(),
        ShadingModel::Phong => light_by_phong(simd, scratch, context, batch, lighting),
        ShadingModel::Gouraud => light_by_gouraud(simd, scratch, context, batch, lighting),
        ShadingModel::Pbr => light_by_pbr(simd, scratch, context, batch, lighting),
        _ => show_without_light(simd, scratch, context, batch),
    }
    if is_physical {
        light_physically(scratch, context, batch, lighting);
    }
    if let Some(eye_dome) = lighting.eye_dome.as_ref().filter(|_| context.look.has_eye_dome) {
        light_by_eye_dome(simd, scratch, context, batch, eye_dome);
    }
    if context.look.is_blended {
        find_opacity(simd, &mut scratch.surface, context, batch, context.pass.options.filter);
    }
    finish(simd, scratch, context, batch, lighting);
}

#[simd]
fn show_without_light<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &Batch,
) {
    for at in batch.vectors::<S>() {
        let color = match context.look.model {
            ShadingModel::Normals => triples!(|axis| linear_from_srgb(
                scratch.surface.normal[axis].load(simd, at) * 0.5 + 0.5
            )),
            _ => scratch.surface.base_color(simd, context.look, at),
        };
        color.store(&mut scratch.color, at);
    }
}

#[simd]
fn light_by_eye_dome<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &mut Batch,
    eye_dome: &EyeDome,
) {
    batch.find_depths(simd);
    for at in batch.vectors::<S>() {
        let (x, y) = batch.pixels(simd, at);
        let light = eye_dome.light(context.pass.screen, x, y, batch.closeness.load(simd, at));
        (Triples::load(simd, &scratch.color, at) * light).store(&mut scratch.color, at);
    }
}

/// Emission, tone mapping and opacity.
#[simd]
fn finish<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    let (look, material) = (context.look, context.look.material);
    let is_lit = !matches!(look.model, ShadingModel::Unlit | ShadingModel::Normals);
    let emits = look.emits;
    let glow = scratch.surface.shaded().and_then(|rows| rows.emission.get());
    if let Some(glow) = glow.filter(|_| look.model != ShadingModel::Normals) {
        for at in batch.vectors::<S>() {
            (Triples::load(simd, &scratch.color, at) + Triples::load(simd, glow, at))
                .store(&mut scratch.color, at);
        }
    }
    let curve = match look.model {
        ShadingModel::Pbr => Curve::Neutral,
        _ if lighting.studio.is_some() || lighting.surroundings.is_some() => Curve::Shoulder,
        _ => Curve::Straight,
    };
    let (film, is_layered) = (lighting.film, look.is_physical && look.model == ShadingModel::Pbr);
    if !(emits || (is_lit && film.changes(curve)) || look.is_blended) {
        return;
    }
    if is_lit && !emits && !look.is_see_through() && film.only_rolls_off(curve) {
        for at in batch.vectors::<S>() {
            let color = Triples::load(simd, &scratch.color, at);
            if is_past_shoulder(color).any_true() {
                compress_highlights(color).store(&mut scratch.color, at);
            }
        }
        return;
    }
    let is_mapped = emits
        && scratch.surface.sample(simd, context, batch, &material.emission_map, MapRows::Texel);
    for at in batch.vectors::<S>() {
        let mut color = Triples::load(simd, &scratch.color, at);
        if emits {
            let mut glow = Triples::splat(simd, material.emission.rgb);
            if is_mapped {
                glow = glow * Triples::load(simd, &scratch.surface.texel, at);
            }
            color = color + if is_layered { glow * scratch.color[3].load(simd, at) } else { glow };
        }
        if is_lit {
            color = film.develop(color, curve);
        }
        if look.is_see_through() {
            color = triples!(|channel| at_most(at_least(color.0[channel], 0.0), film.ceiling()));
            let mut solid = match look.model {
                _ if is_layered => floats(simd, 1.0),
                ShadingModel::Pbr => scratch.color[3].load(simd, at),
                _ => floats(simd, if is_lit { 1.0 - material.transmission } else { 1.0 }),
            };
            // A reflection on glass must cover as much as it shines, or straight alpha could not hold it.
            let shine = if film.is_linear { floats(simd, 1e-3) } else { color.greatest() };
            if look.refracts {
                let through = Triples::load(simd, &scratch.highlights, at);
                let through = triples!(|channel| saturate(through.0[channel]) * (1.0 - shine));
                // Alpha is one number, so the tint is added as the light that it would let through.
                let clear = at_most(at_most(through.0[0], through.0[1]), through.0[2]);
                (color, solid) = (color + (through - clear) * film.background, 1.0 - clear);
            }
            solid = at_least(saturate(solid), shine);
            let opacity = if look.is_blended {
                scratch.surface.opacity.load(simd, at)
            } else {
                floats(simd, 1.0)
            };
            scratch.color[3].store(at, solid * opacity);
            color = color * opacity;
        }
        color.store(&mut scratch.color, at);
    }
}

/// Black, as opaque as its shadow is deep.
#[simd]
fn shade_ground<S: Simd>(
    simd: S,
    scratch: &mut Scratch,
    context: DrawContext,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    const CONTACT_DARKNESS: f32 = 0.75;
    let mesh = context.placement.mesh;
    let up = Triples::splat(simd, mesh.normals.values()[0]);
    batch.find_depths(simd);
    batch.set_attribute(simd, &mesh.uvs[0]);
    for at in batch.vectors::<S>() {
        let (x, y) = batch.pixels(simd, at);
        let position = context.pass.screen.position(x, y, batch.closeness.load(simd, at));
        let mut shade = floats(simd, 0.0);
        if lighting.has_uneven_floor() {
            shade = lost_light(simd, lighting, &position, mesh.normals.values()[0]);
        }
        for &(shadow, share) in &lighting.floor_shadows {
            shade += (1.0 - lighting.shadows[shadow].light_at(position, up)) * share;
        }
        if let Some(contact) = &lighting.contact {
            shade += (1.0 - shade) * contact.darkness(position) * CONTACT_DARKNESS;
        }
        // Its texture coordinates run from −1 to 1; a long shadow fades before the rim cuts it.
        let (u, v) = (batch.interpolated(simd, 0, at), batch.interpolated(simd, 1, at));
        Triples::splat(simd, [0.0; 3]).store(&mut scratch.color, at);
        scratch.color[3].store(at, shade * smoothstep((1.0 - u * u - v * v) * 1.5));
    }
}
