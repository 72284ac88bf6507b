//! A slicer's settings for its objects and plates.

mod reader;

use std::collections::HashMap;
use std::sync::Arc;

use super::Filament;
use crate::import::threemf::package::Package;
use crate::import::warnings::Warnings;

/// That of Bambu Studio and OrcaSlicer, and that of PrusaSlicer. They are built alike.
const PARTS: [&str; 2] = ["metadata/model_settings.config", "metadata/slic3r_pe_model.config"];

#[derive(Default)]
pub(in crate::import::threemf) struct Settings {
    /// By the ids of the root part's objects.
    objects: HashMap<u32, ObjectSettings>,
    pub plates: Vec<PlateSettings>,
}

#[derive(Default)]
pub(in crate::import::threemf) struct ObjectSettings {
    pub filament: Option<Filament>,
    pub volumes: Volumes,
    /// For each component: the id of the object that it places, and what that is used as.
    parts: Vec<(u32, Volume)>,
    /// The first of `parts` for each id.
    parts_by_id: HashMap<u32, Volume>,
    has_negative_volume: bool,
}

/// What a piece of an object is for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::import::threemf) enum Role {
    #[default]
    Printed,
    Negative,
    /// A modifier, a support blocker or a support enforcer.
    Guide,
}

#[derive(Clone, Copy, Default)]
pub(in crate::import::threemf) struct Volume {
    pub role: Role,
    /// If not the object's.
    pub filament: Option<Filament>,
}

/// Pieces of one mesh, each with its first and last triangle, in the order of those.
#[derive(Clone, Default)]
pub(in crate::import::threemf) struct Volumes(Arc<[([u64; 2], Volume)]>);

pub(in crate::import::threemf) struct PlateSettings {
    pub number: u32,
    pub name: String,
    /// Each an object's id, and which of its build items is meant.
    pub instances: Vec<[u32; 2]>,
}

impl Role {
    pub fn is_printed(self) -> bool {
        self == Self::Printed
    }

    fn named(name: &str) -> Self {
        match name {
            "negative_part" | "NegativeVolume" => Self::Negative,
            "modifier_part" | "support_blocker" | "support_enforcer" => Self::Guide,
            "ParameterModifier" | "SupportBlocker" | "SupportEnforcer" => Self::Guide,
            _ => Self::Printed,
        }
    }
}

impl Volumes {
    pub fn around(&self, triangle: u64) -> Option<Volume> {
        let begun = self.0.partition_point(|([first, _], _)| *first <= triangle);
        let ([_, last], volume) = self.0[..begun].last()?;
        (triangle <= *last).then_some(*volume)
    }
}

impl ObjectSettings {
    /// Components that share a mesh have the same id, so their order counts first.
    pub fn part(&self, component: usize, id: u32) -> Volume {
        let in_order = self.parts.get(component).filter(|(its, _)| *its == id);
        let volume = in_order.map(|(_, volume)| volume).or(self.parts_by_id.get(&id));
        volume.copied().unwrap_or_default()
    }

    pub fn has_negative_volume(&self) -> bool {
        self.has_negative_volume
    }
}

impl Settings {
    /// Empty for a file that is no project.
    pub fn read(package: &Package, draws_guides: bool, warnings: &mut Warnings) -> Self {
        let outcome = "every plate is drawn, with any modifiers and in one filament";
        super::read_first(
            package,
            PARTS,
            |name| reader::read(package, name, draws_guides),
            outcome,
            warnings,
        )
    }

    pub fn object(&self, id: u32) -> Option<&ObjectSettings> {
        self.objects.get(&id)
    }
}
