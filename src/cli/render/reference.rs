//! `--reference` and `--update`.

use rastral::golden::{self, Picture};
use rastral::{Encoder, Frame, Shot};

use super::check::Check;
use super::guard::is_own_png;
use super::task::Task;
use crate::console::{Result, about, shown};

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
