//! Posing a mesh by morph targets and a skin.

use std::sync::Arc;

use glam::DAffine3;

use super::{Attribute, GRAIN, Mesh, Skin, is_face_mirrored};
use crate::parallel;
use crate::simd::*;

/// A multiple of every number of lanes.
const VERTICES_PER_TASK: usize = GRAIN / 2;
/// Sums and products of posed numbers stay finite.
const GREATEST: f32 = 1e18;

/// A mesh in its bind pose, with what moves it.
#[derive(Debug)]
pub(crate) struct Deformable {
    mesh: Arc<Mesh>,
    targets: Vec<Target>,
    influences: Vec<InfluenceRank>,
    dual_shares: Vec<f32>,
    remakes_normals: bool,
}

/// What changes a mesh's shape, by the vertices that it was given.
#[derive(Clone, Default)]
pub(crate) struct Deformers {
    pub targets: Vec<Target>,
    pub influences: Influences,
    pub joint_count: usize,
    /// For each vertex, the share of dual quaternions in its blend; empty if there is none.
    pub dual_shares: Vec<f32>,
    /// Whether the targets replace the normals that the mesh was given.
    pub remakes_normals: bool,
}

/// Each vertex's first joint and its weight, or its second, and so on. Padded to whole vectors.
#[derive(Clone, Debug)]
struct InfluenceRank {
    joints: Vec<u32>,
    weights: Vec<f32>,
}

/// A morph target's offsets for each vertex; empty for an attribute that it leaves alone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Target {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub tangents: Vec<[f32; 4]>,
    pub colors: Vec<[f32; 4]>,
    pub uvs: [Vec<[f32; 2]>; 2],
}

impl Target {
    fn changes_paint(&self) -> bool {
        !self.colors.is_empty() || self.uvs.iter().any(|uvs| !uvs.is_empty())
    }
}

/// Sets of four joints for each vertex, each with the set of their weights.
#[derive(Clone, Default)]
pub(crate) struct Influences(pub Vec<(Fours, Fours)>);

type Fours = Vec<[f32; 4]>;

impl Influences {
    /// The joints that exist and pull at a vertex, with their weights.
    pub fn on(&self, vertex: usize, joint_count: usize) -> impl Iterator<Item = (usize, f32)> {
        let sets = self.0.iter();
        let sets =
            sets.filter_map(move |(joints, weights)| joints.get(vertex).zip(weights.get(vertex)));
        sets.flat_map(|(joints, weights)| joints.iter().zip(weights))
            .map(|(joint, weight)| (*joint as usize, *weight))
            .filter(move |(joint, weight)| *joint < joint_count && *weight > 0.0)
    }
}

impl Deformable {
    /// `mesh` has kept its sources, by which the targets and the influences go.
    pub fn new(mut mesh: Mesh, deformers: Deformers) -> Self {
        let Deformers { targets, influences, joint_count, dual_shares, remakes_normals } =
            deformers;
        let reorder = |target: Target| Target {
            positions: mesh.by_vertex(target.positions),
            normals: mesh.by_vertex(target.normals),
            tangents: mesh.by_vertex(target.tangents),
            colors: mesh.by_vertex(target.colors),
            uvs: target.uvs.map(|uvs| mesh.by_vertex(uvs)),
        };
        let targets = targets.into_iter().map(reorder).collect();

        let influences =
            if joint_count > 0 { ranks(&mesh, &influences, joint_count) } else { Vec::new() };
        let dual_shares = mesh.by_vertex(dual_shares);
        let remakes_normals = remakes_normals || mesh.normals_are_generated;
        mesh.file_numbers = mesh.sources.take().map(|it| Arc::unwrap_or_clone(it).numbers.into());
        Self { mesh: Arc::new(mesh), targets, influences, dual_shares, remakes_normals }
    }

    pub fn vertex_count(&self) -> usize {
        self.mesh.positions.values().len()
    }

