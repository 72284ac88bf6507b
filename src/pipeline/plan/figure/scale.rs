//! Colour by a coordinate or a field.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::colormaps::{class_color, color_at};
use super::parts::Treatment;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::material::{ColorScale, Coloring, Material, Quantity};
use crate::mesh::{Bounds, Field, is_field_named};
use crate::message::message;
use crate::nearest::nearest_names;
use crate::scene::{Colormap, Instance, RenderOptions, Scene};

/// Finer than a byte can show, and even, so that the middle has an entry.
const STEPS: usize = 1024;
/// The classes of all meshes together may lie this far apart.
const MOST_CLASS_SPAN: i64 = 1 << 16;

fn quantity(options: &RenderOptions) -> Option<Quantity> {
    let name = options.color_by.as_ref()?;
    Some(match ["x", "y", "z"].iter().position(|axis| name.eq_ignore_ascii_case(axis)) {
        Some(axis) => Quantity::Coordinate(axis),
        None => Quantity::Field(name.clone()),
    })
}

/// Fails if no mesh has the field that the options name.
pub fn check_quantity(scene: &Scene, options: &RenderOptions) -> Result<()> {
    let Some(Quantity::Field(name)) = quantity(options) else { return Ok(()) };
    if scene.instances().iter().any(|instance| instance.own_mesh().field(&name).is_some()) {
        return Ok(());
    }
    let known = scene.field_names();
    let advice = if known.iter().any(|own| is_field_named(own, &name)) {
        "the file has it, but it was not asked for when the file was loaded".to_owned()
    } else {
        match nearest_names(&name, known) {
            Some(names) => format!("the nearest are {names}, and x, y and z always work"),
            None => "the scene has none, but x, y and z always work".to_owned(),
        }
    };
    Err(Error::request(message!("{color_by} \"{name}\" is no field; {advice}", color_by)))
}

pub fn color_scale(
    instances: &[Instance],
    bounds: &Bounds,
    options: &RenderOptions,
) -> Option<Arc<ColorScale>> {
    let quantity = quantity(options)?;
    let own_range = match &quantity {
        Quantity::Coordinate(axis) => [bounds.min[*axis], bounds.max[*axis]],
        Quantity::Field(name) => {
            let fields: Vec<&Field> =
                instances.iter().filter_map(|instance| instance.mesh.field(name)).collect();
            if options.colormap.is_none()
                && options.range.is_none()
                && let Some(classes) = classes_of(&fields)
            {
                return Some(Arc::new(scale_of_classes(quantity, classes)));
            }
            let ranges = fields.iter().filter_map(|field| field.range);
            let all = ranges.reduce(|one, other| [one[0].min(other[0]), one[1].max(other[1])]);
            all.unwrap_or([0.0, 1.0])
        }
    };
    let range = options.range.unwrap_or(with_some_width(own_range));
    let colormap = options.colormap.unwrap_or(Colormap::Viridis);
    let entry = |step: usize| color_at(colormap, step as f32 / STEPS as f32).to_linear();
    let table = (0..=STEPS).map(entry).collect();
    Some(Arc::new(ColorScale { quantity, range, table, classes: Vec::new() }))
}

/// A value that is the same everywhere comes to lie in the middle.
fn with_some_width([low, high]: [f64; 2]) -> [f64; 2] {
    let margin = if low == 0.0 { 1.0 } else { low.abs() / 2.0 };
    if low < high { [low, high] } else { [low - margin, high + margin] }
}

fn classes_of(fields: &[&Field]) -> Option<Vec<i64>> {
    if fields.iter().any(|field| field.classes.is_empty()) {
        return None;
    }
    let all: BTreeSet<i64> = fields.iter().flat_map(|field| &field.classes).copied().collect();
    let span = all.last()?.checked_sub(*all.first()?)?;
    // Past this size, neighbouring whole numbers are one `f32`.
    let is_exact = all.iter().all(|class| class.unsigned_abs() <= 1 << 24);
    (span <= MOST_CLASS_SPAN && is_exact).then(|| all.into_iter().collect())
}

/// An entry for each whole number, with the colour of the nearest class.
fn scale_of_classes(quantity: Quantity, classes: Vec<i64>) -> ColorScale {
    let low = classes[0];
    let high = classes[classes.len() - 1].max(low + 1);
    let mut table = Vec::new();
    let mut place = 0;
    for value in low..=high {
        if classes.get(place + 1).is_some_and(|next| next - value < value - classes[place]) {
            place += 1;
        }
        table.push(class_color(place).to_linear());
    }
    ColorScale { quantity, range: [low as f64, high as f64], table, classes }
}

/// Painted parts keep their paint.
pub fn apply(scale: &Arc<ColorScale>, instances: &mut [Instance], treatments: &[Treatment]) {
    // Matt, since a highlight would pass for another value.
    let coloring = Coloring::Scale(scale.clone());
    let material = Arc::new(Material { coloring, ..Material::new(Color::WHITE) });
    for (instance, treatment) in instances.iter_mut().zip(treatments) {
        if treatment.paint.is_none() {
            instance.material = Some(material.clone());
        }
    }
}
