//! A scene that can be changed while other threads draw it.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::sync::Arc;

use numpy::PyArrayDyn;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rastral::glam::DAffine3;
use rastral::{GroupId, ObjectId, front_end};

use crate::arrays::{self, Array};
use crate::errors::{OrRaise, warning_text};
use crate::keywords::Settings;
use crate::material::Material;
use crate::mesh::Mesh;
use crate::origins::{GroupOrigin, Held, Origins, Seek};
use crate::threads::Pool;

type Matrix<'py> = Bound<'py, PyArrayDyn<f64>>;

#[pyclass(module = "rastral._native")]
pub struct Scene {
    /// A drawing holds on to this, and a change made meanwhile goes to a copy.
    pub shared: Arc<rastral::Scene>,
    origins: Arc<Origins>,
}

impl From<rastral::Scene> for Scene {
    fn from(scene: rastral::Scene) -> Self {
        Self { shared: Arc::new(scene), origins: Arc::default() }
    }
}

impl Scene {
    /// The first question about an object takes meshes apart, which needs a pool.
    fn indexed(&self, py: Python<'_>) -> PyResult<&rastral::Scene> {
        let scene = &self.shared;
        if self.last_id() == 0 {
            front_end::make_object_index(scene);
        } else if !front_end::has_object_index(scene) {
            Pool::of(py, 0)?.run(|| {
                front_end::make_object_index(scene);
                Ok(())
            })?;
        }
        Ok(scene)
    }

    fn edited(&mut self, py: Python<'_>) -> PyResult<&mut rastral::Scene> {
        self.indexed(py)?;
        Ok(Arc::make_mut(&mut self.shared))
    }

    fn origins_mut(&mut self) -> &mut Origins {
        Arc::make_mut(&mut self.origins)
    }
}

/// The native half of a Python `Mesh` or `Material`.
fn native<'py, T: pyo3::PyClass>(wrapper: &Bound<'py, PyAny>) -> PyResult<PyRef<'py, T>> {
    Ok(wrapper.getattr("_native")?.cast_into::<T>()?.try_borrow()?)
}

fn held(object: Bound<'_, PyAny>) -> Held {
    Arc::new(object.unbind())
}

fn all_held(py: Python<'_>, table: &BTreeMap<u32, Held>) -> BTreeMap<u32, Py<PyAny>> {
    table.iter().map(|(id, held)| (*id, held.clone_ref(py))).collect()
}

#[pymethods]
impl Scene {
    #[new]
    fn new() -> Self {
        rastral::Scene::new().into()
    }

    fn copy(&self) -> Self {
        Self { shared: self.shared.clone(), origins: self.origins.clone() }
    }

    // Objects.

    /// Returns the new object's id.
    fn add_mesh(&mut self, mesh: Bound<'_, PyAny>, pose: Array<f64>) -> PyResult<u32> {
        let pose = arrays::pose(&pose)?;
        let shape = native::<Mesh>(&mesh)?.0.clone();
        let id = self.edited(mesh.py())?.add_object("", shape, pose);
        self.origins_mut().meshes.insert(id.0, held(mesh));
        Ok(id.0)
    }

    fn remove(&mut self, py: Python<'_>, id: u32) -> PyResult<()> {
        self.edited(py)?.remove(ObjectId(id)).or_raise()?;
        let origins = Arc::make_mut(&mut self.origins);
        origins.meshes.remove(&id);
        origins.materials.remove(&id);
        if let Some((group, _)) = origins.group_of(id)
            && self.shared.group_name(group).is_err()
        {
            origins.groups.remove(&group);
        }
        Ok(())
    }

    fn ids(&self) -> Vec<u32> {
        self.shared.object_ids().map(|id| id.0).collect()
    }

