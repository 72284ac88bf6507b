//! The limit on the pixels of one model's textures, and the memory that they need.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::{Error, Result};
use crate::memory::Room;
use crate::texture::Texture;

/// The most pixels in all the textures of one model.
const MAX_MODEL_PIXELS: u64 = 1 << 31;
/// A decoder's working memory, the picture, and the mip levels that are made of it.
const BYTES_PER_PIXEL: u64 = 16;

/// Counts the pixels of one model's textures.
#[derive(Default)]
pub(super) struct PixelBudget {
    spent: AtomicU64,
    lack_of_memory: OnceLock<Error>,
}

impl PixelBudget {
    /// Call it before a picture of this size is decoded, and keep the room until its textures are made.
    pub fn spend(&self, [width, height]: [u32; 2]) -> Result<Room> {
        Texture::check_size(width, height)?;
        let pixels = u64::from(width) * u64::from(height);
        self.spent.fetch_add(pixels, Relaxed);
        self.check()?;
        Room::ask(pixels * BYTES_PER_PIXEL, &format!("for a texture of {width}x{height}"))
            .map_err(|error| self.lack_of_memory.get_or_init(|| error).clone())
    }

    /// Refuses pictures of these sizes at once, if together they would be past the limit.
    pub fn foresee(sizes: impl Iterator<Item = [u32; 2]>) -> Result<()> {
        let fitting = sizes.filter(|[width, height]| Texture::check_size(*width, *height).is_ok());
        check_total(fitting.map(|[width, height]| u64::from(width) * u64::from(height)).sum())
    }

    /// Fails the whole model, because which textures came too late depends on scheduling.
    pub fn check(&self) -> Result<()> {
        check_total(self.spent.load(Relaxed))?;
        self.lack_of_memory.get().cloned().map_or(Ok(()), Err)
    }
}

fn check_total(pixels: u64) -> Result<()> {
    if pixels > MAX_MODEL_PIXELS {
        return Err(Error::limit(format!(
            "the textures are past the limit of {MAX_MODEL_PIXELS} pixels in all"
        )));
    }
    Ok(())
}
