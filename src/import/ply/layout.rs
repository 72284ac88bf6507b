//! What a file's header comes to: a plan for each element, and what goes unread.

use super::header::{Element, Header};
use super::plan::{COLOR, Kind, MATERIAL, Plan};
use super::splat_points::Splats;
use crate::error::{Error, Result};
use crate::import::Choices;
use crate::import::model::{Model, check_count};
use crate::import::warnings::{Warnings, not_drawn};

/// Properties that hold colours in a form that is not read.
const OTHER_COLORS: [&str; 4] = ["rgb", "rgba", "color", "colour"];
/// Elements with lists that add nothing to what the vertices show.
const HARMLESS: [&str; 1] = ["range_grid"];

pub(super) struct Layout {
    pub header: Header,
    /// One for each element.
    pub plans: Vec<Plan>,
    pub vertices: u64,
    pub splats: Option<Splats>,
}

impl Layout {
    pub fn new(header: Header) -> Result<Self> {
        let splats = Splats::of(&header);
        let aliases = splats.map_or(&[][..], Splats::aliases);
        let mut plans: Vec<Plan> =
            header.elements.iter().map(|it| Plan::new(it, aliases)).collect();
        for kind in [Kind::Vertex, Kind::Table] {
            let later = plans.iter_mut().filter(|plan| plan.kind == kind).skip(1);
            later.for_each(|plan| plan.kind = Kind::Other);
        }
        let mut layout = Self { header, plans, vertices: 0, splats };
        let (vertices, _) = layout.find(Kind::Vertex).ok_or_else(|| {
            Error::invalid("nothing to draw: the header has no `vertex` element with x, y and z")
        })?;
        layout.vertices = vertices.count;
        check_count(usize::try_from(layout.vertices).unwrap_or(usize::MAX), "vertices")?;
        Ok(layout)
    }

    /// Offers the extra properties of vertices and faces, and plans to read the one that is chosen.
    pub fn choose_field(&mut self, choices: &Choices, model: &mut Model) {
        let mut names = Vec::new();
        let mut places = Vec::new();
        for (number, (element, plan)) in self.header.elements.iter().zip(&self.plans).enumerate() {
            if matches!(plan.kind, Kind::Vertex | Kind::Face) && self.splats.is_none() {
                for (property, name) in plan.extras(element) {
                    names.push(name);
                    places.push([number, property]);
                }
            }
        }
        if let Some([element, property]) = model.offer_fields(&names, choices).map(|it| places[it])
        {
            self.plans[element].read_as_field(property);
        }
    }

    fn elements(&self) -> impl Iterator<Item = (&Element, &Plan)> {
        self.header.elements.iter().zip(&self.plans)
    }

    pub fn find(&self, kind: Kind) -> Option<(&Element, &Plan)> {
        self.elements().find(|(_, plan)| plan.kind == kind)
    }

    pub fn has_any(&self, kinds: &[Kind]) -> bool {
        self.elements().any(|(element, plan)| kinds.contains(&plan.kind) && element.count > 0)
    }

    /// Names the elements and properties that would change the look.
    pub fn warn_of_skipped(&self, warnings: &mut Warnings) {
        let mut skip = |name: String| warnings.skip(&name, not_drawn(&name));
        let has_materials = self.elements().any(|(_, plan)| plan.has(MATERIAL));
        for (element, plan) in self.elements().filter(|(element, _)| element.count > 0) {
            let name = element.name.as_str();
            let has_list = element.properties.iter().any(|property| property.length.is_some());
            let is_geometry = has_list || ["vertex", "face", "edge"].contains(&name);
            if plan.kind == Kind::Other && is_geometry && !HARMLESS.contains(&name) {
                skip(format!("element {name}"));
            }
            let is_lost = |property: &&String| match plan.kind {
                Kind::Other => false,
                Kind::Table => {
                    has_materials && ["specular_red", "opacity"].contains(&property.as_str())
                }
                _ => !plan.has(COLOR) && OTHER_COLORS.contains(&property.as_str()),
            };
            for property in plan.unused.iter().filter(is_lost) {
                skip(format!("property {property} of {name}"));
            }
        }
    }
}
