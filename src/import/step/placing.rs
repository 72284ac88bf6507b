//! Putting each body in all its places.

use std::collections::HashMap;

use super::bodies::{MeshedBody, material_of};
use super::mesher::Tolerance;
use super::product::{Body, Paint, Structure, Styles};
use super::topology::Shape;
use crate::error::Result;
use crate::import::hierarchy::NamedNode;
use crate::import::model::Model;
use crate::import::tree::{Visit, check_placements};
use crate::mesh::Bounds;
use crate::scene::transform::mean_scale;

/// How far above a body a style is looked for.
const MOST_LEVELS: usize = 64;

/// For each body, in its own unit. `tessellation` is a share of the whole model's diagonal.
pub fn tolerances(
    structure: &Structure,
    visits: &[Visit],
    shapes: &[Shape],
    tessellation: f64,
) -> Result<Vec<Option<Tolerance>>> {
    check_placements(visits.iter().map(|visit| structure.parts[visit.node].bodies.len()).sum())?;
    let mut bounds = Bounds::EMPTY;
    let mut scales = vec![0.0; shapes.len()];
    for visit in visits {
        for &number in &structure.parts[visit.node].bodies {
            let world_from_body = visit.world * structure.bodies[number].file_from_own();
            bounds = bounds.union(shapes[number].bounds.transformed(&world_from_body));
            scales[number] = mean_scale(&world_from_body).max(scales[number]);
        }
    }
    let diagonal = bounds.size().length();
    let chord = tessellation * if diagonal.is_normal() { diagonal } else { 1.0 };
    let at_scale = |scale: f64| Tolerance { chord: chord / scale, tessellation };
    Ok(scales.into_iter().map(|scale| (scale > 0.0).then(|| at_scale(scale))).collect())
}

pub fn place(
    structure: &Structure,
    visits: &[Visit],
    meshed: Vec<MeshedBody>,
    styles: &Styles,
    model: &mut Model,
) -> Result<()> {
    let mut shapes = Vec::new();
    let mut are_painted = Vec::new();
    for body in meshed {
        model.warnings.extend(body.warnings);
        shapes.push(body.mesh.and_then(|mesh| model.shape(mesh)));
        are_painted.push(body.is_painted);
    }
    let mut materials = HashMap::new();
    let mut nodes = Vec::new();
    for (number, visit) in visits.iter().enumerate() {
        let part = &structure.parts[visit.node];
        nodes.push(NamedNode { name: &part.name, parent: visit.parent });
        let path = ids_of_path(structure, visits, number);
        for &at in &part.bodies {
            let body = &structure.bodies[at];
            let has_own_name = !["", "none"].contains(&body.name.trim().to_lowercase().as_str());
            let is_one_of_many = part.bodies.len() > 1 || part.name.is_empty();
            let name = if is_one_of_many && has_own_name { &body.name } else { &part.name };
            let first = model.instances.len();
            model.place_object(
                name,
                shapes[at].as_slice(),
                &(visit.world * body.file_from_own()),
            )?;
            let inherited = || inherited_paint(body, &path, styles).filter(|_| !are_painted[at]);
            let paint = paint_of_occurrence(body, &path, styles).or_else(inherited);
            if let (Some(instance), Some(paint)) = (model.instances.get_mut(first), paint) {
                instance.material =
                    Some(materials.entry(paint).or_insert_with(|| material_of(paint)).clone());
            }
        }
        model.note_owner(Some(number));
    }
    model.set_nodes(&nodes);
    Ok(())
}

/// The entities that stand for the way to a visit, the nearest first.
fn ids_of_path(structure: &Structure, visits: &[Visit], mut number: usize) -> Vec<u64> {
    let mut ids = Vec::new();
    for _ in 0..MOST_LEVELS {
        let Some(parent) = visits[number].parent else { break };
        ids.extend(&structure.parts[visits[parent].node].branch_ids[visits[number].branch]);
        number = parent;
    }
    ids
}

/// It goes before the body's own colours.
fn paint_of_occurrence(body: &Body, path: &[u64], styles: &Styles) -> Option<Paint> {
    let occurrences =
        [body.id, body.representation].into_iter().flat_map(|id| styles.occurrences_of(id));
    let is_on_path = |id: &u64| path.contains(id) || *id == body.representation;
    let fitting = occurrences.filter(|occurrence| occurrence.context.iter().all(is_on_path));
    fitting.max_by_key(|occurrence| occurrence.context.len()).map(|occurrence| occurrence.paint)
}

fn inherited_paint(body: &Body, path: &[u64], styles: &Styles) -> Option<Paint> {
    path.iter().chain([&body.representation]).find_map(|id| styles.of_item(*id))
}
