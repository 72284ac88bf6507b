//! What a data plane holds, and the kernel that finds it for a batch of fragments.

use crate::layer::Layer;
use crate::pipeline::geometry::{INDEX, ScreenTriangle};
use crate::pipeline::lighting::Scratch;
use crate::pipeline::plan::{Pass, Request, Role, Screen};
use crate::pipeline::raster::Tile;
use crate::pipeline::surface::{
    Batch, DrawContext, FinishMaps, Row, Surface, apply_normal_map, find_color, find_normals,
    run_shader,
};
use crate::scene::Lens;
use crate::simd::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Datum {
    /// The depth buffer itself; `f32::MIN` where nothing is.
    Closeness,
    /// With the row that gives the depth of a point in shading space.
    Depth([f32; 4]),
    /// From the eye.
    Distance,
    Normals,
    ObjectNumbers,
    FaceNumbers,
    Barycentrics,
    Positions,
    ObjectPositions,
    Uvs,
    Albedo,
    MetallicRoughness,
    ShadingNormals,
}

impl Datum {
    /// What fills a frame's layer through a screen at the camera's eye, if a data pass does.
    pub fn of(layer: Layer, request: &Request, screen: &Screen) -> Option<Self> {
        let matrices = &request.matrices;
        Some(match layer {
            Layer::Depth if matches!(matrices.lens, Some(Lens::Fisheye(_))) => Self::Distance,
            Layer::Depth => {
                let depth_from_world = matrices.view_from_world.row(2) * matrices.ahead();
                Self::Depth(screen.row_for_shading_space(depth_from_world))
            }
            Layer::Normals => Self::Normals,
            Layer::Ids => Self::ObjectNumbers,
            Layer::FaceIds => Self::FaceNumbers,
            Layer::Barycentrics => Self::Barycentrics,
            Layer::Positions => Self::Positions,
            Layer::ObjectPositions => Self::ObjectPositions,
            Layer::Uvs => Self::Uvs,
            Layer::Albedo => Self::Albedo,
            Layer::MetallicRoughness => Self::MetallicRoughness,
            Layer::ShadingNormals => Self::ShadingNormals,
            Layer::Picture | Layer::Camera | Layer::Radiance => return None,
        })
    }

    pub fn empty(self) -> u32 {
        if self == Self::Closeness { f32::MIN.to_bits() } else { 0 }
    }

    /// How many rows [`find_values`] fills. `None` for what needs no batch.
    pub fn interpolated_channels(self) -> Option<usize> {
        match self {
            Self::Closeness | Self::ObjectNumbers | Self::FaceNumbers => None,
            Self::Depth(_) | Self::Distance => Some(1),
            Self::Uvs | Self::MetallicRoughness => Some(2),
            _ => Some(3),
        }
    }

    /// For the numbers of objects or faces.
    #[inline(always)]
    pub fn number_of(self, triangle: &ScreenTriangle, pass: &Pass) -> u32 {
        let (draw, placement) = pass.draw(triangle.draw);
        if self == Self::ObjectNumbers {
            placement.first_object + draw.part.object + 1
        } else if has_faces(triangle, pass) {
            placement.first_face.wrapping_add(triangle.face + 1)
        } else {
            0
        }
    }
}

/// Whether its draw consists of the scene's own triangles.
#[inline(always)]
fn has_faces(triangle: &ScreenTriangle, pass: &Pass) -> bool {
    let (draw, placement) = pass.draw(triangle.draw);
    draw.role == Role::Surface && !placement.mesh.is_cap
}

