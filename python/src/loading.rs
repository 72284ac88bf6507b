//! Reading a model or a scene file, as the command does.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rastral::Loader;
use rastral::front_end::InputFile;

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
    if let Some(bytes) = files.get(path) {
        return Some(bytes.to_vec());
    }
    let folded = |path: &Path| path.to_string_lossy().to_lowercase();
    // The least, since a hash map's order is not the same from run to run.
    let alike = files.keys().filter(|other| folded(other) == folded(path)).min()?;
    Some(files[alike].to_vec())
}

fn read(path: &Path, flags: &rastral::Settings, loader: &Loader) -> rastral::Result<Loaded> {
    let input = InputFile::open(path, loader)?;
    let scene = input.load(loader, flags)?;
    let mut files: Vec<PathBuf> = input.files().into_iter().map(PathBuf::from).collect();
    files.extend_from_slice(scene.sources());
    Ok((scene.into(), input.own_settings().cloned().map(Settings), files))
}
