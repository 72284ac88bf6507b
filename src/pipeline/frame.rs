//! A finished picture and what came with it.

use std::fmt;
use std::path::PathBuf;

use image::RgbaImage;

use super::pixels::Pixels;
use super::plan::Request;
use super::planes::Planes;
use super::stats::Stats;
use super::warnings::{self, Drawn};
use crate::color::Color;
use crate::error::{Error, Result, Warning};
use crate::layer::{Layer, for_data_planes};
use crate::message::{Message, message};
use crate::scene::options::check_picture_size;
use crate::scene::{CameraMatrices, RenderOptions};

/// A picture, and whatever data the [`RenderOptions`](crate::RenderOptions) asked for.
///
/// Every plane is row by row from the top. Data is taken at pixel centres and never blended.
#[derive(Clone, Default)]
pub struct Frame {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) pixels: Pixels,
    pub(crate) planes: Planes,
    pub(crate) camera: Option<CameraMatrices>,
    pub(crate) stats: Stats,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) notes: Vec<Warning>,
    /// The files behind what was drawn, which saving must not replace.
    pub(crate) sources: Vec<PathBuf>,
}

impl Frame {
    /// A picture of one colour, to draw viewports into.
    pub fn new(width: u32, height: u32, color: Color) -> Result<Self> {
        check_picture_size(width, height)?;
        let pixels = Pixels::filled(width as usize * height as usize, color.to_srgb8());
        Ok(Self { width, height, pixels, ..Self::default() })
    }

    /// Width in pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// sRGB red, green, blue and straight alpha for each pixel; empty if the options asked for no
    /// picture.
    pub fn pixels(&self) -> &[[u8; 4]] {
        bytemuck::cast_slice(&self.pixels)
    }

    /// The pixels, to draw on.
    pub fn pixels_mut(&mut self) -> &mut [[u8; 4]] {
        bytemuck::cast_slice_mut(&mut self.pixels)
    }

    /// Gives up the pixels, without a copy.
    pub fn into_pixels(self) -> Vec<[u8; 4]> {
        bytemuck::cast_vec(self.pixels.into_bytes())
    }

    /// The picture as a buffer of the `image` crate, without a copy. Fails if there is none.
    pub fn into_image(self) -> Result<RgbaImage> {
        self.check_picture()?;
        let image = RgbaImage::from_raw(self.width, self.height, self.pixels.into_bytes());
        Ok(image.expect("there is a pixel for each place"))
    }

    pub(crate) fn check_picture(&self) -> Result<()> {
        let why = "the frame was not drawn with a picture; see RenderOptions";
        if self.pixels.is_empty() { Err(Error::request(why)) } else { Ok(()) }
    }

    /// The camera of the latest drawing, if there was one.
    pub fn camera(&self) -> Option<&CameraMatrices> {
        self.camera.as_ref()
    }

    /// Counts and times of the latest drawing.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// Why the latest drawing shows nothing or lacks something, if so.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// What may surprise in the latest drawing, though nothing is wrong with it.
    pub fn notes(&self) -> &[Warning] {
        &self.notes
    }
}

macro_rules! declare_accessors {
    ($($layer:ident = $number:literal {
        name: $name:ident,
        setter: $setter:ident,
        pixel: $pixel:ty,
        png: $png:ident,
        summary: $summary:literal,
        about: $about:literal,
    })+) => {
        /// Data planes. Each is `None` unless the options asked for it.
        impl Frame {$(
            #[doc = $about]
            pub fn $name(&self) -> Option<&[$pixel]> {
                self.planes.words(Layer::$layer).map(bytemuck::cast_slice)
            }
        )+}
    };
}

for_data_planes!(declare_accessors);

impl Frame {
    /// Forgets what the next drawing will not overwrite.
    pub(super) fn reset(&mut self, options: &RenderOptions) {
        self.width = options.width;
        self.height = options.height;
        self.sources.clear();
        self.planes.reset(options);
        if options.picture { self.clear_picture(options) } else { self.pixels.set_len(0) }
    }

    fn clear_picture(&mut self, options: &RenderOptions) {
        self.pixels.set_len(self.width as usize * self.height as usize);
        if options.viewport.is_some() {
            self.pixels.fill(u32::from_ne_bytes(options.background.to_srgb8()));
        }
    }

    /// Readies a frame of the right size for a drawing that replaces only its viewport.
    pub(super) fn reset_viewport(&mut self, options: &RenderOptions) {
        if options.picture && self.pixels.is_empty() {
            self.clear_picture(options);
        }
        self.planes.clear_unwanted(options);
    }

    pub(super) fn record(&mut self, request: &Request, stats: Stats, left_out: Option<Warning>) {
        let sources = request.scene.sources();
        if !self.sources.ends_with(sources) {
            self.sources.extend_from_slice(sources);
        }
        let environment = request.options.environment.as_ref().and_then(|it| it.source.as_deref());
        let backdrop = request.options.backdrop.as_ref().and_then(|it| it.source.as_deref());
        for path in environment.into_iter().chain(backdrop) {
            if !self.sources.iter().any(|source| source == path) {
                self.sources.push(path.to_owned());
            }
        }
        self.camera = Some(request.matrices);
        let drawn = Drawn { pixels: &self.pixels, planes: &self.planes };
        self.warnings = warnings::of_drawing(&stats, request.options, &drawn);
        if request.has_strays {
            self.warnings.push(Warning::new(message!(
                "stray or unseen geometry reaches far beyond the subject, which is framed without \
                 it; {fit_all} frames everything",
                fit_all = Message::option_set_to("fit", "all")
            )));
        }
        self.warnings.extend(left_out);
        self.notes = warnings::of_open_cuts(request).into_iter().collect();
        self.stats = stats;
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut frame = out.debug_struct("Frame");
        frame.field("width", &self.width).field("height", &self.height).finish_non_exhaustive()
    }
}
