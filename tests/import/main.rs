//! Models in every format and spelling, sound and broken, through the public API.

mod archives;
mod builder;
#[cfg(all(feature = "collada", feature = "fbx", feature = "usd"))]
mod clips;
#[cfg(feature = "collada")]
mod collada;
#[cfg(feature = "fbx")]
mod fbx;
#[cfg(feature = "fbx")]
mod fbx_fixtures;
#[cfg(feature = "fbx")]
mod fbx_producers;
mod files;
mod gltf;
mod gltf_animation;
mod gltf_draco;
mod gltf_extensions;
mod gltf_json;
mod gltf_ktx2;
mod gltf_looks;
mod gltf_meshopt;
mod helpers;
#[cfg(feature = "las")]
mod las;
mod materials;
mod memory;
mod mutation;
mod normals;
mod obj_geometry;
mod obj_text;
#[cfg(feature = "off")]
mod off;
mod oracle;
#[cfg(feature = "pcd")]
mod pcd;
mod pictures;
mod ply;
mod polygons;
mod producers;
#[cfg(all(feature = "collada", feature = "fbx", feature = "usd"))]
mod references;
mod splats;
#[cfg(feature = "step")]
mod step;
#[cfg(feature = "step")]
mod step_fixtures;
mod stl;
#[cfg(all(feature = "fbx", feature = "usd"))]
mod subdivision;
#[cfg_attr(not(feature = "default"), allow(dead_code))]
mod support;
mod textures;
mod threemf;
mod threemf_extensions;
mod threemf_fixtures;
mod threemf_lattices;
mod threemf_properties;
mod threemf_slicers;
#[cfg(all(feature = "pcd", feature = "usd"))]
mod upright;
mod urdf;
#[cfg(feature = "usd")]
mod usd;
#[cfg(feature = "usd")]
mod usd_clips;
#[cfg(feature = "usd")]
mod usd_composition;
#[cfg(feature = "usd")]
mod usd_materials;
#[cfg(feature = "xyz")]
mod xyz;
