//! What is known of the surface at each fragment before it is lit.

use super::anisotropic::sample_anisotropically;
use super::batch::Batch;
use super::scale::find_scale_colors;
use super::shader::run_shader;
use super::texture::{Uvs, sample};
use super::triangles::Row;
use crate::material::{Coloring, Map};
use crate::pipeline::plan::{Look, NormalSource, Pass, Placement};
use crate::scene::Filter;
use crate::shader::ShaderRows;
use crate::simd::*;

/// The draw that a batch belongs to.
#[derive(Clone, Copy)]
pub struct DrawContext<'a> {
    pub pass: &'a Pass<'a>,
    pub placement: &'a Placement<'a>,
    pub look: &'a Look<'a>,
}

#[derive(Default)]
pub struct Surface {
    pub(super) uvs: Uvs,
    /// Which set `uvs` holds for the batch in hand.
    pub(super) uv_set: Option<bool>,
    pub normal: [Row; 3],
    /// Multiplies the look's colour, if `is_tinted`.
    pub(super) tint: [Row; 3],
    pub(super) is_tinted: bool,
    pub opacity: Row,
    /// A map's right and top, after [`find_tangents`].
    pub tangents: [[Row; 3]; 2],
    /// Sampled maps: one for passing use, and one for highlights or for metal and roughness.
    pub texel: [Row; 3],
    pub gloss: [Row; 3],
    /// A vertex attribute, for passing use.
    pub interpolated: [Row; 3],
    pub(super) shader_rows: Option<Box<ShaderRows>>,
    /// Whether those are of the batch in hand.
    pub(super) is_shaded: bool,
}

impl Surface {
    pub fn start_batch(&mut self) {
        self.uv_set = None;
        self.is_shaded = false;
    }

    /// Lets the user's shader run on the same batch again, once its results were overwritten.
    pub fn forget_shading(&mut self) {
        self.is_shaded = false;
    }

    /// The results of the user's shader, once it has run on the batch.
    #[inline(always)]
    pub fn shaded(&self) -> Option<&ShaderRows> {
        self.shader_rows.as_deref().filter(|_| self.is_shaded)
    }

    /// Samples a map into the chosen rows. Returns false if there is no map, or no way to lay it.
    #[inline(always)]
    pub fn sample<S: Simd>(
        &mut self,
        simd: S,
        context: DrawContext,
        batch: &mut Batch,
        map: &Option<Map>,
        into: MapRows,
    ) -> bool {
        map.as_ref().is_some_and(|map| {
            sample_map(
                simd,
                self,
                context,
                batch,
                map,
                (into, context.pass.options.texture_filter()),
            )
        })
    }

    #[inline(always)]
    pub fn base_color<S: Simd>(&self, simd: S, look: &Look, at: usize) -> Triples<S> {
        self.tinted(simd, look.color, at)
    }

    #[inline(always)]
    pub fn tinted<S: Simd>(&self, simd: S, color: [f32; 3], at: usize) -> Triples<S> {
        if self.is_tinted {
            Triples::load(simd, &self.tint, at) * color
        } else {
            Triples::splat(simd, color)
        }
    }
}

#[derive(Clone, Copy)]
pub enum MapRows {
    Tint,
    Texel,
    /// The red channel alone.
    FirstOfTexel,
    Gloss,
}

#[simd]
pub(super) fn sample_map<S: Simd>(
    simd: S,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
    map: &Map,
    how: (MapRows, Filter),
) -> bool {
    let uvs = &context.placement.mesh.uvs[usize::from(map.second_uvs)];
    if uvs.is_empty() {
        return false;
    }
    if surface.uv_set.replace(map.second_uvs) != Some(map.second_uvs) {
        batch.interpolate_uvs(simd, uvs, &mut surface.uvs.rows);
        surface.uvs.forget_lookups();
    }
    let out = match how.0 {
        MapRows::Tint => &mut surface.tint[..],
        MapRows::Texel => &mut surface.texel,
        MapRows::FirstOfTexel => &mut surface.texel[..1],
        MapRows::Gloss => &mut surface.gloss,
    };
    if how.1 == Filter::Anisotropic {
        sample_anisotropically(simd, batch, &mut surface.uvs, map, out);
    } else {
        sample(simd, batch, &mut surface.uvs, map, how.1, out);
    }
    true
}

/// Prepares [`Surface::base_color`].
#[simd]
pub fn find_color<S: Simd>(
    simd: S,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
) {
    if let Coloring::Scale(scale) = &context.look.material.coloring {
        return find_scale_colors(simd, surface, context, batch, scale);
    }
    let is_textured =
        surface.sample(simd, context, batch, &context.look.material.color_map, MapRows::Tint);
    surface.is_tinted = is_textured || context.look.has_vertex_colors;
    if context.look.has_vertex_colors {
        batch.interpolate_attribute(
            simd,
            &context.placement.mesh.colors,
            0,
            &mut surface.interpolated,
        );
        for at in batch.vectors::<S>() {
            let color = triples!(|channel| saturate(surface.interpolated[channel].load(simd, at)));
            (if is_textured { color * Triples::load(simd, &surface.tint, at) } else { color })
                .store(&mut surface.tint, at);
        }
    }
}

