//! The verdict on one picture and its reference.

use std::fmt;
use std::path::PathBuf;

use rastral::golden::Comparison;
use serde_json::{Value, json};

use crate::console::shown;
use crate::json;

/// One picture held against its reference.
pub struct Check {
    pub reference: PathBuf,
    /// Absent if there was no reference to read.
    pub comparison: Option<Comparison>,
    pub is_updated: bool,
    pub panel: Option<PathBuf>,
}

impl Check {
    pub fn fails(&self) -> bool {
        matches!(self.word(), "different" | "missing")
    }

    pub fn word(&self) -> &'static str {
        match &self.comparison {
            _ if self.is_updated => "updated",
            Some(comparison) if comparison.matches => "same",
            Some(_) => "different",
            None => "missing",
        }
    }

    pub fn to_json(&self) -> Value {
        let mut object = json!({"reference": json::path(&self.reference), "status": self.word()});
        if let Some(comparison) = &self.comparison {
            json::add_comparison(&mut object, comparison);
        }
        if let Some(panel) = &self.panel {
            object["diff"] = json::path(panel);
        }
        object
    }
}

impl fmt::Display for Check {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.word(), shown(&self.reference))?;
        match (&self.comparison, &self.panel) {
            (Some(comparison), Some(panel)) => write!(out, ": {comparison}; see {}", shown(panel)),
            (Some(comparison), None) => write!(out, ": {comparison}"),
            (None, _) if self.is_updated => Ok(()),
            (None, _) => write!(out, ": there is no such reference; write it with --update"),
        }
    }
}
