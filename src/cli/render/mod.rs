//! `rastral render`.

mod check;
mod draw;
mod guard;
mod newcomers;
mod outcome;
mod plan;
mod progress;
mod reference;
mod schedule;
mod sheet;
mod task;

use draw::Workspace;
use plan::Plan;
use progress::Progress;
use rastral::{Encoder, Layer};
use sheet::SharedSheet;
use task::Batch;

use crate::args::RenderArgs;
use crate::console::{Result, about};
use crate::{Status, destination};

/// The picture, and all data planes or an encoded copy.
const BYTES_PER_PIXEL: u64 = 32;

pub fn run(args: &RenderArgs) -> Result<Status> {
    args.running.start_threads()?;
    let plan = Plan::new(args)?;
    let writer = guard::writer_for(&plan);
    plan.shared_paths().try_for_each(|(_, path)| writer.check(path))?;
    let wants_sheet = args.outputs.sheet.is_some() && !plan.chosen.is_empty();
    let sheet = wants_sheet.then(|| SharedSheet::new(&plan)).transpose()?;
    let batch = Batch { plan: &plan, writer: &writer, sheet: sheet.as_ref() };

    let mut progress = Progress::new(args, plan.chosen.len());
    schedule::run(
        &plan.chosen,
        |index| memory_needed(&plan, *index),
        |workspace: &mut Workspace, index| batch.draw(workspace, *index),
        |outcome| progress.record(outcome),
    );
    let (status, report) = progress.finish()?;

    if let Some((sheet, path)) =
        sheet.and_then(SharedSheet::finish).zip(args.outputs.sheet.as_ref())
    {
        let bytes = Encoder::for_path(Layer::Picture, path)?.encode(&sheet).map_err(about(path))?;
        destination::write(&writer, path, &bytes)?;
        progress::tell_written(args, path);
    }
    if let Some(path) = &args.golden.comparing.report {
        destination::write(&writer, path, report.to_html().as_bytes())?;
        progress::tell_written(args, path);
    }
    Ok(status)
}

fn memory_needed(plan: &Plan, index: usize) -> u64 {
    plan.job(&plan.inputs[index]).map_or(0, |job| {
        let pixels = u64::from(job.options.width) * u64::from(job.options.height);
        schedule::loading_bytes(job.input).saturating_add(pixels * BYTES_PER_PIXEL)
    })
}
