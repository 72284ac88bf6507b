//! A material's values at each fragment.

use crate::color::Color;
use crate::material::Map;
use crate::pipeline::plan::ShadingModel;
use crate::pipeline::surface::{
    Batch, DrawContext, MapRows, Row, Surface, find_tangents, tilt_normals,
};
use crate::simd::*;

/// A number, times one channel of a map if there is one.
#[derive(Default)]
pub struct Number {
    factor: f32,
    is_mapped: bool,
    row: Row,
}

impl Number {
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, at: usize) -> Floats<S> {
        if self.is_mapped {
            self.row.load(simd, at) * self.factor
        } else {
            floats(simd, self.factor)
        }
    }

    fn set(&mut self, factor: f32, row: Option<&Row>) {
        self.factor = factor;
        self.is_mapped = row.is_some();
        if let Some(row) = row {
            self.row = *row;
        }
    }
}

#[derive(Default)]
pub struct Tint([Number; 3]);

impl Tint {
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, at: usize) -> Triples<S> {
        triples!(|channel| self.0[channel].at(simd, at))
    }
}

/// Only those of the layers that the material has are up to date.
#[derive(Default)]
pub struct Inputs {
    /// Before any normal map.
    pub plain_normal: [Row; 3],
    /// The square of the angle by which that turns within a pixel.
    pub curving: Row,
    /// What the normal map adds to that, if `is_bumpy`.
    pub bumpiness: Row,
    pub is_bumpy: bool,
    pub metallic: Number,
    pub roughness: Number,
    pub glossiness: Number,
    pub specular: Number,
    pub specular_color: Tint,
    pub transmission: Number,
    pub thickness: Number,
    pub translucency: Number,
    pub translucent_color: Tint,
    pub coat: Number,
    pub coat_roughness: Number,
    pub coat_normal: [Row; 3],
    pub sheen: Tint,
    pub sheen_roughness: Number,
    pub film: Number,
    /// From 0 for the least thickness to 1 for the greatest.
    pub film_thickness: Number,
    pub anisotropy: Number,
    /// The unit direction along which reflections stretch.
    pub stretch: [Row; 3],
}

#[simd]
pub fn note_normals<S: Simd>(
    simd: S,
    inputs: &mut Inputs,
    surface: &Surface,
    context: DrawContext,
    batch: &Batch,
) {
    /// On an outline the normal turns without bound.
    const MOST_CURVING: f32 = 0.01;
    /// Enough for a lobe to reach the next pixel.
    const SPREAD: f32 = 0.4;
    let screen = context.pass.screen;
    inputs.is_bumpy = false;
    // Even a flat mirror shows a pixel's own angle.
    let flat =
        if screen.is_perspective { screen.pixel_size * screen.pixel_size / 4.0 } else { 0.0 };
    batch.find_squared_turns(simd, &mut inputs.curving);
    for at in batch.vectors::<S>() {
        Triples::load(simd, &surface.normal, at).store(&mut inputs.plain_normal, at);
        inputs
            .curving
            .store(at, at_most(inputs.curving.load(simd, at) * SPREAD + flat, MOST_CURVING));
    }
}

/// Toksvig's measure (2005): bumps that are too small to see have shortened the normal map's texels, and
/// count as roughness. Needs those texels.
#[simd]
pub fn note_bumps<S: Simd>(
    simd: S,
    inputs: &mut Inputs,
    surface: &Surface,
    context: DrawContext,
    batch: &Batch,
) {
    /// Compression alone shortens normals this far.
    const WHOLE: f32 = 0.98;
    let scale = context.look.material.normal_scale;
    for at in batch.vectors::<S>() {
        let texel = Triples::load(simd, &surface.texel, at) * [2.0; 3] - [1.0; 3];
        let variance = at_least(WHOLE - texel.dot(texel).sqrt(), 0.0) * (scale * scale);
        inputs.bumpiness.store(at, variance);
    }
    inputs.is_bumpy = true;
}

struct Reader<'a, 'b, S> {
    simd: S,
    surface: &'a mut Surface,
    context: DrawContext<'b>,
    batch: &'a mut Batch,
}

impl<S: Simd> Reader<'_, '_, S> {
    #[inline(never)]
    fn texels(&mut self, map: &Option<Map>, rows: MapRows) -> Option<&[Row; 3]> {
        self.surface
            .sample(self.simd, self.context, self.batch, map, rows)
            .then_some(&self.surface.texel)
    }

    #[inline(never)]
    fn number(&mut self, out: &mut Number, factor: f32, map: &Option<Map>, channel: usize) {
        let rows = if channel == 0 { MapRows::FirstOfTexel } else { MapRows::Texel };
        out.set(factor, self.texels(map, rows).map(|rows| &rows[channel]));
    }

    #[inline(never)]
    fn tint(&mut self, out: &mut Tint, color: Color, map: &Option<Map>) {
        let rows = self.texels(map, MapRows::Texel);
        for (channel, out) in out.0.iter_mut().enumerate() {
            out.set(color.rgb[channel], rows.map(|rows| &rows[channel]));
        }
    }
}