    /// Removed objects count too.
    fn last_id(&self) -> u32 {
        self.shared.object_names().len() as u32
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

    fn pose<'py>(&self, py: Python<'py>, id: u32) -> PyResult<Matrix<'py>> {
        arrays::from_pose(py, self.indexed(py)?.pose(ObjectId(id)).or_raise()?)
    }

    fn set_pose(&mut self, py: Python<'_>, id: u32, pose: Array<f64>) -> PyResult<()> {
        self.edited(py)?.set_pose(ObjectId(id), arrays::pose(&pose)?).or_raise()
    }

    /// `poses` has three rows of four numbers for each of the first objects.
    fn set_poses(&mut self, py: Python<'_>, poses: Array<f64>) -> PyResult<()> {
        let scene = self.edited(py)?;
        for (id, rows) in (1..).zip(arrays::rows::<_, 12>(&poses)?) {
            let column = |at: usize| [rows[at], rows[4 + at], rows[8 + at]];
            let pose = DAffine3::from_cols_array_2d(&std::array::from_fn(column));
            if scene.name(ObjectId(id)).is_ok() {
                scene.set_pose(ObjectId(id), pose).or_raise()?;
            }
        }
        Ok(())
    }

    fn is_visible(&self, id: u32) -> PyResult<bool> {
        self.shared.is_visible(ObjectId(id)).or_raise()
    }

    fn set_visible(&mut self, py: Python<'_>, id: u32, is_visible: bool) -> PyResult<()> {
        self.edited(py)?.set_visible(ObjectId(id), is_visible).or_raise()
    }

    fn meshes(&self, py: Python<'_>, id: u32) -> PyResult<Vec<Mesh>> {
        let meshes = self.indexed(py)?.meshes(ObjectId(id)).or_raise()?;
        Ok(meshes.map(|(mesh, _)| Mesh(mesh.clone())).collect())
    }

    fn set_mesh(&mut self, id: u32, mesh: Bound<'_, PyAny>) -> PyResult<()> {
        let shape = native::<Mesh>(&mesh)?.0.clone();
        self.edited(mesh.py())?.set_mesh(ObjectId(id), shape).or_raise()?;
        self.origins_mut().meshes.insert(id, held(mesh));
        Ok(())
    }

    fn material(&self, py: Python<'_>, id: u32) -> PyResult<Option<Material>> {
        Ok(self.indexed(py)?.material(ObjectId(id)).or_raise()?.cloned().map(Material))
    }

    fn set_material(&mut self, id: u32, material: Bound<'_, PyAny>) -> PyResult<()> {
        let look = native::<Material>(&material)?.0.clone();
        self.edited(material.py())?.set_material(ObjectId(id), look).or_raise()?;
        self.origins_mut().materials.insert(id, held(material));
        Ok(())
    }

    fn clear_material(&mut self, py: Python<'_>, id: u32) -> PyResult<()> {
        self.edited(py)?.clear_material(ObjectId(id)).or_raise()?;
        self.origins_mut().materials.remove(&id);
        Ok(())
    }

    // Groups.

    /// Returns the new group's id.
    fn add_group(
        &mut self,
        py: Python<'_>,
        name: String,
        other: &Self,
        pose: Array<f64>,
    ) -> PyResult<u32> {
        let pose = arrays::pose(&pose)?;
        let group = self.edited(py)?.add_group(name, other.indexed(py)?, pose).or_raise()?;
        let origin = GroupOrigin {
            scene: other.shared.clone(),
            origins: other.origins.clone(),
            first_pose: pose,
            later_pose: None,
        };
        self.origins_mut().add_group(group, origin);
        Ok(group.0)
    }

    fn find_group(&self, name: &str) -> Option<u32> {
        self.shared.find_group(name).map(|group| group.0)
    }

    /// None are left of a group that was removed.
    fn group_ids(&self, group: u32) -> Vec<u32> {
        match self.shared.group_objects(GroupId(group)) {
            Ok(objects) => objects.map(|id| id.0).collect(),
            Err(_) => Vec::new(),
        }
    }

    fn group_name(&self, group: u32) -> PyResult<&str> {
        self.shared.group_name(GroupId(group)).or_raise()
    }

    fn set_group_name(&mut self, py: Python<'_>, group: u32, name: String) -> PyResult<()> {
        self.edited(py)?.set_group_name(GroupId(group), name).or_raise()
    }

    fn group_pose<'py>(&self, py: Python<'py>, group: u32) -> PyResult<Matrix<'py>> {
        arrays::from_pose(py, self.shared.group_pose(GroupId(group)).or_raise()?)
    }

    fn set_group_pose(&mut self, py: Python<'_>, group: u32, pose: Array<f64>) -> PyResult<()> {
        let pose = arrays::pose(&pose)?;
        self.edited(py)?.set_group_pose(GroupId(group), pose).or_raise()?;
        if let Some(origin) = self.origins_mut().groups.get_mut(&GroupId(group)) {
            origin.later_pose = Some(pose);
        }
        Ok(())
    }

    // Robots, each by any of its objects.

    fn robots(&self) -> Vec<u32> {
        front_end::robots(&self.shared).into_iter().map(|id| id.0).collect()
    }

    fn joints(&self, id: u32) -> PyResult<Vec<(&str, f64)>> {
        self.shared.joints(ObjectId(id)).or_raise()
    }

    /// Returns the warnings.
    fn set_joints(
        &mut self,
        py: Python<'_>,
        id: u32,
        values: Vec<(String, f64)>,
    ) -> PyResult<Vec<String>> {
        let values: Vec<_> = values.iter().map(|(name, value)| (name.as_str(), *value)).collect();
        let warnings = self.edited(py)?.set_joints(ObjectId(id), &values).or_raise()?;
        Ok(warnings.iter().map(warning_text).collect())
    }

    fn link_names(&self, id: u32) -> PyResult<Vec<&str>> {
        Ok(self.shared.links(ObjectId(id)).or_raise()?.into_iter().map(|(name, _)| name).collect())
    }

    fn link_pose<'py>(&self, py: Python<'py>, id: u32, number: usize) -> PyResult<Matrix<'py>> {
        let links = self.shared.links(ObjectId(id)).or_raise()?;
        let (_, pose) = links.get(number).ok_or_else(|| PyValueError::new_err("no such link"))?;
        arrays::from_pose(py, *pose)
    }

    // The scene as a whole.

    fn set_time(&mut self, py: Python<'_>, seconds: f64) -> PyResult<()> {
        let scene = Arc::make_mut(&mut self.shared);
        Pool::of(py, 0)?.run(|| scene.set_time(seconds).or_raise())?;
        self.origins_mut().last_seek = Some(Seek { seconds, last_id: self.last_id() });
        Ok(())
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
        self.shared.warnings().iter().map(warning_text).collect()
    }

    fn notes(&self) -> Vec<String> {
        self.shared.notes().iter().map(warning_text).collect()
    }

    // What it was made from.

    fn source(&self, py: Python<'_>) -> Option<Py<PyAny>> {
        Some(self.origins.source.as_ref()?.clone_ref(py))
    }

    fn set_source(&mut self, source: Bound<'_, PyAny>) {
        self.origins_mut().source = Some(held(source));
    }

    fn protected(&self) -> &BTreeSet<OsString> {
        &self.origins.protected
    }

    fn protect(&mut self, paths: Vec<OsString>) {
        self.origins_mut().protected.extend(paths);
    }

    fn given_mesh(&self, py: Python<'_>, id: u32) -> Option<Py<PyAny>> {
        Some(self.origins.meshes.get(&id)?.clone_ref(py))
    }

    fn given_material(&self, py: Python<'_>, id: u32) -> Option<Py<PyAny>> {
        Some(self.origins.materials.get(&id)?.clone_ref(py))
    }

    /// The source that an object was loaded from, the time that it is posed for, and its id there.
    fn loaded_from(&self, py: Python<'_>, id: u32) -> PyResult<(Py<PyAny>, Option<f64>, u32)> {
        let Some(loaded) = self.origins.loaded(id) else {
            return Err(PyValueError::new_err(format!("object {id} was not loaded from a file")));
        };
        Ok((loaded.source.clone_ref(py), loaded.time, loaded.id))
    }

    /// The rest of its origins, as `_pickling.Origins` names them.
    fn origins<'py>(&self, py: Python<'py>) -> PyResult<PickledOrigins<'py>> {
        let mut groups = BTreeMap::new();
        for (group, origin) in &self.origins.groups {
            let pickled = PickledGroup {
                scene: Self { shared: origin.scene.clone(), origins: origin.origins.clone() },
                name: self.group_name(group.0)?.to_owned(),
                first_pose: arrays::from_pose(py, origin.first_pose)?,
                later_pose: origin
                    .later_pose
                    .map(|pose| arrays::from_pose(py, pose))
                    .transpose()?,
            };
            groups.insert(group.0, pickled);
        }
        Ok(PickledOrigins {
            groups,
            meshes: all_held(py, &self.origins.meshes),
            materials: all_held(py, &self.origins.materials),
            last_seek: self.origins.last_seek.map(|seek| (seek.seconds, seek.last_id)),
        })
    }

    /// False only while no object can have been changed.
    fn has_object_index(&self) -> bool {
        front_end::has_object_index(&self.shared)
    }
}

#[derive(IntoPyObject)]
struct PickledOrigins<'py> {
    groups: BTreeMap<u32, PickledGroup<'py>>,
    meshes: BTreeMap<u32, Py<PyAny>>,
    materials: BTreeMap<u32, Py<PyAny>>,
    last_seek: Option<(f64, u32)>,
}

#[derive(IntoPyObject)]
struct PickledGroup<'py> {
    scene: Scene,
    name: String,
    first_pose: Matrix<'py>,
    later_pose: Option<Matrix<'py>>,
}
