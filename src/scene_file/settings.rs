//! Options, camera and model transform, set by name.

use glam::{DAffine3, DVec4};

use super::shot::{CameraChoices, Shot};
use super::{SavedCamera, keys, values};
use crate::environment::Environment;
use crate::error::{Error, Result};
use crate::import::{Choices, Loader};
use crate::scene::{Camera, Framing, Light, RenderOptions, Scene, Transform, Viewport};

/// As many as four digits can number.
const MAX_TURNTABLE_FRAMES: u32 = 10_000;
const MAX_CLIP_FRAMES: u32 = 100_000;
const MAX_FPS: u32 = 1000;
const DEFAULT_FPS: u16 = 25;

/// How to draw a model, set by the names and spellings of the command line's flags.
///
/// ```
/// let mut settings = rastral::Settings::new();
/// settings.set("size", "640x480")?;
/// settings.set("eye", "-11,3,0.6")?;
/// assert_eq!(settings.options()?.width, 640);
/// assert!(settings.set("azimuth", "30").is_err(), "the eye has placed the camera");
/// # Ok::<(), rastral::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// What was set, in order, so that it can be set again beneath other settings.
    given: Vec<(&'static str, Value)>,
    options: RenderOptions,
    camera: CameraChoices,
    transform: Transform,
    pub(super) choices: Choices,
    fps: Option<u16>,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Text(String),
    Camera(Box<SavedCamera>),
    Light(Light),
    Environment(Environment),
}

impl Value {
    fn is_off(&self) -> bool {
        matches!(self, Self::Text(text) if text == "false")
    }
}

