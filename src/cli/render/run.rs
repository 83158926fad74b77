//! Carries out a plan: leaves out what is done, renders the rest, and tells how each went.

use std::path::Path;
use std::sync::Mutex;

use super::Arguments;
use super::line::{Line, Outcome};
use super::plan::{Plan, Shot, Task};
use super::studio::Studio;
use crate::cli::batch::{self, Batch};
use crate::cli::console;
use crate::cli::files::Inputs;
use crate::error::Error;
use crate::formats::SceneFormat;
use crate::scene::Scene;

/// Is told how the loading of each task's scene went, by the task's index.
type OnLoad<'a> = dyn Fn(usize, &Result<Scene, Error>) + Sync + 'a;

#[derive(Default)]
pub struct Tally {
    pub rendered: usize,
    pub skipped: usize,
    pub failed: usize,
}

pub struct Run<'a> {
    pub arguments: &'a Arguments,
    pub plan: &'a Plan<'a>,
    pub quiet: bool,
    pub tally: Mutex<Tally>,
}

impl Run<'_> {
    /// Whether a task can be left out from the start. The rest are judged file by file.
    pub fn skips(&self, task: &Task) -> bool {
        let Self { arguments, plan, .. } = *self;
        let loading = &plan.request.loading;
        // Only RON or an option can animate a scene, whose files then have other names.
        let is_still = || {
            !SceneFormat::of(&task.scene).is_some_and(SceneFormat::is_ron) && loading.given.is_empty()
                || !loading.load(&task.scene, true).is_ok_and(|scene| scene.timeline().is_some())
        };
        arguments.skip_existing
            && task.still.exists()
            && match plan.is_batch {
                true => plan.has_fixed_names() || is_still(),
                false => plan.has_fixed_names() && arguments.shard.is_none(),
            }
    }

    /// Renders and reports some of the plan's tasks.
    pub fn render(&self, tasks: &[&Task], on_load: &OnLoad) -> Result<(), Error> {
        let Self { arguments, plan, quiet, .. } = *self;
        let (all, old_frames): (Vec<&Path>, _) =
            (plan.tasks.iter().map(|task| &*task.scene).collect(), plan.old_frames());
        let outputs =
            tasks.iter().flat_map(|task| task.still.files()).chain(old_frames.iter().map(|path| &**path));
        let inputs = batch::shared_inputs(&all, &plan.request.loading, outputs);
        let scenes = tasks.iter().map(|task| &*task.scene).collect();
        let batch = Batch::new(scenes, &plan.request.loading, &plan.options, quiet);
        let one_by_one = batch.is_shown() && plan.tasks.len() == 1 || arguments.watch && !quiet;
        batch.run(
            |index, scene| {
                on_load(index, &scene);
                let (task, mut held) = (tasks[index], Vec::new());
                // A lone scene's frames are told at once. In a batch they wait for their turn.
                self.make(task, scene, &batch, &inputs, &mut |shot, outcome| {
                    if tasks.len() == 1 {
                        return batch.suspend(|| self.tell(task, shot, outcome, one_by_one));
                    }
                    held.push((shot.clone(), outcome));
                    Ok(())
                })?;
                Ok(held)
            },
            |index, held: Result<Vec<_>, Error>| {
                held?
                    .into_iter()
                    .try_for_each(|(shot, outcome)| self.tell(tasks[index], &shot, outcome, one_by_one))
            },
        )
    }

    /// Stops at a scene's first failure, and fails only if `report` does.
    fn make(
        &self,
        task: &Task,
        scene: Result<Scene, Error>,
        batch: &Batch,
        inputs: &Inputs,
        report: &mut dyn FnMut(&Shot, Outcome) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (shots, scene) = match scene.and_then(|scene| Ok((self.shots(task, &scene)?, scene))) {
            Ok(ready) => ready,
            Err(error) => return report(&task.still, Outcome::Failed { error }),
        };
        let (own, pixels) = (Inputs::from_iter(&scene.files), scene.region(&self.plan.options).pixels());
        let mut studio = Studio { plan: self.plan, batch, path: &task.scene, scene };
        let (done, due): (Vec<&Shot>, Vec<&Shot>) =
            shots.iter().partition(|shot| self.arguments.skip_existing && studio.is_done(shot));
        done.into_iter().try_for_each(|shot| report(shot, Outcome::SKIPPED))?;
        for shot in &due {
            let check = |file| own.protect(file).and_then(|()| inputs.check_output(file));
            if let Err(error) = shot.files().try_for_each(check) {
                return report(shot, Outcome::Failed { error });
            }
        }
        batch.expect(due.iter().map(|shot| u64::from(shot.playback.frames) * pixels).sum());
        for shot in due {
            match studio.make(shot) {
                Ok(rendered) => report(shot, Outcome::Rendered(rendered))?,
                Err(error) => return report(shot, Outcome::Failed { error }),
            }
        }
        Ok(())
    }

    fn shots(&self, task: &Task, scene: &Scene) -> Result<Vec<Shot>, Error> {
        let shots = self.plan.shots(task, scene)?;
        match self.arguments.shard {
            Some(shard) => self.plan.share(task, shots, shard),
            None => Ok(shots),
        }
    }

    pub fn tell(&self, task: &Task, shot: &Shot, outcome: Outcome, one_by_one: bool) -> Result<(), Error> {
        let mut tally = self.tally.lock().expect("no report panicked");
        match &outcome {
            Outcome::Rendered(done) => {
                tally.rendered += 1;
                if one_by_one {
                    console::note(&format!("{}: {done}", shot.output.display()));
                }
            }
            Outcome::Skipped { .. } => tally.skipped += 1,
            Outcome::Failed { error } => {
                tally.failed += 1;
                console::error(error);
            }
        }
        console::print_json(self.arguments.json.then(|| Line::new(&task.scene, shot, outcome)))
    }
}
