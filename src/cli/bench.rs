//! `rastral bench`.

use std::time::{Duration, Instant};

use rastral::{Encoder, Frame, Layer, Renderer};
use serde_json::json;

use crate::args::BenchArgs;
use crate::console::{self, Failure, Result, about};
use crate::input::Input;
use crate::json::milliseconds;
use crate::{Status, stats};

pub fn run(args: &BenchArgs) -> Result<Status> {
    args.running.start_threads()?;
    if args.input.is_dir() {
        return Err(Failure::at(&args.input, "is a folder; bench times one model or scene file"));
    }
    let encoder = args.output.as_ref().map(|path| Encoder::for_path(Layer::Picture, path));
    let encoder = encoder.unwrap_or(Ok(Encoder::PNG))?;
    let loader = args.running.loading.loader();
    let input = Input::named(&args.input, &loader);
    let flags = args.flags.settings()?;
    let settings = input.settings(&flags)?;
    let mut options = settings.options()?;
    options.simd = args.running.simd;
    let (scene, load_time) = timed(|| input.load(&loader, &flags))?;

    // Several views, or a turntable's frames, take turns.
    let (mut renderer, mut frame, shots) = (Renderer::new(), Frame::default(), settings.shots());
    let mut times = Vec::new();
    for shot in shots.iter().cycle().take(args.frames as usize + 1) {
        let camera = settings.camera(&scene, *shot).map_err(about(&input.path))?;
        let draw = || renderer.render(&scene, &camera, &options, &mut frame);
        times.push(timed(draw).map_err(about(&input.path))?.1);
    }
    if let Some(warning) = frame.warnings().first().filter(|_| args.running.loading.strict) {
        return Err(about(&input.path)(warning.clone().into()));
    }
    for warning in scene.warnings().iter().chain(frame.warnings()).filter(|_| !args.running.quiet) {
        console::tell(format_args!("warning: {warning}"));
    }
    let (_, encode_time) = timed(|| encoder.encode(&frame))?;
    if let Some(path) = &args.output {
        frame.save_with(encoder, path)?;
    }
    if args.running.stats {
        console::tell(stats::describe(frame.stats(), load_time, encode_time));
    }
    print(args, &frame, [load_time, encode_time], &mut times[1..]).map(|()| Status::Done)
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
