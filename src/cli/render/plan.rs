//! Everything that is settled before anything is drawn.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use rastral::{Animation, Encoder, Layer, Loader, RenderOptions, Settings, Shot};

use super::newcomers;
use crate::args::{RenderArgs, Shard};
use crate::console::{Failure, Result, about, shown};
use crate::destination::panel_beside;
use crate::folders::resolved;
use crate::input::{self, Input, is_standard_stream};
use crate::outputs::{Output, Outputs};

const DRAWING_VIEWS: &str = "front,right,top,iso";
/// Of the pictures on a crowded sheet that are not saved by themselves.
const THUMBNAIL_SIZE: &str = "320x240";
const KEYS_IN_PIXELS: [&str; 4] = ["size", "viewport", "intrinsics", "camera"];
const MOST_FULL_SIZE_CELLS: usize = 8;

pub struct Plan<'a> {
    pub args: &'a RenderArgs,
    pub outputs: Outputs,
    pub loader: Loader,
    /// Of all shards.
    pub inputs: Vec<Input>,
    /// The indices of this shard's inputs.
    pub chosen: Vec<usize>,
    pub flags: Settings,
    wants_drawing: bool,
    wants_thumbnails: bool,
}

/// What is to be done for one input.
pub struct Job<'a> {
    pub input: &'a Input,
    pub settings: Settings,
    pub options: RenderOptions,
    pub shots: Vec<Shot>,
    /// Whether the shots are frames of one file.
    pub is_animation: bool,
}

impl Job<'_> {
    pub fn path(&self, output: &Output, shot: Shot) -> PathBuf {
        output.path(self.input, shot, self.shots.len() > 1)
    }
}

impl<'a> Plan<'a> {
    pub fn new(args: &'a RenderArgs) -> Result<Self> {
        let flags = args.flags.settings()?;
        let (outputs, loader) = (Outputs::new(args)?, args.running.loading.loader());
        let inputs = input::gather(&args.inputs, &loader, args.running.quiet)?;

        let mut plan = Self {
            args,
            outputs,
            loader,
            inputs,
            chosen: Vec::new(),
            flags,
            wants_drawing: false,
            wants_thumbnails: false,
        };
        plan.check_flags()?;
        newcomers::settle(&mut plan);
        plan.chosen = share(&plan.inputs, args.batch.shard);
        if let Some(sheet) = &args.outputs.sheet {
            Encoder::for_path(Layer::Picture, sheet)?;
            plan.choose_sheet_defaults();
        }
        plan.check_paths()?;
        Ok(plan)
    }

