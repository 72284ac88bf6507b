//! Saving a frame's layers in one call each.

use std::path::Path;

use super::{Encoder, Writer};
use crate::error::Result;
use crate::layer::Layer;
use crate::pipeline::Frame;

impl Frame {
    /// Saves the picture as PNG, JPEG, WebP or GIF, by extension; none means PNG.
    ///
    /// It is written as by a [`Writer`] that protects the files the scene was read from.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_layer(Layer::Picture, path)
    }

    /// Saves depth, normals, ids or the camera, in the format that the extension names.
    pub fn save_layer(&self, layer: Layer, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(Encoder::for_path(layer, &path)?, path)
    }

    /// Saves what `encoder` makes of this frame, whatever the extension.
    pub fn save_with(&self, encoder: Encoder, path: impl AsRef<Path>) -> Result<()> {
        let bytes = encoder.encode(self).map_err(|error| error.in_file(&path))?;
        Writer::new().protecting(&self.sources).write(path, &bytes)
    }
}
