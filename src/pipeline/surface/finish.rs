//! How metallic and how rough each fragment is.

use super::attributes::{DrawContext, MapRows, Surface};
use super::batch::Batch;
use crate::pipeline::plan::Look;
use crate::simd::*;

/// Which maps lie in the surface's `gloss` and `texel` rows.
#[derive(Clone, Copy)]
pub struct FinishMaps {
    has_roughness: bool,
    has_metallic: bool,
    /// glTF packs both into one texture, which then needs only one lookup.
    is_packed: bool,
}

impl FinishMaps {
    #[inline(always)]
    pub fn sample<S: Simd>(
        simd: S,
        surface: &mut Surface,
        context: DrawContext,
        batch: &mut Batch,
    ) -> Self {
        let material = context.look.material;
        let has_roughness =
            surface.sample(simd, context, batch, &material.roughness_map, MapRows::Gloss);
        let is_packed = material.packs_metallic_with_roughness();
        let has_metallic = if is_packed {
            has_roughness
        } else {
            surface.sample(simd, context, batch, &material.metallic_map, MapRows::Texel)
        };
        Self { has_roughness, has_metallic, is_packed }
    }

    #[inline(always)]
    pub fn metallic_and_roughness<S: Simd>(
        self,
        simd: S,
        surface: &Surface,
        look: &Look,
        at: usize,
    ) -> [Floats<S>; 2] {
        let mut metallic = floats(simd, look.material.metallic);
        let mut roughness = floats(simd, look.roughness);
        if self.has_metallic {
            let rows = if self.is_packed { &surface.gloss } else { &surface.texel };
            metallic *= rows[2].load(simd, at);
        }
        if self.has_roughness {
            roughness *= surface.gloss[1].load(simd, at);
        }
        if let Some(shaded) = surface.shaded() {
            shaded.replace_finish(&mut metallic, &mut roughness, at);
        }
        [metallic, roughness]
    }
}
