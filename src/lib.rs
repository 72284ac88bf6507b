//! A CPU rasterizer: 3D models to pictures with no GPU, and the same pixels everywhere.
//!
//! ```no_run
//! use rastral::{Camera, RenderOptions};
//!
//! let scene = rastral::load("model.obj")?;
//! let frame = rastral::render(&scene, &Camera::default(), &RenderOptions::default())?;
//! frame.save("picture.png")?;
//! # Ok::<(), rastral::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read a model of any [`Format`] | [`load`], [`Loader`] |
//! | Build a scene in memory | [`Mesh::builder`], [`Material`], [`Scene`], [`Transform`] |
//! | Move, hide, change or remove objects | [`Scene`], [`ObjectId`], [`Mesh::with_vertices`] |
//! | Play a glTF clip | [`Loader::animation`], [`Scene::set_time`] |
//! | Write a shader | [`shader`] |
//! | Read a scene file | [`SceneFile`] |
//! | Choose the view | [`Camera`], [`Projection`], [`FirstPerson`] |
//! | Choose size, lights, shadows and data planes | [`RenderOptions`] |
//! | Light with a photograph of a place | [`Environment`] |
//! | Draw | [`render`], [`render_views`], or a [`Renderer`] for many pictures |
//! | Read or save the result | [`Frame`], [`CameraMatrices`] |
//! | Test against a stored picture | [`golden`] |
//!
//! Work runs in the current rayon pool. Nothing prints or exits: failures are [`Error`]s, and
//! lesser faults are [`Warning`]s on the scene or the frame. Messages name settings by their
//! command-line flags.

mod color;
mod environment;
mod error;
mod export;
pub mod golden;
mod import;
mod keyword;
mod material;
mod mesh;
mod once;
mod pipeline;
mod scene;
mod scene_file;
pub mod shader;
mod simd;
mod texture;

pub use color::Color;
pub use environment::{BuiltInEnvironment, Environment};
pub use error::{Error, ErrorKind, Result, Warning};
pub use export::*;
pub use glam;
pub use image;
pub use import::*;
pub use material::{AlphaMode, Map, Material, MaterialExtensions, Reflectance, Wrap};
pub use mesh::{Bounds, Mesh, MeshBuilder};
pub use pipeline::{Frame, Renderer, Stats, render, render_views};
pub use scene::*;
pub use scene_file::*;
pub use simd::SimdLevel;
pub use texture::{Texture, TextureKind};
