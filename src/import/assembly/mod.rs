//! What COLLADA, FBX and USD share. Each is a tree of nodes that place polygon meshes, whose
//! corners index several attributes, and whose materials name pictures.

mod budget;
mod faces;
mod recipe;
mod remap;
mod shelf;
mod skin;
mod textures;

use glam::DAffine3;
use rayon::prelude::*;

pub(super) use self::budget::Budget;
pub(super) use self::faces::{Corner, Faces};
pub(super) use self::recipe::{Layer, Recipe, Slot};
pub(super) use self::remap::Remap;
pub(super) use self::shelf::{Place, Shelf};
pub(super) use self::skin::Skin;
pub(super) use self::textures::Textures;
use super::model::{self, Context, Model};
use super::warnings::{Warnings, quoted};
use crate::error::{Result, Warning};
use crate::mesh::Draft;

/// One object: a mesh, by its number, in one place.
pub(super) struct Placement<'a> {
    pub name: &'a str,
    pub mesh: usize,
    pub world: DAffine3,
}

/// Builds each mesh once, in parallel, and places them all. A mesh that fails costs only itself.
pub(super) fn place_all<Source: Sync>(
    meshes: &[Source],
    build: impl Fn(&Source, &mut Warnings) -> Result<Draft> + Sync,
    placements: &[Placement],
    budget: &Budget,
    context: &Context,
    model: &mut Model,
) -> Result<()> {
    let finish = |source| {
        let mut warnings = Warnings::default();
        let draft = budget.spend(0).and_then(|()| build(source, &mut warnings));
        let crease = context.choices.crease;
        (draft.map(|draft| model::finish(Draft { crease, ..draft })), warnings)
    };
    let built: Vec<_> = meshes.par_iter().map(finish).collect();
    budget.spend(0)?;
    let mut shapes = Vec::new();
    for (finished, warnings) in built {
        model.warnings.extend(warnings);
        shapes.push(finished.map(|all| all.into_iter().filter_map(|it| model.shape(it)).collect()));
    }
    for Placement { name, mesh, world } in placements {
        match &mut shapes[*mesh] {
            Ok::<Vec<_>, _>(shapes) => model.place_object(name, shapes, world)?,
            Err(error) => {
                let message = format!("mesh {} was skipped: {}", quoted(name), error.message());
                model.warnings.add_named("mesh", Warning::new(message));
                shapes[*mesh] = Ok(Vec::new());
            }
        }
    }
    Ok(())
}

/// Warns of something that is not drawn, and says what the picture shows instead.
pub(super) fn skip(warnings: &mut Warnings, name: &str, instead: &str) {
    let name = super::warnings::shortened(name);
    warnings.skip(name, Warning::new(format!("{name} is not read, so {instead}")));
}

/// The name of a unit of length, if it has one.
pub(super) fn unit_name(meters: f64) -> Option<&'static str> {
    let units = [
        (1e-6, "micron"),
        (1e-3, "millimeter"),
        (1e-2, "centimeter"),
        (0.0254, "inch"),
        (0.3048, "foot"),
        (1.0, "meter"),
        (1e3, "kilometer"),
    ];
    units.into_iter().find(|(size, _)| (meters / size - 1.0).abs() < 1e-4).map(|(_, name)| name)
}

/// Groups numbers by `N`, in single precision.
pub(super) fn narrowed<const N: usize>(numbers: &[f64]) -> impl Iterator<Item = [f32; N]> {
    numbers.as_chunks::<N>().0.iter().map(|group| group.map(|number| number as f32))
}

/// A number as an index. One that is none comes out too large for any list.
pub(super) fn index(number: f64) -> u32 {
    if number >= 0.0 { number as u32 } else { u32::MAX }
}
