//! The pipeline through the library: analytic answers and properties.

mod cameras;
mod coverage;
mod crowds;
mod culling;
mod data;
mod effects;
mod environments;
mod kit;
mod layers;
mod lighting;
mod objects;
mod shaders;
mod strokes;
mod subjects;
mod textures;
mod transparency;
