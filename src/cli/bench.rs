//! `rastral bench`.

use std::time::{Duration, Instant};

use rastral::front_end::metered;
use rastral::{Encoder, Frame, Renderer};
use serde_json::json;

use crate::args::BenchArgs;
use crate::console::{self, Failure, Result, about};
use crate::input::Input;
use crate::json::milliseconds;
use crate::outputs::Output;
use crate::stats;
use crate::status::Status;

pub fn run(args: &BenchArgs) -> Result<Status> {
    args.running.start_threads()?;
    if args.input.is_dir() {
        return Err(Failure::at(&args.input, "is a folder; bench times one model or scene file"));
    }
    let outputs = outputs(args)?;
    let loader = args.running.loading.loader();
    let input = Input::named(&args.input, &loader);
    let flags = args.flags.settings()?;
    let settings = input.settings(&flags)?;
    let mut options = settings.options()?;
    options.simd = args.running.simd;
    args.data.ask_for_planes(&mut options);
    let (mut scene, load_time) = timed(|| input.load(&loader, &flags))?;

    // Several views or frames take turns.
    let shots = settings.shots_of(&scene).map_err(about(&input.path))?;
    let options = metered(&settings, &mut scene, &shots, &options).map_err(about(&input.path))?;
    let mut renderer = Renderer::new();
    let mut frame = Frame::default();
    let mut frame_times = Vec::new();
    let frame_count = args.frames as usize;
    for shot in shots.iter().cycle().take(frame_count + 1) {
        let draw = || {
            settings.pose(&mut scene, *shot)?;
            renderer.render(&scene, &settings.camera(&scene, *shot)?, &options, &mut frame)
        };
        let ((), time) = timed(draw).map_err(about(&input.path))?;
        frame_times.push(time);
    }
    // It touches fresh memory, and later frames may be drawn from clusters.
    let first_frame = frame_times.remove(0);
    if let Some(warning) = frame.warnings().first()
        && args.running.loading.strict
    {
        return Err(about(&input.path)(warning.clone().into()));
    }
    if !args.running.quiet {
        console::tell_each("warning", scene.warnings().iter().chain(frame.warnings()));
        console::tell_each("note", scene.notes());
    }
    let (_, encode_time) = timed(|| Encoder::PNG.encode(&frame))?;
    let last_shot = shots[frame_count % shots.len()];
    for output in outputs {
        frame.save_with(output.encoder, output.path(&input, last_shot, false))?;
    }
    if args.running.stats {
        console::tell(stats::describe(frame.stats(), load_time, encode_time));
    }
    let times = Times { load: load_time, first_frame, frames: frame_times, encode: encode_time };
    print(args, &frame, times)?;
    Ok(Status::Done)
}

struct Times {
    load: Duration,
    first_frame: Duration,
    /// The later ones.
    frames: Vec<Duration>,
    encode: Duration,
}

fn outputs(args: &BenchArgs) -> Result<Vec<Output>> {
    let mut outputs = Output::all_of(&args.data)?;
    if let Some(path) = &args.output {
        outputs.push(Output::picture("-o", path)?);
    }
    if outputs.iter().any(|output| output.is_standard_stream) {
        return Err(Failure::new("bench saves to files only: standard output has the times"));
    }
    Ok(outputs)
}

fn timed<T, E>(work: impl FnOnce() -> Result<T, E>) -> Result<(T, Duration), E> {
    let start = Instant::now();
    Ok((work()?, start.elapsed()))
}

fn print(args: &BenchArgs, frame: &Frame, mut times: Times) -> Result<()> {
    times.frames.sort_unstable();
    let sorted = &times.frames;
    let count = sorted.len();
    let min = milliseconds(sorted[0]);
    let median = milliseconds((sorted[(count - 1) / 2] + sorted[count / 2]) / 2);
    let max = milliseconds(sorted[count - 1]);
    let load = milliseconds(times.load);
    let first = milliseconds(times.first_frame);
    let encode = milliseconds(times.encode);
    let triangles = frame.stats().triangles;
    let threads = frame.stats().threads;
    let simd = frame.stats().simd.name();
    if args.json {
        return console::print_json(&json!({
            "triangles": triangles,
            "threads": threads,
            "simd": simd,
            "load_ms": load,
            "encode_ms": encode,
            "first_frame_ms": first,
            "frame_ms": {"min": min, "median": median, "max": max},
        }));
    }
    console::print(format_args!(
        "{triangles} triangles, {}x{}, {threads} threads, {simd}\n\
         load   {load:9.2} ms\n\
         first  {first:9.2} ms, the first frame\n\
         frame  {median:9.2} ms, the median of {count} more (min {min:.2}, max {max:.2})\n\
         encode {encode:9.2} ms",
        frame.width(),
        frame.height(),
    ))
}
