//! Reads the XML that holds a slicer's settings.

use super::{Filament, ObjectSettings, PlateSettings, Role, Settings, Volume, Volumes};
use crate::error::{Error, Result};
use crate::import::threemf::package::Package;
use crate::import::threemf::xml::{self, Tag};
use crate::import::tree::check_placements;
use crate::import::warnings::shortened;

/// Slicers allow a few dozen.
const MAX_PLATES: usize = 1000;

pub(super) fn read(package: &Package, name: &str, draws_guides: bool) -> Result<Settings> {
    let mut reader = Reader { draws_guides, ..Reader::default() };
    package.read(name, |input| xml::for_each_tag(input, |tag| reader.take(tag)))?;
    reader.close_object();
    reader.settings.plates.sort_by_key(|plate| plate.number);
    Ok(reader.settings)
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
    draws_guides: bool,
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
        let number = value.trim().parse::<u32>().ok();
        let plate = self.settings.plates.last_mut();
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
        let parts = object.parts.iter_mut().map(|(_, volume)| volume);
        for volume in volumes.iter_mut().map(|(_, volume)| volume).chain(parts) {
            object.has_negative_volume |= volume.role == Role::Negative;
            if self.draws_guides && volume.role == Role::Guide {
                volume.role = Role::Printed;
            }
        }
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
