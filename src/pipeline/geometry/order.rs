//! The order in which a pass takes its draws: as the scene lists them, or in a crowd near to far.

use std::ops::Range;

use super::occlusion::Piece;
use super::{VERTICES_PER_BLOCK, cells};
use crate::mesh::SECTION;
use crate::pipeline::plan::{Pass, Placement, Role};
use crate::simd::MAX_LANES;

/// A pass of more weight than this is drawn in waves.
const CROWD_WEIGHT: usize = 1 << 21;
/// The weight that a crowd hands to the stages at a time.
const BATCH_WEIGHT: usize = 1 << 18;
/// Placements are transformed about this many vertices at a time, so that many instances of one
/// mesh need no more memory than a few.
const GROUP_VERTICES: usize = 1 << 19;

/// Weight is the number of screen triangles that primitives can take the memory of.
impl Role {
    fn sixteenths(self) -> usize {
        match self {
            Self::Points => 1,
            Self::Surface | Self::Ground => 16,
            Self::Lines => 2 * 16,
            Self::Wires | Self::Edges => 6 * 16,
        }
    }

    pub(super) fn weight_of(self, primitives: usize) -> usize {
        primitives.div_ceil(16).saturating_mul(self.sixteenths())
    }

    pub(super) fn primitives_in(self, weight: usize) -> usize {
        weight.div_ceil(self.sixteenths()) * 16
    }

    fn reads_vertices(self) -> bool {
        matches!(self, Self::Surface | Self::Ground)
    }
}

fn weight(pass: &Pass, draws: Range<usize>) -> u64 {
    pass.list.draws[draws]
        .iter()
        .map(|draw| draw.role.weight_of(draw.part.range.len()) as u64)
        .sum()
}

pub fn is_crowded(pass: &Pass) -> bool {
    weight(pass, 0..pass.list.draws.len()) > CROWD_WEIGHT as u64
}

/// Placements whose transformed vertices are held together.
pub struct Group {
    /// In scene order.
    pub(super) members: Vec<Member>,
    is_crowded: bool,
}

pub(super) struct Member {
    pub placement: usize,
    /// Its place among the group's vertices, and among their blocks.
    pub vertices: Range<usize>,
    pub first_block: usize,
    /// Whether its vertices get cells too.
    pub has_cells: bool,
}

pub fn groups(pass: &Pass, is_crowded: bool) -> Vec<Group> {
    let placements = &pass.list.placements;
    let mut order: Vec<(f32, usize)> = (0..placements.len()).map(|number| (0.0, number)).collect();
    if is_crowded {
        for ((far, _), placement) in order.iter_mut().zip(placements) {
            *far = farness(pass, placement, placement.mesh.bounds.center().as_vec3().to_array());
        }
        order.sort_by(|one, other| one.0.total_cmp(&other.0));
    }
    let (mut groups, mut members, mut vertices, mut total) = (Vec::new(), Vec::new(), 0, 0);
    for (_, number) in order {
        members.push(number);
        vertices += vertex_count(pass, &placements[number]);
        total += weight(pass, placements[number].draws.clone());
        if vertices >= GROUP_VERTICES || (is_crowded && total >= BATCH_WEIGHT as u64) {
            groups.push(Group::new(pass, std::mem::take(&mut members), is_crowded));
            (vertices, total) = (0, 0);
        }
    }
    groups.extend((!members.is_empty()).then(|| Group::new(pass, members, is_crowded)));
    groups
}

/// Grows with the distance of a point in object space from the eye.
fn farness(pass: &Pass, placement: &Placement, [x, y, z]: [f32; 3]) -> f32 {
    let (row, sign) = if pass.screen.is_perspective { (3, 1.0) } else { (2, -1.0) };
    let row = placement.clip_from_object[row];
    (x * row[0] + y * row[1] + z * row[2] + row[3]) * sign
}

