//! The pipeline through the library: analytic answers, properties and golden pictures.

#[expect(dead_code, reason = "its main")]
#[path = "../../examples/color_map.rs"]
mod color_map;
#[expect(dead_code, reason = "its main")]
#[path = "../../examples/flag.rs"]
mod flag;
#[expect(dead_code, reason = "its main")]
#[path = "../../examples/toon.rs"]
mod toon;

mod cameras;
mod coverage;
mod crowds;
mod culling;
mod data;
mod effects;
mod environments;
mod goldens;
mod kit;
mod layers;
mod lighting;
mod objects;
mod shaders;
mod strokes;
mod subjects;
mod textures;
mod transparency;
