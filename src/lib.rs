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
//! | Draw Gaussian splats from arrays | [`Splats`] |
//! | Move, hide, change or remove objects | [`Scene`], [`ObjectId`], [`GroupId`], [`Mesh::with_vertices`] |
//! | Play a glTF clip | [`Loader::animation`], [`Scene::set_time`] |
//! | Write a shader | [`shader`] |
//! | Read a scene file | [`SceneFile`] |
//! | Choose the view | [`Camera`], [`Projection`], [`FirstPerson`] |
//! | Draw through a calibrated lens | [`Lens`], [`CameraMatrices::project`] |
//! | Move a robot | [`Scene::set_joints`], [`Scene::links`] |
//! | Choose size, lights, shadows and data planes | [`RenderOptions`] |
//! | Outline, cut, hide, paint, or colour by value | [`RenderOptions`], [`Section`], [`MeshBuilder::field`] |
//! | Make a picture fit to publish | [`Quality`], [`Backdrop`], [`Animation`] |
//! | Light with a photograph of a place | [`Environment`] |
//! | Draw | [`render`], [`render_views`], or a [`Renderer`] for many pictures |
//! | Read or save the result | [`Frame`], [`CameraMatrices`] |
//! | Follow pixels to surfaces and to other frames | [`Frame::interpolate`], [`Frame::flow_to`], [`Frame::visible`] |
//! | Test against a stored picture | [`golden`] |
//!
//! Work runs in the current rayon pool. Nothing prints or exits: failures are [`Error`]s, and
//! lesser faults are [`Warning`]s on the scene or the frame. Messages name settings by their
//! command-line flags, and [`Error::spelled`] gives them other names.

mod color;
mod environment;
mod error;
mod export;
#[doc(hidden)]
pub mod front_end;
pub mod golden;
mod import;
mod keyword;
mod layer;
mod material;
mod memory;
mod mesh;
mod message;
mod nearest;
mod once;
mod parallel;
mod pipeline;
mod rotation;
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
pub use layer::Layer;
pub use material::{AlphaMode, Map, Material, MaterialExtensions, Reflectance, Wrap};
pub use mesh::{Bounds, Mesh, MeshBuilder, Splats};
pub use pipeline::{Frame, MeshValues, Renderer, Stats, render, render_views};
pub use scene::*;
pub use scene_file::{SavedCamera, SceneFile, Settings, Shot};
pub use simd::SimdLevel;
pub use texture::{Texture, TextureKind};