pub fn read<S: Simd>(
    simd: S,
    inputs: &mut Inputs,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
) {
    let look = context.look;
    let material = context.look.material;
    let extensions = context.look.material.extended();
    let mut read = Reader { simd, surface, context, batch };
    if look.model != ShadingModel::Pbr {
        inputs.roughness.set(look.roughness, None);
        inputs.glossiness.set(1.0, None);
        return read.tint(
            &mut inputs.specular_color,
            Color { rgb: look.specular, alpha: 1.0 },
            &material.specular_map,
        );
    }
    read.number(&mut inputs.roughness, look.roughness, &material.roughness_map, 1);
    // glTF packs both into one texture, which then needs only one lookup.
    if inputs.roughness.is_mapped && material.packs_metallic_with_roughness() {
        inputs.metallic.set(material.metallic, Some(&read.surface.texel[2]));
    } else {
        read.number(&mut inputs.metallic, material.metallic, &material.metallic_map, 2);
    }
    read.number(&mut inputs.glossiness, 1.0, &extensions.glossiness_map, 0);
    if let Some(shaded) = read.surface.shaded() {
        if let Some(row) = shaded.metallic.get() {
            inputs.metallic.set(1.0, Some(row));
        }
        if let Some(row) = shaded.roughness.get() {
            inputs.roughness.set(1.0, Some(row));
            inputs.glossiness.set(1.0, None);
        }
    }
    read.number(&mut inputs.specular, extensions.specular, &extensions.specular_map, 0);
    read.tint(
        &mut inputs.specular_color,
        extensions.specular_color,
        &extensions.specular_color_map,
    );
    inputs.transmission.set(0.0, None);
    if look.refracts {
        read.number(
            &mut inputs.transmission,
            material.transmission,
            &extensions.transmission_map,
            0,
        );
    }
    if material.extensions.is_none() {
        inputs.thickness.set(0.0, None);
        return inputs.translucency.set(0.0, None);
    }
    read.number(&mut inputs.thickness, extensions.thickness, &extensions.thickness_map, 1);
    read.number(
        &mut inputs.translucency,
        extensions.diffuse_transmission,
        &extensions.diffuse_transmission_map,
        0,
    );
    read.tint(
        &mut inputs.translucent_color,
        extensions.diffuse_transmission_color,
        &extensions.diffuse_transmission_color_map,
    );
    read.tint(&mut inputs.sheen, extensions.sheen_color, &extensions.sheen_color_map);
    read.number(
        &mut inputs.sheen_roughness,
        extensions.sheen_roughness,
        &extensions.sheen_roughness_map,
        0,
    );
    read.number(&mut inputs.film, extensions.iridescence, &extensions.iridescence_map, 0);
    read.number(&mut inputs.film_thickness, 1.0, &extensions.iridescence_thickness_map, 1);
    read.number(&mut inputs.coat, extensions.clearcoat, &extensions.clearcoat_map, 0);
    read.number(
        &mut inputs.coat_roughness,
        extensions.clearcoat_roughness,
        &extensions.clearcoat_roughness_map,
        1,
    );
    if extensions.clearcoat > 0.0 {
        inputs.coat_normal = std::mem::replace(&mut surface.normal, inputs.plain_normal);
        tilt_normals(
            simd,
            surface,
            context,
            batch,
            (&extensions.clearcoat_normal_map, extensions.clearcoat_normal_scale),
        );
        std::mem::swap(&mut surface.normal, &mut inputs.coat_normal);
    }
    if extensions.anisotropy > 0.0 {
        find_stretch(simd, inputs, surface, context, batch);
    }
}

#[simd]
fn find_stretch<S: Simd>(
    simd: S,
    inputs: &mut Inputs,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
) {
    let material = context.look.material;
    let mesh = context.placement.mesh;
    let extensions = material.extended();
    let is_mapped =
        surface.sample(simd, context, batch, &extensions.anisotropy_map, MapRows::Texel);
    inputs.anisotropy.set(extensions.anisotropy, is_mapped.then_some(&surface.texel[2]));
    let map = material.normal_map.as_ref().or(extensions.anisotropy_map.as_ref());
    let has_uvs = !mesh.uvs[usize::from(map.is_some_and(|map| map.second_uvs))].is_empty();
    let has_tangents = has_uvs || !(mesh.tangents.is_empty() || mesh.normals.is_empty());
    if has_tangents {
        find_tangents(simd, surface, context, batch, map);
    }
    let (sin, cos) = libm::sincosf(extensions.anisotropy_rotation.to_radians());
    for at in batch.vectors::<S>() {
        let normal = Triples::load(simd, &surface.normal, at);
        let mut x = floats(simd, 1.0);
        let mut y = floats(simd, 0.0);
        if is_mapped {
            x = surface.texel[0].load(simd, at) * 2.0 - 1.0;
            y = surface.texel[1].load(simd, at) * 2.0 - 1.0;
        }
        // Without texture coordinates, the tangent runs round the y axis.
        let mut right = Triples::splat(simd, [1e-4, 1.0, 0.0]).cross(normal);
        let mut up = normal.cross(right);
        if has_tangents {
            right = Triples::load(simd, &surface.tangents[0], at);
            up = Triples::load(simd, &surface.tangents[1], at);
        }
        (right * (x * cos - y * sin) + up * (x * sin + y * cos))
            .normalized()
            .store(&mut inputs.stretch, at);
    }
}
