//! Models in every format and spelling, sound and broken, through the public API.

mod builder;
mod files;
mod gltf;
mod gltf_draco;
mod gltf_extensions;
mod gltf_json;
mod gltf_ktx2;
mod gltf_meshopt;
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
mod threemf_extensions;
mod threemf_fixtures;
mod threemf_lattices;
mod threemf_properties;
mod threemf_slicers;
