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
mod stl;
mod support;
mod threemf;
mod threemf_extensions;
mod threemf_fixtures;
mod threemf_lattices;
mod threemf_properties;
mod threemf_slicers;