fn vertex_count(pass: &Pass, placement: &Placement) -> usize {
    let is_read =
        pass.list.draws[placement.draws.clone()].iter().any(|draw| draw.role.reads_vertices());
    if is_read { placement.mesh.positions.values().len().next_multiple_of(MAX_LANES) } else { 0 }
}

impl Group {
    fn new(pass: &Pass, mut placements: Vec<usize>, is_crowded: bool) -> Self {
        placements.sort_unstable();
        let (mut vertices, mut blocks) = (0, 0);
        let member = |placement: usize| {
            let count = vertex_count(pass, &pass.list.placements[placement]);
            let member = Member {
                placement,
                vertices: vertices..vertices + count,
                first_block: blocks,
                has_cells: cells::suits(pass, &pass.list.placements[placement]),
            };
            (vertices, blocks) = (vertices + count, blocks + count.div_ceil(VERTICES_PER_BLOCK));
            member
        };
        Self { members: placements.into_iter().map(member).collect(), is_crowded }
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.members.last().map_or(0, |last| last.vertices.end)
    }

    pub(super) fn block_count(&self) -> usize {
        self.members
            .last()
            .map_or(0, |last| last.first_block + last.vertices.len().div_ceil(VERTICES_PER_BLOCK))
    }

    pub(super) fn member(&self, pass: &Pass, draw: u32) -> &Member {
        let placement = pass.draw(draw).0.placement;
        &self.members[self.members.partition_point(|member| member.placement < placement)]
    }

    /// All its primitives, in batches that are each in scene order.
    pub fn batches(&self, pass: &Pass) -> Vec<Vec<Piece>> {
        let mut pieces = self.pieces(pass);
        let weight = |piece: &Piece| pass.draw(piece.draw).0.role.weight_of(piece.primitives.len());
        if !self.is_crowded
            || pieces.iter().map(|it| weight(&it.1) as u64).sum::<u64>() < 2 * BATCH_WEIGHT as u64
        {
            return vec![pieces.into_iter().map(|(_, piece)| piece).collect()];
        }
        pieces.sort_by(|one, other| one.0.total_cmp(&other.0));
        let (mut batches, mut total) = (Vec::<Vec<Piece>>::new(), usize::MAX);
        for (_, piece) in pieces {
            if total >= BATCH_WEIGHT {
                batches.push(Vec::new());
                total = 0;
            }
            total += weight(&piece);
            batches.last_mut().into_iter().for_each(|batch| batch.push(piece.clone()));
        }
        for batch in &mut batches {
            batch.sort_unstable_by_key(|piece| (piece.draw, piece.primitives.start));
        }
        batches
    }

    /// In a crowd, a piece for each section of each draw, with its farness.
    fn pieces(&self, pass: &Pass) -> Vec<(f32, Piece)> {
        let mut pieces = Vec::new();
        for member in &self.members {
            let placement = &pass.list.placements[member.placement];
            for draw in placement.draws.clone().map(|draw| draw as u32) {
                let (role, all) = (pass.draw(draw).0.role, &pass.draw(draw).0.part.range);
                let vertices = if role.reads_vertices() { 0..member.vertices.len() } else { 0..0 };
                if !self.is_crowded {
                    pieces.push((0.0, Piece { draw, primitives: all.clone(), vertices }));
                    continue;
                }
                // Only surfaces hide much, and only they may be reordered within their draw.
                let sections = (role == Role::Surface).then(|| &placement.mesh.clusters().sections);
                let step = if role == Role::Points { 16 * SECTION } else { SECTION };
                for number in all.start / step..all.end.div_ceil(step) {
                    let far = sections.map_or(f32::MAX, |sections| {
                        let (min, max) = (sections[number].min, sections[number].max);
                        farness(
                            pass,
                            placement,
                            [0, 1, 2].map(|axis| (min[axis] + max[axis]) / 2.0),
                        )
                    });
                    let primitives = all.start.max(number * step)..all.end.min((number + 1) * step);
                    pieces.push((far, Piece { draw, primitives, vertices: vertices.clone() }));
                }
            }
        }
        pieces
    }
}
