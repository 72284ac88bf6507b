//! The memory of a frame's data planes.

use crate::layer::{DATA_PLANES, DataPlane, Layer};
use crate::scene::RenderOptions;

/// The numbers of each of [`DATA_PLANES`] as words, row by row. A plane that was not asked for is
/// empty, and in all of them zero is the background.
#[derive(Clone, Default)]
pub(crate) struct Planes([Vec<u32>; DATA_PLANES.len()]);

/// A plane that is to be drawn, with a word for each channel of each pixel of the whole picture.
pub(super) struct WantedPlane<'a> {
    pub kind: &'static DataPlane,
    pub words: &'a mut [u32],
}

impl Planes {
    /// `None` if it was not drawn, or is no data plane.
    pub fn words(&self, layer: Layer) -> Option<&[u32]> {
        let words = &self.0[layer.plane_index()?];
        (!words.is_empty()).then_some(words)
    }

    pub fn set(&mut self, layer: Layer, words: Vec<u32>) {
        if let Some(index) = layer.plane_index() {
            self.0[index] = words;
        }
    }

    /// All planes, the empty ones too.
    pub(super) fn all(&self) -> impl Iterator<Item = &[u32]> {
        self.0.iter().map(Vec::as_slice)
    }

    /// The planes that the options ask for, each made if it is not there.
    pub(super) fn wanted(&mut self, options: &RenderOptions) -> Vec<WantedPlane<'_>> {
        let pixels = options.width as usize * options.height as usize;
        let mut wanted = Vec::new();
        for (kind, words) in DATA_PLANES.iter().zip(&mut self.0) {
            if !options.wants(kind.layer) {
                continue;
            }
            if words.len() != pixels * kind.channels {
                *words = bytemuck::zeroed_vec(pixels * kind.channels);
            }
            wanted.push(WantedPlane { kind, words });
        }
        wanted
    }

    /// Forgets the planes that the next drawing will not overwrite whole. The others keep their
    /// memory, since fresh pages cost as much as drawing on them.
    pub(super) fn reset(&mut self, options: &RenderOptions) {
        for (kind, words) in DATA_PLANES.iter().zip(&mut self.0) {
            if !options.wants(kind.layer) || options.viewport.is_some() {
                words.clear();
            }
        }
    }

    /// Gives the background's value to the viewport's part of each plane that is not asked for.
    pub(super) fn clear_unwanted(&mut self, options: &RenderOptions) {
        let area = options.area();
        for (kind, words) in DATA_PLANES.iter().zip(&mut self.0) {
            if options.wants(kind.layer) {
                continue;
            }
            let left = area.x as usize * kind.channels;
            let right = left + area.width as usize * kind.channels;
            let rows = words.chunks_mut(options.width as usize * kind.channels);
            for row in rows.skip(area.y as usize).take(area.height as usize) {
                row[left..right].fill(0);
            }
        }
    }
}
