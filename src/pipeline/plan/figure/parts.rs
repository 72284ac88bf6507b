//! Parts by name: hiding, painting and moving them apart.

use std::collections::HashMap;
use std::sync::Arc;

use glob::Pattern;

use crate::color::Color;
use crate::error::{Error, Result};
use crate::material::{AlphaMode, Coloring, Material};
use crate::mesh::Bounds;
use crate::message::{Message, message};
use crate::nearest::nearest_names;
use crate::scene::{Instance, RenderOptions, Scene};

/// What a figure does to an instance.
#[derive(Clone, Copy, PartialEq)]
pub struct Treatment {
    is_hidden: bool,
    pub paint: Option<Color>,
    // A memo does not compare what decides only ids, and staged instances carry that along.
    object: u32,
    face_count: usize,
}

/// Whether each instance has to be of one object alone.
pub fn are_needed(options: &RenderOptions) -> bool {
    let has_patterns =
        !(options.hide.is_empty() && options.only.is_empty() && options.paint.is_empty());
    let has_cuts = !(options.sections.is_empty() && options.clip_planes.is_empty());
    has_patterns || has_cuts || options.explode != 0.0
}

pub fn treatments(
    scene: &Scene,
    instances: &[Instance],
    options: &RenderOptions,
) -> Result<Vec<Treatment>> {
    let mut treatments = Vec::with_capacity(instances.len());
    for instance in instances {
        treatments.push(Treatment {
            is_hidden: !options.only.is_empty(),
            paint: None,
            object: instance.first_object,
            face_count: instance.own_mesh().triangles.len(),
        });
    }
    let mut treat = |option: &str, pattern: &str, change: &dyn Fn(&mut Treatment)| {
        let is_matched = matches(scene, option, pattern)?;
        treatments.iter_mut().filter(|it| is_matched[it.object as usize]).for_each(change);
        Ok::<(), Error>(())
    };
    for pattern in &options.only {
        treat("only", pattern, &|treatment| treatment.is_hidden = false)?;
    }
    for pattern in &options.hide {
        treat("hide", pattern, &|treatment| treatment.is_hidden = true)?;
    }
    for (pattern, color) in &options.paint {
        treat("paint", pattern, &|treatment| treatment.paint = Some(*color))?;
    }
    if !treatments.is_empty() && treatments.iter().all(|treatment| treatment.is_hidden) {
        return Err(Error::request(message!("{hide} leaves nothing to draw", hide)));
    }
    Ok(treatments)
}

/// For each object, whether the pattern matches it.
fn matches(scene: &Scene, option: &str, pattern: &str) -> Result<Vec<bool>> {
    // CAD programs put brackets into names, which a glob would take for a set of letters.
    let glob = Pattern::new(pattern).ok();
    let accepts = |name: &str| name == pattern || glob.as_ref().is_some_and(|it| it.matches(name));
    let is_matched = scene.objects_named(&accepts);
    if is_matched.contains(&true) {
        return Ok(is_matched);
    }
    let advice = match nearest_names(pattern.trim_matches('*'), scene.all_names()) {
        Some(names) => format!("the nearest names are {names}"),
        None => "the scene's parts have no names".to_owned(),
    };
    Err(Error::request(message!(
        "{option} \"{pattern}\" matches nothing; {advice}",
        option = Message::option(option)
    )))
}

pub fn treated(instances: &[Instance], treatments: &[Treatment]) -> Vec<Instance> {
    let mut materials = HashMap::new();
    let mut treated = instances.to_vec();
    for (instance, treatment) in treated.iter_mut().zip(treatments) {
        if treatment.is_hidden {
            instance.set_shown(false);
        }
        if let Some(color) = treatment.paint {
            let entry = materials.entry(color.to_linear().map(f32::to_bits));
            instance.material = Some(entry.or_insert_with(|| painted(color)).clone());
        }
    }
    treated
}

fn painted(color: Color) -> Arc<Material> {
    let alpha_mode = if color.alpha < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
    Arc::new(Material { color, alpha_mode, coloring: Coloring::Even, ..Material::plain() })
}

pub fn explode(instances: &mut [Instance], factor: f64) {
    if factor == 0.0 {
        return;
    }
    let middle = Instance::bounds_of(instances).center();
    let mut boxes: HashMap<u32, Bounds> = HashMap::new();
    for instance in instances.iter() {
        let bounds = boxes.entry(instance.first_object).or_insert(Bounds::EMPTY);
        *bounds = bounds.union(instance.bounds());
    }
    for instance in instances.iter_mut().filter(|instance| !instance.mesh.bounds.is_empty()) {
        let way = boxes[&instance.first_object].center() - middle;
        instance.world_from_object.translation += way * factor;
    }
}
