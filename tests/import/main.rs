//! Models in every format and spelling, sound and broken, through the public API.

mod builder;
mod files;
mod gltf;
mod materials;
mod mutation;
mod normals;
mod obj_geometry;
mod obj_text;
mod oracle;
mod ply;
mod polygons;
mod producers;
mod stl;
mod support;
mod textures;
mod threemf;
