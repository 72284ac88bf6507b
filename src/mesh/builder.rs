//! Meshes from arrays in memory.

use std::sync::Arc;

use super::draft::WHITE;
use super::normals::ANY_NORMAL;
use super::{Attribute, Draft, MAX_ELEMENTS, Mesh, Positions, check_crease};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::material::Material;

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
    has_short_polygon: bool,
}

impl Mesh {
    /// Starts a mesh from the positions of its vertices.
    pub fn builder(positions: impl IntoIterator<Item = [f32; 3]>) -> MeshBuilder {
        MeshBuilder {
            positions: positions.into_iter().collect(),
            draft: Draft::default(),
            material: None,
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
        let mut draft = Draft { positions: Positions::Fixed(self.positions), ..self.draft };
        draft.parts = draft.whole_parts();
        draft.parts.iter_mut().for_each(|part| part.material = self.material.clone());
        let strokes = draft.take_strokes().map(|strokes| {
            Draft { normals: draft.normals.clone(), uvs: draft.uvs.clone(), ..strokes }
                .finish()
                .mesh
        });
        let mesh = draft.finish().mesh;
        Ok(match strokes {
            Some(strokes) => with_strokes(mesh, strokes),
            None => mesh,
        })
    }

    fn check(&self) -> Result<()> {
        let Draft { triangles, lines, points, normals, uvs, colors, crease, .. } = &self.draft;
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
        check_values("colour", &colors.values, count)
    }
}

fn check_values<const N: usize>(name: &str, values: &[[f32; N]], count: usize) -> Result<()> {
    if !values.is_empty() && values.len() != count {
        let given = values.len();
        return Err(Error::invalid(format!("the mesh has {count} positions but {given} {name}s")));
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
    mesh.lines = strokes.lines.iter().map(|ends| ends.map(|end| end + first as u32)).collect();
    mesh.points = strokes.points.iter().map(|point| point + first as u32).collect();
    mesh.parts.extend(strokes.parts);
    mesh.measured()
}
