//! The pipeline's side of a user's surface shader: it supplies the inputs, and takes over the results.

use super::attributes::{
    DrawContext, MapRows, Surface, apply_normal_map, find_color, find_normals, sample_map,
};
use super::batch::Batch;
use super::texture::sample;
use super::triangles::Row;
use crate::material::Map;
use crate::mesh::Attribute;
use crate::pipeline::raster::boxed;
use crate::scene::Filter;
use crate::shader::{Input, Supplier};
use crate::simd::*;

/// Runs the look's shader, unless it has none or it has run on this batch. Its colour and normal
/// replace the surface's, and the rest is in [`Surface::shaded`].
#[inline(always)]
pub fn run_shader(
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
    filter: Filter,
    has_normals: bool,
) {
    if context.look.shader.is_some() && !surface.is_shaded {
        Fragments { surface, context, batch, filter, has_normals }.shade();
    }
}

struct Fragments<'a> {
    surface: &'a mut Surface,
    context: DrawContext<'a>,
    batch: &'a mut Batch,
    filter: Filter,
    /// Whether the surface's normals have been found and mapped.
    has_normals: bool,
}

impl Fragments<'_> {
    #[inline(never)]
    fn shade(mut self) {
        let Some((shader, _)) = self.context.look.shader else { return };
        let mut rows = self.surface.shader_rows.take().unwrap_or_else(boxed);
        shader.run(self.context.pass.level, self.batch.len, &mut rows, &mut self);
        let Self { surface, batch, .. } = self;
        copy(&rows.color, &mut surface.tint, batch);
        if let Some(normal) = rows.normal.get() {
            copy(normal, &mut surface.normal, batch);
        }
        surface.is_tinted = true;
        surface.is_shaded = true;
        surface.shader_rows = Some(rows);
    }
}

fn copy(from: &[Row], to: &mut [Row], batch: &Batch) {
    let len = batch.len.next_multiple_of(MAX_LANES);
    to.iter_mut().zip(from).for_each(|(to, from)| to[..len].copy_from_slice(&from[..len]));
}

impl Supplier for Fragments<'_> {
    fn input(&mut self, input: Input, out: &mut [Row; 4]) {
        dispatch!(self.context.pass.level, simd => find_input(simd, self, input, out));
    }

    fn texture(&mut self, map: &Map, out: &mut [Row; 3]) {
        let context = self.context;
        let how = (MapRows::Texel, self.filter);
        if dispatch!(context.pass.level, simd => sample_map(simd, self.surface, context, self.batch, map, how))
        {
            copy(&self.surface.texel, out, self.batch);
        } else {
            out.iter_mut().for_each(|row| row.fill(1.0));
        }
    }

    fn texture_at(
        &mut self,
        map: &Map,
        uvs: &[[Aligned<f32, MAX_LANES>; 3]; 2],
        out: &mut [Row; 3],
    ) {
        dispatch!(self.context.pass.level, simd => sample_vector(simd, self, map, uvs, out));
    }
}

/// Samples one vector as a batch of its own.
#[inline(always)]
fn sample_vector<S: Simd>(
    simd: S,
    Fragments { surface, batch, filter, .. }: &mut Fragments,
    map: &Map,
    uvs: &[[Aligned<f32, MAX_LANES>; 3]; 2],
    out: &mut [Row; 3],
) {
    for (row, values) in surface.uvs.rows.as_flattened_mut().iter_mut().zip(uvs.as_flattened()) {
        row[..MAX_LANES].copy_from_slice(&**values);
    }
    surface.uv_set = None;
    surface.uvs.forget_lookups();
    let len = std::mem::replace(&mut batch.len, S::LANES);
    sample(simd, batch, &mut surface.uvs, map, *filter, out);
    batch.len = len;
}

#[inline(always)]
fn find_input<S: Simd>(simd: S, fragments: &mut Fragments, input: Input, out: &mut [Row; 4]) {
    let Fragments { surface, context, batch, has_normals, .. } = fragments;
    let screen = context.pass.screen;
    let mesh = context.placement.mesh;
    batch.find_depths(simd);
    match input {
        Input::Position => {
            let origin = screen.origin().as_vec3().to_array();
            for at in batch.vectors::<S>() {
                let (x, y) = batch.pixels(simd, at);
                let position = screen.position(x, y, batch.closeness.load(simd, at));
                (position * [screen.unit as f32; 3] + origin).store(out, at);
            }
        }
        Input::ToEye => {
            for at in batch.vectors::<S>() {
                let (x, y) = batch.pixels(simd, at);
                screen.to_eye(x, y).store(out, at);
            }
        }
        Input::Normal => {
            if !*has_normals {
                find_normals(simd, surface, *context, batch);
                apply_normal_map(simd, surface, *context, batch);
            }
            copy(&surface.normal, out, batch);
        }
        Input::Color => {
            find_color(simd, surface, *context, batch);
            let color = context.look.shader.map_or([1.0; 3], |(_, color)| color);
            for at in batch.vectors::<S>() {
                (surface.base_color(simd, context.look, at) * color).store(out, at);
            }
        }
        Input::U | Input::V if !mesh.uvs[0].is_empty() => {
            if surface.uv_set.replace(false) != Some(false) {
                batch.interpolate_uvs(simd, &mesh.uvs[0], &mut surface.uvs.rows);
                surface.uvs.forget_lookups();
            }
            copy(&surface.uvs.rows[usize::from(input == Input::V)], out, batch);
        }
        Input::LocalPosition => interpolate(simd, batch, &mesh.positions, out),
        Input::FirstAttributes | Input::LastAttributes
            if let Some(four) =
                mesh.attributes.get(usize::from(input == Input::LastAttributes)) =>
        {
            interpolate(simd, batch, four, out);
        }
        _ => out.iter_mut().for_each(|row| row.fill(0.0)),
    }
}

#[inline(always)]
fn interpolate<S: Simd, const N: usize>(
    simd: S,
    batch: &mut Batch,
    attribute: &Attribute<N>,
    out: &mut [Row; 4],
) {
    // A fourth component is found first, since it comes out in three rows.
    if N > 3 {
        let [_, rest @ ..] = out;
        batch.interpolate_attribute(simd, attribute, 3, rest);
    }
    let [first @ .., _] = out;
    batch.interpolate_attribute(simd, attribute, 0, first);
}
