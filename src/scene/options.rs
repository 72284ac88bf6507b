//! Everything about a picture but its scene and camera.

use glam::DVec4;

use super::Light;
use crate::color::Color;
use crate::environment::Environment;
use crate::error::{Error, Result};
use crate::keyword::keywords;
use crate::simd::SimdLevel;

pub(crate) const MAX_PICTURE_SIDE: u32 = 32_768;
pub(crate) const MAX_PICTURE_PIXELS: u64 = 1 << 29;
/// Each plane takes a bit of a vertex's outcode.
pub(crate) const MAX_CLIP_PLANES: usize = 16;
const MAX_EXPOSURE: f32 = 40.0;
const MAX_STROKE: f32 = 256.0;

/// How to draw. Start from the default or [`RenderOptions::sized`], and set fields, or call the
/// `with_…` method that each has.
///
/// ```
/// let options = rastral::RenderOptions::sized(640, 480).with_shadows(true).with_depth(true);
/// assert!(options.shadows);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RenderOptions {
    /// Width of the picture in pixels.
    pub width: u32,
    /// Height of the picture in pixels.
    pub height: u32,
    /// Samples a pixel: 1, 4 or 8.
    pub samples: u32,
    /// What shows where nothing is drawn.
    pub background: Color,
    /// The part of the picture to draw into; all of it if `None`.
    pub viewport: Option<Viewport>,
    /// Which faces are left out.
    pub cull: Cull,
    /// Which winding is the front.
    pub front_face: FrontFace,
    /// World-space planes (A, B, C, D); each keeps Ax + By + Cz + D ≥ 0.
    pub clip_planes: Vec<DVec4>,
    /// How surfaces are lit.
    pub shading: Shading,
    /// Lights in place of the studio, which follows the camera and is used while this is empty.
    pub lights: Vec<Light>,
    /// The share of light, in 0…1, that comes from everywhere rather than from the lights.
    pub ambient: Option<f32>,
    /// Light from all around, in place of the studio and of `ambient`.
    pub environment: Option<Environment>,
    /// Turns the environment about the up axis, in degrees, counter-clockwise seen from above.
    pub environment_rotation: f64,
    /// Shows the environment in place of `background`.
    pub environment_background: bool,
    /// Adds the lights that the scene's files hold.
    pub model_lights: bool,
    /// Each step doubles the light of lit surfaces and of the environment behind them.
    pub exposure: f32,
    /// How that light becomes the picture's colours; as suits each material if `None`.
    pub tone: Option<Tone>,
    /// The colour of whatever has neither a material nor vertex colours.
    pub color: Option<Color>,
    /// How textures are sampled.
    pub filter: Filter,
    /// Draws polygon edges in place of surfaces.
    pub wireframe: bool,
    /// Draws visible polygon edges over surfaces.
    pub edges: bool,
    /// Width of lines and edges in pixels.
    pub line_width: f32,
    /// Side of points in pixels.
    pub point_size: f32,
    /// Lets lights and the environment cast shadows.
    pub shadows: bool,
    /// Adds a floor under the scene that shows only its shadow.
    pub ground: bool,
    /// Darkens creases and corners.
    pub ambient_occlusion: bool,
    /// Whether there is a picture. Without one a frame holds data planes alone, and nothing is shaded.
    pub picture: bool,
    /// Also fills [`Frame::depth`](crate::Frame::depth).
    pub depth: bool,
    /// Also fills [`Frame::normals`](crate::Frame::normals).
    pub normals: bool,
    /// Also fills [`Frame::ids`](crate::Frame::ids).
    pub ids: bool,
    /// Also fills [`Frame::face_ids`](crate::Frame::face_ids).
    pub face_ids: bool,
    /// Also fills [`Frame::radiance`](crate::Frame::radiance).
    pub radiance: bool,
    /// The instruction set to use. It changes no pixel.
    pub simd: SimdLevel,
}

macro_rules! setters {
    ($($method:ident $field:ident: $type:ty $(as $wrap:ident)?,)+) => {
        impl RenderOptions {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[must_use]
            pub fn $method(self, $field: $type) -> Self {
                Self { $field: $($wrap)? ($field), ..self }
            }
        )+}
    };
}

