//! Keywords, spelled as their flags' values.

use pyo3::prelude::*;

use crate::errors::OrRaise;
use crate::threads::Pool;

/// Each keyword that is a flag, after the table of a scene file that it stands in.
#[pyfunction]
pub fn keyword_tables() -> Vec<(&'static str, String)> {
    rastral::Settings::keys().map(|(table, key)| (table, key.replace('-', "_"))).collect()
}

#[pyclass(frozen, module = "rastral._native")]
pub struct Settings(pub rastral::Settings);

#[pymethods]
impl Settings {
    #[new]
    fn new() -> Self {
        Self(rastral::Settings::new())
    }

    /// These settings and some more, none of which takes long to set.
    fn extended(&self, keywords: Vec<(String, String)>) -> PyResult<Self> {
        let mut settings = self.0.clone();
        for (keyword, text) in keywords {
            settings.set(&keyword.replace('_', "-"), &text).or_raise()?;
        }
        Ok(Self(settings))
    }

    /// These settings and one that reads a file.
    fn opened(&self, py: Python<'_>, keyword: String, text: String) -> PyResult<Self> {
        Pool::of(py, 0)?.run_detached(py, || self.extended(vec![(keyword, text)]))
    }

    fn overridden_by(&self, other: &Self) -> PyResult<Self> {
        self.0.overridden_by(&other.0).or_raise().map(Self)
    }

    /// How many pictures they ask for, a clip's aside. Fails if they are impossible as a whole.
    fn count_shots(&self) -> PyResult<usize> {
        self.0.options().or_raise().map(|_| self.0.shots().len())
    }
}
