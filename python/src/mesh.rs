//! Meshes from arrays, and back.

use std::sync::{Arc, LazyLock};

use numpy::{PyArray1, PyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rastral::Color;

use crate::arrays::{Array, from_rows, rows, rows_or_none};
use crate::errors::OrRaise;
use crate::material::Material;
use crate::threads::Pool;

type Floats<'py> = Bound<'py, PyArrayDyn<f32>>;

/// What Python's `MeshParts` holds. Nothing else can reach these arrays, so they are read without
/// the GIL.
#[derive(FromPyObject)]
struct Parts<'py> {
    vertices: Array<'py, f32>,
    faces: Option<Array<'py, u32>>,
    lines: Option<Array<'py, u32>>,
    normals: Option<Array<'py, f32>>,
    uvs: Option<Array<'py, f32>>,
    colors: Option<Array<'py, f32>>,
    face_materials: Option<Array<'py, u32>>,
    crease: Option<f32>,
    fields: Vec<(String, Array<'py, f32>)>,
}

#[pyclass(frozen, module = "rastral._native")]
pub struct Mesh(pub Arc<rastral::Mesh>);

#[pymethods]
impl Mesh {
    /// Without faces and lines, each vertex is a point.
    #[new]
    fn new(py: Python<'_>, parts: Parts, materials: Vec<PyRef<Material>>) -> PyResult<Self> {
        let vertices = rows(&parts.vertices)?;
        let normals = rows_or_none(&parts.normals)?;
        let uvs = rows_or_none(&parts.uvs)?;
        let colors = rows_or_none(&parts.colors)?;
        let indices = rows_or_none::<_, 1>(&parts.faces)?;
        let lines = rows_or_none(&parts.lines)?;
        let corners = parts.faces.as_ref().and_then(|faces| faces.shape().last().copied());
        let is_cloud = parts.faces.is_none() && parts.lines.is_none();
        let of_faces = parts.face_materials.as_ref().map(|it| it.as_slice()).transpose()?;
        let materials: Vec<_> = materials.iter().map(|material| material.0.clone()).collect();
        let crease = parts.crease;
        let mut fields = Vec::new();
        for (name, values) in &parts.fields {
            fields.push((name, values.as_slice()?));
        }
        Pool::of(py, 0)?.run_detached(py, || {
            let mut builder = rastral::Mesh::builder(vertices.iter().copied())
                .polygons(indices.as_flattened().chunks(corners.unwrap_or(3).max(1)))
                .lines(lines.iter().copied())
                .points(0..if is_cloud { vertices.len() as u32 } else { 0 })
                .normals(normals.iter().copied())
                .uvs(uvs.iter().copied())
                .colors(colors.iter().map(color));
            builder = match (of_faces, materials.first()) {
                (Some(of_faces), _) => builder.materials(materials, of_faces.iter().copied()),
                (None, Some(material)) => builder.material(material.clone()),
                (None, None) => builder,
            };
            for (name, values) in fields {
                builder = if values.len() == vertices.len() {
                    builder.field(name, values.iter().copied())
                } else {
                    builder.face_field(name, values.iter().copied())
                };
            }
            if let Some(degrees) = crease {
                builder = builder.crease(degrees);
            }
            Ok(Self(Arc::new(builder.build().or_raise()?)))
        })
    }

    #[staticmethod]
    fn of_splats(
        py: Python<'_>,
        means: Array<f32>,
        scales: Array<f32>,
        rotations: Array<f32>,
        opacities: Array<f32>,
        harmonics: Array<f32>,
    ) -> PyResult<Self> {
        let means = rows(&means)?;
        let scales = rows(&scales)?;
        let rotations = rows(&rotations)?;
        let opacities = opacities.as_slice()?;
        let harmonics = rows(&harmonics)?;
        Pool::of(py, 0)?.run_detached(py, || {
            let splats = rastral::Splats::new(means, scales, rotations, opacities, harmonics);
            Ok(Self(splats.or_raise()?.into()))
        })
    }

    #[staticmethod]
    fn primitive(py: Python<'_>, kind: &str, sizes: Vec<f64>) -> PyResult<Self> {
        let make = || match (kind, &sizes[..]) {
            ("box", &[x, y, z]) => rastral::Mesh::cuboid([x, y, z]).or_raise(),
            ("sphere", &[radius]) => rastral::Mesh::sphere(radius).or_raise(),
            ("cylinder", &[radius, height]) => rastral::Mesh::cylinder(radius, height).or_raise(),
            ("capsule", &[radius, height]) => rastral::Mesh::capsule(radius, height).or_raise(),
            ("plane", &[x, y]) => rastral::Mesh::plane([x, y]).or_raise(),
            _ => Err(PyValueError::new_err(format!("there is no {kind} of these sizes"))),
        };
        Ok(Self(Arc::new(Pool::of(py, 0)?.run(make)?)))
    }

    fn source_indices<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<u32>> {
        PyArray1::from_vec(py, self.0.source_indices())
    }

    fn with_vertices(&self, py: Python<'_>, vertices: Array<f32>) -> PyResult<Self> {
        let vertices = rows(&vertices)?.to_vec();
        let moved = || Ok(Self(Arc::new(self.0.with_vertices(vertices).or_raise()?)));
        Pool::of(py, 0)?.run_detached(py, moved)
    }

    fn vertex_count(&self) -> usize {
        self.0.vertex_count()
    }

    fn vertices<'py>(&self, py: Python<'py>) -> PyResult<Floats<'py>> {
        from_rows(py, self.0.positions())
    }

    fn normals<'py>(&self, py: Python<'py>) -> PyResult<Floats<'py>> {
        from_rows(py, self.0.normals())
    }

    fn uvs<'py>(&self, py: Python<'py>) -> PyResult<Floats<'py>> {
        from_rows(py, self.0.uvs())
    }

    fn faces<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArrayDyn<u32>>> {
        from_rows(py, self.0.triangles())
    }
}

/// From sRGB and alpha in 0…1. Most colours were bytes once, and a table spares them three powers.
fn color(&[red, green, blue, alpha]: &[f32; 4]) -> Color {
    fn linear(value: f32) -> f32 {
        Color::srgb(value, 0.0, 0.0).to_linear()[0]
    }
    static OF_BYTES: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|byte| linear(byte as f32 / 255.0)));
    let [red, green, blue] = [red, green, blue].map(|value| match (value * 255.0 + 0.5) as u8 {
        byte if f32::from(byte) / 255.0 == value => OF_BYTES[usize::from(byte)],
        _ => linear(value),
    });
    Color::linear(red, green, blue).with_alpha(alpha)
}