#[simd]
pub fn find_opacity<S: Simd>(
    simd: S,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
    filter: Filter,
) {
    let Look { material, opacity: uniform, has_vertex_colors, .. } = *context.look;
    let has_opacity = uniform.is_some();
    if has_opacity {
        run_shader(surface, context, batch, filter, false);
    }
    let map = material.opacity_map.as_ref().filter(|_| has_opacity);
    let is_mapped = map.is_some_and(|map| {
        sample_map(simd, surface, context, batch, map, (MapRows::FirstOfTexel, filter))
    });
    if has_opacity && has_vertex_colors {
        batch.interpolate_attribute(
            simd,
            &context.placement.mesh.colors,
            3,
            &mut surface.interpolated,
        );
    }
    for at in batch.vectors::<S>() {
        let mut opacity = floats(simd, uniform.unwrap_or(1.0));
        if is_mapped {
            opacity *= surface.texel[0].load(simd, at);
        }
        if has_opacity && has_vertex_colors {
            opacity *= surface.interpolated[0].load(simd, at);
        }
        if let Some(alpha) =
            surface.shaded().and_then(|rows| rows.alpha.get()).filter(|_| has_opacity)
        {
            opacity *= alpha.load(simd, at);
        }
        surface.opacity.store(at, saturate(opacity));
    }
}

/// World-space normals at the three vertices of each triangle, turned to the side that is seen.
#[inline(always)]
pub fn vertex_normals<S: Simd>(
    simd: S,
    context: DrawContext,
    batch: &Batch,
    at: usize,
) -> [Triples<S>; 3] {
    let DrawContext { placement, pass, look } = context;
    match look.normals {
        NormalSource::Vertices { .. } | NormalSource::Points => {
            let front = if look.normals == (NormalSource::Vertices { is_reversed: true }) {
                -1.0
            } else {
                1.0
            };
            let back = -front;
            let sign = batch
                .triangles
                .are_back_faces(simd, at)
                .select(floats(simd, back), floats(simd, front));
            let [a, b, c] = batch.triangles.fetch(simd, &placement.mesh.normals, at);
            let mut normals = [Triples(a), Triples(b), Triples(c)];
            for normal in &mut normals {
                if !placement.keeps_normals {
                    *normal = normal.transformed(&placement.normal_from_object).normalized();
                }
                *normal = *normal * sign;
            }
            normals
        }
        NormalSource::Faces => {
            let [a, b, c] = batch.triangles.fetch(simd, &placement.mesh.positions, at);
            let first = (Triples(b) - Triples(a)).normalized_at_any_scale();
            let second = (Triples(c) - Triples(a)).normalized_at_any_scale();
            // The corners run clockwise in the picture.
            let outward = if placement.is_mirrored == pass.screen.is_mirrored {
                second.cross(first)
            } else {
                first.cross(second)
            };
            [outward.transformed(&placement.normal_from_object).normalized(); 3]
        }
        NormalSource::Viewer | NormalSource::Spheres => {
            [Triples::splat(simd, pass.screen.axes.z_axis.as_vec3().to_array()); 3]
        }
    }
}

/// Fills `normal` with unit vectors, before any normal map.
#[simd]
pub fn find_normals<S: Simd>(
    simd: S,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
) {
    if context.look.normals == NormalSource::Spheres {
        return find_sphere_normals(simd, surface, context, batch);
    }
    for at in batch.triangles.vectors::<S>() {
        batch.set_planes(at, vertex_normals(simd, context, batch, at));
    }
    batch.interpolate_over_w(simd, &mut surface.normal);
    normalize(simd.paired(), &mut surface.normal, batch);
    if context.look.normals != NormalSource::Points {
        return;
    }
    for at in batch.vectors::<S>() {
        let normal = Triples::load(simd, &surface.normal, at);
        let (x, y) = batch.pixels(simd, at);
        let sign = floats(simd, 1.0).copysign(normal.dot(context.pass.screen.to_eye(x, y)));
        (normal * sign).store(&mut surface.normal, at);
    }
}

#[simd]
fn find_sphere_normals<S: Simd>(
    simd: S,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
) {
    let DrawContext { placement, pass, .. } = context;
    batch.interpolate_attribute(simd, &placement.mesh.positions, 0, &mut surface.normal);
    for at in batch.vectors::<S>() {
        let in_object = Triples::load(simd, &surface.normal, at);
        let center = triples!(|axis| in_object.affine(placement.shading_from_object[axis]));
        let (x, y) = batch.pixels(simd, at);
        let seen = pass.screen.position(x, y, batch.closeness.load(simd, at));
        (seen - center).normalized_at_any_scale().store(&mut surface.normal, at);
    }
}

