//! The pictures of one call.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rastral::front_end::{Meter, ends_as_it_starts};
use rastral::{Encoder, Frame, Framing, Layer, RenderOptions, Renderer, Shot};

use crate::camera::Camera;
use crate::errors::{OrRaise, warning_text};
use crate::keywords::Settings;
use crate::light::LightParts;
use crate::scene::Scene;
use crate::threads::Pool;
use crate::{planes, spares};

/// A frame's planes by name, its camera as JSON, its warnings and its notes.
type Drawn<'py> = (Bound<'py, PyDict>, Bound<'py, PyBytes>, Vec<String>, Vec<String>);

/// Every shot of the settings through each camera; without cameras, through the settings' own.
#[pyclass(frozen, module = "rastral._native")]
pub struct Job {
    scene: Arc<rastral::Scene>,
    settings: Py<Settings>,
    options: RenderOptions,
    /// The same with one exposure for all pictures, once that is measured.
    metered: OnceLock<RenderOptions>,
    cameras: Vec<Py<Camera>>,
    shots: Vec<Shot>,
}

#[pymethods]
impl Job {
    #[new]
    fn new(
        scene: PyRef<Scene>,
        settings: Py<Settings>,
        cameras: Vec<Py<Camera>>,
        planes: Vec<String>,
        lights: Vec<LightParts>,
        simd: &str,
    ) -> PyResult<Self> {
        let mut options = settings.get().0.options().or_raise()?;
        planes::ask_for(&planes, &mut options);
        options.simd = simd.parse().or_raise()?;
        if !lights.is_empty() {
            options.lights = lights.iter().map(LightParts::light).collect();
        }
        let shots = match &settings.get().0 {
            // Cameras take the place of a scene file's views.
            settings if !cameras.is_empty() && !settings.animates() => vec![Shot::default()],
            settings => settings.shots_of(&scene.shared).or_raise()?,
        };
        Ok(Self {
            scene: scene.shared.clone(),
            settings,
            options,
            metered: OnceLock::new(),
            cameras,
            shots,
        })
    }

    fn __len__(&self) -> usize {
        self.cameras.len().max(1) * self.shots.len()
    }

    fn fps(&self) -> u16 {
        self.settings.get().0.fps()
    }

    /// Whether the last picture shows what the first does.
    fn ends_as_it_starts(&self) -> bool {
        let settings = &self.settings.get().0;
        self.cameras.len() <= 1 && ends_as_it_starts(settings, &self.scene, self.shots.len())
    }

    /// As a picture shows it.
    fn scene_of(&self, py: Python<'_>, number: usize) -> PyResult<Scene> {
        let mut scene = rastral::Scene::clone(&self.scene);
        Pool::of(py, 0)?
            .run(|| self.settings.get().0.pose(&mut scene, self.shot(number)).or_raise())?;
        Ok(scene.into())
    }

    fn is_exploded(&self) -> bool {
        self.options.explode != 0.0
    }

    fn draw<'py>(
        &self,
        py: Python<'py>,
        start: usize,
        stop: usize,
        threads: usize,
    ) -> PyResult<Vec<Drawn<'py>>> {
        let numbers = start..stop.min(self.__len__());
        let mut renderer = spares::take_renderer(py);
        let mut frames = numbers.clone().map(|_| spares::take_frame(py, &self.options)).collect();
        Pool::of(py, threads)?.draw(py, || self.draw_into(numbers, &mut renderer, &mut frames))?;
        spares::keep_renderer(py, renderer);
        let camera_encoder = Encoder::for_path(Layer::Camera, "").or_raise()?;
        let hand_over = |frame: Frame| {
            let camera = PyBytes::new(py, &camera_encoder.encode(&frame).or_raise()?);
            let warnings = frame.warnings().iter().map(warning_text).collect();
            let notes = frame.notes().iter().map(warning_text).collect();
            Ok((planes::arrays(py, frame)?, camera, warnings, notes))
        };
        frames.into_iter().map(hand_over).collect()
    }
}

impl Job {
    fn draw_into(
        &self,
        numbers: Range<usize>,
        renderer: &mut Renderer,
        frames: &mut Vec<Frame>,
    ) -> PyResult<()> {
        let settings = &self.settings.get().0;
        let options = self.metered()?;
        if !settings.animates() {
            let cameras = numbers.map(|number| self.camera(number, &self.scene));
            let cameras = cameras.collect::<PyResult<Vec<_>>>()?;
            return renderer.render_views(&self.scene, &cameras, options, frames).or_raise();
        }
        let mut scene = rastral::Scene::clone(&self.scene);
        for (number, frame) in numbers.zip(frames) {
            let camera = self.pose(number, &mut scene)?;
            renderer.render(&scene, &camera, options, frame).or_raise()?;
        }
        Ok(())
    }

    fn metered(&self) -> PyResult<&RenderOptions> {
        if !self.options.auto_exposure {
            return Ok(&self.options);
        }
        if let Some(options) = self.metered.get() {
            return Ok(options);
        }
        let mut meter = Meter::default();
        let mut scene = rastral::Scene::clone(&self.scene);
        for number in Meter::views(&self.options, self.__len__()) {
            let camera = self.pose(number, &mut scene)?;
            meter.add(&scene, &camera, &self.options).or_raise()?;
        }
        Ok(self.metered.get_or_init(|| meter.settle(&self.options)))
    }

    /// Readies the scene for a picture, and returns its camera.
    fn pose(&self, number: usize, scene: &mut rastral::Scene) -> PyResult<rastral::Camera> {
        let settings = &self.settings.get().0;
        settings.pose(scene, self.shot(number)).or_raise()?;
        let camera = self.camera(number, scene)?;
        Ok(if settings.animates() { camera.with_framing(Framing::WholeClip) } else { camera })
    }

    fn shot(&self, number: usize) -> Shot {
        self.shots[number % self.shots.len()]
    }

    fn camera(&self, number: usize, scene: &rastral::Scene) -> PyResult<rastral::Camera> {
        match self.cameras.get(number / self.shots.len()) {
            Some(camera) => camera.get().build(scene, &self.options),
            None => self.settings.get().0.camera(scene, self.shot(number)).or_raise(),
        }
    }
}
