//! Geometry, in the form that the pipeline reads.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;

use super::caches::Caches;
use super::stretches::Stretches;
use super::{Bounds, Draft, Field, GRAIN, Gaussians};
use crate::material::Material;
use crate::once::get_or_make;
use crate::parallel;

/// Triangles, lines and points over shared vertices. A mesh never changes:
/// [`Mesh::with_vertices`] makes another.
// Every attribute is either empty or has a value for each vertex, every vertex is used, every
// index is in range and every number is finite.
#[derive(Debug)]
pub struct Mesh {
    pub(crate) positions: Attribute<3>,
    /// Unit length. Without normals, triangles are shaded flat and lines and points unlit.
    pub(crate) normals: Attribute<3>,
    /// Whether the normals were computed from the winding rather than given.
    pub(crate) normals_are_generated: bool,
    /// Whether only the triangles' vertices have normals, and those of points are filler.
    pub(super) points_lack_normals: bool,
    /// Direction of growing u, and ±1 as in glTF.
    pub(crate) tangents: Attribute<4>,
    /// Two sets; (0, 0) is a texture's top left corner.
    pub(crate) uvs: [Attribute<2>; 2],
    /// Linear light and alpha; multiplies the material's colour.
    pub(crate) colors: Attribute<4>,
    /// The user's own numbers for shaders, in fours.
    pub(crate) attributes: Vec<Attribute<4>>,
    pub(crate) fields: Vec<Arc<Field>>,
    /// If its points are the centres of Gaussian splats.
    pub(crate) splats: Option<Arc<Gaussians>>,
    /// `None` if the vertices are numbered as their maker numbered them, or it does not matter.
    pub(super) sources: Option<Arc<Sources>>,
    /// For a loaded mesh, each vertex's number in its file, unless that is its own.
    pub(super) file_numbers: Option<Arc<Vec<u32>>>,
    /// The vertices' colour, if all have nearly the same.
    pub(crate) even_color: Option<[f32; 4]>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// Empty, or for each triangle: bit k is set if the edge from corner k to the next is a
    /// diagonal of a polygon.
    pub(crate) diagonals: Vec<u8>,
    /// In a CAD model, the number of each triangle's surface.
    pub(crate) surfaces: Option<Arc<Vec<u32>>>,
    pub(crate) lines: Vec<[u32; 2]>,
    pub(crate) points: Vec<u32>,
    pub(crate) parts: Vec<Part>,
    /// Whether it closes a section, so that its triangles are none of the scene's and have no ids.
    pub(crate) is_cap: bool,
    pub(crate) bounds: Bounds,
    pub(crate) caches: Caches,
}

/// How a mesh's vertices came from those that it was given: unused ones were left out, and those
/// on hard edges split.
#[derive(Clone, Debug)]
pub(super) struct Sources {
    /// The given number of each vertex.
    pub numbers: Vec<u32>,
    pub given_count: usize,
    /// The number and position of each that was left out.
    pub unused: Vec<(u32, [f32; 3])>,
}

impl Sources {
    pub fn new(numbers: Vec<u32>, given_count: usize) -> Arc<Self> {
        Arc::new(Self { numbers, given_count, unused: Vec::new() })
    }
}

/// `N` numbers for each vertex, padded so that four can be loaded at any vertex.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attribute<const N: usize>(Vec<[f32; N]>);

impl<const N: usize> Attribute<N> {
    pub fn values(&self) -> &[[f32; N]] {
        &self.0[..self.0.len().saturating_sub(1)]
    }

