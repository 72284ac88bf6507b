//! What is known of the surface at each fragment before it is lit.

use super::anisotropic::sample_anisotropically;
use super::batch::Batch;
use super::runs::Row;
use super::shader::run_shader;
use super::texture::{Uvs, sample};
use crate::material::Map;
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
    pub(super) shader_rows: Option<Box<ShaderRows>>,
    /// Whether those are of the batch in hand.
    pub(super) is_shaded: bool,
}

impl Surface {
    pub fn start_batch(&mut self) {
        (self.uv_set, self.is_shaded) = (None, false);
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
            sample_map(simd, self, context, batch, map, (into, context.pass.options.filter))
        })
    }

    #[inline(always)]
    pub fn base_color<S: Simd>(&self, simd: S, look: &Look, at: usize) -> Triples<S> {
        if self.is_tinted {
            Triples::load(simd, &self.tint, at) * look.color
        } else {
            Triples::splat(simd, look.color)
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
        batch.find_depths(simd);
        batch.set_attribute(simd, uvs);
        surface.uvs.forget_lookups();
        for at in batch.vectors::<S>() {
            let [u, v] = batch.with_derivatives(simd, at);
            Triples(u).store(&mut surface.uvs.rows[0], at);
            Triples(v).store(&mut surface.uvs.rows[1], at);
        }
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
    let is_textured =
        surface.sample(simd, context, batch, &context.look.material.color_map, MapRows::Tint);
    surface.is_tinted = is_textured || context.look.has_vertex_colors;
    if context.look.has_vertex_colors {
        batch.find_depths(simd);
        batch.set_attribute(simd, &context.placement.mesh.colors);
        for at in batch.vectors::<S>() {
            let color = triples!(|channel| saturate(batch.interpolated(simd, channel, at)));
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
        batch.find_depths(simd);
        batch.set_attribute(simd, &context.placement.mesh.colors);
    }
    for at in batch.vectors::<S>() {
        let mut opacity = floats(simd, uniform.unwrap_or(1.0));
        if is_mapped {
            opacity *= surface.texel[0].load(simd, at);
        }
        if has_opacity && has_vertex_colors {
            opacity *= batch.interpolated(simd, 3, at);
        }
        if let Some(alpha) =
            surface.shaded().and_then(|rows| rows.alpha.get()).filter(|_| has_opacity)
        {
            opacity *= alpha.load(simd, at);
        }
        surface.opacity.store(at, saturate(opacity));
    }
}

/// World-space normals at the three vertices of each run, turned to the side that is seen.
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
            let sign =
                batch.runs.are_back_faces(simd, at).select(floats(simd, back), floats(simd, front));
            let [a, b, c] = batch.runs.fetch(simd, &placement.mesh.normals, at);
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
            let [a, b, c] = batch.runs.fetch(simd, &placement.mesh.positions, at);
            let (first, second) = (
                (Triples(b) - Triples(a)).normalized_at_any_scale(),
                (Triples(c) - Triples(a)).normalized_at_any_scale(),
            );
            // The corners run clockwise in the picture.
            let outward = if placement.is_mirrored == pass.screen.is_mirrored {
                second.cross(first)
            } else {
                first.cross(second)
            };
            [outward.transformed(&placement.normal_from_object).normalized(); 3]
        }
        NormalSource::Viewer => {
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
    for at in batch.runs.vectors::<S>() {
        let [a, b, c] = vertex_normals(simd, context, batch, at);
        batch.set_planes(simd, at, [a.0, b.0, c.0]);
    }
    for at in batch.vectors::<S>() {
        triples!(|axis| batch.over_w(simd, axis, at)).store(&mut surface.normal, at);
    }
    normalize(simd.paired(), &mut surface.normal, batch);
    for at in batch.vectors::<S>().take_while(|_| context.look.normals == NormalSource::Points) {
        let (normal, (x, y)) = (Triples::load(simd, &surface.normal, at), batch.pixels(simd, at));
        let sign = floats(simd, 1.0).copysign(normal.dot(context.pass.screen.to_eye(x, y)));
        (normal * sign).store(&mut surface.normal, at);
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
        for at in batch.runs.vectors::<S>() {
            let [a, b, c] = vertex_tangents(simd, context, batch, map, (side, at));
            batch.set_planes(simd, at, [a.0, b.0, c.0]);
        }
        for at in batch.vectors::<S>() {
            let (normal, tangent) = (
                Triples::load(simd, &surface.normal, at),
                triples!(|axis| batch.over_w(simd, axis, at)),
            );
            (tangent - normal * normal.dot(tangent)).store(rows, at);
        }
        normalize(simd.paired(), rows, batch);
    }
}

/// The world direction of the map's right (side 0) or top (side 1) at each run's vertices. On a
/// back face it is reversed along with the normal.
#[inline(always)]
fn vertex_tangents<S: Simd>(
    simd: S,
    context: DrawContext,
    batch: &Batch,
    map: Option<&Map>,
    (side, at): (usize, usize),
) -> [Triples<S>; 3] {
    let mesh = context.placement.mesh;
    let mut tangents;
    if mesh.tangents.is_empty() || mesh.normals.is_empty() {
        let [a, b, c] = batch.runs.fetch(simd, &mesh.positions, at);
        let (set, transform) = map
            .map_or((false, glam::DMat2::IDENTITY), |map| (map.second_uvs, map.transform.matrix2));
        let [uv_a, uv_b, uv_c] = batch.runs.fetch(simd, &mesh.uvs[usize::from(set)], at);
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
        let (given, normals) =
            (batch.runs.fetch(simd, &mesh.tangents, at), batch.runs.fetch(simd, &mesh.normals, at));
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
    let sign = batch.runs.are_back_faces(simd, at).select(floats(simd, -1.0), floats(simd, 1.0));
    let rows = &context.placement.shading_from_object;
    for tangent in &mut tangents {
        *tangent = triples!(|axis| tangent.along([rows[axis][0], rows[axis][1], rows[axis][2]]))
            .normalized_at_any_scale()
            * sign;
    }
    tangents
}