#[inline(always)]
fn normalize<S: Simd>(simd: S, rows: &mut [Row; 3], batch: &Batch) {
    for at in batch.vectors::<S>() {
        Triples::load(simd, rows, at).normalized().store(rows, at);
    }
}

/// Tilts `normal` by the material's normal map.
#[inline(always)]
pub fn apply_normal_map<S: Simd>(
    simd: S,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
) -> bool {
    let material = context.look.material;
    tilt_normals(simd, surface, context, batch, (&material.normal_map, material.normal_scale))
}

/// Tilts `normal` by a normal map and its scale. Returns whether it did, which leaves the map in `texel`.
#[simd]
pub fn tilt_normals<S: Simd>(
    simd: S,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
    (map, scale): (&Option<Map>, f32),
) -> bool {
    if !surface.sample(simd, context, batch, map, MapRows::Texel) {
        return false;
    }
    find_tangents(simd, surface, context, batch, map.as_ref());
    for at in batch.vectors::<S>() {
        let [right, up, out] = ((Triples::load(simd, &surface.texel, at) * [2.0; 3] - [1.0; 3])
            * [scale, scale, 1.0])
        .0;
        let tilt = Triples::load(simd, &surface.tangents[0], at) * right
            + Triples::load(simd, &surface.tangents[1], at) * up;
        (Triples::load(simd, &surface.normal, at) * out + tilt).store(&mut surface.normal, at);
    }
    normalize(simd.paired(), &mut surface.normal, batch);
    true
}

/// Fills `tangents`, square to `normal`. The mesh must have tangents, or the map's coordinates.
#[simd]
pub fn find_tangents<S: Simd>(
    simd: S,
    surface: &mut Surface,
    context: DrawContext,
    batch: &mut Batch,
    map: Option<&Map>,
) {
    for (side, rows) in surface.tangents.iter_mut().enumerate() {
        for at in batch.triangles.vectors::<S>() {
            batch.set_planes(at, vertex_tangents(simd, context, batch, map, side, at));
        }
        batch.interpolate_over_w(simd, rows);
        for at in batch.vectors::<S>() {
            let normal = Triples::load(simd, &surface.normal, at);
            let tangent = Triples::load(simd, rows, at);
            (tangent - normal * normal.dot(tangent)).store(rows, at);
        }
        normalize(simd.paired(), rows, batch);
    }
}

/// The world direction of the map's right (side 0) or top (side 1) at each triangle's vertices. On a
/// back face it is reversed along with the normal.
#[inline(always)]
fn vertex_tangents<S: Simd>(
    simd: S,
    context: DrawContext,
    batch: &Batch,
    map: Option<&Map>,
    side: usize,
    at: usize,
) -> [Triples<S>; 3] {
    let mesh = context.placement.mesh;
    let mut tangents;
    if mesh.tangents.is_empty() || mesh.normals.is_empty() {
        let [a, b, c] = batch.triangles.fetch(simd, &mesh.positions, at);
        let (set, transform) = map
            .map_or((false, glam::DMat2::IDENTITY), |map| (map.second_uvs, map.transform.matrix2));
        let [uv_a, uv_b, uv_c] = batch.triangles.fetch(simd, &mesh.uvs[usize::from(set)], at);
        let [of_u, of_v] = transform.as_mat2().to_cols_array_2d();
        let mut steps =
            [[uv_b[0] - uv_a[0], uv_b[1] - uv_a[1]], [uv_c[0] - uv_a[0], uv_c[1] - uv_a[1]]];
        for [u, v] in &mut steps {
            (*u, *v) = (*u * of_u[0] + *v * of_v[0], *u * of_u[1] + *v * of_v[1]);
        }
        // Solving for the change of position with u, or against v, leaves these up to the sign.
        let sign =
            floats(simd, 1.0).copysign(steps[0][0] * steps[1][1] - steps[1][0] * steps[0][1]);
        let along = (Triples(b) - Triples(a)) * steps[1][1 - side]
            - (Triples(c) - Triples(a)) * steps[0][1 - side];
        tangents = [along.normalized_at_any_scale() * sign; 3];
    } else {
        let given = batch.triangles.fetch(simd, &mesh.tangents, at);
        let normals = batch.triangles.fetch(simd, &mesh.normals, at);
        tangents = [Triples(normals[0]); 3];
        for corner in 0..3 {
            let [x, y, z, handedness] = given[corner];
            tangents[corner] = if side == 0 {
                Triples([x, y, z])
            } else {
                Triples(normals[corner]).cross(Triples([x, y, z])) * handedness
            };
        }
    }
    let sign =
        batch.triangles.are_back_faces(simd, at).select(floats(simd, -1.0), floats(simd, 1.0));
    let rows = &context.placement.shading_from_object;
    for tangent in &mut tangents {
        *tangent = triples!(|axis| tangent.along([rows[axis][0], rows[axis][1], rows[axis][2]]))
            .normalized_at_any_scale()
            * sign;
    }
    tangents
}