impl Settings {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what the flag `--key` sets. A switch takes `true` or `false`; `clip-plane` and
    /// `light` add one each time. Fails if the value is malformed or contradicts an earlier key.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let value = match key {
            "camera" => Value::Camera(Box::new(SavedCamera::open(value)?)),
            "environment" => Value::Environment(
                Environment::named(value, value.as_ref(), &Loader::new())
                    .map_err(|error| Error::new(error.kind(), format!("--environment: {error}")))?,
            ),
            _ => Value::Text(value.to_owned()),
        };
        self.set_value(key, value, "--")
    }

    /// `dashes` go before a key in messages.
    pub(super) fn set_value(&mut self, key: &str, value: Value, dashes: &str) -> Result<()> {
        let known = || [keys::CAMERA, keys::RENDER, keys::MODEL].into_iter().flatten().copied();
        let Some(key) = known().find(|known| *known == key) else {
            return Err(Error::request(keys::unknown(key, known())));
        };
        for (earlier, _) in self.given.iter().filter(|(_, it)| !it.is_off() && !value.is_off()) {
            if let Some(why) = keys::contradiction(earlier, key) {
                let both = format!("{dashes}{earlier} and {dashes}{key}");
                return Err(Error::request(format!("{both} contradict each other: {why}")));
            }
        }
        match &value {
            Value::Text(text) => self
                .read(key, text)
                .map_err(|error| Error::request(format!("{dashes}{key}: {}", error.message())))?,
            Value::Camera(saved) => self.camera.saved = Some(saved.clone()),
            Value::Light(light) => self.options.lights.push(*light),
            Value::Environment(environment) => self.options.environment = Some(environment.clone()),
        }
        self.given.push((key, value));
        Ok(())
    }

    /// Whether `key` was set.
    pub fn is_set(&self, key: &str) -> bool {
        self.given.iter().any(|(given, _)| *given == key)
    }

    /// These settings with `flags` on top: a key gives way to the same key there, and to any
    /// that contradicts it.
    pub fn overridden_by(&self, flags: &Self) -> Result<Self> {
        let gives_way = |key: &str| {
            let wins = |(flag, value): &(&str, Value)| {
                *flag == key || (!value.is_off() && keys::displaces(flag, key))
            };
            flags.given.iter().any(wins)
        };
        // Clip distances belong to the place that they were measured from.
        let is_moved = self.is_set("eye") && gives_way("eye") && !flags.is_set("eye");
        let is_stale = |key: &str| is_moved && matches!(key, "near" | "far" | "yaw" | "pitch");
        let kept = self.given.iter().filter(|(key, _)| !gives_way(key) && !is_stale(key));
        let mut merged = Self::new();
        for (key, value) in kept.chain(&flags.given) {
            merged.set_value(key, value.clone(), "--")?;
        }
        Ok(merged)
    }

    /// The render options. Fails if they, or the settings as a whole, are impossible.
    pub fn options(&self) -> Result<RenderOptions> {
        let mut options = self.options.clone();
        if let Some(saved) = &self.camera.saved {
            saved.fit(&mut options, self.is_set("size"))?;
        }
        options.validate()?;
        self.camera.validate()?;
        if self.animates() && self.camera.views.len() > 1 {
            return Err(Error::request("--animate takes one --view"));
        }
        self.transform.matrix()?;
        Ok(options)
    }

    /// The file that the environment was read from.
    pub(super) fn environment_path(&self) -> Option<&std::path::Path> {
        self.options.environment.as_ref()?.source.as_deref()
    }

    /// The pictures asked for: one for each view or turntable frame, else one. Those of `animate`
    /// depend on the model: see [`Settings::shots_of`].
    pub fn shots(&self) -> Vec<Shot> {
        self.camera.shots()
    }

    /// As [`Settings::shots`], but under `animate` a frame for each step of `fps` from time 0 to the
    /// end of the scene's clips.
    pub fn shots_of(&self, scene: &Scene) -> Result<Vec<Shot>> {
        let shots = self.shots();
        if !self.animates() {
            return Ok(shots);
        }
        let seconds = scene
            .duration()
            .ok_or_else(|| Error::request("--animate: no model has an animation"))?;
        // Keys are rounded, and the last frame must not be lost to that.
        let last = (seconds * f64::from(self.fps()) + 1e-3).floor();
        if last >= f64::from(MAX_CLIP_FRAMES) {
            return Err(Error::limit(format!(
                "--animate: a clip of {seconds} s is past the limit of {MAX_CLIP_FRAMES} frames; lower --fps"
            )));
        }
        Ok((0..=last as u32).map(|frame| Shot { frame: Some(frame), ..shots[0] }).collect())
    }

    /// Under `animate`, sets the scene's time to that of one of [`Settings::shots_of`].
    pub fn pose(&self, scene: &mut Scene, shot: Shot) -> Result<()> {
        let frame = shot.frame.filter(|_| self.animates());
        frame.map_or(Ok(()), |frame| scene.set_time(f64::from(frame) / f64::from(self.fps())))
    }

    /// Whether `animate` is on.
    pub fn animates(&self) -> bool {
        self.choices.animates
    }

    /// Frames a second, of a clip or a turntable.
    pub fn fps(&self) -> u16 {
        self.fps.unwrap_or(DEFAULT_FPS)
    }

    /// The camera for one of [`Settings::shots`]. The scene is needed for its own cameras.
    pub fn camera(&self, scene: &Scene, shot: Shot) -> Result<Camera> {
        let camera = self.camera.build(scene, shot)?;
        Ok(if self.animates() { camera.with_framing(Framing::WholeClip) } else { camera })
    }

    /// What `scale`, `rotate`, `rotate-axis` and `translate` do together.
    pub fn transform(&self) -> Result<DAffine3> {
        self.transform.matrix()
    }

    /// The crease angle to load models with, if one was set.
    pub fn crease(&self) -> Option<f32> {
        self.choices.crease
    }

    /// `loader`, with whatever these settings say about reading models.
    pub fn loader(&self, loader: &Loader) -> Loader {
        loader.clone().choosing(&self.choices)
    }

    fn read(&mut self, key: &str, text: &str) -> Result<()> {
        let Self { options, camera, transform, choices, fps, .. } = self;
        match key {
            "size" => [options.width, options.height] = values::size(text)?,
            "aa" => [options.samples] = values::whole_numbers(text, "1, 4 or 8")?,
            "background" if text.eq_ignore_ascii_case("environment") => {
                options.environment_background = true
            }
            "background" => {
                (options.background, options.environment_background) = (text.parse()?, false)
            }
            "viewport" => {
                let [x, y, width, height] =
                    values::whole_numbers(text, "four whole numbers X,Y,W,H")?;
                options.viewport = Some(Viewport::new(x, y, width, height));
            }
            "cull" => options.cull = text.parse()?,
            "front-face" => options.front_face = text.parse()?,
            "clip-plane" => {
                let plane = values::numbers(text, "four numbers A,B,C,D")?;
                options.clip_planes.push(DVec4::from(plane));
            }
            "shading" => options.shading = text.parse()?,
            "light" => options.lights.push(Light::directional(values::vector(text)?)),
            "ambient" => options.ambient = Some(values::number_within(text, 0.0, 1.0)? as f32),
            "environment-rotation" => options.environment_rotation = values::number(text)?,
            "model-lights" => options.model_lights = values::switch(text)?,
            "exposure" => options.exposure = values::number(text)? as f32,
            "tone" => options.tone = Some(text.parse()?),
            "color" => options.color = Some(text.parse()?),
            "filter" => options.filter = text.parse()?,
            "wireframe" => options.wireframe = values::switch(text)?,
            "edges" => options.edges = values::switch(text)?,
            "line-width" => options.line_width = values::number(text)? as f32,
            "point-size" => options.point_size = values::number(text)? as f32,
            "shadows" => options.shadows = values::switch(text)?,
            "ground" => options.ground = values::switch(text)?,
            "ao" => options.ambient_occlusion = values::switch(text)?,

            "scale" => *transform = transform.scale(values::scale(text)?),
            "rotate" => *transform = transform.rotate(values::vector(text)?),
            "rotate-axis" => {
                let [x, y, z, angle] = values::numbers(text, "four numbers X,Y,Z,ANGLE")?;
                *transform = transform.rotate_axis([x, y, z], angle);
            }
            "translate" => *transform = transform.translate(values::vector(text)?),
            "crease" => choices.crease = Some(values::number_within(text, 0.0, 180.0)? as f32),
            "plate" => choices.plate = Some(text.parse()?),
            "mtl-colors" => choices.mtl_colors = Some(text.parse()?),

            "scene" => choices.scene = Some(text.to_owned()),
            "variant" => choices.variant = Some(text.to_owned()),
            "animation" => choices.animation = Some(text.to_owned()),
            "time" => choices.time = Some(values::number(text)?),
            "animate" => choices.animates = values::switch(text)?,
            "fps" => *fps = Some(values::count(text, MAX_FPS)? as u16),
            "azimuth" => camera.azimuth = Some(values::number(text)?),
            "elevation" => camera.elevation = Some(values::number(text)?),
            "roll" => camera.roll = Some(values::number(text)?),
            "zoom" => camera.zoom = Some(values::number(text)?),
            "fit" => camera.fit = Some(text.parse()?),
            "view" => camera.views = values::views(text)?,
            "turntable" => camera.turntable = Some(values::count(text, MAX_TURNTABLE_FRAMES)?),
            "eye" => camera.eye = Some(values::vector(text)?),
            "target" => camera.target = Some(values::vector(text)?),
            "up" => camera.up = Some(values::vector(text)?),
            "yaw" => camera.yaw = Some(values::number(text)?),
            "pitch" => camera.pitch = Some(values::number(text)?),
            "fov" => camera.fov = Some(values::number(text)?),
            "near" => camera.near = Some(values::number(text)?),
            "far" => camera.far = Some(values::number(text)?),
            "ortho" => camera.ortho = values::switch(text)?,
            "window" => camera.window = Some(values::numbers(text, "four numbers L,R,B,T")?),
            "intrinsics" => {
                camera.intrinsics = Some(values::numbers(text, "four numbers FX,FY,CX,CY")?);
            }
            "model-camera" => camera.from_model = Some(text.to_owned()),
            "up-axis" => camera.up_axis = Some(text.parse()?),
            "handedness" => camera.handedness = Some(text.parse()?),
            _ => return Err(Error::request("takes no text")),
        }
        Ok(())
    }
}
