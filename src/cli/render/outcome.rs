//! What became of one input.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rastral::golden::Report;
use serde_json::{Value, json};

use super::check::Check;
use crate::console::Failure;
use crate::json;
use crate::status::Status;

pub struct Outcome<'a> {
    pub input: &'a Path,
    pub written: Vec<PathBuf>,
    pub is_skipped: bool,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    /// The codes that show its pictures in the terminal.
    pub shown: String,
    pub stats: Vec<String>,
    pub checks: Vec<Check>,
    pub report: Report,
    pub failure: Option<Failure>,
    pub time: Duration,
}

impl<'a> Outcome<'a> {
    pub fn new(input: &'a Path) -> Self {
        Self {
            input,
            written: Vec::new(),
            is_skipped: false,
            warnings: Vec::new(),
            notes: Vec::new(),
            shown: String::new(),
            stats: Vec::new(),
            checks: Vec::new(),
            report: Report::new(),
            failure: None,
            time: Duration::ZERO,
        }
    }

    pub fn status(&self) -> Status {
        match self.failure {
            Some(_) => Status::Failed,
            None if self.checks.iter().any(Check::fails) => Status::Different,
            None => Status::Done,
        }
    }

    pub fn word(&self) -> &'static str {
        match self.status() {
            Status::Failed => "failed",
            Status::Different => "different",
            Status::Done if self.is_skipped => "skipped",
            Status::Done => "done",
        }
    }

    pub fn to_json(&self) -> Value {
        let mut line = json!({
            "input": json::path(self.input),
            "status": self.word(),
            "outputs": self.written.iter().map(|path| json::path(path)).collect::<Value>(),
            "warnings": self.warnings,
            "notes": self.notes,
            "ms": json::milliseconds(self.time),
        });
        if let Some(failure) = &self.failure {
            line["error"] = failure.to_string().into();
        }
        if !self.checks.is_empty() {
            line["references"] = self.checks.iter().map(Check::to_json).collect();
        }
        line
    }
}
