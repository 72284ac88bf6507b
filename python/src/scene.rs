//! A scene that can be changed while other threads draw it.

use std::sync::Arc;

use numpy::PyArrayDyn;
use pyo3::prelude::*;
use rastral::ObjectId;
use rastral::glam::DAffine3;

use crate::arrays::{self, Array};
use crate::errors::{OrRaise, reworded};
use crate::keywords::Settings;
use crate::material::Material;
use crate::mesh::Mesh;
use crate::threads::Pool;

#[pyclass(module = "rastral._native")]
pub struct Scene {
    /// A drawing holds on to this, and a change made meanwhile goes to a copy.
    pub shared: Arc<rastral::Scene>,
    /// The first question about an object sorts the meshes by object, which needs a pool.
    is_sorted: bool,
}

impl From<rastral::Scene> for Scene {
    fn from(scene: rastral::Scene) -> Self {
        Self { shared: Arc::new(scene), is_sorted: false }
    }
}

impl Scene {
    fn sorted(&mut self, py: Python<'_>) -> PyResult<&rastral::Scene> {
        if !self.is_sorted {
            let scene = &self.shared;
            Pool::of(py, 0)?.run(|| Ok(scene.pose(ObjectId(1)).is_ok()))?;
            self.is_sorted = true;
        }
        Ok(&self.shared)
    }

    fn edited(&mut self, py: Python<'_>) -> PyResult<&mut rastral::Scene> {
        self.sorted(py)?;
        Ok(Arc::make_mut(&mut self.shared))
    }
}

#[pymethods]
impl Scene {
    #[new]
    fn new() -> Self {
        let scene = rastral::Scene::new();
        // With nothing to sort, no pool is needed.
        let is_sorted = scene.pose(ObjectId(1)).is_err();
        Self { is_sorted, ..scene.into() }
    }

    fn copy(&self) -> Self {
        Self { shared: self.shared.clone(), is_sorted: self.is_sorted }
    }

    /// Returns the new object's id.
    fn add_mesh(&mut self, py: Python<'_>, mesh: &Mesh, pose: Array<f64>) -> PyResult<u32> {
        let pose = arrays::pose(&pose)?;
        Ok(self.edited(py)?.add_object("", mesh.0.clone(), pose).0)
    }

    /// Returns what is added to the ids of the other's objects.
    fn add_scene(&mut self, py: Python<'_>, other: &mut Self, pose: Array<f64>) -> PyResult<u32> {
        let (pose, shift) = (arrays::pose(&pose)?, self.last_id());
        self.edited(py)?.add_scene(other.sorted(py)?, pose);
        Ok(shift)
    }

    /// Gives the objects that came from `other`, and are still here, another common pose.
    fn move_scene(
        &mut self,
        py: Python<'_>,
        other: &mut Self,
        shift: u32,
        pose: Array<f64>,
    ) -> PyResult<()> {
        let (pose, scene, other) = (arrays::pose(&pose)?, self.edited(py)?, other.sorted(py)?);
        for id in other.object_ids() {
            let here = ObjectId(id.0 + shift);
            if scene.name(here).is_ok() {
                scene.set_pose(here, pose * other.pose(id).or_raise()?).or_raise()?;
            }
        }
        Ok(())
    }

    /// Does now what the first question about an object would, so that copies share the result.
    fn sort(&mut self, py: Python<'_>) -> PyResult<()> {
        self.sorted(py).map(drop)
    }

    /// False only while no object can have been changed.
    fn is_sorted(&self) -> bool {
        self.is_sorted
    }

    /// Removed objects count too.
    fn last_id(&self) -> u32 {
        self.shared.object_names().len() as u32
    }

    fn remove(&mut self, py: Python<'_>, id: u32) -> PyResult<()> {
        self.edited(py)?.remove(ObjectId(id)).or_raise()
    }

