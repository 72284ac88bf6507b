//! A scene as a figure shows it: with parts hidden, painted and moved, and with its cuts closed.
//!
//! The stages see only other instances and more clip planes, so a plain picture pays nothing.

mod caps;
mod colormaps;
mod cut;
mod grid;
mod loops;
mod neighbours;
mod parts;
mod remainder;
mod scale;

use std::sync::Arc;

use glam::DVec4;

pub use self::caps::Cuts;
pub use self::grid::{Grid, round_step};
use self::parts::Treatment;
use super::memo::Memo;
use super::subject::Subject;
use crate::error::Result;
use crate::material::ColorScale;
use crate::mesh::Bounds;
use crate::scene::{Camera, Cap, Instance, RenderOptions, Scene, UpAxis};

/// A section cuts this much deeper than it is asked to, in the scene's size, so that a face that
/// lies in its plane is surely removed.
const CUT_DEPTH: f64 = 1e-6;

pub struct Figure {
    /// The caller's, with the sections among the clip planes.
    pub options: RenderOptions,
    pub staged: Arc<Staged>,
}

/// What does not depend on the camera.
pub struct Staged {
    /// The scene's in their order, and then the caps.
    pub instances: Vec<Instance>,
    /// What the camera is fitted to, where that is not those.
    pub framed: Option<Vec<Instance>>,
    /// The least box around what is left to see.
    pub bounds: Bounds,
    pub cuts: Cuts,
    pub scale: Option<Arc<ColorScale>>,
    pub grid: Option<Grid>,
    section_planes: Vec<DVec4>,
}

pub type FigureMemo = Memo<FigureKey, Arc<Staged>>;

#[derive(PartialEq)]
pub struct FigureKey {
    options: RenderOptions,
    up_axis: UpAxis,
    /// One for each instance.
    treatments: Vec<Treatment>,
}

impl Figure {
    /// `None` if the options ask for no figure.
    pub fn new(
        scene: &Scene,
        camera: &Camera,
        options: &RenderOptions,
        memo: &FigureMemo,
    ) -> Result<Option<Self>> {
        if !options.is_figure() {
            return Ok(None);
        }
        options.validate()?;
        let instances =
            if parts::are_needed(options) { scene.indexed_instances() } else { scene.instances() };
        let subject = Subject::new(instances, options)?;
        let treatments = parts::treatments(scene, instances, options)?;
        scale::check_quantity(scene, options)?;
        let up_axis = camera.up_axis.unwrap_or(scene.up_axis);
        let key = FigureKey { options: options.clone(), up_axis, treatments };
        let staged =
            memo.get_or_make(&subject, key, &mut (), |subject, key, ()| stage(subject, key));
        let mut options = options.clone();
        options.clip_planes.extend(&staged.section_planes);
        Ok(Some(Self { options, staged }))
    }
}

fn stage(subject: &Subject, key: &FigureKey) -> Arc<Staged> {
    let FigureKey { options, up_axis, treatments } = key;
    let mut instances = parts::treated(subject.instances, treatments);
    parts::explode(&mut instances, options.explode);
    let whole = subject.with_instances(&instances).least_box();
    let scale = scale::color_scale(&instances, &whole, options);
    if let Some(scale) = &scale {
        scale::apply(scale, &mut instances, treatments);
    }

    let size = whole.size().length();
    let mut section_planes = Vec::new();
    for section in &options.sections {
        section_planes.push(section.plane(&whole) - DVec4::W * CUT_DEPTH * size);
    }
    let mut framed = remainder::within(&instances, &section_planes);
    let bounds = framed.as_ref().map_or(whole, |left| subject.with_instances(left).least_box());
    let grid = options.grid.then(|| Grid::under(&bounds, *up_axis));
    if options.dimensions || options.grid {
        let framed = framed.get_or_insert_with(|| instances.clone());
        framed.extend(options.dimensions.then(|| remainder::marks(&bounds.corners())));
        framed.extend(grid.as_ref().map(|grid| grid.lines.clone()));
    }

    let mut planes = Vec::new();
    planes.extend(options.clip_planes.iter().map(|it| (*it, options.cap.unwrap_or(Cap::None))));
    planes.extend(section_planes.iter().map(|it| (*it, options.cap.unwrap_or(Cap::Solid))));
    let cuts = Cuts::new(&instances, &planes, size, options);
    instances.extend(cuts.caps.iter().map(|cap| cap.instance.clone()));
    Arc::new(Staged { instances, framed, bounds, cuts, scale, grid, section_planes })
}
