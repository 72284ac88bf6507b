//! From a body's faces to one mesh.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DVec3;

use super::geometry::{Frame, Reader, Surface};
use super::mesher::{FaceMesh, Tolerance, mesh_face, vector_area};
use super::product::Paint;
use super::topology::{Bound, Face, Form, Piece, Shape};
use crate::error::{Error, Result, Warning};
use crate::import::assembly::Budget;
use crate::import::warnings::Warnings;
use crate::material::{AlphaMode, Material};
use crate::mesh::{Draft, Finished, Part, Positions, Topology};
use crate::parallel;

const EDGES_PER_TASK: usize = 32;
const FACES_PER_TASK: usize = 2;
/// Of the pieces of a loop that are not listed in order, since sorting them takes the square.
const MOST_UNORDERED: usize = 1000;

pub struct MeshedBody {
    /// `None` if it has no triangles.
    pub mesh: Option<Finished>,
    /// Whether any of its faces has a colour.
    pub is_painted: bool,
    pub warnings: Warnings,
}

struct MeshedFace {
    mesh: FaceMesh,
    paint: Option<Paint>,
    /// The same for faces on one surface.
    surface: SurfaceKey,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum SurfaceKey {
    Entity(u64),
    Signature([i64; 8]),
}

struct Mesher<'a> {
    reader: Reader,
    tolerance: Tolerance,
    budget: &'a Budget,
    /// The points of each edge.
    edges: HashMap<u64, Result<Vec<DVec3>>>,
}

/// `tolerance` is `None` for a body that is placed nowhere.
pub fn mesh(shape: Shape, tolerance: Option<Tolerance>, budget: &Budget) -> MeshedBody {
    let mut warnings = Warnings::default();
    let Some(tolerance) = tolerance else {
        return MeshedBody { mesh: None, is_painted: false, warnings };
    };
    let edges = Vec::from_iter(&shape.edges);
    let cut = parallel::collect(edges.len(), EDGES_PER_TASK, |at| {
        let (id, edge) = edges[at];
        let points =
            budget.spend(0).and(edge.as_ref().map_err(Clone::clone)).map(|it| it.cut(tolerance));
        (*id, points.and_then(|points| budget.spend(points.len()).map(|()| points)))
    });
    let mesher =
        Mesher { reader: shape.reader, tolerance, budget, edges: cut.into_iter().collect() };
    let meshed =
        parallel::collect(shape.faces.len(), FACES_PER_TASK, |at| mesher.face(&shape.faces[at]));

    let mut faces = Vec::new();
    for (face, meshed) in shape.faces.iter().zip(meshed) {
        match meshed {
            Ok(meshed) => faces.push(meshed),
            Err(error) => warnings.add_named("face", warning_of(face, &error)),
        }
    }
    faces.retain(|face| !face.mesh.triangles.is_empty());
    let is_painted = faces.iter().any(|face| face.paint.is_some());
    MeshedBody { mesh: (!faces.is_empty()).then(|| joined(faces)), is_painted, warnings }
}

fn warning_of(face: &Face, error: &Error) -> Warning {
    let kind = match &face.form {
        Ok(Form::Bounded { surface: Some(surface), .. }) if surface.is("B_SPLINE_SURFACE") => {
            " on a B_SPLINE_SURFACE".to_owned()
        }
        Ok(Form::Bounded { surface: Some(surface), .. }) => format!(" on a {}", surface.kind()),
        _ => String::new(),
    };
    Warning::new(format!("face #{}{kind} is missing: {}", face.id, error.message()))
}

