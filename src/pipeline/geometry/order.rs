//! The order in which a pass takes its draws: as the scene lists them, or in a crowd near to far.

use std::ops::Range;

use super::pieces::{Piece, Primitive};
use super::vertex::VERTICES_PER_BLOCK;
use super::{cells, clusters};
use crate::mesh::SECTION;
use crate::pipeline::plan::{Pass, Placement, Role};
use crate::simd::MAX_LANES;

/// A pass of more weight than this is drawn in waves.
const CROWD_WEIGHT: u64 = 1 << 21;
/// The weight that a crowd hands to the stages at a time.
const BATCH_WEIGHT: u64 = 1 << 18;
/// Placements are transformed about this many vertices at a time, so that many instances of one
/// mesh need no more memory than a few.
const GROUP_VERTICES: usize = 1 << 19;

pub fn is_crowded(pass: &Pass) -> bool {
    let mut weight = 0;
    for draw in &pass.list.draws {
        weight += Primitive::of(draw, false).weight_of(draw.part.range.len()) as u64;
    }
    weight > CROWD_WEIGHT
}

/// Placements whose transformed vertices are held together.
#[derive(Default)]
pub struct Group {
    /// In scene order.
    pub(super) members: Vec<Member>,
    pub(super) vertex_count: usize,
    pub(super) block_count: usize,
    weight: u64,
    is_crowded: bool,
}

pub(super) struct Member {
    pub placement: usize,
    /// Its place among the group's vertices, and among their blocks.
    pub vertices: Range<usize>,
    pub first_block: usize,
    /// Whether its vertices get cells too.
    pub has_cells: bool,
    has_clusters: bool,
}

pub fn groups(pass: &Pass, is_crowded: bool) -> Vec<Group> {
    let placements = &pass.list.placements;
    let have_clusters = clusters::choose(pass);
    let mut order: Vec<(f32, usize)> = (0..placements.len()).map(|number| (0.0, number)).collect();
    if is_crowded {
        for ((far, _), placement) in order.iter_mut().zip(placements) {
            *far = farness(pass, placement, placement.mesh.bounds.center().as_vec3().to_array());
        }
        order.sort_by(|one, other| one.0.total_cmp(&other.0));
    }
    let mut groups = Vec::new();
    let mut group = Group { is_crowded, ..Group::default() };
    for (_, placement) in order {
        group.add(pass, placement, have_clusters[placement]);
        if group.vertex_count >= GROUP_VERTICES || (is_crowded && group.weight >= BATCH_WEIGHT) {
            groups.push(std::mem::replace(&mut group, Group { is_crowded, ..Group::default() }));
        }
    }
    if !group.members.is_empty() {
        groups.push(group);
    }
    groups.iter_mut().for_each(Group::put_in_scene_order);
    groups
}

/// Grows with the distance of a point in object space from the eye.
fn farness(pass: &Pass, placement: &Placement, [x, y, z]: [f32; 3]) -> f32 {
    let [.., clip_z, clip_w] = placement.clip_from_object;
    let apply = |row: [f32; 4]| x * row[0] + y * row[1] + z * row[2] + row[3];
    if pass.screen.is_perspective { apply(clip_w) } else { -apply(clip_z) }
}

/// All of a draw, as one piece.
fn whole_piece(pass: &Pass, number: usize, has_clusters: bool) -> Piece {
    let (draw, placement) = pass.draw(number as u32);
    let primitive = Primitive::of(draw, has_clusters);
    let primitives = match primitive {
        Primitive::Cluster => placement.mesh.clusters().of_part(draw.part_number),
        _ => draw.part.range.clone(),
    };
    let vertex_count = match primitive {
        Primitive::Triangle => placement.mesh.positions.values().len().next_multiple_of(MAX_LANES),
        _ => 0,
    };
    Piece { draw: number as u32, primitive, primitives, vertices: 0..vertex_count }
}

impl Group {
    fn add(&mut self, pass: &Pass, number: usize, has_clusters: bool) {
        let placement = &pass.list.placements[number];
        let mut vertices = 0..0;
        for draw in placement.draws.clone() {
            let piece = whole_piece(pass, draw, has_clusters);
            self.weight += piece.weight() as u64;
            vertices.end = vertices.end.max(piece.vertices.end);
        }
        self.vertex_count += vertices.len();
        let has_cells = !vertices.is_empty() && cells::suits(pass, placement);
        self.members.push(Member {
            placement: number,
            vertices,
            first_block: 0,
            has_cells,
            has_clusters,
        });
    }

    /// Also gives each member its place.
    fn put_in_scene_order(&mut self) {
        self.members.sort_unstable_by_key(|member| member.placement);
        let mut first_vertex = 0;
        for member in &mut self.members {
            let count = member.vertices.len();
            member.vertices = first_vertex..first_vertex + count;
            member.first_block = self.block_count;
            first_vertex += count;
            self.block_count += count.div_ceil(VERTICES_PER_BLOCK);
        }
    }

    pub(super) fn member(&self, pass: &Pass, draw: u32) -> &Member {
        let placement = pass.draw(draw).0.placement;
        &self.members[self.members.partition_point(|member| member.placement < placement)]
    }

    /// All its primitives, in batches that are each in scene order.
    pub fn batches(&self, pass: &Pass) -> Vec<Vec<Piece>> {
        let mut wholes = Vec::new();
        for member in &self.members {
            let draws = pass.list.placements[member.placement].draws.clone();
            wholes.extend(draws.map(|draw| whole_piece(pass, draw, member.has_clusters)));
        }
        if !self.is_crowded {
            return vec![wholes];
        }
        let mut sections = Vec::new();
        wholes.into_iter().for_each(|whole| cut_into_sections(pass, whole, &mut sections));
        if self.weight < 2 * BATCH_WEIGHT {
            return vec![sections.into_iter().map(|(_, piece)| piece).collect()];
        }

        sections.sort_by(|one, other| one.0.total_cmp(&other.0));
        let mut batches = Vec::new();
        let mut batch = Vec::new();
        let mut weight = 0;
        for (_, piece) in sections {
            if weight >= BATCH_WEIGHT {
                batches.push(std::mem::take(&mut batch));
                weight = 0;
            }
            weight += piece.weight() as u64;
            batch.push(piece);
        }
        batches.push(batch);
        for batch in &mut batches {
            batch.sort_unstable_by_key(|piece| (piece.draw, piece.primitives.start));
        }
        batches
    }
}

/// Adds the pieces in which a crowd takes a draw, each with its farness.
fn cut_into_sections(pass: &Pass, whole: Piece, sections: &mut Vec<(f32, Piece)>) {
    let (draw, placement) = pass.draw(whole.draw);
    // Clusters take little memory, and each tile sorts its own.
    if whole.primitive == Primitive::Cluster {
        let center = draw.part.bounds.center().as_vec3().to_array();
        return sections.push((farness(pass, placement, center), whole));
    }
    let all = &whole.primitives;
    let step = match whole.primitive {
        Primitive::Point => 16 * SECTION,
        Primitive::Sphere(triangles) => (4 * SECTION).div_ceil(triangles),
        _ => SECTION,
    };
    for number in all.start / step..all.end.div_ceil(step) {
        // Only surfaces hide much, and only they may be reordered within their draw.
        let far = if draw.role == Role::Surface {
            farness(pass, placement, placement.mesh.stretches().section_bounds[number].center())
        } else {
            f32::MAX
        };
        let primitives = all.start.max(number * step)..all.end.min((number + 1) * step);
        sections.push((far, whole.with_primitives(primitives)));
    }
}
