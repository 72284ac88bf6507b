//! `rastral bench`.

use std::time::{Duration, Instant};

use rastral::{Encoder, Frame, Renderer};
use serde_json::json;

use crate::args::BenchArgs;
use crate::console::{self, Failure, Result, about};
use crate::input::Input;
use crate::json::milliseconds;
use crate::outputs::Output;
use crate::{Status, stats};

pub fn run(args: &BenchArgs) -> Result<Status> {
    args.running.start_threads()?;
    if args.input.is_dir() {
        return Err(Failure::at(&args.input, "is a folder; bench times one model or scene file"));
    }
    let (outputs, loader) = (outputs(args)?, args.running.loading.loader());
    let (input, flags) = (Input::named(&args.input, &loader), args.flags.settings()?);
    let settings = input.settings(&flags)?;
    let mut options = settings.options()?;
    options.simd = args.running.simd;
    args.data.ask_for_planes(&mut options);
    let (mut scene, load_time) = timed(|| input.load(&loader, &flags))?;

    // Several views or frames take turns.
    let shots = settings.shots_of(&scene).map_err(about(&input.path))?;
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    let (mut times, frames) = (Vec::new(), args.frames as usize);
    for shot in shots.iter().cycle().take(frames + 1) {
        let draw = || {
            settings.pose(&mut scene, *shot)?;
            renderer.render(&scene, &settings.camera(&scene, *shot)?, &options, &mut frame)
        };
        times.push(timed(draw).map_err(about(&input.path))?.1);
    }
    if let Some(warning) = frame.warnings().first().filter(|_| args.running.loading.strict) {
        return Err(about(&input.path)(warning.clone().into()));
    }
    if !args.running.quiet {
        console::tell_each("warning", scene.warnings().iter().chain(frame.warnings()));
        console::tell_each("note", scene.notes());
    }
    let (_, encode_time) = timed(|| Encoder::PNG.encode(&frame))?;
    for output in outputs {
        frame.save_with(output.encoder, output.path(&input, shots[frames % shots.len()], false))?;
    }
    if args.running.stats {
        console::tell(stats::describe(frame.stats(), load_time, encode_time));
    }
    print(args, &frame, [load_time, encode_time], &mut times[1..]).map(|()| Status::Done)
}

fn outputs(args: &BenchArgs) -> Result<Vec<Output>> {
    let mut outputs = Output::all_of(&args.data)?;
    outputs.extend(args.output.as_ref().map(|path| Output::picture("-o", path)).transpose()?);
    if outputs.iter().any(|output| output.is_standard_stream) {
        return Err(Failure::new("bench saves to files only: standard output has the times"));
    }
    Ok(outputs)
}

fn timed<T, E>(work: impl FnOnce() -> Result<T, E>) -> Result<(T, Duration), E> {
    let start = Instant::now();
    Ok((work()?, start.elapsed()))
}

fn print(
    args: &BenchArgs,
    frame: &Frame,
    once: [Duration; 2],
    times: &mut [Duration],
) -> Result<()> {
    times.sort_unstable();
    let (count, last) = (times.len(), times.len() - 1);
    let median = (times[last / 2] + times[count / 2]) / 2;
    let [min, median, max] = [times[0], median, times[last]].map(milliseconds);
    let [load, encode] = once.map(milliseconds);
    let (triangles, threads) = (frame.stats().triangles, frame.stats().threads);
    let simd = frame.stats().simd.name();
    if args.json {
        return console::print_json(&json!({
            "triangles": triangles,
            "threads": threads,
            "simd": simd,
            "load_ms": load,
            "encode_ms": encode,
            "frame_ms": {"min": min, "median": median, "max": max},
        }));
    }
    console::print(format_args!(
        "{triangles} triangles, {}x{}, {threads} threads, {simd}\n\
         load   {load:9.2} ms\n\
         frame  {median:9.2} ms, the median of {count} (min {min:.2}, max {max:.2})\n\
         encode {encode:9.2} ms",
        frame.width(),
        frame.height(),
    ))
}