    pub fn job<'b>(&self, input: &'b Input) -> Result<Job<'b>> {
        let mut settings = input.settings(&self.flags)?;
        if self.wants_drawing && !settings.animates() {
            // Any flag or key that places the camera takes the place of these views.
            let mut drawing = Settings::new();
            drawing.set("view", DRAWING_VIEWS)?;
            settings = drawing.overridden_by(&settings)?;
        }
        if self.wants_thumbnails && !KEYS_IN_PIXELS.iter().any(|key| settings.is_set(key)) {
            settings.set("size", THUMBNAIL_SIZE)?;
        }
        let options = self.options(&settings).map_err(about(&input.path))?;
        let shots = input.shots(&settings, &self.loader, &self.flags)?;
        let is_one_file = self.outputs.picture.as_ref().is_some_and(|it| !it.has("frame"));
        let is_animation = is_one_file && shots.len() > 1 && shots[0].frame.is_some();
        Ok(Job { input, settings, options, shots, is_animation })
    }

    /// The files that a job writes, each with its flag.
    pub fn written_by(&self, job: &Job) -> Vec<(&'static str, PathBuf)> {
        let updated = self.outputs.reference.iter().filter(|_| self.args.golden.update);
        self.paths(job, self.outputs.written().chain(updated))
    }

    /// All files that a job may write or compare with, each with its flag.
    pub fn used_by(&self, job: &Job) -> Vec<(&'static str, PathBuf)> {
        // The default picture path follows the reference, so a fault of that is told first.
        let mut paths =
            self.paths(job, self.outputs.reference.iter().chain(self.outputs.written()));
        let panels = job.shots.iter().filter_map(|shot| self.panel_path(job, *shot));
        paths.extend(panels.map(|path| ("a difference panel", path)));
        paths
    }

    /// Where a difference from the reference is shown: beside the picture, or in `output` if that
    /// goes to a stream, a device or an animation.
    pub fn panel_path(&self, job: &Job, shot: Shot) -> Option<PathBuf> {
        let reference = job.path(self.outputs.reference.as_ref()?, shot);
        let picture = job.path(self.outputs.picture.as_ref()?, shot);
        let is_device = picture.metadata().is_ok_and(|it| !it.is_file());
        if !(job.is_animation || is_standard_stream(&picture) || is_device) {
            return Some(panel_beside(&picture));
        }
        let names = reference.components().filter(|it| matches!(it, Component::Normal(_)));
        Some(panel_beside(&Path::new("output").join(names.collect::<PathBuf>())))
    }

    /// The files that belong to the call as a whole.
    pub fn shared_paths(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        let (sheet, report) = (&self.args.outputs.sheet, &self.args.golden.comparing.report);
        let named = [("--sheet", sheet), ("--report", report)].into_iter();
        named.filter_map(|(flag, path)| Some((flag, path.as_deref()?)))
    }

    fn paths<'b>(
        &self,
        job: &Job,
        outputs: impl Iterator<Item = &'b Output>,
    ) -> Vec<(&'static str, PathBuf)> {
        let mut paths = Vec::new();
        for output in outputs {
            let files = if job.is_animation && output.flag == "-o" { 1 } else { job.shots.len() };
            paths.extend(job.shots[..files].iter().map(|it| (output.flag, job.path(output, *it))));
        }
        paths
    }

    fn options(&self, settings: &Settings) -> rastral::Result<RenderOptions> {
        let mut options = settings.options()?;
        self.args.outputs.data.ask_for_planes(&mut options);
        options.simd = self.args.running.simd;
        options.validate().map(|()| options)
    }

    /// A fault of the flags alone is told once, not for each input.
    fn check_flags(&self) -> Result<()> {
        if !self.inputs.iter().any(Input::is_scene_file) {
            self.options(&self.flags)?;
        }
        let comparing = &self.args.golden.comparing;
        let compares = comparing.tolerance.is_some() || comparing.max_pixels.is_some();
        if (compares || comparing.report.is_some()) && self.outputs.reference.is_none() {
            return Err(Failure::new("--tolerance, --max-pixels and --report need --reference"));
        }
        Ok(())
    }

    fn choose_sheet_defaults(&mut self) {
        let is_lone_file = matches!(&self.inputs[..], [only] if only.dir.is_none());
        self.wants_drawing = is_lone_file
            && self.outputs.written().chain(&self.outputs.reference).all(|it| it.has("view"));
        let jobs = self.chosen.iter().map(|index| self.job(&self.inputs[*index]));
        let cells: usize = jobs.map(|job| job.map_or(1, |job| job.shots.len())).sum();
        self.wants_thumbnails =
            cells > MOST_FULL_SIZE_CELLS && self.outputs.written().next().is_none();
    }

    /// No two things may go to one file, whichever shard writes them.
    fn check_paths(&self) -> Result<()> {
        let mut claims = Claims { by_file: HashMap::new(), prints_json: self.args.batch.json };
        for (flag, path) in self.shared_paths() {
            claims.add(path, flag, None)?;
        }
        for job in self.inputs.iter().filter_map(|input| self.job(input).ok()) {
            for (flag, path) in self.used_by(&job) {
                claims.add(&path, flag, Some(job.input))?;
            }
            if let Some(picture) = self.outputs.picture.as_ref().filter(|_| job.is_animation) {
                let path = job.path(picture, job.shots[0]);
                Animation::new(picture.encoder, job.settings.fps()).map_err(about(&path))?;
            }
        }
        Ok(())
    }
}

/// Dealt out in the order of the paths' bytes, since a shell's order depends on its locale.
fn share(inputs: &[Input], shard: Option<Shard>) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..inputs.len()).collect();
    let Some(Shard { number, count }) = shard else { return indices };
    indices.sort_by_key(|index| &inputs[*index].path);
    indices.into_iter().skip(number - 1).step_by(count).collect()
}

struct Claims<'a> {
    by_file: HashMap<Box<Path>, (&'static str, Option<&'a Input>)>,
    prints_json: bool,
}

impl<'a> Claims<'a> {
    fn add(&mut self, path: &Path, flag: &'static str, input: Option<&'a Input>) -> Result<()> {
        let is_stream = is_standard_stream(path);
        if is_stream && self.prints_json {
            return Err(Failure::new(format_args!(
                "{flag} - and --json both want standard output"
            )));
        }
        let Some(file) = identity(path) else { return Ok(()) };
        let Some((first_flag, first_input)) = self.by_file.insert(file.into(), (flag, input))
        else {
            return Ok(());
        };
        let place = if is_stream { "standard output".to_owned() } else { shown(path) };
        Err(Failure::new(match (first_input, input) {
            _ if first_flag != flag => format!("{first_flag} and {flag} would both use {place}"),
            (Some(first), Some(second)) if !std::ptr::eq(first, second) => format!(
                "{} and {} would both use {place}; tell them apart with {} in {flag}",
                shown(&first.path),
                shown(&second.path),
                distinguishing_field(first, second),
            ),
            _ => format!("several pictures would use {place}; put {{view}} or {{frame}} in {flag}"),
        }))
    }
}

/// One spelling for all paths to a file; `None` for the one that any number of things may go to.
pub fn identity(path: &Path) -> Option<PathBuf> {
    let mut file = if is_standard_stream(path) { path.to_owned() } else { resolved(path) };
    if cfg!(any(windows, target_os = "macos")) {
        file = file.into_os_string().to_ascii_lowercase().into();
    }
    let is_sink = file == Path::new("/dev/null")
        || (cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul"));
    (!is_sink).then_some(file)
}

fn distinguishing_field(one: &Input, other: &Input) -> &'static str {
    if one.path.file_stem() != other.path.file_stem() {
        "{stem}"
    } else if one.path.extension() != other.path.extension() {
        "{ext}"
    } else if one.dir != other.dir {
        "{dir}"
    } else {
        "{dir}, by naming a folder that holds both,"
    }
}
