//! Loading, drawing and writing one input.

use std::time::Instant;

use rastral::{Animation, Frame, Framing, Renderer, Scene, Shot, Warning, Writer};

use super::outcome::Outcome;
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
        let (start, input) = (Instant::now(), &self.plan.inputs[index]);
        let mut outcome = Outcome::new(&input.path);
        let drawn = catching_panics(|| {
            let job = self.plan.job(input)?;
            let (outcome, own_files) = (&mut outcome, Writer::new());
            Task { batch: self, job: &job, outcome, own_files }.run(workspace, index)
        });
        if let Err(failure) = drawn {
            *workspace = Workspace::default();
            if input.standing == Standing::Optional {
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
        let (plan, job) = (self.batch.plan, self.job);
        let mut paths = plan.written_by(job);
        paths.retain(|(_, path)| !self.is_kept(path));
        self.outcome.is_skipped = paths.is_empty() && self.batch.sheet.is_none();
        if self.outcome.is_skipped {
            return Ok(());
        }
        let Workspace { renderer, frame, scene } = workspace;
        let start = Instant::now();
        *scene = Scene::new();
        *scene = job.input.load(&plan.loader, &plan.flags)?;
        let load_time = start.elapsed();
        self.outcome.warnings.extend(scene.warnings().iter().map(Warning::to_string));
        self.outcome.notes.extend(scene.notes().iter().map(Warning::to_string));
        self.own_files = Writer::new().protecting(scene.sources());
        paths.iter().try_for_each(|(_, path)| self.check(path))?;

        let animated = plan.outputs.picture.as_ref().filter(|_| job.is_animation);
        let animation = animated.map(|it| Animation::new(it.encoder, job.settings.fps()));
        let mut animation = animation.transpose()?;
        for (number, &shot) in job.shots.iter().enumerate() {
            job.settings.pose(scene, shot).map_err(about(&job.input.path))?;
            self.take(shot, scene, renderer, frame)?;
            let start = Instant::now();
            self.save(shot, frame, animation.as_mut())?;
            if plan.args.running.stats {
                self.outcome.stats.push(stats::describe(frame.stats(), load_time, start.elapsed()));
            }
            reference::check(&mut self, shot, frame)?;
            if let Some(sheet) = self.batch.sheet {
                sheet.place(index, job, number, frame);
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

    fn take(
        &mut self,
        shot: Shot,
        scene: &Scene,
        renderer: &mut Renderer,
        frame: &mut Frame,
    ) -> Result<()> {
        let (job, input) = (self.job, &self.job.input.path);
        let mut camera = job.settings.camera(scene, shot).map_err(about(input))?;
        if self.batch.sheet.is_some()
            && shot.view.is_some()
            && shot.frame.is_none()
            && job.shots.len() > 1
        {
            camera = camera.with_framing(Framing::AllViews);
        }
        renderer.render(scene, &camera, &job.options, frame).map_err(about(input))?;
        for warning in frame.warnings() {
            let told = about(input)(warning.clone().into());
            if self.batch.plan.args.running.loading.strict {
                return Err(told);
            }
            if !self.outcome.warnings.contains(&told.to_string()) {
                self.outcome.warnings.push(told.to_string());
            }
        }
        Ok(())
    }

    /// Encodes everything first, so that a layer that does not fit leaves no half of a set.
    fn save(
        &mut self,
        shot: Shot,
        frame: &Frame,
        mut animation: Option<&mut Animation>,
    ) -> Result<()> {
        let mut files = Vec::new();
        for output in self.batch.plan.outputs.written() {
            let path = self.job.path(output, shot);
            match animation.take() {
                _ if self.is_kept(&path) => {}
                Some(animation) => animation.push(frame).map_err(about(&path))?,
                None => files.push((output.encoder.encode(frame).map_err(about(&path))?, path)),
            }
        }
        files.iter().try_for_each(|(bytes, path)| self.write(path, bytes))
    }
}
