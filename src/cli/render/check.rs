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
    pub camera: CameraState,
    pub is_updated: bool,
    pub panel: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum CameraState {
    NotPinned,
    Missing,
    /// Whether a camera that is fitted now differs from the pinned one.
    HasMoved(bool),
}

impl Check {
    pub fn fails(&self) -> bool {
        matches!(self.word(), "different" | "missing")
    }

    pub fn word(&self) -> &'static str {
        match &self.comparison {
            _ if self.is_updated => "updated",
            _ if self.camera == CameraState::Missing => "missing",
            Some(comparison) if comparison.matches => "same",
            Some(_) => "different",
            None => "missing",
        }
    }

    /// What there is to say of the camera.
    pub fn remark(&self) -> &'static str {
        match self.camera {
            CameraState::NotPinned => "",
            CameraState::Missing if self.is_updated => "The camera was pinned.",
            CameraState::Missing => "No camera is pinned; write it with --update.",
            CameraState::HasMoved(false) => "The camera has not moved.",
            CameraState::HasMoved(true) if self.is_updated => {
                "The camera moved, and was pinned anew."
            }
            CameraState::HasMoved(true) => {
                "The camera would have moved: the scene's size or place has changed, or the view. \
                 This is drawn through the pinned one."
            }
        }
    }

    pub fn to_json(&self) -> Value {
        let mut object = json!({"reference": json::path(&self.reference), "status": self.word()});
        if let Some(comparison) = &self.comparison {
            json::add_comparison(&mut object, comparison);
        }
        if let CameraState::HasMoved(has_moved) = self.camera {
            object["camera_moved"] = has_moved.into();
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
        if self.camera == CameraState::HasMoved(true) {
            write!(out, " (the fitted camera moved)")?;
        }
        match (&self.comparison, &self.panel) {
            (Some(_), _) if self.word() == "missing" => {
                write!(out, ": no camera is pinned beside it; write it with --update")
            }
            (Some(comparison), Some(panel)) => write!(out, ": {comparison}; see {}", shown(panel)),
            (Some(comparison), None) => write!(out, ": {comparison}"),
            (None, _) if self.is_updated => Ok(()),
            (None, _) => write!(out, ": there is no such reference; write it with --update"),
        }
    }
}
