//! Keywords, spelled as their flags' values.

use numpy::PyUntypedArrayMethods;
use pyo3::prelude::*;
use rastral::Backdrop;
use rastral::front_end::{Form, Key, Repeat, Role, Table, all_keys, set_backdrop};

use crate::arrays::Array;
use crate::errors::OrRaise;
use crate::threads::Pool;

/// What `_keywords.Key` needs of the library's entry.
#[derive(IntoPyObject)]
pub struct KeyFacts {
    name: String,
    role: &'static str,
    is_about_models: bool,
    is_repeatable: bool,
    is_color: bool,
    is_path: bool,
    is_pair: bool,
}

/// Each keyword that is a flag.
#[pyfunction]
pub fn keys() -> Vec<KeyFacts> {
    let facts = |key: &Key| KeyFacts {
        name: key.name.replace('-', "_"),
        role: match key.role {
            Role::Aims => "aims",
            Role::Draws => "draws",
            Role::Reads => "reads",
            Role::Moves => "moves",
        },
        is_about_models: key.tables.contains(&Table::Model),
        is_repeatable: key.repeat == Repeat::Adds,
        is_color: key.form == Form::Color,
        is_path: matches!(key.form, Form::Path(_)),
        is_pair: matches!(key.form, Form::Pair(_)),
    };
    all_keys().map(facts).collect()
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

    /// These settings and a backdrop of (H, W, 4) bytes.
    fn with_backdrop(&self, picture: Array<u8>) -> PyResult<Self> {
        let side = |axis: usize| picture.shape().get(axis).map_or(0, |it| *it as u32);
        let backdrop = Backdrop::from_rgba(side(1), side(0), picture.as_slice()?.to_vec());
        let mut settings = self.0.clone();
        set_backdrop(&mut settings, backdrop.or_raise()?).or_raise()?;
        Ok(Self(settings))
    }

    fn overridden_by(&self, other: &Self) -> PyResult<Self> {
        self.0.overridden_by(&other.0).or_raise().map(Self)
    }

    /// How many pictures they ask for, a clip's aside. Fails if they are impossible as a whole.
    fn count_shots(&self) -> PyResult<usize> {
        self.0.options().or_raise()?;
        Ok(self.0.shots().len())
    }
}
