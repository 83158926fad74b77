//! Carries out a plan: skips what exists, renders the rest, and reports each outcome.

use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;

use super::Arguments;
use super::plan::{Plan, PlannedOutput, SceneTask};
use super::record::{JsonRecord, RenderOutcome};
use super::scene_renderer::SceneRenderer;
use crate::cli::batch::{self, Batch};
use crate::cli::console;
use crate::cli::files::{self, InputFiles};
use crate::error::Error;
use crate::formats::Notation;
use crate::scene::Scene;

/// A callback that gets each task's index and the result of loading its scene.
type OnLoad<'a> = dyn Fn(usize, &Result<Scene, Error>) + Sync + 'a;

#[derive(Default)]
pub struct OutcomeCounts {
    pub rendered: usize,
    pub skipped: usize,
    pub failed: usize,
}

pub struct Runner<'a> {
    pub arguments: &'a Arguments,
    pub plan: &'a Plan<'a>,
    pub quiet: bool,
    pub counts: Mutex<OutcomeCounts>,
}

impl Runner<'_> {
    /// Returns whether a whole task can be skipped at the start. Other tasks are checked file by file.
    pub fn can_skip(&self, task: &SceneTask) -> bool {
        let Self { arguments, plan, .. } = *self;
        let load_args = &plan.request.load_args;
        // Only RON, JSON or an option can animate a scene, whose files then have other names.
        let is_still = || {
            Notation::of_path(&task.scene).is_none() && load_args.raw.is_empty()
                || !load_args
                    .load(&task.scene, plan.options.size, true)
                    .is_ok_and(|scene| scene.timeline().is_some())
        };
        arguments.skip_existing
            && task.still_output.exists()
            && match plan.is_batch {
                true => plan.has_fixed_names() || is_still(),
                false => plan.has_fixed_names() && arguments.shard.is_none(),
            }
    }

    /// Renders and reports some of the plan's tasks.
    pub fn render(&self, tasks: &[&SceneTask], on_load: &OnLoad) -> Result<(), Error> {
        let Self { arguments, plan, quiet, .. } = *self;
        let (all_scenes, existing_frames): (Vec<&Path>, _) =
            (plan.tasks.iter().map(|task| &*task.scene).collect(), plan.existing_frames());
        let written = tasks
            .iter()
            .flat_map(|task| task.still_output.files())
            .chain(existing_frames.iter().map(|path| &**path));
        let inputs = batch::shared_inputs(&all_scenes, &plan.request.load_args, written);
        let scenes = tasks.iter().map(|task| &*task.scene).collect();
        let batch = Batch::new(scenes, &plan.request.load_args, &plan.options, quiet);
        let print_each = batch.shows_progress() && plan.tasks.len() == 1 || arguments.watch && !quiet;
        batch.run(
            |index, scene| {
                on_load(index, &scene);
                let (task, mut deferred) = (tasks[index], Vec::new());
                // A lone scene's frames are reported at once. In a batch they wait for their turn.
                self.render_scene(task, scene, &batch, &inputs, &mut |output, outcome| {
                    if tasks.len() == 1 {
                        return batch.suspend(|| self.report(task, output, outcome, print_each));
                    }
                    deferred.push((output.clone(), outcome));
                    Ok(())
                })?;
                Ok(deferred)
            },
            |index, deferred: Result<Vec<_>, Error>| {
                deferred?
                    .into_iter()
                    .try_for_each(|(output, outcome)| self.report(tasks[index], &output, outcome, print_each))
            },
        )
    }

    /// Renders a scene's outputs up to the first that fails. Returns an error only if `report` does.
    fn render_scene(
        &self,
        task: &SceneTask,
        scene: Result<Scene, Error>,
        batch: &Batch,
        inputs: &InputFiles,
        report: &mut dyn FnMut(&PlannedOutput, RenderOutcome) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (outputs, scene) = match scene.and_then(|scene| Ok((self.outputs(task, &scene)?, scene))) {
            Ok(ready) => ready,
            Err(error) => return report(&task.still_output, RenderOutcome::Failed { error }),
        };
        let (scene_inputs, pixels) =
            (InputFiles::from_iter(&scene.files), scene.region(&self.plan.options).pixels());
        let (resume, preview) = (self.arguments.resume, self.arguments.preview.as_deref());
        let mut renderer = SceneRenderer {
            plan: self.plan,
            batch,
            path: &task.scene,
            scene,
            resume,
            preview,
            total_pixels: AtomicU64::new(0),
        };
        let (done, pending): (Vec<&PlannedOutput>, Vec<&PlannedOutput>) =
            outputs.iter().partition(|output| self.arguments.skip_existing && renderer.is_done(output));
        done.into_iter().try_for_each(|output| report(output, RenderOutcome::SKIPPED))?;
        for output in &pending {
            let check = |file| scene_inputs.check_not_input(file).and_then(|()| inputs.check_output(file));
            let files = || {
                output
                    .files()
                    .map(|file| (&*task.scene, file))
                    .chain(preview.map(|file| ("--preview".as_ref(), file)))
            };
            let is_distinct = preview.map_or(Ok(()), |_| files::check_distinct(files()));
            if let Err(error) = is_distinct.and_then(|()| files().try_for_each(|(_, file)| check(file))) {
                return report(output, RenderOutcome::Failed { error });
            }
        }
        let total_pixels = pending.iter().map(|output| u64::from(output.playback.frames) * pixels).sum();
        renderer.total_pixels = AtomicU64::new(total_pixels);
        batch.set_total_pixels(total_pixels);
        for output in pending {
            match renderer.write(output) {
                Ok(rendered) => report(output, RenderOutcome::Rendered(rendered))?,
                Err(error) => return report(output, RenderOutcome::Failed { error }),
            }
        }
        Ok(())
    }

    fn outputs(&self, task: &SceneTask, scene: &Scene) -> Result<Vec<PlannedOutput>, Error> {
        let outputs = self.plan.outputs(task, scene)?;
        match self.arguments.shard {
            Some(shard) => self.plan.share(task, outputs, shard),
            None => Ok(outputs),
        }
    }

    pub fn report(
        &self,
        task: &SceneTask,
        output: &PlannedOutput,
        outcome: RenderOutcome,
        print_each: bool,
    ) -> Result<(), Error> {
        let mut counts = self.counts.lock().expect("no report panicked");
        match &outcome {
            RenderOutcome::Rendered(done) => {
                counts.rendered += 1;
                if print_each {
                    console::note(&format!("{}: {done}", output.path.display()));
                }
            }
            RenderOutcome::Skipped { .. } => counts.skipped += 1,
            RenderOutcome::Failed { error } => {
                counts.failed += 1;
                console::error(error);
            }
        }
        console::print_json(self.arguments.json.then(|| JsonRecord::new(&task.scene, output, outcome)))
    }
}
