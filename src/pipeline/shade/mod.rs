//! Shading: each visible fragment once, a batch of one draw at a time.

mod batch;
mod environment;
mod lighting;
mod look;
mod masks;
mod patch;
mod pbr;
mod phong;
mod runs;
mod surface;
mod texture;
mod tone;

pub use self::batch::{Batch, pack, unpack};
pub use self::lighting::{Lighting, key_direction};
pub use self::look::Look;
use self::look::Model;
use self::masks::{Masks, find_masks};
pub use self::patch::{Patch, Patches};
pub use self::runs::Row;
use self::surface::{Channel, Surface, apply_normal_map, find_color};
pub use self::surface::{Context, find_normals, find_opacity};
use crate::pipeline::effects::EyeDome;
use crate::simd::*;

#[derive(Default)]
pub struct Shader {
    pub surface: Surface,
    masks: Masks,
    highlights: [Row; 3],
    /// The result: linear light, not yet clamped, and if [`Look::is_see_through`] alpha, by which it is multiplied.
    pub color: [Row; 4],
}

impl Look<'_> {
    pub fn is_see_through(&self) -> bool {
        self.is_blended || self.model == Model::Ground
    }
}

/// Leaves the batch's colours in `shader.color`.
pub fn shade<S: Simd>(
    simd: S,
    shader: &mut Shader,
    context: Context,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    let model = context.look.model;
    shader.surface.start_batch();
    if model == Model::Ground {
        return shade_ground(simd, shader, context, batch, lighting);
    }
    if model != Model::Normals {
        find_color(simd, &mut shader.surface, context, batch);
    }
    if model != Model::Unlit && (model != Model::Gouraud || lighting.dims_light()) {
        find_normals(simd, &mut shader.surface, context, batch);
    }
    if matches!(model, Model::Phong | Model::Gouraud | Model::Pbr) {
        // Before the normal map, because shadows fall on the true surface.
        find_masks(simd, &mut shader.masks, &mut shader.surface, context, batch, lighting);
    }
    if matches!(model, Model::Phong | Model::Pbr | Model::Normals) {
        apply_normal_map(simd, &mut shader.surface, context, batch);
    }
    match model {
        Model::Phong => phong::light_fragments(simd, shader, context, batch, lighting),
        Model::Gouraud => phong::light_vertices(simd, shader, context, batch, lighting),
        Model::Pbr => pbr::light_fragments(simd, shader, context, batch, lighting),
        _ => show_without_light(simd, shader, context, batch),
    }
    if let Some(eye_dome) = lighting.eye_dome.as_ref().filter(|_| context.look.has_eye_dome) {
        light_by_eye_dome(simd, shader, context, batch, eye_dome);
    }
    if context.look.is_blended {
        find_opacity(simd, &mut shader.surface, context, batch, context.pass.options.filter);
    }
    finish(simd, shader, context, batch, lighting);
}

#[simd]
fn show_without_light<S: Simd>(simd: S, shader: &mut Shader, context: Context, batch: &Batch) {
    for at in batch.vectors() {
        let color = match context.look.model {
            Model::Normals => triples!(|axis| linear_from_srgb(
                shader.surface.normal[axis].load(simd, at) * 0.5 + 0.5
            )),
            _ => shader.surface.base_color(simd, context.look, at),
        };
        color.store(&mut shader.color, at);
    }
}

#[simd]
fn light_by_eye_dome<S: Simd>(
    simd: S,
    shader: &mut Shader,
    context: Context,
    batch: &mut Batch,
    eye_dome: &EyeDome,
) {
    batch.find_depths(simd);
    for at in batch.vectors() {
        let (x, y) = batch.pixels(simd, at);
        let light = eye_dome.light(context.pass.screen, x, y, batch.closeness.load(simd, at));
        (Triples::load(simd, &shader.color, at) * light).store(&mut shader.color, at);
    }
}

/// Emission, tone mapping and opacity.
#[simd]
fn finish<S: Simd>(
    simd: S,
    shader: &mut Shader,
    context: Context,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    let (look, material) = (context.look, context.look.material);
    let is_lit = !matches!(look.model, Model::Unlit | Model::Normals);
    let emits = look.emits;
    let is_tone_mapped = look.model == Model::Pbr || (is_lit && lighting.studio.is_some());
    if !(emits || is_tone_mapped || look.is_blended) {
        return;
    }
    let is_mapped = emits
        && shader.surface.sample(simd, context, batch, &material.emission_map, Channel::Texel);
    for at in batch.vectors() {
        let mut color = Triples::load(simd, &shader.color, at);
        if is_mapped {
            color = color + Triples::load(simd, &shader.surface.texel, at) * material.emission.rgb;
        } else if emits {
            color = color + material.emission.rgb;
        }
        if look.model == Model::Pbr {
            color = tone::remove_sheen(color);
        }
        if is_tone_mapped {
            color = tone::compress_highlights(color);
        }
        if look.is_blended {
            color = triples!(|channel| saturate(color.0[channel]));
            let solid = match look.model {
                Model::Pbr => shader.color[3].load(simd, at),
                _ => floats(simd, if is_lit { 1.0 - material.transmission } else { 1.0 }),
            };
            // A reflection on glass must cover as much as it shines, or straight alpha could not hold it.
            let solid =
                at_least(at_least(saturate(solid), color.0[0]), at_least(color.0[1], color.0[2]));
            let opacity = shader.surface.opacity.load(simd, at);
            shader.color[3].store(at, solid * opacity);
            color = color * opacity;
        }
        color.store(&mut shader.color, at);
    }
}

/// Black, as opaque as its shadow is deep.
#[simd]
fn shade_ground<S: Simd>(
    simd: S,
    shader: &mut Shader,
    context: Context,
    batch: &mut Batch,
    lighting: &Lighting,
) {
    const CONTACT_DARKNESS: f32 = 0.75;
    let mesh = context.placement.mesh;
    let up = Triples::splat(simd, mesh.normals.values()[0]);
    batch.find_depths(simd);
    batch.set_attribute(simd, &mesh.uvs[0]);
    for at in batch.vectors() {
        let (x, y) = batch.pixels(simd, at);
        let position = context.pass.screen.position(x, y, batch.closeness.load(simd, at));
        let mut shade = floats(simd, 0.0);
        for &(shadow, share) in &lighting.floor_shadows {
            shade += (1.0 - lighting.shadows[shadow].light_at(position, up)) * share;
        }
        if let Some(contact) = &lighting.contact {
            shade += (1.0 - shade) * contact.darkness(position) * CONTACT_DARKNESS;
        }
        // Its texture coordinates run from −1 to 1; a long shadow fades before the rim cuts it.
        let (u, v) = (batch.interpolated(simd, 0, at), batch.interpolated(simd, 1, at));
        Triples::splat(simd, [0.0; 3]).store(&mut shader.color, at);
        shader.color[3].store(at, shade * smoothstep((1.0 - u * u - v * v) * 1.5));
    }
}
