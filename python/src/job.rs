//! The pictures of one call.

use std::ops::Range;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rastral::{Encoder, Frame, Framing, Layer, RenderOptions, Renderer, Shot};

use crate::camera::Camera;
use crate::errors::{OrRaise, reworded};
use crate::keywords::Settings;
use crate::light::LightParts;
use crate::scene::Scene;
use crate::threads::Pool;
use crate::{planes, spares};

/// A frame's planes by name, its camera as JSON, and its warnings.
type Drawn<'py> = (Bound<'py, PyDict>, Bound<'py, PyBytes>, Vec<String>);

/// Every shot of the settings through each camera; without cameras, through the settings' own.
#[pyclass(frozen, module = "rastral._native")]
pub struct Job {
    scene: Arc<rastral::Scene>,
    settings: Py<Settings>,
    options: RenderOptions,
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
        Ok(Self { scene: scene.shared.clone(), settings, options, cameras, shots })
    }

    fn __len__(&self) -> usize {
        self.cameras.len().max(1) * self.shots.len()
    }

    fn fps(&self) -> u16 {
        self.settings.get().0.fps()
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
            let warnings = frame.warnings().iter().map(reworded).collect();
            Ok((planes::arrays(py, frame)?, camera, warnings))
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
        if !settings.animates() {
            let cameras = numbers.map(|number| self.camera(number, &self.scene));
            let cameras = cameras.collect::<PyResult<Vec<_>>>()?;
            return renderer.render_views(&self.scene, &cameras, &self.options, frames).or_raise();
        }
        let mut scene = rastral::Scene::clone(&self.scene);
        for (number, frame) in numbers.zip(frames) {
            settings.pose(&mut scene, self.shot(number)).or_raise()?;
            let camera = self.camera(number, &scene)?.with_framing(Framing::WholeClip);
            renderer.render(&scene, &camera, &self.options, frame).or_raise()?;
        }
        Ok(())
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
