//! The 3D Manufacturing Format, with its extensions and what slicers add.

mod bake;
mod build;
mod composite;
mod finish;
mod lattice;
mod namespaces;
mod object;
mod package;
mod part;
mod properties;
mod shapes;
mod skin;
mod skipped;
mod slicer;
mod textures;
mod xml;

use self::build::Placement;
use self::package::Package;
use self::part::ModelPart;
use self::slicer::{Filaments, Settings};
use super::hierarchy::NamedNode;
use super::input::Input;
use super::model::{Context, Model};
use crate::error::{Error, Result, Warning};
use crate::parallel;
use crate::scene::UpAxis;

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let bytes = input.all()?;
    let package = Package::open(Input::from(&bytes[..]), "3MF")?;
    let or_print_job = |error: Error| package.as_print_job().unwrap_or(error);
    let mut model = Model::default();
    let draws_helpers = context.choices.draws_helpers();
    let settings = Settings::read(&package, draws_helpers, &mut model.warnings);
    let filaments = Filaments::read(&package, &mut model.warnings);
    let root = ModelPart::read(&package, &package.root().map_err(or_print_job)?, &settings)?;
    if root.build.is_empty() {
        return Err(or_print_job(Error::invalid(
            "nothing to draw: the model's build has no items",
        )));
    }
    let read_other = |name| ModelPart::read(&package, name, &Settings::default());
    let others = parallel::map(root.others(), read_other);
    let parts = std::iter::once(Ok(root)).chain(others).collect::<Result<Vec<_>>>()?;

    model.scene.up_axis = UpAxis::Z;
    if let Some((_, millimetres)) = parts[0].unit {
        model.set_unit(millimetres / 1000.0);
    }
    model.plates = settings.plates.iter().map(|plate| plate.name.clone()).collect();
    let notes = &mut model.scene.notes;
    let items = slicer::items_on(context.choices.plate, &settings.plates, &parts[0].build, notes)?;
    let mut built = items.iter().filter_map(|item| settings.object(item.object));
    if built.any(|object| object.has_negative_volume()) {
        notes.push(Warning::new("negative volumes are neither drawn nor cut out of their objects"));
    }
    let placements = build::placements(&items, &parts, &settings, &mut model.warnings)?;
    let used = placements.iter().map(|placement| placement.object).collect();
    let objects = parts.iter().flat_map(|part| &part.objects);
    let is_left_out: Vec<bool> = objects.map(|object| object.is_helper && !draws_helpers).collect();
    let shapes = shapes::of_objects(parts, &used, &filaments, &package, context, &mut model)?;
    let mut nodes = Vec::new();
    for Placement { object, world, filament, parent } in placements {
        let (name, shapes) = &shapes[&object];
        let before = model.instances.len();
        model.place_object(name, shapes, &world)?;
        model.note_owner(Some(nodes.len()));
        nodes.push(NamedNode { name, parent });
        // Its object stays, empty, so that the others keep their ids.
        if is_left_out[object] {
            model.instances.truncate(before);
            model.helpers.push(name.clone());
        }
        // As the colour of a placement, it lets parts of any filament share a mesh.
        for instance in &mut model.instances[before..] {
            instance.color = filaments.color(filament);
        }
    }
    model.set_nodes(&nodes);
    match package.as_print_job() {
        Some(error) if model.instances.is_empty() => Err(error),
        _ => Ok(model),
    }
}
