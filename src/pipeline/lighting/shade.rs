//! Shading: each visible fragment once, a batch of one draw at a time.

use super::contact::border_fade;
use super::eye_dome::EyeDome;
use super::film::{Curve, Film};
use super::floor::lost_light;
use super::lamps::Lighting;
use super::masks::find_masks;
use super::pbr::light_by_pbr;
use super::phong::{light_by_gouraud, light_by_phong};
use super::physical::PhysicalShading;
use super::scratch::Scratch;
use super::tone::{compress_highlights, is_past_shoulder};
use crate::pipeline::plan::{Look, Screen, ShadingModel};
use crate::pipeline::raster::boxed;
use crate::pipeline::surface::{
    Batch, DrawContext, MapRows, apply_normal_map, find_color, find_normals, find_opacity,
    run_shader,
};
use crate::simd::*;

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
        scratch.layers.get_or_insert_with(boxed).note_plain_normals(
            &scratch.surface,
            context,
            batch,
        );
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
            scratch.layers.get_or_insert_with(boxed).note_bumps(&scratch.surface, context, batch);
        }
    }
    run_shader(
        &mut scratch.surface,
        context,
        batch,
        context.pass.options.texture_filter(),
        maps_normals,
    );
    match model {
        ShadingModel::Pbr if is_physical => {}
        ShadingModel::Gouraud if lighting.lamps.is_empty() => scratch.color = Default::default(),
        ShadingModel::Phong => light_by_phong(simd, scratch, context, batch, lighting),
        ShadingModel::Gouraud => light_by_gouraud(simd, scratch, context, batch, lighting),
        ShadingModel::Pbr => light_by_pbr(simd, scratch, context, batch, lighting),
        _ => show_without_light(simd, scratch, context, batch),
    }
    if is_physical {
        let Scratch { surface, masks, layers, color, transmittance, .. } = scratch;
        let shading =
            PhysicalShading { context, batch, lighting, masks, surface, color, transmittance };
        layers.get_or_insert_with(boxed).light(shading);
    }
    if let Some(eye_dome) = &lighting.eye_dome
        && context.look.has_eye_dome
    {
        light_by_eye_dome(simd, scratch, context, batch, &lighting.picture, eye_dome);
    }
    if context.look.is_blended {
        find_opacity(
            simd,
            &mut scratch.surface,
            context,
            batch,
            context.pass.options.texture_filter(),
        );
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
    picture: &Screen,
    eye_dome: &EyeDome,
) {
    batch.find_depths(simd);
    for at in batch.vectors::<S>() {
        let (x, y) = context.pass.screen.in_picture(batch.pixels(simd, at));
        let light = eye_dome.light(picture, x, y, batch.closeness.load(simd, at));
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
    let look = context.look;
    let material = context.look.material;
    let is_lit = !matches!(look.model, ShadingModel::Unlit | ShadingModel::Normals);
    let emits = look.emits;
    let glow = scratch.surface.shaded().and_then(|rows| rows.emission.get());
    if let Some(glow) = glow
        && look.model != ShadingModel::Normals
    {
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
    let film = lighting.film;
    let is_layered = look.is_physical && look.model == ShadingModel::Pbr;
    if !(emits || (is_lit && film.changes(curve)) || look.is_blended) {
        return;
    }
    // The usual case, in which most vectors need no store.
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
            color = premultiply(color, scratch, look, film, at);
        }
        color.store(&mut scratch.color, at);
    }
}

/// Returns the light times its alpha, and leaves that in the last row of `scratch.color`.
#[inline(always)]
fn premultiply<S: Simd>(
    light: Triples<S>,
    scratch: &mut Scratch,
    look: &Look,
    film: Film,
    at: usize,
) -> Triples<S> {
    let simd = light.0[0].simd;
    let mut color = triples!(|channel| at_most(at_least(light.0[channel], 0.0), film.ceiling()));
    let mut solid = match look.model {
        ShadingModel::Pbr if !look.is_physical => scratch.color[3].load(simd, at),
        ShadingModel::Pbr | ShadingModel::Unlit | ShadingModel::Normals => floats(simd, 1.0),
        _ => floats(simd, 1.0 - look.material.transmission),
    };
    // A reflection on glass must cover as much as it shines, or straight alpha could not hold it.
    let shine = if film.is_linear { floats(simd, 1e-3) } else { color.greatest() };
    if look.refracts {
        let through = Triples::load(simd, &scratch.transmittance, at);
        let through = triples!(|channel| saturate(through.0[channel]) * (1.0 - shine));
        // Alpha is one number, so the tint is added as the light that it would let through.
        let clear = at_most(at_most(through.0[0], through.0[1]), through.0[2]);
        color = color + (through - clear) * film.background;
        solid = 1.0 - clear;
    }
    let opacity =
        if look.is_blended { scratch.surface.opacity.load(simd, at) } else { floats(simd, 1.0) };
    scratch.color[3].store(at, at_least(saturate(solid), shine) * opacity);
    color * opacity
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
    batch.interpolate_attribute(simd, &mesh.uvs[0], 0, &mut scratch.surface.interpolated);
    for at in batch.vectors::<S>() {
        let (x, y) = batch.pixels(simd, at);
        let position = context.pass.screen.position(x, y, batch.closeness.load(simd, at));
        let mut shade = floats(simd, 0.0);
        if lighting.has_uneven_floor() {
            shade = lost_light(simd, lighting, &position, mesh.normals.values()[0]);
        }
        for shadow in &lighting.floor_shadows {
            shade += (1.0 - lighting.shadows[shadow.map].light_at(position, up)) * shadow.share;
        }
        if let Some(contact) = &lighting.contact {
            shade += (1.0 - shade) * contact.darkness(position) * CONTACT_DARKNESS;
        }
        if context.pass.options.contact_shadow {
            let (x, y) = context.pass.screen.in_picture((x, y));
            shade *= border_fade(&lighting.picture, x, y);
        }
        // Its texture coordinates run from −1 to 1; a long shadow fades before the rim cuts it.
        let u = scratch.surface.interpolated[0].load(simd, at);
        let v = scratch.surface.interpolated[1].load(simd, at);
        Triples::splat(simd, [0.0; 3]).store(&mut scratch.color, at);
        scratch.color[3].store(at, shade * smoothstep((1.0 - u * u - v * v) * 1.5));
    }
}