setters! {
    with_samples samples: u32,
    with_background background: Color,
    with_viewport viewport: Viewport as Some,
    with_cull cull: Cull,
    with_front_face front_face: FrontFace,
    with_shading shading: Shading,
    with_ambient ambient: f32 as Some,
    with_environment environment: Environment as Some,
    with_environment_rotation environment_rotation: f64,
    with_environment_background environment_background: bool,
    with_model_lights model_lights: bool,
    with_exposure exposure: f32,
    with_tone tone: Tone as Some,
    with_color color: Color as Some,
    with_filter filter: Filter,
    with_wireframe wireframe: bool,
    with_edges edges: bool,
    with_line_width line_width: f32,
    with_point_size point_size: f32,
    with_shadows shadows: bool,
    with_ground ground: bool,
    with_ambient_occlusion ambient_occlusion: bool,
    with_picture picture: bool,
    with_depth depth: bool,
    with_normals normals: bool,
    with_ids ids: bool,
    with_face_ids face_ids: bool,
    with_radiance radiance: bool,
    with_simd simd: SimdLevel,
}

impl Default for RenderOptions {
    fn default() -> Self {
        Self::sized(1024, 768)
    }
}

impl RenderOptions {
    /// The default options for a picture of this size.
    pub fn sized(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            samples: 4,
            background: Color::WHITE,
            viewport: None,
            cull: Cull::Auto,
            front_face: FrontFace::CounterClockwise,
            clip_planes: Vec::new(),
            shading: Shading::Auto,
            lights: Vec::new(),
            ambient: None,
            environment: None,
            environment_rotation: 0.0,
            environment_background: false,
            model_lights: false,
            exposure: 0.0,
            tone: None,
            color: None,
            filter: Filter::Trilinear,
            wireframe: false,
            edges: false,
            line_width: 1.0,
            point_size: 3.0,
            shadows: false,
            ground: false,
            ambient_occlusion: false,
            picture: true,
            depth: false,
            normals: false,
            ids: false,
            face_ids: false,
            radiance: false,
            simd: SimdLevel::Auto,
        }
    }

    /// Sets the width and the height.
    #[must_use]
    pub fn with_size(self, width: u32, height: u32) -> Self {
        Self { width, height, ..self }
    }

    /// Adds one of [`lights`](Self::lights).
    #[must_use]
    pub fn with_light(mut self, light: Light) -> Self {
        self.lights.push(light);
        self
    }

    /// Adds one of [`clip_planes`](Self::clip_planes).
    #[must_use]
    pub fn with_clip_plane(mut self, plane: impl Into<DVec4>) -> Self {
        self.clip_planes.push(plane.into());
        self
    }

    /// The rectangle that is drawn into.
    pub(crate) fn area(&self) -> Viewport {
        self.viewport.unwrap_or(Viewport::new(0, 0, self.width, self.height))
    }

    /// Whether the studio lights the scene.
    pub(crate) fn is_studio(&self) -> bool {
        self.lights.is_empty() && self.environment.is_none()
    }

    /// Finds impossible options without drawing. Drawing checks them too.
    pub fn validate(&self) -> Result<()> {
        check_picture_size(self.width, self.height)?;
        self.simd.resolve()?;
        let require = |holds: bool, otherwise: &str| {
            holds.then_some(()).ok_or_else(|| Error::request(otherwise))
        };
        require(matches!(self.samples, 1 | 4 | 8), "--aa must be 1, 4 or 8")?;
        require(
            [self.picture, self.depth, self.normals, self.ids, self.face_ids, self.radiance]
                .contains(&true),
            "without a picture, ask for depth, normals, ids, face ids or radiance",
        )?;
        let area = self.area();
        let fits =
            |start: u32, length: u32, side: u32| length > 0 && start.saturating_add(length) <= side;
        require(
            fits(area.x, area.width, self.width) && fits(area.y, area.height, self.height),
            &format!(
                "--viewport must be a non-empty part of the {}x{} picture (--size)",
                self.width, self.height
            ),
        )?;
        require(!(self.wireframe && self.edges), "--wireframe and --edges exclude each other")?;
        for (flag, size) in [("--line-width", self.line_width), ("--point-size", self.point_size)] {
            require(
                size > 0.0 && size <= MAX_STROKE,
                &format!("{flag} must be above 0 and at most {MAX_STROKE}"),
            )?;
        }
        require(
            self.ambient.is_none_or(|share| (0.0..=1.0).contains(&share)),
            "--ambient must lie between 0 and 1",
        )?;
        require(
            self.exposure.abs() <= MAX_EXPOSURE,
            &format!("--exposure must lie between -{MAX_EXPOSURE} and {MAX_EXPOSURE}"),
        )?;
        require(self.environment_rotation.is_finite(), "--environment-rotation must be finite")?;
        require(
            self.environment.is_some() || !self.environment_background,
            "--background environment needs --environment",
        )?;
        require(
            self.clip_planes
                .iter()
                .all(|plane| plane.is_finite() && plane.truncate().try_normalize().is_some()),
            "--clip-plane needs finite numbers, and A, B and C must not all be zero",
        )?;
        if self.clip_planes.len() > MAX_CLIP_PLANES {
            return Err(Error::limit(format!(
                "--clip-plane can be given {MAX_CLIP_PLANES} times at most"
            )));
        }
        self.lights.iter().try_for_each(Light::validate)
    }
}

