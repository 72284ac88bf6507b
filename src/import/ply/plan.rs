//! What an element and its properties mean.

use std::ops::Range;

use super::header::{Element, Scalar};

pub(super) const POSITION: Range<usize> = 0..3;
pub(super) const NORMAL: Range<usize> = 3..6;
pub(super) const UV: Range<usize> = 6..8;
pub(super) const COLOR: Range<usize> = 8..11;
pub(super) const ENDS: Range<usize> = 11..13;
pub(super) const TEXTURE: Range<usize> = 13..14;
pub(super) const ALPHA: Range<usize> = 14..15;
pub(super) const MATERIAL: Range<usize> = 15..16;
/// The property that the user colours by.
pub(super) const FIELD: Range<usize> = 16..17;
const INDICES: usize = 17;
const CORNER_UVS: usize = 18;
const UNUSED: usize = 19;

/// The names of the properties that fill each slot.
const NAMES: [&[&str]; UNUSED] = [
    &["x"],
    &["y"],
    &["z"],
    &["nx", "normal_x"],
    &["ny", "normal_y"],
    &["nz", "normal_z"],
    &["s", "u", "texture_u", "texture_s"],
    &["t", "v", "texture_v", "texture_t"],
    &["red", "r", "diffuse_red"],
    &["green", "g", "diffuse_green"],
    &["blue", "b", "diffuse_blue"],
    &["vertex1"],
    &["vertex2"],
    &["texnumber"],
    &["alpha", "a", "diffuse_alpha"],
    &["material_index"],
    &[],
    &["vertex_indices", "vertex_index"],
    &["texcoord"],
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Vertex,
    Face,
    Strips,
    Edge,
    /// Numbers that other elements refer to: materials, or the chunks of packed splats.
    Table,
    Other,
}

pub(super) struct Plan {
    pub kind: Kind,
    /// For each property: its slot, and whether it is a list.
    steps: Vec<(usize, bool)>,
    /// A bit for each slot that a property fills.
    filled: u32,
    /// The value of a full colour channel, if its type tells.
    pub full_color: Option<f32>,
    /// The properties that fill no slot.
    pub unused: Vec<String>,
}

/// The values of one element, sorted by meaning.
pub(super) struct Record<'a> {
    scalars: [f64; UNUSED + 1],
    pub indices: &'a [f64],
    pub corner_uvs: &'a [f64],
    /// Whether the values were more or fewer than the header declares.
    pub is_ragged: bool,
}

impl Record<'_> {
    #[inline]
    pub fn get<const N: usize>(&self, slots: Range<usize>) -> [f64; N] {
        std::array::from_fn(|at| self.scalars[slots.start + at])
    }
}

impl Plan {
    /// `aliases` give some properties the meaning of others.
    pub fn new(element: &Element, aliases: &[(&str, &str)]) -> Self {
        let mut plan = Self {
            kind: Kind::Other,
            steps: Vec::new(),
            filled: 0,
            full_color: None,
            unused: Vec::new(),
        };
        for property in &element.properties {
            let is_list = property.length.is_some();
            let alias = aliases.iter().find(|(name, _)| *name == property.name);
            let name = alias.map_or(property.name.as_str(), |(_, meaning)| meaning);
            let slot = NAMES.iter().position(|names| names.contains(&name));
            let is_free =
                |slot: &usize| plan.filled >> slot & 1 == 0 && is_list == (*slot >= INDICES);
            let is_stray = is_list && element.name == "vertex";
            let slot = slot.filter(is_free).filter(|_| !is_stray).unwrap_or(UNUSED);
            plan.filled |= 1 << slot;
            plan.steps.push((slot, is_list));
            plan.unused.extend((slot == UNUSED).then(|| property.name.clone()));
            if slot == COLOR.start {
                plan.full_color = match property.value {
                    Scalar::Float(_) => None,
                    Scalar::Unsigned(2) => Some(65535.0),
                    _ => Some(255.0),
                };
            }
        }
        let has_indices = plan.has(INDICES..INDICES + 1);
        plan.kind = match element.name.as_str() {
            "vertex" if plan.has(0..2) => Kind::Vertex,
            "face" if has_indices => Kind::Face,
            "tristrips" if has_indices => Kind::Strips,
            "edge" if plan.has(ENDS) => Kind::Edge,
            "material" | "chunk" if plan.steps.iter().all(|(_, is_list)| !is_list) => Kind::Table,
            _ => Kind::Other,
        };
        plan
    }

    #[inline]
    pub fn has(&self, slots: Range<usize>) -> bool {
        let mask = (1 << slots.end) - (1 << slots.start);
        self.filled & mask == mask
    }

    /// The properties that are single numbers and fill no slot, each with its number.
    pub fn extras<'a>(&self, element: &'a Element) -> Vec<(usize, &'a str)> {
        let names = element.properties.iter().map(|property| property.name.as_str());
        names.enumerate().filter(|(number, _)| self.steps[*number] == (UNUSED, false)).collect()
    }

    pub fn read_as_field(&mut self, property: usize) {
        self.steps[property] = (FIELD.start, false);
        self.filled |= 1 << FIELD.start;
    }

    pub fn has_corner_uvs(&self) -> bool {
        self.has(CORNER_UVS..CORNER_UVS + 1)
    }

    /// How many of the first `values` make one element, if they are enough.
    #[inline]
    pub fn row_length(&self, values: &[f64]) -> Option<usize> {
        let mut length: usize = 0;
        for (_, is_list) in &self.steps {
            let items = if *is_list { *values.get(length)? as usize } else { 0 };
            length = length.checked_add(items)?.checked_add(1)?;
        }
        (length <= values.len()).then_some(length)
    }

    pub fn property_count(&self) -> usize {
        self.steps.len()
    }

    /// Sorts values as they stand in the file, each list after its length. `None` if too few.
    #[inline]
    pub fn row<'a>(&self, mut values: &'a [f64]) -> Option<Record<'a>> {
        let mut row =
            Record { scalars: [0.0; UNUSED + 1], indices: &[], corner_uvs: &[], is_ragged: false };
        for &(slot, is_list) in &self.steps {
            let Some(&value) = values.split_off_first() else {
                // Text files leave out what they declare; that is no loss if nothing needs it.
                row.is_ragged = true;
                if slot == UNUSED || slot == ALPHA.start { continue } else { return None }
            };
            if !is_list {
                row.scalars[slot] = value;
                continue;
            }
            let list = values.split_off(..value as usize)?;
            match slot {
                INDICES => row.indices = list,
                CORNER_UVS => row.corner_uvs = list,
                _ => {}
            }
        }
        row.is_ragged |= !values.is_empty();
        Some(row)
    }
}
