//! `rastral render`.

mod check;
mod claims;
mod draw;
mod guard;
mod newcomers;
mod outcome;
mod pin;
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
use crate::destination;
use crate::status::Status;

/// The picture, and all data planes or an encoded copy.
const BYTES_PER_PIXEL: u64 = 32;

pub fn run(args: &RenderArgs) -> Result<Status> {
    args.running.start_threads()?;
    let plan = make_plan(args)?;
    let writer = guard::writer_for(&plan);
    for file in plan.shared_files() {
        writer.check(&file.path)?;
    }
    let wants_sheet = args.outputs.sheet.is_some() && !plan.chosen.is_empty();
    let sheet = if wants_sheet { Some(SharedSheet::new(&plan)?) } else { None };
    let batch = Batch { plan: &plan, writer: &writer, sheet: sheet.as_ref() };

    let mut progress = Progress::new(args, plan.terminal.as_ref(), plan.chosen.len());
    schedule::run(
        &plan.chosen,
        |index| memory_needed(&plan, *index),
        |workspace: &mut Workspace, index| batch.draw(workspace, *index),
        |outcome| progress.record(outcome),
    );
    let (status, report) = progress.finish()?;

    if let Some(path) = &args.outputs.sheet
        && let Some(sheet) = sheet.and_then(SharedSheet::finish)
    {
        let encoder = args.outputs.tuned(Encoder::for_path(Layer::Picture, path)?)?;
        let bytes = encoder.encode(&sheet).map_err(about(path))?;
        destination::write(&writer, path, &bytes)?;
        if let Some(terminal) = &plan.terminal {
            terminal.print(&terminal.codes_for(&sheet)?);
        }
        progress::tell_written(args, path);
    }
    if let Some(path) = &args.golden.comparing.report {
        destination::write(&writer, path, report.to_html().as_bytes())?;
        progress::tell_written(args, path);
    }
    Ok(status)
}

fn make_plan(args: &RenderArgs) -> Result<Plan<'_>> {
    let mut plan = Plan::new(args)?;
    newcomers::settle(&mut plan);
    plan.choose_inputs()?;
    claims::check(&plan)?;
    Ok(plan)
}

fn memory_needed(plan: &Plan, index: usize) -> u64 {
    let Ok(job) = plan.job(&plan.inputs[index]) else { return 0 };
    let pixels = u64::from(job.options.width) * u64::from(job.options.height);
    schedule::loading_bytes(job.input).saturating_add(pixels * BYTES_PER_PIXEL)
}
