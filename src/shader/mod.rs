//! Shaders of one's own, in safe Rust.
//!
//! A [`SurfaceShader`] says what a surface is like at each fragment, and its material says how that
//! is lit. A [`VertexShader`] moves a mesh's vertices.
//!
//! ```
//! use rastral::shader::{Fragment, Lanes, Surface, SurfaceShader};
//! use rastral::{Color, Material};
//!
//! struct Stripes {
//!     per_unit: f32,
//! }
//!
//! impl SurfaceShader for Stripes {
//!     #[inline(always)]
//!     fn shade<L: Lanes>(&self, fragment: &Fragment<L>) -> Surface<L> {
//!         let is_stripe = (fragment.position().y * self.per_unit).fract().less_than(0.5);
//!         Surface::new(is_stripe.select_vector(Color::WHITE, fragment.color()))
//!     }
//! }
//!
//! let candy = Material::new(Color::srgb(0.9, 0.1, 0.1)).with_shader(Stripes { per_unit: 4.0 });
//! ```
//!
//! A shader works on many fragments at once, one in each SIMD lane, and is compiled for every
//! instruction set. So its numbers are [`Floats`], it chooses with [`Mask::select`] in place of `if`,
//! and all of it gives the same bits everywhere. Mark the method, and any function that it calls,
//! `#[inline(always)]`: without that the pixels are the same, but many times slower to come.

mod floats;
mod fragment;
mod surface;
mod vector;
mod vertex;

pub use self::floats::{Floats, IntoLanes, Lanes, Mask};
pub use self::fragment::{Fragment, Uv};
pub(crate) use self::fragment::{Input, Supplier};
pub(crate) use self::surface::{Shader, ShaderRows};
pub use self::surface::{Surface, SurfaceShader};
pub use self::vector::Vector;
pub(crate) use self::vertex::VertexArrays;
pub use self::vertex::{Vertex, VertexShader};
