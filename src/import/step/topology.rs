//! A body's faces, and the loops of edges that bound each.

use std::collections::HashMap;

use glam::DVec3;

use super::geometry::{Reader, point_of};
use super::mesher::{Edge, FaceMesh};
use super::product::{Body, Paint, Styles};
use super::syntax::{Entity, Exchange};
use super::tessellated::{self, CoordinateLists};
use crate::error::{Error, Result};
use crate::mesh::Bounds;
use crate::parallel;

const FACES_PER_TASK: usize = 8;
/// Of shells and faces within one another.
const MAX_DEPTH: usize = 6;

pub struct Shape<'a> {
    pub reader: Reader,
    pub faces: Vec<Face<'a>>,
    /// By their ids.
    pub edges: HashMap<u64, Result<Edge>>,
    /// Roughly.
    pub bounds: Bounds,
}

pub struct Face<'a> {
    pub id: u64,
    pub paint: Option<Paint>,
    /// Whether a shell around it turns it inside out.
    pub is_reversed: bool,
    pub form: Result<Form<'a>>,
}

pub enum Form<'a> {
    Bounded {
        /// Without one, it is the plane of its corners.
        surface: Option<Entity<'a>>,
        /// Whether its front is that of its surface.
        faces_along: bool,
        loops: Vec<Bound>,
    },
    Triangles(FaceMesh),
}

/// A loop of a face.
pub struct Bound {
    pub pieces: Vec<Piece>,
    pub runs_along: bool,
}

pub enum Piece {
    /// An edge by its id, and whether the loop follows its direction.
    Edge(u64, bool),
    Corner(DVec3),
    /// Of a surface that shares it with no other.
    Curve(Box<Edge>, bool),
}

/// An entity that is a face or holds some, with what it has from those around it.
#[derive(Clone, Copy)]
struct Member {
    id: u64,
    paint: Option<Paint>,
    is_reversed: bool,
    depth: usize,
    /// The first `depth` are the entities around it.
    holders: [u64; MAX_DEPTH + 1],
}

impl Member {
    fn with_id(self, id: u64) -> Self {
        Self { id, ..self }
    }

    fn of_body(id: u64) -> Self {
        Self { id, paint: None, is_reversed: false, depth: 0, holders: [0; MAX_DEPTH + 1] }
    }
}

struct FaceReader<'a> {
    file: &'a Exchange<'a>,
    styles: &'a Styles,
    reader: Reader,
    coordinates: CoordinateLists,
}

impl<'a> Shape<'a> {
    pub fn of(file: &'a Exchange, body: &Body, styles: &'a Styles) -> Self {
        let reader = Reader::new(body.radians_per_angle);
        let face_reader =
            FaceReader { file, styles, reader, coordinates: CoordinateLists::default() };
        let faces = face_reader.faces_of(Member::of_body(body.id));

        let mut ids = Vec::new();
        let mut landmarks = Vec::new();
        for form in faces.iter().filter_map(|face| face.form.as_ref().ok()) {
            match form {
                Form::Triangles(mesh) => landmarks.extend(&mesh.positions),
                Form::Bounded { loops, .. } => {
                    for piece in loops.iter().flat_map(|bound| &bound.pieces) {
                        match piece {
                            Piece::Edge(id, _) => ids.push(*id),
                            Piece::Corner(point) => landmarks.push(*point),
                            Piece::Curve(edge, _) => landmarks.extend(edge.landmarks()),
                        }
                    }
                }
            }
        }
        ids.sort_unstable();
        ids.dedup();
        let edges =
            parallel::collect(ids.len(), 4 * FACES_PER_TASK, |at| edge_of(file, ids[at], reader));
        landmarks.extend(edges.iter().flatten().flat_map(Edge::landmarks));
        landmarks.extend(faces.iter().flat_map(|face| face.landmarks_of_closed_surface(reader)));
        let bounds = Bounds::around(landmarks.into_iter().filter(|point| point.is_finite()));
        Self { reader, faces, edges: ids.into_iter().zip(edges).collect(), bounds }
    }
}

impl Face<'_> {
    /// A whole sphere or torus has few edges or none to tell its size.
    fn landmarks_of_closed_surface(&self, reader: Reader) -> Vec<DVec3> {
        let Ok(Form::Bounded { surface: Some(surface), loops, .. }) = &self.form else {
            return Vec::new();
        };
        let is_bare = |bound: &Bound| bound.pieces.iter().all(|it| matches!(it, Piece::Corner(_)));
        if !loops.iter().all(|bound| is_bare(bound) && bound.pieces.len() < 2) {
            return Vec::new();
        }
        reader.surface(surface.clone()).map(|it| it.surface.landmarks()).unwrap_or_default()
    }
}

fn edge_of(file: &Exchange, id: u64, reader: Reader) -> Result<Edge> {
    let edge = file.get(id)?.flattened(&["REPRESENTATION_ITEM", "EDGE", "EDGE_CURVE"]);
    if edge.kind() != "EDGE_CURVE" {
        return Err(edge.not_read());
    }
    let ends = [vertex_of(&edge.child(1)?)?, vertex_of(&edge.child(2)?)?];
    Ok(Edge::new(reader.curve(edge.child(3)?)?, ends, edge.is_true(4)))
}

