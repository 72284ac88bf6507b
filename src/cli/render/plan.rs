//! Everything that is settled before anything is drawn.

use std::path::{Component, Path, PathBuf};

use rastral::{Encoder, Layer, Loader, RenderOptions, Settings, Shot};

use super::pin::camera_beside;
use crate::args::{RenderArgs, Shard};
use crate::console::{self, Failure, Result, about};
use crate::destination::panel_beside;
use crate::gather::{Search, gather};
use crate::input::Input;
use crate::outputs::{Output, Outputs};
use crate::show::Terminal;
use crate::streams::is_standard_stream;
use crate::template::Field;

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
    /// If pictures are to be shown.
    pub terminal: Option<Terminal>,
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

/// A file that is written or compared with.
pub struct UsedFile {
    /// What asks for it.
    pub flag: &'static str,
    pub path: PathBuf,
}

impl Job<'_> {
    pub fn path(&self, output: &Output, shot: Shot) -> PathBuf {
        output.path(self.input, shot, self.shots.len() > 1)
    }
}

impl<'a> Plan<'a> {
    /// With no input chosen yet.
    pub fn new(args: &'a RenderArgs) -> Result<Self> {
        let flags = args.flags.settings()?;
        let outputs = Outputs::new(args)?;
        let terminal = if args.outputs.show { terminal_for(args, &outputs)? } else { None };
        let loader = args.running.loading.loader();
        let has_all_formats = args.batch.all_formats;
        let search = Search { loader: &loader, has_all_formats, is_quiet: args.running.quiet };
        let inputs = gather(&args.inputs, search)?;
        let plan = Self {
            args,
            outputs,
            loader,
            inputs,
            chosen: Vec::new(),
            flags,
            terminal,
            wants_drawing: false,
            wants_thumbnails: false,
        };
        plan.check_flags()?;
        Ok(plan)
    }

    /// Takes this shard's inputs, and settles what depends on how many they are.
    pub fn choose_inputs(&mut self) -> Result<()> {
        self.chosen = share(&self.inputs, self.args.batch.shard);
        if let Some(sheet) = &self.args.outputs.sheet {
            Encoder::for_path(Layer::Picture, sheet)?;
            self.choose_sheet_defaults();
        }
        Ok(())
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
        let is_one_file =
            self.outputs.picture.as_ref().is_some_and(|output| !output.has(Field::Frame));
        let is_animation = is_one_file && shots.len() > 1 && shots[0].frame.is_some();
        Ok(Job { input, settings, options, shots, is_animation })
    }

    /// The output that takes all of a job's shots as one file, if there is one.
    pub fn animated_output(&self, job: &Job) -> Option<&Output> {
        if job.is_animation { self.outputs.picture.as_ref() } else { None }
    }

    /// The files that a job writes.
    pub fn written_by(&self, job: &Job) -> Vec<UsedFile> {
        let updated = if self.args.golden.update { self.outputs.reference.as_ref() } else { None };
        let mut files = files_of(job, self.outputs.written().chain(updated));
        files.extend(self.pinned_cameras(job, updated));
        files
    }

    fn pinned_cameras(&self, job: &Job, reference: Option<&Output>) -> Vec<UsedFile> {
        let references = files_of(job, reference.filter(|_| self.args.golden.pin).into_iter());
        references
            .iter()
            .map(|it| UsedFile { flag: "--pin", path: camera_beside(&it.path) })
            .collect()
    }

    /// All files that a job may write or compare with.
    pub fn used_by(&self, job: &Job) -> Vec<UsedFile> {
        // The default picture path follows the reference, so a fault of that is told first.
        let mut files = files_of(job, self.outputs.reference.iter().chain(self.outputs.written()));
        files.extend(self.pinned_cameras(job, self.outputs.reference.as_ref()));
        for shot in &job.shots {
            if let Some(path) = self.panel_path(job, *shot) {
                files.push(UsedFile { flag: "a difference panel", path });
            }
        }
        files
    }

    /// Where a difference from the reference is shown: beside the picture, or in `output` if that
    /// goes to a stream, a device or an animation.
    pub fn panel_path(&self, job: &Job, shot: Shot) -> Option<PathBuf> {
        let reference = job.path(self.outputs.reference.as_ref()?, shot);
        let picture = job.path(self.outputs.picture.as_ref()?, shot);
        let is_device = picture.metadata().is_ok_and(|metadata| !metadata.is_file());
        if !(job.is_animation || is_standard_stream(&picture) || is_device) {
            return Some(panel_beside(&picture));
        }
        let names = reference.components().filter(|part| matches!(part, Component::Normal(_)));
        Some(panel_beside(&Path::new("output").join(names.collect::<PathBuf>())))
    }

    /// The files that belong to the call as a whole.
    pub fn shared_files(&self) -> Vec<UsedFile> {
        let mut files = Vec::new();
        if let Some(path) = &self.args.outputs.sheet {
            files.push(UsedFile { flag: "--sheet", path: path.clone() });
        }
        if let Some(path) = &self.args.golden.comparing.report {
            files.push(UsedFile { flag: "--report", path: path.clone() });
        }
        files
    }

    fn options(&self, settings: &Settings) -> rastral::Result<RenderOptions> {
        let mut options = settings.options()?;
        self.args.outputs.data.ask_for_planes(&mut options);
        options.simd = self.args.running.simd;
        options.validate()?;
        Ok(options)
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
        let keeps_views_apart = |output: &Output| output.has(Field::View);
        self.wants_drawing = is_lone_file
            && self.outputs.written().chain(&self.outputs.reference).all(keeps_views_apart);
        let mut cell_count = 0;
        for index in &self.chosen {
            cell_count += self.job(&self.inputs[*index]).map_or(1, |job| job.shots.len());
        }
        let writes_only_the_sheet = self.outputs.written().next().is_none();
        self.wants_thumbnails = cell_count > MOST_FULL_SIZE_CELLS && writes_only_the_sheet;
    }
}

fn terminal_for(args: &RenderArgs, outputs: &Outputs) -> Result<Option<Terminal>> {
    let terminal = Terminal::find();
    if terminal.is_none() {
        if outputs.picture.is_none() && args.outputs.sheet.is_none() {
            return Err(Failure::new("--show needs a terminal; write a file with -o instead"));
        }
        if !args.running.quiet {
            console::tell("warning: --show needs a terminal, so nothing is shown");
        }
    }
    Ok(terminal)
}

fn files_of<'a>(job: &Job, outputs: impl Iterator<Item = &'a Output>) -> Vec<UsedFile> {
    let mut files = Vec::new();
    for output in outputs {
        let is_one_file = job.is_animation && output.flag == "-o";
        let shots = if is_one_file { &job.shots[..1] } else { &job.shots };
        for shot in shots {
            files.push(UsedFile { flag: output.flag, path: job.path(output, *shot) });
        }
    }
    files
}

/// Dealt out in the order of the paths' bytes, since a shell's order depends on its locale.
fn share(inputs: &[Input], shard: Option<Shard>) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..inputs.len()).collect();
    let Some(Shard { number, count }) = shard else { return indices };
    indices.sort_by_key(|index| &inputs[*index].path);
    indices.into_iter().skip(number - 1).step_by(count).collect()
}