    fn ids(&self) -> Vec<u32> {
        self.shared.object_ids().map(|id| id.0).collect()
    }

    fn has(&self, id: u32) -> bool {
        self.shared.name(ObjectId(id)).is_ok()
    }

    fn find(&self, name: &str) -> Option<u32> {
        self.shared.find(name).map(|id| id.0)
    }

    fn name(&self, id: u32) -> PyResult<&str> {
        self.shared.name(ObjectId(id)).or_raise()
    }

    fn set_name(&mut self, py: Python<'_>, id: u32, name: String) -> PyResult<()> {
        self.edited(py)?.set_name(ObjectId(id), name).or_raise()
    }

    fn pose<'py>(&mut self, py: Python<'py>, id: u32) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
        arrays::from_pose(py, self.sorted(py)?.pose(ObjectId(id)).or_raise()?)
    }

    fn set_pose(&mut self, py: Python<'_>, id: u32, pose: Array<f64>) -> PyResult<()> {
        self.edited(py)?.set_pose(ObjectId(id), arrays::pose(&pose)?).or_raise()
    }

    fn is_visible(&mut self, py: Python<'_>, id: u32) -> PyResult<bool> {
        self.sorted(py)?.is_visible(ObjectId(id)).or_raise()
    }

    fn set_visible(&mut self, py: Python<'_>, id: u32, is_visible: bool) -> PyResult<()> {
        self.edited(py)?.set_visible(ObjectId(id), is_visible).or_raise()
    }

    fn meshes(&mut self, py: Python<'_>, id: u32) -> PyResult<Vec<Mesh>> {
        let meshes = self.sorted(py)?.meshes(ObjectId(id)).or_raise()?;
        Ok(meshes.map(|(mesh, _)| Mesh(mesh.clone())).collect())
    }

    fn set_mesh(&mut self, py: Python<'_>, id: u32, mesh: &Mesh) -> PyResult<()> {
        self.edited(py)?.set_mesh(ObjectId(id), mesh.0.clone()).or_raise()
    }

    fn material(&mut self, py: Python<'_>, id: u32) -> PyResult<Option<Material>> {
        Ok(self.sorted(py)?.material(ObjectId(id)).or_raise()?.cloned().map(Material))
    }

    fn set_material(
        &mut self,
        py: Python<'_>,
        id: u32,
        material: Option<&Material>,
    ) -> PyResult<()> {
        let (scene, id) = (self.edited(py)?, ObjectId(id));
        match material {
            Some(material) => scene.set_material(id, material.0.clone()).or_raise(),
            None => scene.clear_material(id).or_raise(),
        }
    }

    fn set_time(&mut self, py: Python<'_>, seconds: f64) -> PyResult<()> {
        let scene = Arc::make_mut(&mut self.shared);
        Pool::of(py, 0)?.run(|| scene.set_time(seconds).or_raise())
    }

    fn transform(&mut self, settings: &Settings) -> PyResult<()> {
        let transform = settings.0.transform().or_raise()?;
        if transform != DAffine3::IDENTITY {
            Arc::make_mut(&mut self.shared).transform(transform);
        }
        Ok(())
    }

    fn up_axis(&self) -> String {
        self.shared.up_axis().to_string()
    }

    fn set_up_axis(&mut self, axis: &str) -> PyResult<()> {
        Arc::make_mut(&mut self.shared).set_up_axis(axis.parse().or_raise()?);
        Ok(())
    }

    fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        self.shared.bounds().map(|bounds| [bounds.min.into(), bounds.max.into()])
    }

    fn duration(&self) -> Option<f64> {
        self.shared.duration()
    }

    fn triangle_count(&self) -> u64 {
        self.shared.triangle_count()
    }

    fn warnings(&self) -> Vec<String> {
        self.shared.warnings().iter().map(reworded).collect()
    }

    fn notes(&self) -> Vec<String> {
        self.shared.notes().iter().map(reworded).collect()
    }
}