    /// Dual quaternions are blended vertex by vertex. Each vertex then follows a joint of its own.
    fn blend_dual_quaternions(&self, joints: &[DAffine3]) -> (Vec<InfluenceRank>, Vec<DAffine3>) {
        let count = self.vertex_count();
        let mut skin = Skin::new(count).with_dual_shares(&self.dual_shares);
        for rank in &self.influences {
            for (vertex, (joint, weight)) in rank.joints.iter().zip(&rank.weights).enumerate() {
                skin.bind(vertex, &joints[*joint as usize], f64::from(*weight));
            }
        }
        let padded = count.next_multiple_of(MAX_LANES);
        let rank =
            InfluenceRank { joints: (0..padded as u32).collect(), weights: vec![1.0; padded] };
        (vec![rank], skin.blended(&DAffine3::IDENTITY).into_iter().map(|it| it.0).collect())
    }

    /// The mesh at rest.
    pub fn mesh(&self) -> &Arc<Mesh> {
        &self.mesh
    }

    /// `joints` take the bind pose to the new one, and are as many as [`Deformable::new`] was told.
    pub fn posed(&self, weights: &[f32], joints: &[DAffine3], level: Level) -> Mesh {
        let rest = &self.mesh;
        let active = self.targets.iter().zip(weights).filter(|(_, weight)| **weight != 0.0);
        let morph =
            Morph { active: active.map(|(target, weight)| (target, *weight)).collect(), level };
        let mut positions = morph.applied(&rest.positions, |target| &target.positions);
        let mut tangents = morph.applied(&rest.tangents, |target| &target.tangents);
        let mut normals = if self.remakes_normals && !morph.active.is_empty() {
            rest.normals_at(&positions)
        } else {
            morph.applied(&rest.normals, |target| &target.normals)
        };

        let dual = (!self.dual_shares.is_empty()).then(|| self.blend_dual_quaternions(joints));
        let (influences, joints) = match &dual {
            Some((influences, joints)) => (influences, &joints[..]),
            None => (&self.influences, joints),
        };
        let rows = |joint: &DAffine3| {
            let rows = glam::DMat4::from(*joint).transpose().as_mat4().to_cols_array();
            rows.into_iter().take(12)
        };
        let matrices: Vec<f32> = joints.iter().flat_map(rows).collect();
        let mut is_mirrored = vec![false; positions.len()];
        let mut normal_runs = normals.chunks_mut(VERTICES_PER_TASK);
        let mut tangent_runs = tangents.chunks_mut(VERTICES_PER_TASK);
        let runs = (positions
            .chunks_mut(VERTICES_PER_TASK)
            .zip(is_mirrored.chunks_mut(VERTICES_PER_TASK))
            .enumerate())
        .map(|(number, (positions, is_mirrored))| VertexRun {
            first: number * VERTICES_PER_TASK,
            positions,
            normals: normal_runs.next().unwrap_or_default(),
            tangents: tangent_runs.next().unwrap_or_default(),
            is_mirrored,
        });
        parallel::for_each(runs, |mut run| {
            dispatch!(level, simd => skin(simd, &mut run, influences, &matrices));
        });

        let mut mesh = rest.with_shape(positions.into(), normals.into());
        mesh.tangents = tangents.into();
        if morph.active.iter().any(|(target, _)| target.changes_paint()) {
            mesh.colors = morph.applied(&rest.colors, |target| &target.colors).into();
            mesh.uvs =
                [0, 1].map(|set| morph.applied(&rest.uvs[set], |target| &target.uvs[set]).into());
        }
        if is_mirrored.contains(&true) {
            for corners in &mut mesh.triangles {
                if is_face_mirrored(corners, |vertex| is_mirrored[vertex]) {
                    corners.swap(1, 2);
                }
            }
            mesh.caches = Default::default();
        }
        mesh.measured()
    }
}

