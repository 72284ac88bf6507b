//! From a reader's geometries to placed meshes: subdivided, finished, and cast in the clip.

use std::sync::Arc;

use glam::DAffine3;

use super::deformation::Deformation;
use super::subdivision::{Demand, Subdivision, choose_levels};
use super::{Budget, Faces};
use crate::error::{Result, Warning};
use crate::import::model::{self, Context, Figure, Model};
use crate::import::warnings::{Warnings, quoted};
use crate::material::Material;
use crate::memory::Room;
use crate::mesh::{Deformers, Draft, Finished, Positions};
use crate::parallel;
use crate::scene::animation::Role;

/// What subdividing and finishing a mesh takes at its peak.
const BYTES_PER_SUBDIVIDED_TRIANGLE: u64 = 200;

/// One object: a mesh, by its number, in one place.
pub struct Placement<'a> {
    pub name: &'a str,
    /// The reader's number of the node that it belongs to.
    pub node: Option<usize>,
    pub mesh: usize,
    /// With a role, this is within the place that it follows.
    pub world: DAffine3,
    /// In the model's rig, if the clip moves it.
    pub role: Option<Role>,
    /// In place of the mesh's own.
    pub material: Option<Arc<Material>>,
}

impl<'a> Placement<'a> {
    pub fn still(name: &'a str, mesh: usize, world: DAffine3) -> Self {
        Self { name, node: None, mesh, world, role: None, material: None }
    }
}

/// A mesh as a reader has it.
#[derive(Default)]
pub struct Geometry {
    pub faces: Faces,
    /// Only if the clip changes its shape. Otherwise the faces are posed already.
    pub deformation: Option<Deformation>,
    pub subdivision: Option<Subdivision>,
}

type Meshes = Vec<(Finished, Option<Deformers>)>;

enum Progress {
    /// How far it is subdivided depends on the others.
    Waiting(Box<Geometry>),
    Done(Result<Meshes>),
}

/// Builds each mesh once, in parallel, and places them all. A mesh that fails costs only itself.
pub fn place_all<Source: Sync>(
    sources: &[Source],
    build: impl Fn(&Source, &mut Warnings) -> Result<Geometry> + Sync,
    placements: &[Placement],
    budget: &Budget,
    context: &Context,
    model: &mut Model,
) -> Result<()> {
    let begin = |source| {
        let mut warnings = Warnings::default();
        let progress = match budget.spend(0).and_then(|()| build(source, &mut warnings)) {
            Ok(geometry) if geometry.subdivision.is_some() => Progress::Waiting(geometry.into()),
            built => Progress::Done(built.and_then(|it| finish(it, 0, budget, context))),
        };
        (progress, warnings)
    };
    let mut all_progress = Vec::new();
    for (progress, warnings) in parallel::map(sources, begin) {
        model.warnings.extend(warnings);
        all_progress.push(progress);
    }
    let all_meshes = finish_waiting(all_progress, placements, budget, context, model)?;
    budget.spend(0)?;

    let mut figures: Vec<Result<Figure>> =
        all_meshes.into_iter().map(|meshes| meshes.map(|it| model.figure(it))).collect();
    for Placement { name, node, mesh, world, role, material } in placements {
        let first = model.instances.len();
        match &figures[*mesh] {
            Ok(figure) => model.place_figure(name, figure, world, *role)?,
            Err(error) => {
                let message = format!("mesh {} was skipped: {}", quoted(name), error.message());
                model.warnings.add_named("mesh", Warning::new(message));
                figures[*mesh] = Ok(model.figure(Vec::new()));
            }
        }
        model.note_owner(*node);
        model.instances[first..].iter_mut().for_each(|it| it.material.clone_from(material));
    }
    Ok(())
}

fn finish_waiting(
    all_progress: Vec<Progress>,
    placements: &[Placement],
    budget: &Budget,
    context: &Context,
    model: &mut Model,
) -> Result<Vec<Result<Meshes>>> {
    let mut placement_counts = vec![0; all_progress.len()];
    placements.iter().for_each(|placement| placement_counts[placement.mesh] += 1);
    let mut demands = Vec::new();
    for (progress, placement_count) in all_progress.iter().zip(placement_counts) {
        if let Progress::Waiting(geometry) = progress {
            let levels = geometry.subdivision.as_ref().and_then(|it| it.levels);
            let corner_count = geometry.faces.polygon_corner_count();
            demands.push(Demand { levels, corner_count, placement_count });
        }
    }
    let levels = choose_levels(&demands, context.choices.subdivide, &mut model.scene.notes)?;
    let triangles: u64 =
        demands.iter().zip(&levels).map(|(it, levels)| it.triangles_at(*levels)).sum();
    let _room = Room::ask(triangles * BYTES_PER_SUBDIVIDED_TRIANGLE, "to subdivide the model")?;

    let mut levels = levels.into_iter();
    let tasks = all_progress.into_iter().map(|progress| {
        let is_waiting = matches!(progress, Progress::Waiting(_));
        (progress, if is_waiting { levels.next().unwrap_or(0) } else { 0 })
    });
    Ok(parallel::map(tasks, |(progress, levels)| match progress {
        Progress::Waiting(geometry) => finish(*geometry, levels, budget, context),
        Progress::Done(meshes) => meshes,
    }))
}

fn finish(geometry: Geometry, levels: u32, budget: &Budget, context: &Context) -> Result<Meshes> {
    let Geometry { mut faces, deformation, subdivision } = geometry;
    let subdivision = subdivision.filter(|_| levels > 0 && faces.polygon_corner_count() > 0);
    let count = faces.positions.len();
    let mut deformation = match deformation {
        Some(deformation) => {
            let final_count = if subdivision.is_some() { count << (2 * levels) } else { count };
            budget.spend(deformation.width().saturating_mul(final_count))?;
            Some(deformation.by_position(count))
        }
        None => None,
    };
    let dropped = subdivision.map_or(0, |it| it.refine(levels, &mut faces, deformation.as_mut()));
    let mut draft = Draft { crease: context.choices.crease, ..faces.into_draft()? };
    let deformers = deformation.map(Deformers::from);
    if let (Some(_), Positions::Double(positions)) = (&deformers, &draft.positions) {
        // Offsets and joints are given in the file's own space.
        draft.positions =
            Positions::Fixed(positions.iter().map(|it| it.map(|it| it as f32)).collect());
        draft.keeps_sources = true;
    }
    let mut meshes = model::finish(draft);
    meshes[0].dropped += dropped;
    let copies = std::iter::repeat_n(deformers, meshes.len());
    Ok(meshes.into_iter().zip(copies).collect())
}
