//! Pieces of draws, what they weigh, and sharing them out among tasks.
//!
//! Weight is the number of screen triangles that primitives can take the memory of.

use std::ops::Range;

use super::spheres::most_triangles_each;
use crate::pipeline::plan::{Draw, Role};

/// What a piece is made of.
#[derive(Clone, Copy, PartialEq)]
pub enum Primitive {
    Triangle,
    Cluster,
    Line,
    /// The polygon edges of a triangle.
    Outline,
    Point,
    /// With the most triangles that each may have.
    Sphere(usize),
}

impl Primitive {
    /// `has_clusters` says whether the draw's placement is to use them where it can.
    pub fn of(draw: &Draw, has_clusters: bool) -> Self {
        match draw.role {
            Role::Surface if has_clusters && draw.is_solid() => Self::Cluster,
            Role::Surface | Role::Ground => Self::Triangle,
            Role::Lines => Self::Line,
            Role::Wires | Role::Edges => Self::Outline,
            Role::Points => Self::Point,
            Role::Spheres => Self::Sphere(most_triangles_each(draw)),
        }
    }

    fn weight_of_sixteen(self) -> usize {
        match self {
            Self::Point => 1,
            Self::Triangle => 16,
            Self::Line => 2 * 16,
            Self::Cluster => 4 * 16,
            Self::Outline => 6 * 16,
            Self::Sphere(triangles) => triangles * 16,
        }
    }

    pub fn weight_of(self, count: usize) -> usize {
        count.div_ceil(16).saturating_mul(self.weight_of_sixteen())
    }

    fn count_in(self, weight: usize) -> usize {
        weight.div_ceil(self.weight_of_sixteen()) * 16
    }
}

/// Consecutive primitives of a draw.
#[derive(Clone)]
pub struct Piece {
    pub draw: u32,
    pub primitive: Primitive,
    pub primitives: Range<usize>,
    /// Holds the vertices that it needs of the vertex stage.
    pub vertices: Range<usize>,
}

impl Piece {
    pub fn weight(&self) -> usize {
        self.primitive.weight_of(self.primitives.len())
    }

    pub fn with_primitives(&self, primitives: Range<usize>) -> Self {
        Self { primitives, ..self.clone() }
    }
}

/// Cuts large pieces and joins small ones, into tasks of about `weight` each.
pub fn share_out(pieces: &[Piece], weight: usize) -> Vec<Vec<Piece>> {
    let mut tasks = Vec::new();
    let mut task = Vec::new();
    let mut room = weight;
    for piece in pieces {
        let mut left = piece.primitives.clone();
        while !left.is_empty() {
            let count = left.len().min(piece.primitive.count_in(room));
            let taken = piece.with_primitives(left.start..left.start + count);
            left.start += count;
            room = room.saturating_sub(taken.weight());
            task.push(taken);
            if room == 0 {
                tasks.push(std::mem::take(&mut task));
                room = weight;
            }
        }
    }
    if !task.is_empty() {
        tasks.push(task);
    }
    tasks
}
