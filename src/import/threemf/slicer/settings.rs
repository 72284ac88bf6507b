//! A slicer's settings for its objects and plates.

use std::collections::HashMap;
use std::sync::Arc;

use super::Filament;
use crate::error::{Error, Result};
use crate::import::threemf::package::Package;
use crate::import::threemf::xml::{self, Tag};
use crate::import::tree::check_placements;
use crate::import::warnings::{Warnings, shortened};

/// That of Bambu Studio and OrcaSlicer, and that of PrusaSlicer. They are built alike.
const PARTS: [&str; 2] = ["metadata/model_settings.config", "metadata/slic3r_pe_model.config"];
/// Slicers allow a few dozen.
const MAX_PLATES: usize = 1000;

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
    pub fn read(package: &Package, warnings: &mut Warnings) -> Self {
        let read = |name: &str| {
            let mut reader = Reader::default();
            package.read(name, |input| xml::for_each_tag(input, |tag| reader.take(tag)))?;
            reader.close_object();
            reader.settings.plates.sort_by_key(|plate| plate.number);
            Ok(reader.settings)
        };
        let outcome = "every plate is drawn, with any modifiers and in one filament";
        super::read_first(package, PARTS, read, outcome, warnings)
    }

    pub fn object(&self, id: u32) -> Option<&ObjectSettings> {
        self.objects.get(&id)
    }
}

/// An element that `<metadata>` can describe.
#[derive(Clone, Copy)]
enum Subject {
    Object,
    Part,
    Volume,
    Plate,
    Instance,
}

#[derive(Default)]
struct Reader {
    settings: Settings,
    /// The open child of the root, and the open child of that.
    subjects: [Option<Subject>; 2],
    object: Option<(u32, ObjectSettings)>,
    volumes: Vec<([u64; 2], Volume)>,
    entries: usize,
}

impl Reader {
    fn take(&mut self, tag: &Tag) -> Result<()> {
        match (tag.depth, tag.name(), self.subjects) {
            (2, "metadata", [Some(subject), _]) | (3, "metadata", [_, Some(subject)]) => {
                if tag.depth == 2 {
                    self.subjects[1] = None;
                }
                let [key, value] = ["key", "value"].map(|name| tag.text(name).unwrap_or_default());
                self.describe(subject, &key, &value);
                return Ok(());
            }
            (1, ..) => self.subjects = [self.open_outer(tag)?, None],
            (2, _, [Some(outer), _]) => self.subjects[1] = self.open_inner(outer, tag),
            _ => return Ok(()),
        }
        self.entries += 1;
        check_placements(self.entries)
    }

    fn open_outer(&mut self, tag: &Tag) -> Result<Option<Subject>> {
        self.close_object();
        let plates = &mut self.settings.plates;
        match (tag.name(), tag.indices(["id"])) {
            ("object", [Some(id)]) => {
                self.object = Some((id, ObjectSettings::default()));
                Ok(Some(Subject::Object))
            }
            ("plate", _) if plates.len() == MAX_PLATES => {
                Err(Error::limit(format!("more plates than the limit of {MAX_PLATES}")))
            }
            ("plate", _) => {
                let number = plates.len() as u32 + 1;
                plates.push(PlateSettings { number, name: String::new(), instances: Vec::new() });
                Ok(Some(Subject::Plate))
            }
            _ => Ok(None),
        }
    }

    fn open_inner(&mut self, outer: Subject, tag: &Tag) -> Option<Subject> {
        let role = Role::named(&tag.text("subtype").unwrap_or_default());
        let volume = Volume { role, filament: None };
        match (outer, tag.name(), tag.indices(["id", "firstid", "lastid"])) {
            (Subject::Object, "part" | "volume", [_, Some(first), Some(last)]) => {
                self.volumes.push(([first, last].map(u64::from), volume));
                Some(Subject::Volume)
            }
            (Subject::Object, "part", [Some(id), ..]) => {
                self.object.as_mut()?.1.parts.push((id, volume));
                Some(Subject::Part)
            }
            (Subject::Plate, "model_instance", _) => {
                self.settings.plates.last_mut()?.instances.push([0; 2]);
                Some(Subject::Instance)
            }
            _ => None,
        }
    }

    /// `None` if the key is of no concern, or the value of no use.
    fn describe(&mut self, subject: Subject, key: &str, value: &str) -> Option<()> {
        let (number, plate) = (value.trim().parse::<u32>().ok(), self.settings.plates.last_mut());
        let object = self.object.as_mut().map(|(_, object)| object);
        match (subject, key) {
            (Subject::Object, "extruder") => object?.filament = Filament::numbered(number?),
            (Subject::Part, _) => describe(&mut object?.parts.last_mut()?.1, key, value),
            (Subject::Volume, _) => describe(&mut self.volumes.last_mut()?.1, key, value),
            (Subject::Plate, "plater_id") => plate?.number = number.filter(|number| *number > 0)?,
            (Subject::Plate, "plater_name") => plate?.name = shortened(value).to_owned(),
            (Subject::Instance, "object_id") => plate?.instances.last_mut()?[0] = number?,
            (Subject::Instance, "instance_id") => plate?.instances.last_mut()?[1] = number?,
            _ => return None,
        }
        Some(())
    }

    fn close_object(&mut self) {
        let Some((id, mut object)) = self.object.take() else { return };
        let mut volumes = std::mem::take(&mut self.volumes);
        volumes.sort_by_key(|([first, _], _)| *first);
        let all = volumes.iter().map(|(_, its)| its).chain(object.parts.iter().map(|(_, its)| its));
        object.has_negative_volume = all.into_iter().any(|volume| volume.role == Role::Negative);
        object.parts_by_id = object.parts.iter().rev().copied().collect();
        object.volumes = Volumes(volumes.into());
        self.settings.objects.insert(id, object);
    }
}

fn describe(volume: &mut Volume, key: &str, value: &str) {
    match (key, value) {
        ("extruder", _) => volume.filament = value.trim().parse().ok().and_then(Filament::numbered),
        ("volume_type" | "part_type", _) => volume.role = Role::named(value),
        // The older way to say it, which PrusaSlicer writes as well.
        ("modifier", "1") if volume.role.is_printed() => volume.role = Role::Guide,
        _ => {}
    }
}
