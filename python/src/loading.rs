//! Reading a model or a scene file, as the command does.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rastral::glam::DAffine3;
use rastral::{Loader, SceneFile};

use crate::errors::OrRaise;
use crate::keywords::Settings;
use crate::scene::Scene;
use crate::threads::Pool;

/// The scene, a scene file's own settings, and the files that were read.
type Loaded = (Scene, Option<Settings>, Vec<PathBuf>);

/// `files` stand in for the disk, by paths that are free of `.` and inner `..`.
#[pyfunction]
pub fn load(
    py: Python<'_>,
    path: PathBuf,
    settings: &Settings,
    files: Option<HashMap<PathBuf, PyBackedBytes>>,
    confine: Option<PathBuf>,
    threads: usize,
) -> PyResult<Loaded> {
    let mut loader = settings.0.loader(&Loader::new());
    if let Some(folder) = confine {
        loader = loader.confine(folder);
    }
    if let Some(files) = files {
        loader = loader.files(move |path| find(&files, path));
    }
    Pool::of(py, threads)?.run_detached(py, || read(&path, &settings.0, &loader).or_raise())
}

/// Forgives the letter case, as the search on disk does.
fn find(files: &HashMap<PathBuf, PyBackedBytes>, path: &Path) -> Option<Vec<u8>> {
    let folded = |path: &Path| path.to_string_lossy().to_lowercase();
    let alike = || files.get(files.keys().filter(|it| folded(it) == folded(path)).min()?);
    files.get(path).or_else(alike).map(|bytes| bytes.to_vec())
}

fn read(path: &Path, flags: &rastral::Settings, loader: &Loader) -> rastral::Result<Loaded> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        let file = SceneFile::read(path, loader)?;
        let scene = file.overridden_by(flags)?.load(loader)?;
        let sources = file.files().map(PathBuf::from).chain(scene.sources().to_vec()).collect();
        return Ok((scene.into(), Some(Settings(file.settings().clone())), sources));
    }
    let (transform, options) = (flags.transform()?, flags.options()?);
    let mut scene = loader.load(path)?;
    if transform != DAffine3::IDENTITY {
        scene.transform(transform);
    }
    if let Some(color) = options.color {
        scene.set_color(color);
    }
    let sources = scene.sources().to_vec();
    Ok((scene.into(), None, sources))
}
