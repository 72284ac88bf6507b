//! Meshes from arrays in memory.

use std::sync::Arc;

use super::arrays::Sources;
use super::draft::WHITE;
use super::named_values::NamedValues;
use super::normals::ANY_NORMAL;
use super::vectors::{narrow, wide};
use super::{Attribute, Draft, MAX_ELEMENTS, Mesh, Part, Positions, Topology, check_crease};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::material::Material;

/// The most numbers of the user's own that a vertex has.
const MAX_ATTRIBUTES: usize = 8;

/// Collects the arrays of a [`Mesh`]. Indices count from 0, and each attribute has one value for
/// each position.
///
/// ```
/// # use rastral::{Color, Material, Mesh, Scene, glam::DAffine3};
/// let square = Mesh::builder([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]])
///     .polygons([[0, 1, 2, 3]])
///     .material(Material::new(Color::srgb(0.9, 0.4, 0.1)))
///     .build()?;
/// let mut scene = Scene::new();
/// scene.add_mesh(square, DAffine3::IDENTITY);
/// assert_eq!(scene.triangle_count(), 2);
/// # Ok::<(), rastral::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct MeshBuilder {
    positions: Vec<[f32; 3]>,
    draft: Draft,
    material: Option<Arc<Material>>,
    /// The materials, and an index into them for each face.
    face_materials: Option<(Vec<Arc<Material>>, Vec<u32>)>,
    attributes: Vec<Vec<f32>>,
    fields: NamedValues,
    has_short_polygon: bool,
}

impl Mesh {
    /// Starts a mesh from the positions of its vertices.
    pub fn builder(positions: impl IntoIterator<Item = [f32; 3]>) -> MeshBuilder {
        MeshBuilder {
            positions: positions.into_iter().collect(),
            draft: Draft { keeps_sources: true, ..Draft::default() },
            material: None,
            face_materials: None,
            attributes: Vec::new(),
            fields: NamedValues::default(),
            has_short_polygon: false,
        }
    }
}

impl MeshBuilder {
    /// Adds triangles. Counter-clockwise is the front.
    pub fn triangles(self, triangles: impl IntoIterator<Item = [u32; 3]>) -> Self {
        self.polygons(triangles)
    }

    /// Adds polygons of three or more corners, which may be concave. One of `n` corners becomes
    /// `n - 2` triangles.
    pub fn polygons(mut self, polygons: impl IntoIterator<Item = impl AsRef<[u32]>>) -> Self {
        for polygon in polygons {
            self.has_short_polygon |= polygon.as_ref().len() < 3;
            self.draft.push_polygon(polygon.as_ref());
        }
        self
    }

    /// Adds line segments.
    pub fn lines(mut self, lines: impl IntoIterator<Item = [u32; 2]>) -> Self {
        self.draft.lines.extend(lines);
        self
    }

    /// Adds points.
    pub fn points(mut self, points: impl IntoIterator<Item = u32>) -> Self {
        self.draft.points.extend(points);
        self
    }

    /// Sets the normals, of any length. Those left out or zero come from the crease angle.
    pub fn normals(mut self, normals: impl IntoIterator<Item = [f32; 3]>) -> Self {
        self.draft.normals.values = normals.into_iter().collect();
        self
    }

    /// Sets the texture coordinates; (0, 0) is a texture's top left corner.
    pub fn uvs(mut self, uvs: impl IntoIterator<Item = [f32; 2]>) -> Self {
        self.draft.uvs.values = uvs.into_iter().collect();
        self
    }

    /// Sets the texture coordinates of maps that have [`second_uvs`](crate::Map::second_uvs).
    pub fn second_uvs(mut self, uvs: impl IntoIterator<Item = [f32; 2]>) -> Self {
        self.draft.second_uvs = uvs.into_iter().collect();
        self
    }

    /// Sets the tangents for normal maps, as glTF has them: the direction of growing u, and −1 where
    /// the map is mirrored, else 1. They need normals. Without them, the uvs give the directions.
    pub fn tangents(mut self, tangents: impl IntoIterator<Item = [f32; 4]>) -> Self {
        self.draft.tangents = tangents.into_iter().collect();
        self
    }

    /// Adds a value for each vertex, by which [`color_by`](crate::RenderOptions::color_by) can
    /// colour the mesh. NaN is an unknown value.
    pub fn field(mut self, name: impl Into<String>, values: impl IntoIterator<Item = f32>) -> Self {
        self.fields.of_vertices.push((name.into(), values.into_iter().collect()));
        self
    }

    /// The same with a value for each triangle or polygon.
    pub fn face_field(
        mut self,
        name: impl Into<String>,
        values: impl IntoIterator<Item = f32>,
    ) -> Self {
        self.fields.of_faces.push((name.into(), values.into_iter().collect()));
        self
    }

