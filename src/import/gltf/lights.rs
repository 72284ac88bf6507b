//! The lamps of `KHR_lights_punctual`.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use glam::DVec3;
use serde_json::Value;

use super::document::{Document, whole_number};
use super::nodes::Placements;
use crate::color::Color;
use crate::error::Warning;
use crate::import::model::Model;
use crate::scene::Light;

const EXTENSION: &str = "KHR_lights_punctual";

pub(super) fn place(document: &Document, placements: &Placements, model: &mut Model) {
    for &node in &placements.visible {
        let Some(index) = whole_number(&document.nodes[node].extensions[EXTENSION]["light"]) else {
            continue;
        };
        let light = at_origin(&document.extensions[EXTENSION]["lights"][index]);
        match light.map(|light| light.moved(&placements.worlds[node])) {
            Some(light) if light.validate().is_ok() => model.scene.lights.push(light),
            // Lights are off unless asked for, so this must not fail a strict loader.
            _ if model.scene.notes.len() < 10 => {
                model.scene.notes.push(Warning::new(format!(
                    "the light of node {node} is impossible, and was skipped"
                )));
            }
            _ => {}
        }
    }
    if document.requires(EXTENSION) && !model.scene.lights.is_empty() {
        model
            .scene
            .notes
            .push(Warning::new("the file has lights of its own, which --model-lights adds"));
    }
}

/// It shines along −z.
fn at_origin(light: &Value) -> Option<Light> {
    let number = |value: &Value, default: f64| value.as_f64().unwrap_or(default);
    let source = match light["type"].as_str()? {
        "directional" => Light::directional(DVec3::Z),
        "point" => Light::point(DVec3::ZERO),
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