fn ranks(mesh: &Mesh, skin: &Influences, joint_count: usize) -> Vec<InfluenceRank> {
    let count = mesh.positions.values().len();
    let padded = count.next_multiple_of(MAX_LANES);
    let mut ranks = Vec::new();
    let mut pulls = Vec::new();
    for vertex in 0..count {
        pulls.clear();
        pulls.extend(skin.on(mesh.given_number(vertex as u32) as usize, joint_count));
        // As in the saved pose, a vertex that no joint pulls follows the first.
        if pulls.is_empty() {
            pulls.push((0, 1.0));
        }
        // Quantized weights do not quite add up to 1.
        let total: f32 = pulls.iter().map(|(_, weight)| weight).sum();
        if ranks.len() < pulls.len() {
            ranks.resize(
                pulls.len(),
                InfluenceRank { joints: vec![0; padded], weights: vec![0.0; padded] },
            );
        }
        for (rank, (joint, weight)) in ranks.iter_mut().zip(&pulls) {
            rank.joints[vertex] = *joint as u32;
            rank.weights[vertex] = weight / total;
        }
    }
    ranks
}

struct Morph<'a> {
    /// With their weights.
    active: Vec<(&'a Target, f32)>,
    level: Level,
}

impl Morph<'_> {
    fn applied<const N: usize>(
        &self,
        rest: &Attribute<N>,
        offsets: impl Fn(&Target) -> &Vec<[f32; N]>,
    ) -> Vec<[f32; N]> {
        let mut values = Vec::with_capacity(rest.values().len() + 1);
        values.extend_from_slice(rest.values());
        let moves =
            self.active.iter().map(|(target, weight)| (offsets(target).as_flattened(), *weight));
        let moves: Vec<_> = moves.filter(|(offsets, _)| !offsets.is_empty()).collect();
        if !moves.is_empty() {
            add_offsets(values.as_flattened_mut(), &moves, self.level);
        }
        values
    }
}

fn add_offsets(numbers: &mut [f32], moves: &[(&[f32], f32)], level: Level) {
    parallel::for_each_chunk(numbers, GRAIN, |first, numbers| {
        dispatch!(level, _ => {
            for (offsets, weight) in moves {
                for (number, offset) in numbers.iter_mut().zip(&offsets[first..]) {
                    *number += offset * weight;
                }
            }
            for number in numbers.iter_mut() {
                *number = if number.abs() <= GREATEST { *number } else { 0.0 };
            }
        });
    });
}

/// Some consecutive vertices. An attribute that the mesh lacks is empty.
struct VertexRun<'a> {
    first: usize,
    positions: &'a mut [[f32; 3]],
    normals: &'a mut [[f32; 3]],
    tangents: &'a mut [[f32; 4]],
    is_mirrored: &'a mut [bool],
}

/// Linear blend skinning. Without influences it only makes directions unit length.
#[simd]
fn skin<S: Simd>(simd: S, run: &mut VertexRun, influences: &[InfluenceRank], matrices: &[f32]) {
    for at in vector_offsets::<S>(run.positions.len()) {
        let mut rows = [[floats(simd, 0.0); 4]; 3];
        if influences.is_empty() {
            for (axis, row) in rows.iter_mut().enumerate() {
                row[axis] = floats(simd, 1.0);
            }
        }
        for InfluenceRank { joints, weights } in influences {
            let joints = Words::load(simd, &joints[run.first + at..]) * 12;
            let weights = Floats::load(simd, &weights[run.first + at..]);
            for (axis, row) in rows.iter_mut().enumerate() {
                let joint = gather_fours_at(matrices, joints + 4 * axis as u32);
                for (sum, number) in row.iter_mut().zip(&joint) {
                    *sum += *number * weights;
                }
            }
        }
        let linear = [
            triples!(|column| rows[0][column]),
            triples!(|column| rows[1][column]),
            triples!(|column| rows[2][column]),
        ];
        // The inverse transpose, times the determinant.
        let cofactors =
            [linear[1].cross(linear[2]), linear[2].cross(linear[0]), linear[0].cross(linear[1])];
        let is_mirrored = linear[0].dot(cofactors[0]).simd_lt(0.0);
        let sign = is_mirrored.select(floats(simd, -1.0), floats(simd, 1.0));

        let position = load_vertices(simd, run.positions, at);
        let position =
            triples!(|axis| linear[axis].dot(triples!(|of| position[of])) + rows[axis][3]);
        store_vertices(position, sign, run.positions, at);
        if !run.normals.is_empty() {
            let normal = load_vertices(simd, run.normals, at);
            let normal = triples!(|axis| cofactors[axis].dot(triples!(|of| normal[of])) * sign);
            store_vertices(normal.normalized_at_any_scale(), sign, run.normals, at);
        }
        if !run.tangents.is_empty() {
            let given = load_vertices(simd, run.tangents, at);
            let tangent = triples!(|axis| linear[axis].dot(triples!(|of| given[of])));
            store_vertices(tangent.normalized_at_any_scale(), given[3] * sign, run.tangents, at);
        }
        for lane in set_lanes(bits(is_mirrored) & first_lanes::<S>(run.positions.len() - at)) {
            run.is_mirrored[at + lane] = true;
        }
    }
}

