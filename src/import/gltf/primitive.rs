//! One primitive of a mesh, as a draft.

use gltf_json::mesh::{Mode, Semantic};
use gltf_json::validation::Checked::Valid;

use super::accessor::{Accessors, Selection, Vertices};
use super::document::Primitive;
use super::draco::Stream;
use super::pose::{self, Pose, morphed};
use crate::error::{Error, Result};
use crate::mesh::{ABSENT, Draft, Positions};

/// Which attributes a material has a use for.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    /// The file's numbers of the mesh's two sets of texture coordinates.
    pub uv_sets: [Option<u32>; 2],
    pub tangents: bool,
}

/// Also returns the vertices that it was made from.
pub(super) fn draft<'a>(
    accessors: &'a Accessors,
    primitive: &'a Primitive,
    stream: Option<&'a Stream>,
    needs: Needs,
    pose: &Pose,
) -> Result<(Draft, Vertices<'a>)> {
    let positions = primitive.accessor(&Semantic::Positions);
    let positions = positions.ok_or_else(|| Error::invalid("it has no positions"))?;
    let Valid(mode) = primitive.mode else { return Err(Error::invalid("its mode is unknown")) };
    let (mode, count, mut indices) = match stream {
        Some(stream) if stream.indices.is_empty() || mode == Mode::Points => {
            (mode, stream.vertex_count, None)
        }
        // Draco holds a strip as single triangles too.
        Some(stream) => {
            accessors.spend(stream.indices.len())?;
            (Mode::Triangles, stream.vertex_count, Some(stream.indices.clone()))
        }
        None => (
            mode,
            accessors.count(positions)?,
            primitive.indices.map(|index| accessors.indices(index)).transpose()?,
        ),
    };
    let selection =
        indices.as_mut().map_or(Selection::Range(0..count), |indices| select(indices, count));
    let vertices = Vertices { accessors, primitive, stream, selection };

    let positions = morphed(&vertices, Semantic::Positions, pose.weights)?;
    let mut draft = Draft {
        normals: morphed(&vertices, Semantic::Normals, pose.weights)?.into(),
        colors: morphed(&vertices, Semantic::Colors(0), pose.weights)?.into(),
        ..Draft::default()
    };
    if needs.tangents {
        draft.tangents = morphed(&vertices, Semantic::Tangents, pose.weights)?;
    }
    let read_uvs = |set| morphed(&vertices, Semantic::TexCoords(set), pose.weights);
    if let Some(set) = needs.uv_sets[0] {
        draft.uvs = read_uvs(set)?.into();
        if set > 0 && draft.uvs.values.is_empty() {
            draft.uvs = read_uvs(0)?.into();
        }
    }
    if let Some(set) = needs.uv_sets[1] {
        draft.second_uvs = read_uvs(set)?;
        // Either set stands in for the other if that is missing.
        if draft.second_uvs.is_empty() {
            draft.second_uvs = draft.uvs.values.clone();
        } else if draft.uvs.values.is_empty() {
            draft.uvs = draft.second_uvs.clone().into();
        }
    }
    assemble(mode, indices.unwrap_or_else(|| (0..count as u32).collect()), &mut draft);
    let skinned = pose::skin(&vertices, &pose.joints, &positions, &mut draft)?;
    draft.positions = skinned.map_or(Positions::Single(positions), Positions::Double);
    draft.parts = draft.whole_parts();
    Ok((draft, vertices))
}

/// Picks the vertices to read, and renumbers the indices to match: many primitives may each use
/// a few vertices of one large accessor.
fn select(indices: &mut [u32], count: usize) -> Selection {
    let valid = || indices.iter().copied().filter(|index| (*index as usize) < count);
    let (min, max) =
        valid().fold((u32::MAX, 0), |(min, max), index| (index.min(min), index.max(max)));
    let range = if min <= max { min as usize..max as usize + 1 } else { 0..0 };
    let selection = if range.len() <= 2 * indices.len() {
        Selection::Range(range)
    } else {
        let mut list: Vec<u32> = valid().collect();
        list.sort_unstable();
        list.dedup();
        Selection::List(list)
    };
    for index in indices {
        *index = selection.position(*index).map_or(ABSENT, |at| at as u32);
    }
    selection
}

fn assemble(mode: Mode, mut indices: Vec<u32>, draft: &mut Draft) {
    match mode {
        Mode::Points => draft.points = indices,
        Mode::Lines => draft.lines = indices.as_chunks().0.to_vec(),
        Mode::LineStrip | Mode::LineLoop => {
            if mode == Mode::LineLoop && indices.len() > 2 {
                indices.push(indices[0]);
            }
            draft.lines = indices.array_windows().copied().collect();
        }
        Mode::Triangles => draft.triangles = indices.as_chunks().0.to_vec(),
        Mode::TriangleStrip => {
            let wound = |(at, &[a, b, c]): (usize, &[u32; 3])| {
                if at % 2 == 0 { [a, b, c] } else { [a, c, b] }
            };
            draft.triangles = indices.array_windows().enumerate().map(wound).collect();
        }
        Mode::TriangleFan => {
            let spokes = indices.array_windows().skip(1);
            draft.triangles = spokes.map(|&[a, b]| [a, b, indices[0]]).collect();
        }
    }
}
