//! Unfolds the build into placed objects.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use super::object::{Link, Object};
use super::part::ModelPart;
use super::slicer::{Filament, Settings};
use crate::error::{Result, Warning};
use crate::import::tree::{self, Branch, Visit};
use crate::import::warnings::Warnings;

pub(super) struct Placement {
    /// Objects are numbered through all parts.
    pub object: usize,
    pub world: DAffine3,
    pub filament: Filament,
    /// The number of the placement that it is a component of.
    pub parent: Option<usize>,
}

/// Where `items` put objects. The first part is the root, which `settings` are about.
pub(super) fn placements(
    items: &[&Link],
    parts: &[ModelPart],
    settings: &Settings,
    warnings: &mut Warnings,
) -> Result<Vec<Placement>> {
    let objects: Vec<(&ModelPart, &Object)> = (parts.iter())
        .flat_map(|part| part.objects.iter().map(move |object| (part, object)))
        .collect();
    let numbered = objects.iter().enumerate().map(|(number, (part, object))| {
        ((part.name.as_str(), object.id), (number, part.millimetres()))
    });
    let numbers: HashMap<_, _> = numbered.collect();
    let mut branch = |part: &ModelPart, link: &Link| -> Option<Branch> {
        let found = numbers.get(&(link.part.as_deref().unwrap_or(&part.name), link.object));
        if found.is_none() {
            warnings.add("object", Warning::new(format!("object {} does not exist", link.object)));
        }
        let (number, unit) = found?;
        let scale = DAffine3::from_scale(DVec3::splat(unit / part.millimetres()));
        Some((*number, link.transform * scale))
    };
    let settings_of = |number: usize| settings.object(parts[0].objects.get(number)?.id);

    // Leaves numbered past the objects change the filament for whatever is visited next.
    let change_to = |filament: Option<Filament>| {
        (objects.len() + filament.map_or(0, Filament::number), DAffine3::IDENTITY)
    };
    let mut children = vec![Vec::new(); objects.len() + 1 + usize::from(u8::MAX)];
    for (number, ((part, object), children)) in objects.iter().zip(&mut children).enumerate() {
        let Some(whole) = settings_of(number) else {
            children.extend(object.links.iter().filter_map(|link| branch(part, link)));
            continue;
        };
        for (component, link) in object.links.iter().enumerate() {
            let volume = whole.part(component, link.object);
            if volume.role.is_printed() {
                children.push(change_to(volume.filament.or(whole.filament)));
                children.extend(branch(part, link));
            }
        }
        children.push(change_to(None));
    }
    let roots: Vec<_> = items.iter().filter_map(|item| branch(&parts[0], item)).collect();

    let mut placements = Vec::new();
    let mut current = None;
    // For each visit, the number that its placement has or would have.
    let mut numbers_of_visits = Vec::new();
    tree::walk(&roots, &children, |Visit { node: object, world, parent, .. }| {
        numbers_of_visits.push(placements.len());
        if let Some(number) = object.checked_sub(objects.len()) {
            current = Filament::numbered(number as u32);
            return;
        }
        // An object that holds its mesh itself is its own only part.
        let own = settings_of(object)
            .and_then(|whole| whole.part(0, objects[object].1.id).filament.or(whole.filament));
        let filament = own.or(current).unwrap_or(Filament::FIRST);
        let parent = parent.map(|visit| numbers_of_visits[visit]);
        placements.push(Placement { object, world, filament, parent });
    })?;
    Ok(placements)
}
