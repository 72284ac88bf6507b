//! A finished picture and what came with it.

use std::fmt;
use std::path::PathBuf;

use image::RgbaImage;

use super::pixels::Pixels;
use super::plan::Request;
use super::stats::Stats;
use crate::color::Color;
use crate::error::{Error, Result, Warning};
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
    pub(crate) depth: Vec<f32>,
    pub(crate) normals: Vec<[f32; 3]>,
    pub(crate) ids: Vec<u32>,
    pub(crate) face_ids: Vec<u32>,
    pub(crate) radiance: Vec<[f32; 4]>,
    pub(crate) camera: Option<CameraMatrices>,
    pub(crate) stats: Stats,
    pub(crate) warnings: Vec<Warning>,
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

    /// Distance along the view axis in world units; 0 for the background.
    pub fn depth(&self) -> Option<&[f32]> {
        filled(&self.depth)
    }

    /// World-space unit normals, reversed on back faces; zeros for the background.
    pub fn normals(&self) -> Option<&[[f32; 3]]> {
        filled(&self.normals)
    }

    /// Object numbers from 1, as in [`Scene::object_names`](crate::Scene::object_names); 0 for
    /// the background.
    pub fn ids(&self) -> Option<&[u32]> {
        filled(&self.ids)
    }

    /// Triangle numbers from 1, through the whole scene; 0 for the background, lines and points.
    pub fn face_ids(&self) -> Option<&[u32]> {
        filled(&self.face_ids)
    }

    /// Linear red, green and blue before exposure and tone mapping, and straight alpha. Unlike the
    /// other data, it is antialiased and blended as the picture is.
    pub fn radiance(&self) -> Option<&[[f32; 4]]> {
        filled(&self.radiance)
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
}

/// A frame's planes of data, borrowed apart from its picture and radiance.
pub(super) struct DataPlanes<'a> {
    pub depth: &'a mut Vec<f32>,
    pub normals: &'a mut Vec<[f32; 3]>,
    pub ids: &'a mut Vec<u32>,
    pub face_ids: &'a mut Vec<u32>,
}

impl Frame {
    /// Forgets what the next drawing will not overwrite.
    pub(super) fn reset(&mut self, options: &RenderOptions) {
        (self.width, self.height) = (options.width, options.height);
        self.sources.clear();
        // A plane that is overwritten whole keeps its memory.
        let keeps = |is_wanted: bool| is_wanted && options.viewport.is_none();
        self.depth.truncate(if keeps(options.depth) { usize::MAX } else { 0 });
        self.normals.truncate(if keeps(options.normals) { usize::MAX } else { 0 });
        self.ids.truncate(if keeps(options.ids) { usize::MAX } else { 0 });
        self.face_ids.truncate(if keeps(options.face_ids) { usize::MAX } else { 0 });
        self.radiance.truncate(if keeps(options.radiance) { usize::MAX } else { 0 });
        if options.picture { self.clear_picture(options) } else { self.pixels.set_len(0) }
    }

    fn clear_picture(&mut self, options: &RenderOptions) {
        self.pixels.set_len(self.width as usize * self.height as usize);
        if options.viewport.is_some() {
            self.pixels.fill(u32::from_ne_bytes(options.background.to_srgb8()));
        }
    }

    /// Gives the viewport's part of each plane that is not asked for the background's value.
    pub(super) fn clear_unwanted_planes(&mut self, options: &RenderOptions) {
        fn clear<T: Copy + Default>(plane: &mut [T], is_wanted: bool, options: &RenderOptions) {
            let (rows, area) = (plane.chunks_mut(options.width as usize), options.area());
            for row in
                rows.skip(area.y as usize).take(if is_wanted { 0 } else { area.height as usize })
            {
                row[area.x as usize..][..area.width as usize].fill(T::default());
            }
        }
        if options.picture && self.pixels.is_empty() {
            self.clear_picture(options);
        }
        clear(&mut self.depth, options.depth, options);
        clear(&mut self.normals, options.normals, options);
        clear(&mut self.ids, options.ids, options);
        clear(&mut self.face_ids, options.face_ids, options);
        clear(&mut self.radiance, options.radiance, options);
    }

    /// Whether any data plane shows anything.
    pub(super) fn has_data(&self) -> bool {
        let (depth, normals) =
            (bytemuck::cast_slice(&self.depth), bytemuck::cast_slice(&self.normals));
        [depth, normals, &self.ids, &self.face_ids, bytemuck::cast_slice(&self.radiance)]
            .into_iter()
            .any(|plane| has_other_than(plane, 0))
    }

    pub(super) fn record(&mut self, request: &Request, stats: Stats) {
        let sources = &request.subject.scene.sources;
        if !self.sources.ends_with(sources) {
            self.sources.extend_from_slice(sources);
        }
        let environment = request.options.environment.as_ref().and_then(|it| it.source.as_deref());
        self.sources.extend(
            environment.filter(|path| !self.sources.iter().any(|it| it == path)).map(PathBuf::from),
        );
        self.camera = Some(request.matrices);
        self.warnings = stats.warnings(request.options, self);
        if request.has_strays {
            self.warnings.push(Warning::new(
                "stray or unseen geometry reaches far beyond the subject, which is framed without it; --fit all frames everything",
            ));
        }
        self.stats = stats;
    }
}

pub(super) fn has_other_than(words: &[u32], background: u32) -> bool {
    // Starting at the middle finds a drawn pixel at once, as a rule.
    let (above, below) = words.split_at(words.len() / 2);
    below.iter().chain(above).any(|word| *word != background)
}

fn filled<T>(plane: &[T]) -> Option<&[T]> {
    (!plane.is_empty()).then_some(plane)
}

impl fmt::Debug for Frame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut frame = out.debug_struct("Frame");
        frame.field("width", &self.width).field("height", &self.height).finish_non_exhaustive()
    }
}