fn vertex_of(vertex: &Entity) -> Result<DVec3> {
    point_of(&vertex.child(1)?)
}

impl<'a> FaceReader<'a> {
    fn faces_of(&self, mut member: Member) -> Vec<Face<'a>> {
        member.paint = self.styles.of_item(member.id).or(member.paint);
        let Member { id, paint, is_reversed, depth, holders } = member;
        let face = |form| vec![Face { id, paint, is_reversed, form }];
        let solids = ["REPRESENTATION_ITEM", "MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS"];
        let entity = match self.file.get(id) {
            Ok(entity) if depth > MAX_DEPTH || holders[..depth].contains(&id) => {
                return face(Err(entity.fault("lies too deep, or in a cycle")));
            }
            Ok(entity) if entity.is("MANIFOLD_SOLID_BREP") => entity.flattened(&solids),
            Ok(entity) => entity,
            Err(error) => return face(Err(error)),
        };
        let mut inner = Member { depth: depth + 1, ..member };
        inner.holders[depth] = id;
        let ids: Vec<u64> = match entity.kind() {
            "BREP_WITH_VOIDS" => entity.ids(1).chain(entity.ids(2)).collect(),
            "ORIENTED_CLOSED_SHELL" | "ORIENTED_OPEN_SHELL" | "ORIENTED_FACE" => {
                inner.is_reversed ^= !entity.is_true(3);
                entity.ids(2).collect()
            }
            "GEOMETRIC_SET" => {
                entity.children(1).flatten().filter(Entity::is_surface).map(|it| it.id).collect()
            }
            "MANIFOLD_SOLID_BREP"
            | "FACETED_BREP"
            | "SHELL_BASED_SURFACE_MODEL"
            | "CLOSED_SHELL"
            | "FACE_BASED_SURFACE_MODEL"
            | "CONNECTED_FACE_SET"
            | "OPEN_SHELL"
            | "TESSELLATED_SOLID"
            | "TESSELLATED_SHELL" => entity.ids(1).collect(),
            "TESSELLATED_EDGE" | "TESSELLATED_CONNECTING_EDGE" | "TESSELLATED_VERTEX" => Vec::new(),
            _ => return face(self.form_of(entity)),
        };
        // Once the budget is spent, no entity is parsed, so shells that multiply end here.
        let within = |at: usize| self.faces_of(inner.with_id(ids[at]));
        parallel::collect(ids.len(), FACES_PER_TASK, within).into_iter().flatten().collect()
    }

    fn form_of(&self, entity: Entity<'a>) -> Result<Form<'a>> {
        self.file.budget.spend(64)?;
        match entity.kind() {
            "ADVANCED_FACE" | "FACE_SURFACE" | "FACE" => Ok(Form::Bounded {
                loops: entity.children(1).map(|it| bound_of(&it?)).collect::<Result<_>>()?,
                surface: entity.optional_child(2)?,
                faces_along: entity.is_true(3),
            }),
            "CURVE_BOUNDED_SURFACE" => Ok(Form::Bounded {
                loops: entity
                    .children(2)
                    .map(|it| self.bound_of_curves(&it?))
                    .collect::<Result<_>>()?,
                surface: Some(entity.child(1)?),
                faces_along: true,
            }),
            kind if kind.contains("TRIANGULATED") => {
                tessellated::read(&entity, &self.coordinates).map(Form::Triangles)
            }
            "RECTANGULAR_TRIMMED_SURFACE" => Err(entity.not_read()),
            _ if entity.is_surface() => {
                Ok(Form::Bounded { surface: Some(entity), faces_along: true, loops: Vec::new() })
            }
            _ => Err(entity.not_read()),
        }
    }

    fn bound_of_curves(&self, boundary: &Entity) -> Result<Bound> {
        let mut pieces = Vec::new();
        for segment in boundary.children(1) {
            let segment = segment?;
            let edge = Edge::of_whole(self.reader.curve(segment.child(2)?)?);
            let edge = edge.ok_or_else(|| Error::invalid("one of its edges has no end"))?;
            pieces.push(Piece::Curve(edge.into(), segment.is_true(1)));
        }
        Ok(Bound { pieces, runs_along: true })
    }
}

fn bound_of(bound: &Entity) -> Result<Bound> {
    let path = bound.child(1)?;
    let piece = |entity: Result<Entity>| {
        let entity = entity?;
        Ok(match (path.kind(), entity.kind()) {
            ("VERTEX_LOOP", _) => Piece::Corner(vertex_of(&entity)?),
            ("POLY_LOOP", _) => Piece::Corner(point_of(&entity)?),
            (_, "ORIENTED_EDGE") => {
                let id = entity.field(3).id().ok_or_else(|| entity.fault("lacks its edge"))?;
                Piece::Edge(id, entity.is_true(4))
            }
            _ => Piece::Edge(entity.id, true),
        })
    };
    Ok(Bound {
        pieces: path.children(1).map(piece).collect::<Result<_>>()?,
        runs_along: bound.is_true(2),
    })
}
