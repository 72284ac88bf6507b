//! The pipeline through the library: analytic answers, properties and golden pictures.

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
mod strokes;
mod subjects;
mod textures;
mod transparency;