    /// Adds a number for each vertex, which [shaders](crate::shader) read. Attributes are numbered
    /// from 0 as they are added, and there can be eight.
    pub fn attribute(mut self, values: impl IntoIterator<Item = f32>) -> Self {
        self.attributes.push(values.into_iter().collect());
        self
    }

    /// Sets vertex colours, which multiply the material's colour.
    pub fn colors(mut self, colors: impl IntoIterator<Item = Color>) -> Self {
        self.draft.colors.values = colors.into_iter().map(Color::to_linear).collect();
        self
    }

    /// Sets the material. Pass clones of one `Arc` to share it between meshes.
    pub fn material(mut self, material: impl Into<Arc<Material>>) -> Self {
        self.material = Some(material.into());
        self
    }

    /// Sets several materials, and an index into them for each triangle or polygon. Drawing is
    /// fastest if the faces of one material stand together.
    pub fn materials(
        mut self,
        materials: impl IntoIterator<Item = impl Into<Arc<Material>>>,
        of_faces: impl IntoIterator<Item = u32>,
    ) -> Self {
        let materials = materials.into_iter().map(Into::into).collect();
        self.face_materials = Some((materials, of_faces.into_iter().collect()));
        self
    }

    /// Where normals are made, edges that bend by more than this stay hard. The default is 40°, and
    /// 100° for a mesh that looks scanned.
    pub fn crease(mut self, degrees: f32) -> Self {
        self.draft.crease = Some(degrees);
        self
    }

    /// Makes the mesh. Fails if there is nothing to draw, an index is out of range, an attribute
    /// has the wrong length or a number is not finite.
    pub fn build(self) -> Result<Mesh> {
        self.check()?;
        let face_parts = self.face_parts()?;
        let faces = self.fields.faces_of_triangles(&self.draft, self.positions.len())?;
        let has_colors = !self.draft.colors.values.is_empty();
        let unused = unused_positions(&self.positions, &self.draft);
        let mut draft = Draft { positions: Positions::Fixed(self.positions), ..self.draft };
        draft.parts = draft.whole_parts();
        draft.parts.iter_mut().for_each(|part| part.material = self.material.clone());
        if !face_parts.is_empty() {
            draft.parts.splice(..1, face_parts);
        }
        for tangent in &mut draft.tangents {
            let [x, y, z] = narrow(wide([tangent[0], tangent[1], tangent[2]]).normalize_or_zero());
            *tangent = [x, y, z, 1f32.copysign(tangent[3])];
        }
        let strokes = draft.take_strokes().map(|strokes| {
            let normals = draft.normals.clone();
            let uvs = draft.uvs.clone();
            Draft { normals, uvs, second_uvs: draft.second_uvs.clone(), ..strokes }.finish().mesh
        });
        self.fields.keep_faces_apart(&mut draft);
        let mut mesh = draft.finish().mesh;
        if !has_colors {
            mesh.colors = Attribute::default();
            mesh.even_color = None;
        }
        if let Some(strokes) = strokes {
            mesh = with_strokes(mesh, strokes);
        }
        if let Some(sources) = &mut mesh.sources {
            Arc::make_mut(sources).unused = unused;
        }
        let four = |values: &[Vec<f32>]| {
            let of_vertex =
                |at| std::array::from_fn(|row| values.get(row).map_or(0.0, |numbers| numbers[at]));
            mesh.by_vertex((0..values[0].len()).map(of_vertex).collect()).into()
        };
        mesh.attributes = self.attributes.chunks(4).map(four).collect();
        mesh.fields = self.fields.into_fields(&mesh, &faces);
        Ok(mesh)
    }

    /// A part for each run of faces with one of several materials.
    fn face_parts(&self) -> Result<Vec<Part>> {
        let Some((materials, of_faces)) = &self.face_materials else { return Ok(Vec::new()) };
        let Draft { triangles, diagonals, .. } = &self.draft;
        let starts_face = |at: &usize| diagonals.get(*at).is_none_or(|bits| bits & 1 == 0);
        let starts: Vec<usize> = (0..=triangles.len()).filter(starts_face).collect();
        let faces = starts.len() - 1;
        let given = of_faces.len();
        if faces != given {
            let why = format!("the mesh has {faces} faces but {given} material indices");
            return Err(Error::invalid(why));
        }
        let mut face = 0;
        let part = |run: &[u32]| {
            let index = run[0];
            let count = materials.len();
            let material = materials.get(index as usize).ok_or_else(|| {
                Error::invalid(format!(
                    "material {index} is out of range: there are {count}, counted from 0"
                ))
            })?;
            face += run.len();
            let range = starts[face - run.len()]..starts[face];
            Ok(Part::new(Topology::Triangles, range, Some(material.clone())))
        };
        of_faces.chunk_by(u32::eq).map(part).collect()
    }