/// Fills the first rows of `scratch.color`. The surface must have been told of the batch.
#[simd]
pub fn find_values<S: Simd>(
    simd: S,
    datum: Datum,
    tile: &Tile,
    context: DrawContext,
    batch: &mut Batch,
    scratch: &mut Scratch,
) {
    let Scratch { surface, color: [out @ .., _], .. } = scratch;
    let mesh = context.placement.mesh;
    let filter = context.pass.options.texture_filter();
    match datum {
        Datum::Closeness | Datum::ObjectNumbers | Datum::FaceNumbers => {}
        Datum::Depth(_) | Datum::Distance | Datum::Positions => {
            find_places(simd, datum, context.pass.screen, batch, out);
        }
        Datum::Normals | Datum::ShadingNormals => {
            find_normals(simd, surface, context, batch);
            if datum == Datum::ShadingNormals {
                apply_normal_map(simd, surface, context, batch);
                surface.forget_shading();
                run_shader(surface, context, batch, filter, true);
            }
            for at in batch.vectors::<S>() {
                Triples::load(simd, &surface.normal, at).store(out, at);
            }
        }
        Datum::Barycentrics => find_barycentrics(simd, tile, batch, out),
        Datum::ObjectPositions => batch.interpolate_attribute(simd, &mesh.positions, 0, out),
        Datum::Uvs if mesh.uvs[0].is_empty() => *out = Default::default(),
        Datum::Uvs => batch.interpolate_attribute(simd, &mesh.uvs[0], 0, out),
        Datum::Albedo => {
            if context.look.shader.is_none() {
                find_color(simd, surface, context, batch);
            }
            surface.forget_shading();
            run_shader(surface, context, batch, filter, false);
            for at in batch.vectors::<S>() {
                surface.tinted(simd, context.look.albedo, at).store(out, at);
            }
        }
        Datum::MetallicRoughness => find_finish(simd, surface, context, batch, out),
    }
}

/// From the triangle's own plane, since the depth buffer holds back faces a little too far.
#[inline(always)]
fn find_places<S: Simd>(
    simd: S,
    datum: Datum,
    screen: &Screen,
    batch: &mut Batch,
    out: &mut [Row; 3],
) {
    let unit = screen.unit as f32;
    let origin = screen.origin().as_vec3().to_array();
    batch.find_depths(simd);
    for at in batch.vectors::<S>() {
        let (x, y) = batch.pixels(simd, at);
        let position = screen.position(x, y, batch.closeness.load(simd, at));
        match datum {
            Datum::Depth(row) => out[0].store(at, position.affine(row)),
            Datum::Distance => out[0].store(at, position.dot(position).sqrt() * unit),
            _ => (position * [unit; 3] + origin).store(out, at),
        }
    }
}

/// A screen triangle has its corners in an order of its own, and the weights go by the mesh's.
#[inline(always)]
fn find_barycentrics<S: Simd>(simd: S, tile: &Tile, batch: &mut Batch, out: &mut [Row; 3]) {
    let first = tile.triangles[batch.triangles.ids()[0] as usize];
    if !has_faces(first, tile.pass) {
        return *out = Default::default();
    }
    let faces = &tile.pass.draw(first.draw).1.mesh.triangles;
    batch.find_depths(simd);
    for at in batch.triangles.vectors::<S>() {
        // For each of the screen's corners, each of the mesh's, and each lane: whether they are one.
        let mut matches = [[[0.0; MAX_LANES]; 3]; 3];
        for (lane, id) in batch.triangles.ids()[at..].iter().take(S::LANES).enumerate() {
            let triangle = tile.triangles[*id as usize];
            for (corner, rows) in triangle.corners.iter().zip(&mut matches) {
                for (vertex, row) in faces[triangle.face as usize].iter().zip(rows) {
                    row[lane] = f32::from(corner.source & INDEX == *vertex);
                }
            }
        }
        let [a, b, c] = &matches;
        let vertices = [
            triples!(|weight| Floats::load(simd, &a[weight])),
            triples!(|weight| Floats::load(simd, &b[weight])),
            triples!(|weight| Floats::load(simd, &c[weight])),
        ];
        batch.set_planes(at, vertices);
    }
    batch.interpolate(simd, out);
}

#[inline(always)]
fn find_finish<S: Simd>(
    simd: S,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
    out: &mut [Row; 3],
) {
    run_shader(surface, context, batch, context.pass.options.texture_filter(), false);
    let maps = FinishMaps::sample(simd, surface, context, batch);
    for at in batch.vectors::<S>() {
        let [metallic, roughness] = maps.metallic_and_roughness(simd, surface, context.look, at);
        out[0].store(at, saturate(metallic));
        out[1].store(at, saturate(roughness));
    }
}
