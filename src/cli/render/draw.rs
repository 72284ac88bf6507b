//! Loading, drawing and writing one input.

use std::time::Instant;

use rastral::front_end::{ends_as_it_starts, metered, pinned_camera};
use rastral::{Animation, Frame, Framing, RenderOptions, Renderer, Scene, Shot, Warning, Writer};

use super::outcome::Outcome;
use super::pin::Pin;
use super::reference;
use super::task::{Batch, Task};
use crate::console::{Result, about, catching_panics, shown};
use crate::input::Standing;
use crate::stats;

/// What a thread keeps from input to input.
#[derive(Default)]
pub struct Workspace {
    renderer: Renderer,
    frame: Frame,
    /// Freed when the next is loaded, so the last need not be.
    scene: Scene,
}

impl<'a> Batch<'a> {
    pub fn draw(&self, workspace: &mut Workspace, index: usize) -> Outcome<'a> {
        let start = Instant::now();
        let input = &self.plan.inputs[index];
        let mut outcome = Outcome::new(&input.path);
        let drawn = catching_panics(|| {
            let job = self.plan.job(input)?;
            let task =
                Task { batch: self, job: &job, outcome: &mut outcome, own_files: Writer::new() };
            task.run(workspace, index)
        });
        if let Err(failure) = drawn {
            // A panic may have left it half changed.
            *workspace = Workspace::default();
            if input.standing == Standing::Optional && !failure.is_failed_write() {
                outcome.warnings.push(format!("passed over {failure}"));
                outcome.is_skipped = true;
            } else {
                outcome.report.add_failure(&shown(&input.path), &failure.to_string());
                outcome.failure = Some(failure);
            }
            if let Some(sheet) = self.sheet {
                sheet.mark_failed(index, input);
            }
        }
        outcome.time = start.elapsed();
        outcome
    }
}

impl Task<'_, '_> {
    fn run(mut self, workspace: &mut Workspace, index: usize) -> Result<()> {
        let plan = self.batch.plan;
        let job = self.job;
        let mut files = plan.written_by(job);
        files.retain(|file| !self.is_kept(&file.path));
        self.outcome.is_skipped =
            files.is_empty() && self.batch.sheet.is_none() && plan.terminal.is_none();
        if self.outcome.is_skipped {
            return Ok(());
        }
        let Workspace { renderer, frame, scene } = workspace;
        let start = Instant::now();
        // The last scene goes first, so that two are never in memory.
        *scene = Scene::new();
        *scene = job.input.load(&plan.loader, &plan.flags)?;
        let load_time = start.elapsed();
        self.outcome.warnings.extend(scene.warnings().iter().map(Warning::to_string));
        self.outcome.notes.extend(scene.notes().iter().map(Warning::to_string));
        self.own_files = Writer::new().protecting(scene.sources());
        for file in &files {
            self.check(&file.path)?;
        }

        let animated = plan.animated_output(job);
        let mut animation = match animated {
            Some(output) => Some(Animation::new(output.encoder, job.settings.fps())?),
            None => None,
        };
        let repeats_first = ends_as_it_starts(&job.settings, scene, job.shots.len());
        let loop_length = job.shots.len() - usize::from(repeats_first);
        let options = metered(&job.settings, scene, &job.shots, &job.options)
            .map_err(about(&job.input.path))?;
        for (number, &shot) in job.shots.iter().enumerate() {
            job.settings.pose(scene, shot).map_err(about(&job.input.path))?;
            let pin = self.draw_shot(shot, scene, &options, renderer, frame)?;
            let start = Instant::now();
            self.save(shot, frame, animation.as_mut(), number < loop_length)?;
            if plan.args.running.stats {
                self.outcome.stats.push(stats::describe(frame.stats(), load_time, start.elapsed()));
            }
            reference::check(&mut self, shot, frame, pin)?;
            if let Some(sheet) = self.batch.sheet {
                sheet.place(index, job, number, frame);
            } else if let Some(terminal) = &plan.terminal
                && shot.frame.is_none_or(|frame| frame == 0)
            {
                self.outcome.shown += &terminal.codes_for(frame)?;
            }
        }
        if let Some((animation, picture)) = animation.zip(animated) {
            let path = job.path(picture, job.shots[0]);
            if !self.is_kept(&path) {
                self.write(&path, &animation.finish().map_err(about(&path))?)?;
            }
        }
        Ok(())
    }

    fn draw_shot(
        &mut self,
        shot: Shot,
        scene: &Scene,
        options: &RenderOptions,
        renderer: &mut Renderer,
        frame: &mut Frame,
    ) -> Result<Option<Pin>> {
        let job = self.job;
        let input = &job.input.path;
        let mut camera = job.settings.camera(scene, shot).map_err(about(input))?;
        // The views on a sheet share one scale, as those of a technical drawing do.
        let is_one_of_several_views =
            shot.view.is_some() && shot.frame.is_none() && job.shots.len() > 1;
        if self.batch.sheet.is_some() && is_one_of_several_views {
            camera = camera.with_framing(Framing::AllViews);
        }
        let golden = &self.batch.plan.args.golden;
        let mut pin = None;
        if let Some(reference) = self.batch.plan.outputs.reference.as_ref().filter(|_| golden.pin) {
            let fitted = pinned_camera(renderer, scene, &camera, options).map_err(about(input))?;
            pin = Some(Pin::new(&job.path(reference, shot), fitted, golden.update)?);
        }
        let camera = pin.as_ref().map_or(&camera, Pin::camera);
        renderer.render(scene, camera, options, frame).map_err(about(input))?;
        for note in frame.notes() {
            let told = about(input)(note.clone().into()).to_string();
            if !self.outcome.notes.contains(&told) {
                self.outcome.notes.push(told);
            }
        }
        for warning in frame.warnings() {
            let told = about(input)(warning.clone().into());
            if self.batch.plan.args.running.loading.strict {
                return Err(told);
            }
            if !self.outcome.warnings.contains(&told.to_string()) {
                self.outcome.warnings.push(told.to_string());
            }
        }
        Ok(pin)
    }

    /// Encodes everything first, so that a layer that does not fit leaves no half of a set.
    fn save(
        &mut self,
        shot: Shot,
        frame: &Frame,
        mut animation: Option<&mut Animation>,
        is_in_loop: bool,
    ) -> Result<()> {
        let mut files = Vec::new();
        for output in self.batch.plan.outputs.written() {
            let path = self.job.path(output, shot);
            // The picture comes first, and so gets the animation.
            match animation.take() {
                _ if self.is_kept(&path) => {}
                Some(_) if !is_in_loop => {}
                Some(animation) => animation.push(frame).map_err(about(&path))?,
                None => files.push((output.encoder.encode(frame).map_err(about(&path))?, path)),
            }
        }
        for (bytes, path) in &files {
            self.write(path, bytes)?;
        }
        Ok(())
    }
}
