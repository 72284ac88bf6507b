//! `--reference` and `--update`.

use rastral::front_end::add_to_report;
use rastral::golden::{self, Picture};
use rastral::{Encoder, Frame, Layer, Shot};

use super::check::{CameraState, Check};
use super::guard::is_own_png;
use super::pin::Pin;
use super::task::Task;
use crate::console::{Result, about, shown};

pub fn check(task: &mut Task, shot: Shot, frame: &Frame, pin: Option<Pin>) -> Result<()> {
    let plan = task.batch.plan;
    let Some(output) = &plan.outputs.reference else { return Ok(()) };
    let Some(panel_path) = plan.panel_path(task.job, shot) else { return Ok(()) };
    let golden = &plan.args.golden;
    let path = task.job.path(output, shot);
    let tolerance = golden.comparing.tolerance();
    let actual = Picture::from(frame);
    let expected = match Picture::open(&path) {
        Err(error) if path.exists() && !golden.update => return Err(error.into()),
        opened => opened.ok(),
    };
    let comparison =
        expected.as_ref().map(|expected| golden::compare(expected, &actual, tolerance));
    let camera = match &pin {
        Some(pin) => pin.has_moved().map_or(CameraState::Missing, CameraState::HasMoved),
        None => CameraState::NotPinned,
    };
    let mut check = Check { reference: path, comparison, camera, is_updated: false, panel: None };
    if golden.update {
        if check.fails() {
            let bytes = output.encoder.encode(frame).map_err(about(&check.reference))?;
            task.write(&check.reference, &bytes)?;
            check.is_updated = true;
        }
        if let Some(pin) = pin.filter(|_| camera != CameraState::HasMoved(false)) {
            task.write(&pin.path, &Encoder::for_path(Layer::Camera, &pin.path)?.encode(frame)?)?;
            check.is_updated = true;
        }
    }
    if golden.comparing.report.is_some() {
        let name = shown(&check.reference);
        let report = &mut task.outcome.report;
        if camera == CameraState::Missing && !golden.update {
            report.add_failure(&name, check.remark());
        } else {
            add_to_report(report, &name, expected.as_ref(), &actual, tolerance, check.remark());
        }
    }
    if let Some(expected) = expected
        && check.word() == "different"
    {
        let panel = golden::panel(&expected, &actual, tolerance)?;
        task.write(&panel_path, &Encoder::PNG.encode(&panel)?)?;
        check.panel = Some(panel_path);
    } else if is_own_png(&panel_path) && task.check(&panel_path).is_ok() {
        // An earlier failure's panel would now mislead.
        let _ = std::fs::remove_file(&panel_path);
    }
    task.outcome.checks.push(check);
    Ok(())
}
