//! The pipeline through the library: analytic answers and properties.

mod cameras;
mod clusters;
mod coverage;
mod crowds;
mod culling;
mod data;
mod effects;
mod environments;
mod fields;
mod figures;
mod kit;
mod layers;
mod lenses;
mod lighting;
mod objects;
mod outlines;
mod publishing;
mod reuse;
mod sections;
mod shaders;
mod splats;
mod strokes;
mod subjects;
mod surfaces;
mod textures;
mod transparency;