    fn check(&self) -> Result<()> {
        let Draft { triangles, lines, points, normals, uvs, colors, crease, .. } = &self.draft;
        let Draft { tangents, second_uvs, .. } = &self.draft;
        let count = self.positions.len();
        check_crease(*crease)?;
        if self.has_short_polygon {
            return Err(Error::invalid("a polygon needs at least three corners"));
        }
        if triangles.is_empty() && lines.is_empty() && points.is_empty() {
            return Err(Error::invalid("the mesh has no triangles, lines or points"));
        }
        if count.max(triangles.len()).max(lines.len()).max(points.len()) > MAX_ELEMENTS {
            return Err(Error::limit(format!(
                "the mesh is past the limit of {MAX_ELEMENTS} vertices or primitives"
            )));
        }
        let mut indices = triangles.iter().flatten().chain(lines.iter().flatten()).chain(points);
        if let Some(index) = indices.find(|index| **index as usize >= count) {
            return Err(Error::invalid(format!(
                "index {index} is out of range: the mesh has {count} positions, counted from 0"
            )));
        }
        check_values("position", &self.positions, count)?;
        check_values("normal", &normals.values, count)?;
        check_values("uv", &uvs.values, count)?;
        check_values("second uv", second_uvs, count)?;
        check_values("tangent", tangents, count)?;
        if !tangents.is_empty() && normals.values.is_empty() {
            return Err(Error::invalid("tangents need normals"));
        }
        if self.attributes.len() > MAX_ATTRIBUTES {
            return Err(Error::limit(format!(
                "a mesh can have {MAX_ATTRIBUTES} attributes at most"
            )));
        }
        for values in &self.attributes {
            check_length("attribute value", values.len(), count)?;
            check_values::<1>("attribute value", values.as_chunks().0, count)?;
        }
        check_values("colour", &colors.values, count)
    }
}

fn unused_positions(positions: &[[f32; 3]], draft: &Draft) -> Vec<(u32, [f32; 3])> {
    let mut is_used = vec![false; positions.len()];
    for indices in [draft.triangles.as_flattened(), draft.lines.as_flattened(), &draft.points] {
        indices.iter().for_each(|index| is_used[*index as usize] = true);
    }
    (0..).zip(positions.iter().copied()).filter(|(at, _)| !is_used[*at as usize]).collect()
}

fn check_length(name: &str, given: usize, count: usize) -> Result<()> {
    if given != count {
        return Err(Error::invalid(format!("the mesh has {count} positions but {given} {name}s")));
    }
    Ok(())
}

pub(super) fn check_values<const N: usize>(
    name: &str,
    values: &[[f32; N]],
    count: usize,
) -> Result<()> {
    if !values.is_empty() {
        check_length(name, values.len(), count)?;
    }
    // A loop that cannot end early is vectorized.
    if values.as_flattened().iter().fold(true, |all, number| all & number.is_finite()) {
        return Ok(());
    }
    match values.iter().position(|value| !value.iter().all(|number| number.is_finite())) {
        Some(index) => Err(Error::invalid(format!("{name} {index} is not finite"))),
        None => Ok(()),
    }
}

/// Adds lines and points to a mesh of triangles.
fn with_strokes(mut mesh: Mesh, strokes: Mesh) -> Mesh {
    fn extend<const N: usize>(to: &mut Attribute<N>, more: &[[f32; N]], len: usize, pad: [f32; N]) {
        if !to.is_empty() {
            let mut values = [to.values(), more].concat();
            values.resize(len, pad);
            *to = values.into();
        }
    }
    let first = mesh.positions.values().len();
    let len = first + strokes.positions.values().len();
    extend(&mut mesh.positions, strokes.positions.values(), len, [0.0; 3]);
    extend(&mut mesh.colors, strokes.colors.values(), len, WHITE);
    extend(&mut mesh.normals, strokes.normals.values(), len, ANY_NORMAL);
    mesh.points_lack_normals = strokes.normals.is_empty();
    extend(&mut mesh.uvs[0], strokes.uvs[0].values(), len, [0.0; 2]);
    extend(&mut mesh.uvs[1], strokes.uvs[1].values(), len, [0.0; 2]);
    extend(&mut mesh.tangents, &[], len, [1.0, 0.0, 0.0, 1.0]);
    let numbers = [&mesh, &strokes].into_iter().zip([first, len - first]);
    let numbers = numbers.flat_map(|(it, count)| (0..count as u32).map(|at| it.given_number(at)));
    mesh.sources = Some(Sources::new(numbers.collect(), strokes.vertex_count()));
    mesh.lines = strokes.lines.iter().map(|ends| ends.map(|end| end + first as u32)).collect();
    mesh.points = strokes.points.iter().map(|point| point + first as u32).collect();
    mesh.parts.extend(strokes.parts);
    mesh.measured()
}