impl Mesher<'_> {
    fn face(&self, face: &Face) -> Result<MeshedFace> {
        let mut key = SurfaceKey::Entity(face.id);
        let mut is_reversed = face.is_reversed;
        let mut mesh = match face.form.as_ref().map_err(Clone::clone)? {
            Form::Triangles(mesh) => mesh.clone(),
            Form::Bounded { surface: entity, faces_along, loops } => {
                let mut loops: Vec<_> =
                    loops.iter().map(|it| self.points_of(it)).collect::<Result<_>>()?;
                let mut is_back = !faces_along;
                let surface = match entity {
                    Some(entity) => {
                        let directed = self.reader.surface(entity.clone())?;
                        is_back ^= directed.is_reversed;
                        key = SurfaceKey::Entity(entity.id);
                        directed.surface
                    }
                    None => plane_of(&loops)?,
                };
                key = surface.signature().map_or(key, |numbers| self.key_of(numbers));
                if is_back {
                    loops.iter_mut().for_each(|points| points.reverse());
                }
                is_reversed ^= is_back;
                mesh_face(&surface, &loops, self.tolerance, self.budget)?
            }
        };
        if is_reversed {
            mesh.reverse();
        }
        Ok(MeshedFace { mesh, paint: face.paint, surface: key })
    }

    fn key_of(&self, signature: [f64; 8]) -> SurfaceKey {
        let length = self.tolerance.slack();
        let steps = [length, length, length, 1e-5, 1e-5, 1e-5, length, 1e-5];
        // The odd offset keeps round numbers away from where the rounding turns.
        SurfaceKey::Signature(std::array::from_fn(|at| {
            (signature[at] / steps[at] + 0.37).floor() as i64
        }))
    }

    /// With the face on their left, seen from its front.
    fn points_of(&self, bound: &Bound) -> Result<Vec<DVec3>> {
        let mut pieces = Vec::with_capacity(bound.pieces.len());
        for piece in &bound.pieces {
            let (mut points, runs_along) = match piece {
                Piece::Edge(id, runs_along) => (self.edges[id].clone()?, *runs_along),
                Piece::Curve(edge, runs_along) => (edge.cut(self.tolerance), *runs_along),
                Piece::Corner(point) => (vec![*point], true),
            };
            self.budget.spend(points.len())?;
            if !runs_along {
                points.reverse();
            }
            pieces.push(points);
        }
        if pieces.len() <= MOST_UNORDERED && pieces.iter().all(|points| points.len() > 1) {
            put_end_to_end(&mut pieces, self.tolerance.slack());
        }
        let mut points = pieces.concat();
        points.dedup();
        if points.len() > 1 && points.first() == points.last() {
            points.pop();
        }
        if !bound.runs_along {
            points.reverse();
        }
        Ok(points)
    }
}

/// Mends a loop whose edges are listed out of order, or some of them backwards.
fn put_end_to_end(pieces: &mut [Vec<DVec3>], slack: f64) {
    for done in 1..pieces.len() {
        let end = pieces[done - 1][pieces[done - 1].len() - 1];
        let is_there = |point: Option<&DVec3>| point.is_some_and(|it| it.distance(end) <= slack);
        if let Some(next) = (done..pieces.len()).find(|at| is_there(pieces[*at].first())) {
            pieces.swap(done, next);
        } else if let Some(next) = (done..pieces.len()).find(|at| is_there(pieces[*at].last())) {
            pieces.swap(done, next);
            pieces[done].reverse();
        }
    }
}

fn plane_of(loops: &[Vec<DVec3>]) -> Result<Surface> {
    let areas = loops.iter().map(|points| vector_area(points));
    let widest = areas.max_by(|one, other| one.length().total_cmp(&other.length()));
    let origin = loops.iter().flatten().next().ok_or_else(|| Error::invalid("it has no edges"))?;
    let normal = widest.unwrap_or_default().normalize_or(DVec3::Z);
    Ok(Surface::Plane(Frame::new(*origin, normal, DVec3::X)))
}

/// Each face keeps vertices of its own, for its normals.
fn joined(mut faces: Vec<MeshedFace>) -> Finished {
    faces.sort_by_key(|face| face.paint);
    let mut draft = Draft::default();
    let mut positions = Vec::new();
    let mut numbers = HashMap::new();
    let mut surfaces = Vec::new();
    for alike in faces.chunk_by(|one, other| one.paint == other.paint) {
        let start = draft.triangles.len();
        for MeshedFace { mesh, surface, .. } in alike {
            let first = positions.len() as u32;
            positions.extend(mesh.positions.iter().map(|point| point.to_array()));
            draft.normals.values.extend(mesh.normals.iter().map(|it| it.as_vec3().to_array()));
            draft.triangles.extend(mesh.triangles.iter().map(|it| it.map(|corner| first + corner)));
            let count = numbers.len() as u32;
            surfaces.resize(draft.triangles.len(), *numbers.entry(*surface).or_insert(count));
        }
        let range = start..draft.triangles.len();
        draft.parts.push(Part::new(Topology::Triangles, range, alike[0].paint.map(material_of)));
    }
    draft.positions = Positions::Double(positions);
    let mut finished = draft.finish();
    // A set of triangles that is all one face has its creases found as any mesh has.
    if faces.len() > 1 && finished.dropped == 0 {
        finished.mesh.surfaces = Some(surfaces.into());
    }
    finished
}

pub fn material_of(paint: Paint) -> Arc<Material> {
    let color = paint.color();
    let alpha_mode = if color.alpha < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
    let [red, green, blue, _] = color.to_srgb8();
    let name = format!("#{red:02x}{green:02x}{blue:02x}");
    Arc::new(Material { name, color, alpha_mode, ..Material::plain() })
}
