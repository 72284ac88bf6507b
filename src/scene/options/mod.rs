//! Everything about a picture but its scene and camera.

mod choices;
mod figure;
mod publishing;
mod section;
mod viewport;

use glam::DVec4;

pub use self::choices::{
    Cap, Colormap, Cull, Filter, FrontFace, HiddenLines, Quality, Shading, Tone,
};
pub use self::section::Section;
pub use self::viewport::Viewport;
use super::{Backdrop, Light};
use crate::color::Color;
use crate::environment::Environment;
use crate::error::{Error, Result};
use crate::layer::{DATA_PLANES, Layer, for_data_planes};
use crate::message::{Message, message};
use crate::simd::SimdLevel;

pub(crate) const MAX_PICTURE_SIDE: u32 = 32_768;
pub(crate) const MAX_PICTURE_PIXELS: u64 = 1 << 29;
/// Each plane takes a bit of a vertex's outcode.
pub(crate) const MAX_CLIP_PLANES: usize = 16;
const MAX_EXPOSURE: f32 = 40.0;
const MAX_STROKE: f32 = 256.0;

/// Declares the options from a line for each: field, type, default and setter. The setter of an
/// `Option` takes the value within it.
macro_rules! declare_options {
    ($(
        $(#[$doc:meta])+
        $field:ident: $type:ty = $default:expr $(, $setter:ident($argument:ty))?;
    )+) => {
        /// How to draw. Start from the default or [`RenderOptions::sized`], and set fields, or call
        /// the `with_…` method that each has.
        ///
        /// ```
        /// let options = rastral::RenderOptions::sized(640, 480).with_shadows(true).with_depth(true);
        /// assert!(options.shadows);
        /// ```
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct RenderOptions {
            $($(#[$doc])+ pub $field: $type,)+
        }

        impl Default for RenderOptions {
            fn default() -> Self {
                Self { $($field: $default,)+ }
            }
        }

        impl RenderOptions {$($(
            #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[must_use]
            pub fn $setter(self, $field: $argument) -> Self {
                Self { $field: $field.into(), ..self }
            }
        )?)+}
    };
}

/// The options, among them a switch for each data plane.
macro_rules! options_with_planes {
    ($($layer:ident = $number:literal { name: $name:ident, setter: $setter:ident, $($rest:tt)+ })+) => {
        declare_options! {
            /// Width of the picture in pixels.
            width: u32 = 1024;
            /// Height of the picture in pixels.
            height: u32 = 768;
            /// Samples a pixel: 1, 4 or 8.
            samples: u32 = 4, with_samples(u32);
            /// What shows where nothing is drawn.
            background: Color = Color::WHITE, with_background(Color);
            /// The part of the picture to draw into; all of it if `None`.
            viewport: Option<Viewport> = None, with_viewport(Viewport);
            /// Which faces are left out.
            cull: Cull = Cull::Auto, with_cull(Cull);
            /// Which winding is the front.
            front_face: FrontFace = FrontFace::CounterClockwise, with_front_face(FrontFace);
            /// World-space planes (A, B, C, D); each keeps Ax + By + Cz + D ≥ 0.
            clip_planes: Vec<DVec4> = Vec::new();
            /// How surfaces are lit.
            shading: Shading = Shading::Auto, with_shading(Shading);
            /// Lights in place of the studio, which follows the camera and is used while this is
            /// empty.
            lights: Vec<Light> = Vec::new();
            /// The share of light, in 0…1, that comes from everywhere rather than from the lights.
            ambient: Option<f32> = None, with_ambient(f32);
            /// Light from all around, in place of the studio and of `ambient`.
            environment: Option<Environment> = None, with_environment(Environment);
            /// Turns the environment about the up axis, in degrees, counter-clockwise seen from
            /// above.
            environment_rotation: f64 = 0.0, with_environment_rotation(f64);
            /// Shows the environment in place of `background`.
            environment_background: bool = false, with_environment_background(bool);
            /// Adds the lights that the scene's files hold.
            model_lights: bool = false, with_model_lights(bool);
            /// Each step doubles the light of lit surfaces and of the environment behind them.
            exposure: f32 = 0.0, with_exposure(f32);
            /// Adds to `exposure` what suits the picture's light. The views of one call to
            /// [`render_views`](crate::render_views) share one value.
            auto_exposure: bool = false, with_auto_exposure(bool);
            /// How that light becomes the picture's colours; as suits each material if `None`.
            tone: Option<Tone> = None, with_tone(Tone);
            /// The colour of whatever has neither a material nor vertex colours.
            color: Option<Color> = None, with_color(Color);
            /// How textures are sampled.
            filter: Filter = Filter::Trilinear, with_filter(Filter);
            /// Draws polygon edges in place of surfaces.
            wireframe: bool = false, with_wireframe(bool);
            /// Draws visible polygon edges over surfaces.
            edges: bool = false, with_edges(bool);
            /// Width of lines and edges in pixels.
            line_width: f32 = 1.0, with_line_width(f32);
            /// Side of points in pixels.
            point_size: f32 = 3.0, with_point_size(f32);
            /// Lets lights and the environment cast shadows.
            shadows: bool = false, with_shadows(bool);
            /// Adds a floor under the scene that shows only its shadow.
            ground: bool = false, with_ground(bool);
            /// Darkens creases and corners.
            ambient_occlusion: bool = false, with_ambient_occlusion(bool);
            /// How much time goes into the look.
            quality: Quality = Quality::Standard, with_quality(Quality);
            /// Shades each pixel this many times along each side, from 1 to 4. If `None`, once, or
            /// twice at high quality.
            supersample: Option<u32> = None, with_supersample(u32);
            /// Lays a soft shadow straight under the scene, which fades before the picture's border.
            contact_shadow: bool = false, with_contact_shadow(bool);
            /// Of that shadow where it is darkest, in 0…1.
            shadow_opacity: f32 = 0.7, with_shadow_opacity(f32);
            /// A picture behind the scene.
            backdrop: Option<Backdrop> = None, with_backdrop(Backdrop);
            /// Leaves out the objects that these patterns match. A pattern is a glob on the name of
            /// an object, of a node above it or of its group. One that matches nothing is an error.
            hide: Vec<String> = Vec::new();
            /// If there are any, leaves out the objects that none of these patterns matches.
            only: Vec<String> = Vec::new();
            /// Gives the objects that a pattern matches a plain colour. The last match counts.
            paint: Vec<(String, Color)> = Vec::new();
            /// Moves each object by this many times the way from the scene's middle to its own.
            explode: f64 = 0.0, with_explode(f64);
            /// Draws silhouettes, open borders and creases.
            outline: bool = false, with_outline(bool);
            /// An edge that bends by more than this many degrees is a crease.
            outline_angle: f32 = 30.0, with_outline_angle(f32);
            /// How outlines behind surfaces are drawn. Any but none turns `outline` on.
            hidden_lines: HiddenLines = HiddenLines::None, with_hidden_lines(HiddenLines);
            /// The colour of outlines and edges.
            line_color: Option<Color> = None, with_line_color(Color);
            /// Each removes a side of the scene.
            sections: Vec<Section> = Vec::new();
            /// How cuts are closed; if `None`, solid for sections and not at all for clip planes.
            cap: Option<Cap> = None, with_cap(Cap);
            /// Writes the sizes of the scene's box beside it.
            dimensions: bool = false, with_dimensions(bool);
            /// Shows in a corner where the axes point.
            axes: bool = false, with_axes(bool);
            /// Draws a grid under the scene, and states its step.
            grid: bool = false, with_grid(bool);
            /// Colours by the coordinate `x`, `y` or `z`, or by a field: see
            /// [`Loader::field`](crate::Loader::field) and [`MeshBuilder::field`](crate::MeshBuilder::field).
            color_by: Option<String> = None;
            /// If `None`, viridis, or distinct colours for classes.
            colormap: Option<Colormap> = None, with_colormap(Colormap);
            /// The values at the ends of the colour map; if `None`, the least and the greatest.
            range: Option<[f64; 2]> = None, with_range([f64; 2]);
            /// Shows which colour stands for which value.
            legend: bool = false, with_legend(bool);
            /// Draws points as spheres of this radius, in the world's units.
            point_radius: Option<f64> = None, with_point_radius(f64);
            /// Whether there is a picture. Without one a frame holds data planes alone, and nothing
            /// is shaded.
            picture: bool = true, with_picture(bool);
            $(
                #[doc = concat!("Also fills [`Frame::", stringify!($name), "`](crate::Frame::", stringify!($name), ").")]
                $name: bool = false, $setter(bool);
            )+
            /// The instruction set to use. It changes no pixel.
            simd: SimdLevel = SimdLevel::Auto, with_simd(SimdLevel);
        }

        impl RenderOptions {
            /// Whether a frame is to hold this layer.
            pub(crate) fn wants(&self, layer: Layer) -> bool {
                match layer {
                    Layer::Picture => self.picture,
                    Layer::Camera => true,
                    $(Layer::$layer => self.$name,)+
                }
            }

            pub(crate) fn without_planes(&self) -> Self {
                Self { $($name: false,)+ ..self.clone() }
            }

            /// Every frame has its camera, wanted or not.
            pub(crate) fn set_wanted(&mut self, layer: Layer, is_wanted: bool) {
                match layer {
                    Layer::Picture => self.picture = is_wanted,
                    Layer::Camera => {}
                    $(Layer::$layer => self.$name = is_wanted,)+
                }
            }
        }
    };
}

for_data_planes!(options_with_planes);

impl RenderOptions {
    /// The default options for a picture of this size.
    pub fn sized(width: u32, height: u32) -> Self {
        Self::default().with_size(width, height)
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
        self.check_output()?;
        self.check_strokes()?;
        self.check_light()?;
        self.check_clip_planes()?;
        self.check_figure()?;
        self.check_publishing()?;
        self.lights.iter().try_for_each(Light::validate)
    }

    fn check_output(&self) -> Result<()> {
        if !matches!(self.samples, 1 | 4 | 8) {
            return refuse(message!("{aa} must be 1, 4 or 8", aa));
        }
        if !self.picture && !DATA_PLANES.iter().any(|plane| self.wants(plane.layer)) {
            let nouns: Vec<String> = DATA_PLANES.iter().map(|plane| plane.layer.noun()).collect();
            return refuse(format!("without a picture, ask for one of {}", nouns.join(", ")));
        }
        let Self { width, height, .. } = *self;
        if !self.area().is_part_of(width, height) {
            return refuse(message!(
                "{viewport} must be a non-empty part of the {width}x{height} picture ({size})",
                viewport,
                size
            ));
        }
        Ok(())
    }

    fn check_strokes(&self) -> Result<()> {
        if self.wireframe && self.edges {
            return refuse(message!(
                "{wireframe} and {edges} exclude each other",
                wireframe,
                edges
            ));
        }
        for (option, pixels) in [("line-width", self.line_width), ("point-size", self.point_size)] {
            if !(pixels > 0.0 && pixels <= MAX_STROKE) {
                let option = Message::option(option);
                return refuse(message!(
                    "{option} must be above 0 and at most {MAX_STROKE}",
                    option = option
                ));
            }
        }
        Ok(())
    }

    fn check_light(&self) -> Result<()> {
        if self.ambient.is_some_and(|share| !(0.0..=1.0).contains(&share)) {
            return refuse(message!("{ambient} must lie between 0 and 1", ambient));
        }
        if !(-MAX_EXPOSURE..=MAX_EXPOSURE).contains(&self.exposure) {
            return refuse(message!(
                "{exposure} must lie between -{MAX_EXPOSURE} and {MAX_EXPOSURE}",
                exposure
            ));
        }
        if !self.environment_rotation.is_finite() {
            return refuse(message!("{environment_rotation} must be finite", environment_rotation));
        }
        if self.environment_background && self.environment.is_none() {
            let shown = Message::option_set_to("background", "environment");
            return refuse(message!("{shown} needs {environment}", shown = shown, environment));
        }
        Ok(())
    }

    fn check_clip_planes(&self) -> Result<()> {
        for plane in &self.clip_planes {
            if !plane.is_finite() || plane.truncate().try_normalize().is_none() {
                return refuse(message!(
                    "{clip_plane} needs finite numbers, and A, B and C must not all be zero",
                    clip_plane
                ));
            }
        }
        if self.clip_planes.len() + self.sections.len() > MAX_CLIP_PLANES {
            return Err(Error::limit(message!(
                "{clip_plane} and {section} can be given {MAX_CLIP_PLANES} times at most",
                clip_plane,
                section
            )));
        }
        Ok(())
    }
}

pub(crate) fn check_picture_size(width: u32, height: u32) -> Result<()> {
    let pixels = u64::from(width) * u64::from(height);
    if pixels == 0 {
        return refuse(message!("{size} must be at least 1x1", size));
    }
    if width.max(height) > MAX_PICTURE_SIDE || pixels > MAX_PICTURE_PIXELS {
        return Err(Error::limit(message!(
            "{size} {width}x{height} is past the limit of {MAX_PICTURE_SIDE} pixels a side and \
             {MAX_PICTURE_PIXELS} in all",
            size
        )));
    }
    Ok(())
}

fn refuse(why: impl Into<Message>) -> Result<()> {
    Err(Error::request(why))
}
