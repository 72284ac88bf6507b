//! One `<object>`: a mesh, or placements of other objects.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DAffine3;

use super::package::part_name;
use super::properties::{Properties, Property, Texture};
use super::xml::Tag;
use crate::error::{Error, Result};
use crate::import::model::check_count;
use crate::import::text::number;
use crate::scene::geometry::{ABSENT, Channel, Draft, Part, Positions, Topology};

/// A `<component>` or a build `<item>`.
pub(super) struct Link {
    /// The model part that holds the object, if not this one.
    pub part: Option<String>,
    pub object: u32,
    pub transform: DAffine3,
}

impl Link {
    pub fn new(tag: &Tag) -> Result<Self> {
        let broken = |what: &str| Error::invalid(format!("a <{}> has no valid {what}", tag.name()));
        let matrix = |text: String| {
            let numbers: Option<Vec<f64>> =
                text.split_whitespace().map(|word| number(word.as_bytes())).collect();
            Some(DAffine3::from_cols_array(&numbers?.try_into().ok()?))
        };
        let transform = tag.text("transform").filter(|text| !text.trim().is_empty());
        Ok(Self {
            part: tag.text("path").map(|path| part_name(&path)),
            object: tag.indices(["objectid"])[0].ok_or_else(|| broken("objectid"))?,
            transform: transform
                .map_or(Some(DAffine3::IDENTITY), matrix)
                .ok_or_else(|| broken("transform"))?,
        })
    }
}

#[derive(Default)]
pub(super) struct Object {
    pub id: u32,
    pub name: String,
    pub links: Vec<Link>,
    /// For each part of the draft.
    pub textures: Vec<Option<Arc<Texture>>>,
    draft: Draft,
    positions: Vec<[f64; 3]>,
    /// The group and index for triangles that name none.
    default: [Option<u32>; 2],
    /// Where each colour in use stands in the draft.
    colors: HashMap<[u32; 4], u32>,
}

impl Object {
    pub fn new(tag: &Tag) -> Self {
        let [id, group, index] = tag.indices(["id", "pid", "pindex"]);
        let name = tag.text("name").unwrap_or_default();
        Self { id: id.unwrap_or_default(), name, default: [group, index], ..Self::default() }
    }

    pub fn add_vertex(&mut self, tag: &Tag) -> Result<()> {
        let point = tag.values(["x", "y", "z"], |text| number(text.as_bytes()));
        self.positions.push(point.map(|number| number.unwrap_or(f64::NAN)));
        check_count(self.positions.len(), "vertices")
    }

    pub fn add_triangle(&mut self, tag: &Tag, properties: &Properties) -> Result<()> {
        let [a, b, c, group, first, second, third] =
            tag.indices(["v1", "v2", "v3", "pid", "p1", "p2", "p3"]);
        let (group, first) = (group.or(self.default[0]), first.or(self.default[1]).unwrap_or(0));
        let corners = [first, second.unwrap_or(first), third.unwrap_or(first)];
        let corners = corners.map(|index| properties.get(group?, index));
        let (material, texture) = match corners[0] {
            Some(Property::Material(material)) => (Some(material), None),
            Some(Property::Uv(texture, _)) => (None, Some(texture)),
            _ => (None, None),
        };
        let at = self.draft.triangles.len();
        match self.draft.parts.last_mut().zip(self.textures.last()) {
            Some((part, its))
                if is_same(part.material.as_ref(), material) && is_same(its.as_ref(), texture) =>
            {
                part.range.end += 1;
            }
            _ => {
                self.draft.parts.push(Part::new(
                    Topology::Triangles,
                    at..at + 1,
                    material.cloned(),
                ));
                self.textures.push(texture.cloned());
            }
        }
        self.draft.triangles.push([a, b, c].map(|index| index.unwrap_or(ABSENT)));
        for (corner, property) in corners.iter().enumerate() {
            self.paint(at, corner, property.as_ref());
        }
        check_count(at + 1, "triangles")
    }

    fn paint(&mut self, triangle: usize, corner: usize, property: Option<&Property>) {
        let Draft { colors, uvs, .. } = &mut self.draft;
        let (corners, index) = match property {
            Some(Property::Color(color)) => {
                let index =
                    self.colors.entry(color.to_linear().map(f32::to_bits)).or_insert_with(|| {
                        colors.values.push(color.to_linear());
                        colors.values.len() as u32 - 1
                    });
                (&mut colors.corners, *index)
            }
            Some(Property::Uv(_, uv)) => {
                uvs.values.push(*uv);
                (&mut uvs.corners, uvs.values.len() as u32 - 1)
            }
            _ => return,
        };
        let corners = corners.get_or_insert_default();
        corners.resize(triangle + 1, [ABSENT; 3]);
        corners[triangle][corner] = index;
    }

    pub fn take_draft(&mut self) -> Draft {
        let mut draft = std::mem::take(&mut self.draft);
        let (Channel { corners: colors, .. }, Channel { corners: uvs, .. }) =
            (&mut draft.colors, &mut draft.uvs);
        [colors, uvs]
            .into_iter()
            .flatten()
            .for_each(|corners| corners.resize(draft.triangles.len(), [ABSENT; 3]));
        Draft { positions: Positions::Double(std::mem::take(&mut self.positions)), ..draft }
    }
}

fn is_same<T>(a: Option<&Arc<T>>, b: Option<&Arc<T>>) -> bool {
    a.map(Arc::as_ptr) == b.map(Arc::as_ptr)
}
