//! `--reference` and `--update`.

use std::fmt;
use std::path::PathBuf;

use rastral::golden::{self, Comparison, Picture};
use rastral::{Encoder, Frame, Shot};
use serde_json::{Value, json};

use super::draw::Task;
use super::guard::is_own_png;
use crate::console::{Result, about, shown};
use crate::json;

/// One picture held against its reference.
pub struct Check {
    reference: PathBuf,
    /// Absent if there was no reference to read.
    comparison: Option<Comparison>,
    is_updated: bool,
    panel: Option<PathBuf>,
}

pub fn check(task: &mut Task, shot: Shot, frame: &Frame) -> Result<()> {
    let (plan, job) = (task.batch.plan, task.job);
    let Some((output, panel_path)) =
        plan.outputs.reference.as_ref().zip(plan.panel_path(job, shot))
    else {
        return Ok(());
    };
    let (golden, path) = (&plan.args.golden, job.path(output, shot));
    let (tolerance, actual) = (golden.comparing.tolerance(), Picture::from(frame));
    let expected = match Picture::open(&path) {
        Err(error) if path.exists() && !golden.update => return Err(error.into()),
        opened => opened.ok(),
    };
    let comparison = expected.as_ref().map(|it| golden::compare(it, &actual, tolerance));
    let mut check = Check { reference: path, comparison, is_updated: false, panel: None };
    if check.fails() && golden.update {
        let bytes = output.encoder.encode(frame).map_err(about(&check.reference))?;
        task.write(&check.reference, &bytes)?;
        check.is_updated = true;
    }
    if golden.comparing.report.is_some() {
        let name = shown(&check.reference);
        task.outcome.report.add(&name, expected.as_ref(), Some(&actual), tolerance);
    }
    match expected.filter(|_| check.fails()) {
        Some(expected) => {
            let panel = golden::panel(&expected, &actual, tolerance)?;
            task.write(&panel_path, &Encoder::PNG.encode(&panel)?)?;
            check.panel = Some(panel_path);
        }
        // An earlier failure's panel would now mislead.
        None if is_own_png(&panel_path) && task.check(&panel_path).is_ok() => {
            let _ = std::fs::remove_file(&panel_path);
        }
        None => {}
    }
    task.outcome.checks.push(check);
    Ok(())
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
