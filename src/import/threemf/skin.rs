//! Triangles with their looks, on the way to a [`Draft`].

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::finish::{Finish, Stack};
use super::properties::Properties;
use crate::material::Material;
use crate::mesh::{ABSENT, Draft, Part, Positions, Topology};

#[derive(Default)]
pub(super) struct Skin {
    pub positions: Vec<[f64; 3]>,
    /// For each position, or none at all.
    pub normals: Vec<[f32; 3]>,
    /// For each part of the draft.
    pub stacks: Vec<Option<Stack>>,
    /// The property groups in use.
    pub groups: BTreeSet<u32>,
    draft: Draft,
    /// Where each colour in use stands in the draft.
    colors: HashMap<[u32; 4], u32>,
}

impl Skin {
    pub fn triangle_count(&self) -> usize {
        self.draft.triangles.len()
    }

    /// As [`Properties::look`], and remembers the group.
    pub fn look(
        &mut self,
        properties: &Properties,
        group: u32,
        indices: [u32; 3],
        own_uvs: [[f32; 2]; 3],
    ) -> Finish {
        self.groups.insert(group);
        properties.look(group, indices, own_uvs)
    }

    pub fn push(&mut self, corners: [u32; 3], look: &Finish) {
        let Draft { triangles, parts, colors, uvs, .. } = &mut self.draft;
        let at = triangles.len();
        triangles.push(corners);
        let address = |material: &Option<Arc<Material>>| material.as_ref().map(Arc::as_ptr);
        match parts.last_mut().zip(self.stacks.last()) {
            Some((part, stack))
                if address(&part.material) == address(&look.material) && *stack == look.stack =>
            {
                part.range.end += 1;
            }
            _ => {
                parts.push(Part::new(Topology::Triangles, at..at + 1, look.material.clone()));
                self.stacks.push(look.stack.clone());
            }
        }
        if let Some(own) = look.colors {
            let indices = own.map(|color| {
                *self.colors.entry(color.map(f32::to_bits)).or_insert_with(|| {
                    colors.values.push(color);
                    colors.values.len() as u32 - 1
                })
            });
            set(&mut colors.corners, at, indices);
        }
        if let Some(own) = look.uvs {
            let first = uvs.values.len() as u32;
            uvs.values.extend(own);
            set(&mut uvs.corners, at, [first, first + 1, first + 2]);
        }
    }

    pub fn into_draft(self, materials: &HashMap<Stack, Arc<Material>>) -> Draft {
        let mut draft = self.draft;
        for corners in [&mut draft.colors.corners, &mut draft.uvs.corners].into_iter().flatten() {
            corners.resize(draft.triangles.len(), [ABSENT; 3]);
        }
        for (part, stack) in draft.parts.iter_mut().zip(&self.stacks) {
            if let Some(stack) = stack {
                part.material = materials.get(stack).cloned();
            }
        }
        Draft {
            positions: Positions::Double(self.positions),
            normals: self.normals.into(),
            ..draft
        }
    }
}

fn set(corners: &mut Option<Vec<[u32; 3]>>, triangle: usize, indices: [u32; 3]) {
    let corners = corners.get_or_insert_default();
    corners.resize(triangle, [ABSENT; 3]);
    corners.push(indices);
}
