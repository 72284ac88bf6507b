//! Makes meshes of the objects that are placed.

use std::collections::{BTreeSet, HashMap};
use std::mem::take;

use super::object::Object;
use super::package::Package;
use super::part::ModelPart;
use super::properties::Properties;
use super::skin::Skin;
use super::slicer::Filaments;
use super::{lattice, skipped, textures};
use crate::error::{Error, Result, Warning};
use crate::import::model::{Context, Model, Shape, check_count};
use crate::mesh::Draft;
use crate::parallel;

/// Paint and lattices may make this many triangles for each byte of the archive, beyond a free
/// allowance. A few bytes of either can ask for thousands.
const MADE_PER_BYTE: u64 = 16;
const FREE_TRIANGLES: u64 = 1 << 22;

struct Used<'a> {
    number: usize,
    object: Object,
    properties: &'a Properties,
    beams: Skin,
}

/// The name and the shapes of each object in `numbers`.
pub(super) fn of_objects(
    mut parts: Vec<ModelPart>,
    numbers: &BTreeSet<usize>,
    filaments: &Filaments,
    package: &Package,
    context: &Context,
    model: &mut Model,
) -> Result<HashMap<usize, (String, Vec<Shape>)>> {
    let objects = parts.iter_mut().flat_map(|part| {
        let objects = take(&mut part.objects);
        let properties = &part.properties;
        objects.into_iter().map(move |object| (object, properties))
    });
    let mut used: Vec<_> = (objects.enumerate().filter(|(number, _)| numbers.contains(number)))
        .map(|(number, (object, properties))| Used {
            number,
            object,
            properties,
            beams: Skin::default(),
        })
        .collect();
    make_beams(&mut used, package, model)?;
    for Used { object, properties, beams, .. } in &mut used {
        model.warnings.extend(take(&mut object.warnings));
        for group in object.mesh.groups.union(&beams.groups) {
            properties.skipped(*group).for_each(|name| skipped::warn_of(name, &mut model.warnings));
        }
    }
    let stacks =
        used.iter().flat_map(|used| used.object.mesh.stacks.iter().chain(&used.beams.stacks));
    let materials = textures::materials(stacks.flatten(), package, context, model);

    let finish = |Used { number, object, beams, .. }: Used| {
        let mesh = Draft { crease: context.choices.crease, ..object.mesh.into_draft(&materials) };
        let (mesh, paint) = object.paint.finish(mesh, filaments);
        let beams = (beams.triangle_count() > 0).then(|| beams.into_draft(&materials).finish());
        (number, object.name, [Some(mesh), beams], paint)
    };
    let mut shapes = HashMap::new();
    let mut shows_paint = false;
    for (number, name, meshes, paint) in parallel::map(used, finish) {
        if paint.broken > 0 {
            let message = "a triangle's paint cannot be read, so it is drawn without";
            model.warnings.add(message, Warning::new(message).times(paint.broken));
        }
        shows_paint |= paint.shows;
        let own = meshes.into_iter().flatten().filter_map(|mesh| model.shape(mesh)).collect();
        shapes.insert(number, (name, own));
    }
    if shows_paint && filaments.are_unknown {
        let message = "the file names no colours for its filaments, so its paint has stand-ins";
        model.scene.notes.push(Warning::new(message));
    }
    Ok(shapes)
}

/// Checks first that lattices and paint will stay within the limit.
fn make_beams(used: &mut [Used], package: &Package, model: &mut Model) -> Result<()> {
    for Used { object, .. } in used.iter_mut() {
        if let Some(lattice) = &mut object.lattice {
            lattice.settle(&object.mesh.positions, &mut model.warnings);
        }
    }
    let lattices: Vec<_> = used.iter().filter_map(|used| used.object.lattice.as_deref()).collect();
    let (sides, of_beams) = lattice::detail(&lattices);
    let made = of_beams + used.iter().map(|used| used.object.paint.most_pieces()).sum::<u64>();
    let limit = FREE_TRIANGLES + MADE_PER_BYTE * package.packed_size();
    if made > limit {
        return Err(Error::limit(format!(
            "paint and lattices ask for {made} triangles, past the limit of {limit} for a file of this size"
        )));
    }
    check_count(made as usize, "triangles")?;
    parallel::for_each(used, |Used { object, properties, beams, .. }| {
        if let Some(lattice) = object.lattice.take() {
            *beams = lattice.surface(&object.mesh.positions, sides, properties);
        }
    });
    Ok(())
}
