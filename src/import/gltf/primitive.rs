//! One primitive of a mesh, as a draft.

use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;

use super::accessor::{Accessors, Selection, Vertices};
use super::pose::{self, Pose};
use crate::error::{Error, Result};
use crate::scene::geometry::{ABSENT, Draft, Positions};

/// Which attributes a material has a use for.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    pub uvs: bool,
    /// The number of a set of texture coordinates other than the first.
    pub second_uvs: Option<u32>,
    pub tangents: bool,
}

pub(super) fn draft(
    accessors: &Accessors,
    primitive: &Primitive,
    needs: Needs,
    pose: &Pose,
) -> Result<Draft> {
    let positions = primitive.attributes.get(&Valid(Semantic::Positions));
    let count =
        accessors.count(positions.ok_or_else(|| Error::invalid("it has no positions"))?.value())?;
    let mut indices =
        primitive.indices.map(|index| accessors.indices(index.value())).transpose()?;
    let selection =
        indices.as_mut().map_or(Selection::Range(0..count), |indices| select(indices, count));
    let vertices = Vertices { accessors, primitive, selection };

    let mut positions = vertices.read(Semantic::Positions)?;
    let mut draft = Draft {
        normals: vertices.read(Semantic::Normals)?.into(),
        colors: vertices.read(Semantic::Colors(0))?.into(),
        ..Draft::default()
    };
    if needs.tangents {
        draft.tangents = vertices.read(Semantic::Tangents)?;
    }
    if needs.uvs {
        draft.uvs = vertices.read(Semantic::TexCoords(0))?.into();
    }
    if let Some(set) = needs.second_uvs {
        draft.second_uvs = vertices.read(Semantic::TexCoords(set))?;
        // Either set stands in for the other if that is missing.
        if draft.second_uvs.is_empty() {
            draft.second_uvs = draft.uvs.values.clone();
        } else if draft.uvs.values.is_empty() {
            draft.uvs = draft.second_uvs.clone().into();
        }
    }
    pose::morph(&vertices, pose.weights, &mut positions, &mut draft)?;
    let skinned = pose::skin(&vertices, &pose.joints, &positions, &mut draft)?;
    draft.positions = skinned.map_or(Positions::Single(positions), Positions::Double);

    let Valid(mode) = primitive.mode else { return Err(Error::invalid("its mode is unknown")) };
    assemble(mode, indices.unwrap_or_else(|| (0..count as u32).collect()), &mut draft);
    draft.parts = draft.whole_parts();
    Ok(draft)
}

/// Picks the vertices to read, and renumbers the indices to match: many primitives may each use
/// a few vertices of one large accessor.
fn select(indices: &mut [u32], count: usize) -> Selection {
    let valid = || indices.iter().copied().filter(|index| (*index as usize) < count);
    let range =
        valid().min().zip(valid().max()).map_or(0..0, |(min, max)| min as usize..max as usize + 1);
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
