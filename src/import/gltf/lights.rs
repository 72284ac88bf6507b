//! The lamps of `KHR_lights_punctual`.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use glam::DVec3;
use serde_json::Value;

use super::document::{Document, whole_number};
use super::nodes::Placements;
use crate::color::Color;
use crate::error::Warning;
use crate::import::model::Model;
use crate::message::message;
use crate::scene::Light;

const EXTENSION: &str = "KHR_lights_punctual";

pub(super) fn place(document: &Document, placements: &Placements, model: &mut Model) {
    let mut visible = placements.visible.iter().peekable();
    let mut has_broken = false;
    for (visit, node) in placements.order.iter().enumerate() {
        let own = visible.next_if_eq(&node).map(|_| &document.nodes[*node].extensions[EXTENSION]);
        let Some(index) = own.and_then(|own| whole_number(&own["light"])) else { continue };
        let light = at_origin(&document.extensions[EXTENSION]["lights"][index]);
        let Some(light) = light.filter(|light| light.validate().is_ok()) else {
            has_broken = true;
            continue;
        };
        model.scene.lights.push(light.moved(&placements.worlds[*node]));
        if let Some(rig) = &mut model.rig {
            rig.lights.push((visit, light));
        }
    }
    // Lights are off unless asked for, so a broken one must not fail a strict loader.
    if has_broken {
        model.scene.notes.push(Warning::new("a light of the file is impossible, and was skipped"));
    }
    if document.requires(EXTENSION) && !model.scene.lights.is_empty() {
        model.scene.notes.push(Warning::new(message!(
            "the file has lights of its own, which {model_lights} adds",
            model_lights
        )));
    }
}

/// It shines along −z.
fn at_origin(light: &Value) -> Option<Light> {
    let number = |value: &Value, default: f64| value.as_f64().unwrap_or(default);
    let source = match light["type"].as_str()? {
        "directional" => Light::directional(DVec3::Z),
        "point" => Light::point(DVec3::ZERO).with_shadows(true),
        "spot" => {
            let outer = number(&light["spot"]["outerConeAngle"], FRAC_PI_4).min(FRAC_PI_2);
            let inner = number(&light["spot"]["innerConeAngle"], 0.0).min(outer);
            Light::spot(DVec3::ZERO, DVec3::NEG_Z, [inner, outer].map(f64::to_degrees))
        }
        _ => return None,
    };
    let [red, green, blue] =
        [0, 1, 2].map(|at| number(&light["color"][at], 1.0).clamp(0.0, 1e6) as f32);
    let range = light["range"].as_f64().filter(|range| *range > 0.0).unwrap_or(f64::INFINITY);
    // An intensity of 1 here is an irradiance of π there.
    let intensity = (number(&light["intensity"], 1.0) / PI).min(1e15) as f32;
    Some(
        source
            .with_color(Color::linear(red, green, blue))
            .with_intensity(intensity)
            .with_range(range),
    )
}
