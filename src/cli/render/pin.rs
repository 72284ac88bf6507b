//! `--pin`: the camera that is kept beside a reference.

use std::path::{Path, PathBuf};

use rastral::{Camera, SavedCamera};

pub struct Pin {
    pub path: PathBuf,
    /// The one that this run would have chosen.
    fitted: Camera,
    stored: Option<Camera>,
    is_update: bool,
}

pub fn camera_beside(reference: &Path) -> PathBuf {
    reference.with_extension("camera.json")
}

impl Pin {
    /// An update replaces a camera that cannot be read.
    pub fn new(reference: &Path, fitted: Camera, is_update: bool) -> rastral::Result<Self> {
        let path = camera_beside(reference);
        let stored = match SavedCamera::open(&path) {
            Err(error) if path.exists() && !is_update => return Err(error),
            opened => opened.ok().map(|saved| saved.camera()),
        };
        Ok(Self { path, fitted, stored, is_update })
    }

    /// The one to draw through.
    pub fn camera(&self) -> &Camera {
        self.stored.as_ref().filter(|_| !self.is_update).unwrap_or(&self.fitted)
    }

    /// Whether fitting anew gives another camera. `None` if none is stored.
    pub fn has_moved(&self) -> Option<bool> {
        self.stored.as_ref().map(|stored| *stored != self.fitted)
    }
}
