//! Surface shaders, and running one on a batch of fragments.

use std::cell::RefCell;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::fragment::{Inputs, Row, Supplier, Supply};
use super::{Floats, Fragment, IntoLanes, Lanes, Vector};
use crate::simd::{self, Level, Simd, dispatch, vector_offsets};

/// Sums of light stay finite below this.
const BRIGHTEST: f32 = 1e6;

/// Says what a surface is like. [`Material::with_shader`](crate::Material::with_shader) puts it to use.
///
/// The material's [`Reflectance`](crate::Reflectance) decides how the result is lit, or that it is
/// shown as it is, and its [`AlphaMode`](crate::AlphaMode) what the result's alpha means.
pub trait SurfaceShader: Send + Sync + 'static {
    /// The surface at some fragments. It should depend on nothing but those and `self`.
    fn shade<L: Lanes>(&self, fragment: &Fragment<L>) -> Surface<L>;
}

/// What a [`SurfaceShader`] gives back. Whatever it leaves out stays as the material has it.
#[derive(Clone, Copy)]
#[must_use]
pub struct Surface<L: Lanes> {
    color: Vector<L>,
    alpha: Option<Floats<L>>,
    normal: Option<Vector<L>>,
    emission: Option<Vector<L>>,
    metallic: Option<Floats<L>>,
    roughness: Option<Floats<L>>,
}

impl<L: Lanes> Surface<L> {
    /// A surface of this colour, in linear light.
    #[inline(always)]
    pub fn new(color: Vector<L>) -> Self {
        Self { color, alpha: None, normal: None, emission: None, metallic: None, roughness: None }
    }

    /// Multiplies the material's opacity. An opaque material ignores it.
    #[inline(always)]
    pub fn with_alpha(self, alpha: impl IntoLanes<L, Floats<L>>) -> Self {
        Self { alpha: Some(self.color.x.like(alpha)), ..self }
    }

    /// Sets the normal that light meets: in the world, and of any length.
    #[inline(always)]
    pub fn with_normal(self, normal: impl IntoLanes<L, Vector<L>>) -> Self {
        Self { normal: Some(self.color.like(normal)), ..self }
    }

    /// Adds light that the surface gives off.
    #[inline(always)]
    pub fn with_emission(self, emission: impl IntoLanes<L, Vector<L>>) -> Self {
        Self { emission: Some(self.color.like(emission)), ..self }
    }

    /// Sets how metallic a metallic-roughness material is, from 0 to 1.
    #[inline(always)]
    pub fn with_metallic(self, metallic: impl IntoLanes<L, Floats<L>>) -> Self {
        Self { metallic: Some(self.color.x.like(metallic)), ..self }
    }

    /// Sets how rough a metallic-roughness material is, from 0 to 1.
    #[inline(always)]
    pub fn with_roughness(self, roughness: impl IntoLanes<L, Floats<L>>) -> Self {
        Self { roughness: Some(self.color.x.like(roughness)), ..self }
    }
}

impl<L: Lanes> fmt::Debug for Surface<L> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Surface").field("color", &self.color).finish_non_exhaustive()
    }
}

/// One of a shader's results for a batch.
#[derive(Default)]
pub(crate) struct Output<T> {
    rows: T,
    is_set: bool,
}

impl<T> Output<T> {
    /// `None` if the shader left it to the material.
    #[inline(always)]
    pub fn get(&self) -> Option<&T> {
        self.is_set.then_some(&self.rows)
    }
}

/// A shader's working memory, and its results, which are finite and within their ranges.
#[derive(Default)]
pub(crate) struct ShaderRows {
    inputs: Inputs,
    pub color: [Row; 3],
    pub alpha: Output<Row>,
    pub normal: Output<[Row; 3]>,
    pub emission: Output<[Row; 3]>,
    pub metallic: Output<Row>,
    pub roughness: Output<Row>,
}

impl ShaderRows {
    /// Overwrites those of the material's values that the shader has set.
    #[inline(always)]
    pub fn replace_finish<S: Simd>(
        &self,
        metallic: &mut simd::Floats<S>,
        roughness: &mut simd::Floats<S>,
        at: usize,
    ) {
        if let Some(row) = self.metallic.get() {
            *metallic = row.load(metallic.simd, at);
        }
        if let Some(row) = self.roughness.get() {
            *roughness = row.load(roughness.simd, at);
        }
    }
}

/// The user's type, erased to one virtual call for each batch.
trait Batched: Send + Sync {
    fn run(&self, level: Level, len: usize, rows: &mut ShaderRows, supplier: &mut dyn Supplier);
}

impl<T: SurfaceShader> Batched for T {
    fn run(&self, level: Level, len: usize, rows: &mut ShaderRows, supplier: &mut dyn Supplier) {
        dispatch!(level, simd => run(simd, self, len, rows, supplier));
    }
}

#[inline(always)]
fn run<S: Simd>(
    set: S,
    shader: &impl SurfaceShader,
    len: usize,
    rows: &mut ShaderRows,
    supplier: &mut dyn Supplier,
) {
    let ShaderRows { inputs, color, alpha, normal, emission, metallic, roughness } = rows;
    inputs.start_batch();
    let mut fragment =
        Fragment::<S> { set, at: 0, supply: RefCell::new(Supply { inputs, supplier }) };
    for at in vector_offsets::<S>(len) {
        fragment.at = at;
        let surface = shader.shade(&fragment);
        surface.color.clamp(0.0, BRIGHTEST).triples().store(color, at);
        normal.is_set = surface.normal.is_some();
        emission.is_set = surface.emission.is_some();
        if let Some(direction) = surface.normal {
            direction.clamp(-1e18, 1e18).normalize().triples().store(&mut normal.rows, at);
        }
        if let Some(light) = surface.emission {
            light.clamp(0.0, BRIGHTEST).triples().store(&mut emission.rows, at);
        }
        store_share(surface.alpha, alpha, at);
        store_share(surface.metallic, metallic, at);
        store_share(surface.roughness, roughness, at);
    }
}

#[inline(always)]
fn store_share<L: Lanes>(share: Option<Floats<L>>, output: &mut Output<Row>, at: usize) {
    output.is_set = share.is_some();
    if let Some(share) = share {
        output.rows.store(at, share.clamp(0.0, 1.0).0);
    }
}

/// A material's shader. Materials stay unwind-safe, since a shader is only ever read.
pub(crate) struct Shader(AssertUnwindSafe<Arc<dyn Batched>>);

impl Shader {
    pub fn new(shader: impl SurfaceShader) -> Self {
        Self(AssertUnwindSafe(Arc::new(shader)))
    }

    /// Fills `rows` for a batch of `len` fragments.
    pub fn run(
        &self,
        level: Level,
        len: usize,
        rows: &mut ShaderRows,
        supplier: &mut dyn Supplier,
    ) {
        self.0.run(level, len, rows, supplier);
    }
}

impl Clone for Shader {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(self.0.0.clone()))
    }
}

impl fmt::Debug for Shader {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Shader")
    }
}