    pub fn padded(&self) -> &[f32] {
        self.0.as_flattened()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<const N: usize> From<Vec<[f32; N]>> for Attribute<N> {
    fn from(mut values: Vec<[f32; N]>) -> Self {
        if !values.is_empty() {
            values.reserve_exact(1);
            values.push([0.0; N]);
            values.shrink_to_fit();
        }
        Self(values)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topology {
    Triangles,
    Lines,
    Points,
}

/// Consecutive primitives of one material and object.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub topology: Topology,
    /// Into the mesh's triangles, lines or points.
    pub range: Range<usize>,
    pub material: Option<Arc<Material>>,
    /// Counted from the instance's first object.
    pub object: u32,
    /// Set by [`Mesh::measured`].
    pub bounds: Bounds,
}

impl Part {
    pub fn new(topology: Topology, range: Range<usize>, material: Option<Arc<Material>>) -> Self {
        Self { topology, range, material, object: 0, bounds: Bounds::EMPTY }
    }
}

impl Mesh {
    pub(crate) fn empty() -> Self {
        Self {
            positions: Attribute::default(),
            normals: Attribute::default(),
            normals_are_generated: false,
            points_lack_normals: false,
            tangents: Attribute::default(),
            uvs: Default::default(),
            colors: Attribute::default(),
            attributes: Vec::new(),
            fields: Vec::new(),
            splats: None,
            is_cap: false,
            sources: None,
            file_numbers: None,
            even_color: None,
            triangles: Vec::new(),
            diagonals: Vec::new(),
            surfaces: None,
            lines: Vec::new(),
            points: Vec::new(),
            parts: Vec::new(),
            bounds: Bounds::EMPTY,
            caches: Caches::default(),
        }
    }

    /// The last step of making a mesh: finds the bounds of the whole and of each part.
    pub(crate) fn measured(mut self) -> Self {
        let positions = self.positions.values();
        debug_assert!(self.normals.is_empty() || self.normals.values().len() == positions.len());
        debug_assert!(self.diagonals.is_empty() || self.diagonals.len() == self.triangles.len());
        self.bounds = bounds_of(positions, |position| *position);
        let mut parts = std::mem::take(&mut self.parts);
        if let [only] = &mut parts[..] {
            only.bounds = self.bounds;
        } else {
            // There may be a few huge parts, or one for each face.
            let parts_in_task = parts.len() / 256 + 1;
            parallel::for_each_chunk(&mut parts, parts_in_task, |_, parts| {
                for part in parts {
                    part.bounds = bounds_of(self.indices(part), |index| positions[*index as usize]);
                }
            });
        }
        self.parts = parts;
        self.even_color = even_color(self.colors.values());
        self
    }

    /// Remembers which of a draft's `given_count` positions each vertex came from.
    pub(super) fn with_origins(self, numbers: Vec<u32>, given_count: usize, draft: &Draft) -> Self {
        if draft.keeps_sources {
            Self { sources: Some(Sources::new(numbers, given_count)), ..self }
        } else {
            Self { file_numbers: Some(numbers.into()), ..self }
        }
    }

    /// Values that go by the given vertices, put in the order of the mesh's own.
    pub(super) fn by_vertex<T: Copy>(&self, given: Vec<T>) -> Vec<T> {
        match &self.sources {
            Some(sources) if !given.is_empty() => {
                // With room for an attribute's padding.
                let mut own = Vec::with_capacity(sources.numbers.len() + 1);
                own.extend(sources.numbers.iter().map(|number| given[*number as usize]));
                own
            }
            _ => given,
        }
    }

    /// Made when a crowded frame first asks.
    pub(crate) fn stretches(&self) -> &Stretches {
        get_or_make(&self.caches.stretches, || {
            Stretches::of(&self.triangles, self.positions.values())
        })
    }

    pub(crate) fn has_point_normals(&self) -> bool {
        !self.normals.is_empty() && !self.points_lack_normals
    }

    pub(crate) fn indices(&self, part: &Part) -> &[u32] {
        match part.topology {
            Topology::Triangles => self.triangles[part.range.clone()].as_flattened(),
            Topology::Lines => self.lines[part.range.clone()].as_flattened(),
            Topology::Points => &self.points[part.range.clone()],
        }
    }
}

fn even_color(colors: &[[f32; 4]]) -> Option<[f32; 4]> {
    let first = *colors.first()?;
    // About ten steps of sRGB near white, and three near black.
    let is_near = |one: f32, other: f32| (one - other).abs() <= 0.1 * other + 0.001;
    let is_alike = |color: &[f32; 4]| (0..4).all(|channel| is_near(color[channel], first[channel]));
    colors.iter().all(is_alike).then_some(first)
}

fn bounds_of<T: Sync>(items: &[T], position: impl Fn(&T) -> [f32; 3] + Sync) -> Bounds {
    let of_block = |block: &[T]| {
        let mut min = [f32::INFINITY; 3];
        let mut max = [f32::NEG_INFINITY; 3];
        // Unlike `f32::min`, these need not mind NaN, and so vectorize.
        for point in block.iter().map(&position) {
            for axis in 0..3 {
                min[axis] = if point[axis] < min[axis] { point[axis] } else { min[axis] };
                max[axis] = if point[axis] > max[axis] { point[axis] } else { max[axis] };
            }
        }
        Bounds { min: DVec3::from(min.map(f64::from)), max: DVec3::from(max.map(f64::from)) }
    };
    if items.len() <= 2 * GRAIN {
        return of_block(items);
    }
    parallel::map(items.chunks(2 * GRAIN), of_block).into_iter().fold(Bounds::EMPTY, Bounds::union)
}