#[inline(always)]
fn load_vertices<S: Simd, const N: usize>(
    simd: S,
    values: &[[f32; N]],
    at: usize,
) -> [Floats<S>; 4] {
    let mut fours = [[0.0; 4]; MAX_LANES];
    for (four, value) in fours[..S::LANES].iter_mut().zip(&values[at..]) {
        four[..N].copy_from_slice(value);
    }
    gather_fours(
        simd,
        #[inline(always)]
        |lane| &fours[lane],
    )
}

#[inline(always)]
fn store_vertices<S: Simd, const N: usize>(
    vector: Triples<S>,
    fourth: Floats<S>,
    values: &mut [[f32; N]],
    at: usize,
) {
    let [x, y, z] = triples!(|axis| only(vector.0[axis].abs().simd_le(GREATEST), vector.0[axis])).0;
    let mut fours = [[0.0; 4]; MAX_LANES];
    store_fours([x, y, z, fourth], fours.as_flattened_mut());
    for (four, value) in fours[..S::LANES].iter().zip(&mut values[at..]) {
        value.copy_from_slice(&four[..N]);
    }
}

#[cfg(test)]
mod tests {
    use glam::{DQuat, dvec3};

    use super::*;

    #[test]
    fn every_level_poses_to_the_same_bits() {
        let wave = |at: usize, speed: f32| libm::sinf(at as f32 * speed);
        let points = |speed: f32| {
            (0..VERTICES_PER_TASK + 21)
                .map(move |at| [1.0, 1.3, 1.7].map(|it| wave(at, it * speed)))
        };
        let mesh = Mesh::builder(points(1.0))
            .normals(points(2.0))
            .points(0..VERTICES_PER_TASK as u32 + 21);
        let target = Target { positions: points(3.0).collect(), ..Target::default() };
        let weights = points(4.0).map(|[a, b, c]| [a, b, c, 0.1]).collect();
        let influences =
            Influences(vec![(vec![[0.0, 1.0, 2.0, 1.0]; VERTICES_PER_TASK + 21], weights)]);
        let targets = vec![target];
        let deformers = Deformers { targets, influences, joint_count: 3, ..Deformers::default() };
        let deformable = Deformable::new(mesh.build().unwrap(), deformers);
        let joints = [0.3, 1.1, -2.0].map(|angle: f64| {
            let scale = dvec3(1.0, angle, 2.0);
            let place = dvec3(angle, 0.1, 0.0);
            DAffine3::from_scale_rotation_translation(scale, DQuat::from_rotation_z(angle), place)
        });
        let posed = |level: SimdLevel| {
            let mesh = deformable.posed(&[0.37], &joints, level.resolve().unwrap());
            (mesh.positions(), mesh.normals())
        };
        assert_ne!(posed(SimdLevel::Auto).0, deformable.mesh().positions());
        assert!(
            SimdLevel::available().into_iter().all(|level| posed(level) == posed(SimdLevel::Auto))
        );
    }
}