pub(crate) fn check_picture_size(width: u32, height: u32) -> Result<()> {
    let pixels = u64::from(width) * u64::from(height);
    if pixels == 0 {
        return Err(Error::request("--size must be at least 1x1"));
    }
    if width.max(height) > MAX_PICTURE_SIDE || pixels > MAX_PICTURE_PIXELS {
        return Err(Error::limit(format!(
            "--size {width}x{height} is past the limit of {MAX_PICTURE_SIDE} pixels a side and \
             {MAX_PICTURE_PIXELS} in all"
        )));
    }
    Ok(())
}

/// A rectangle of the picture, measured in pixels from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Viewport {
    /// The first column.
    pub x: u32,
    /// The first row.
    pub y: u32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Viewport {
    /// A rectangle from its top left corner and its size.
    pub const fn new(x: u32, y: u32, width: u32, height: u32) -> Self {
        Self { x, y, width, height }
    }
}

keywords! {
    /// Which faces are left out.
    Cull {
        /// The back faces of materials that say they are single-sided, as glTF's can; none
        /// while a clip plane cuts the scene open.
        Auto = "auto",
        /// All back faces.
        Back = "back",
        /// All front faces.
        Front = "front",
        /// None.
        None = "none",
    }

    /// The order of a triangle's corners, seen from its front.
    FrontFace {
        /// Counter-clockwise.
        CounterClockwise = "ccw",
        /// Clockwise.
        Clockwise = "cw",
    }

    /// How surfaces are lit.
    Shading {
        /// As each material's [`Reflectance`](crate::Reflectance) says.
        Auto = "auto",
        /// Blinn-Phong at each pixel.
        Phong = "phong",
        /// Blinn-Phong at each vertex.
        Gouraud = "gouraud",
        /// Blinn-Phong with one normal for each triangle.
        Flat = "flat",
        /// glTF's metallic-roughness model.
        Pbr = "pbr",
        /// Colour and texture alone.
        Unlit = "unlit",
        /// The world-space normal n, stored as the bytes of (n + 1) / 2.
        Normals = "normals",
    }

    /// How textures are sampled.
    Filter {
        /// The nearest texel of the full-size picture.
        Nearest = "nearest",
        /// The four nearest texels of the full-size picture.
        Bilinear = "bilinear",
        /// Bilinear in the two nearest mip levels.
        Trilinear = "trilinear",
        /// Up to eight trilinear samples along a pixel's footprint: sharp at grazing angles.
        Anisotropic = "anisotropic",
    }

    /// How light of any strength becomes a picture's colours.
    Tone {
        /// Khronos PBR Neutral, which keeps base colours true.
        Neutral = "neutral",
        /// A fit to the ACES film curve, with more contrast.
        Aces = "aces",
        /// A fit to AgX, in which bright colours fade to white.
        Agx = "agx",
        /// Light above 1 is cut off.
        None = "none",
    }
}
