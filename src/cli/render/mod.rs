//! `raytrace SCENE...`

mod line;
pub mod plan;
pub mod provenance;
mod studio;
mod watch;

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use super::arguments::{OUTPUT, PICTURE, Picture, RUNNING, SCENES};
use super::batch::{self, Batch};
use super::destination::Encoding;
use super::files::{self, Inputs, is_stream};
use super::loading::Loading;
use super::verbatim::Verbatim;
use super::{Status, console};
use crate::error::Error;
use crate::output;
use crate::render::Shard;
use crate::scene::Scene;
use line::{Line, Outcome};
use plan::{Plan, Shot, Task};
use studio::Studio;

/// What is to be rendered, here or on a cluster.
#[derive(clap::Args)]
pub struct Request {
    /// A .ron, .nff or mesh file, a folder of scenes, or - for RON on stdin
    #[arg(value_name = "SCENE", required = true)]
    pub scenes: Vec<PathBuf>,

    /// The image: .png, .jpg, .ppm, .exr or .gif, or - for stdout. #### takes the frame number
    /// [default: STEM.png, or STEM_####.png for an animation]
    #[arg(short, long, value_name = "FILE", help_heading = OUTPUT)]
    pub output: Option<PathBuf>,

    /// The folder for the images, made if need be [default: the current one]
    #[arg(long, value_name = "DIR", conflicts_with = "output", help_heading = OUTPUT)]
    pub out_dir: Option<PathBuf>,

    #[command(flatten, next_help_heading = OUTPUT)]
    pub encoding: Verbatim<Encoding>,

    #[command(flatten, next_help_heading = PICTURE)]
    pub picture: Verbatim<Picture>,

    #[command(flatten, next_help_heading = SCENES)]
    pub loading: Verbatim<Loading>,
}

#[derive(clap::Args)]
#[group(id = "render")]
pub struct Arguments {
    #[command(flatten)]
    request: Request,

    /// Do share K of N: scenes of a batch, numbered frames, or else tiles, as a part for `merge`
    #[arg(long, value_name = "K/N", help_heading = RUNNING)]
    shard: Option<Shard>,

    /// Leave out each scene or frame whose images all exist
    #[arg(long, help_heading = RUNNING)]
    skip_existing: bool,

    /// Render again whenever a scene, or a file that it uses, changes
    #[arg(long, conflicts_with_all = ["skip_existing", "shard"], help_heading = RUNNING)]
    watch: bool,

    /// Print a line of JSON for each image: its size, ray counts and times, or its error
    #[arg(long, help_heading = RUNNING)]
    json: bool,
}

pub fn run(arguments: &Arguments, quiet: bool) -> Result<Status, Error> {
    check_streams(arguments)?;
    let plan = Plan::new(&arguments.request)?;
    let run = Run { arguments, plan: &plan, quiet, tally: Mutex::default() };
    if arguments.watch {
        return watch::watch(&run);
    }
    let tasks: Vec<&Task> = match arguments.shard {
        Some(shard) if plan.is_batch => shard.share(&plan.tasks).collect(),
        _ => plan.tasks.iter().collect(),
    };
    let start = Instant::now();
    let (skipped, tasks): (Vec<&Task>, Vec<&Task>) = tasks.into_iter().partition(|task| run.skips(task));
    skipped.iter().try_for_each(|task| run.tell(task, &task.still, Outcome::SKIPPED, false))?;
    run.render(&tasks, &|_, _| ())?;
    let Tally { rendered, skipped, failed } = run.tally.into_inner().expect("no report panicked");
    if (plan.tasks.len() > 1 || rendered + skipped > 1) && !quiet {
        let seconds = start.elapsed().as_secs_f64();
        console::note(&format!("{rendered} rendered, {skipped} skipped, {failed} failed in {seconds:.2} s"));
    }
    Ok(if failed > 0 { Status::Trouble } else { Status::Done })
}

fn check_streams(arguments: &Arguments) -> Result<(), Error> {
    let to_stdout = arguments.request.output.as_deref().is_some_and(is_stream);
    let from_stdin = arguments.request.scenes.iter().any(|scene| is_stream(scene));
    let problem = if arguments.watch && (to_stdout || from_stdin) {
        "--watch needs files, not `-`"
    } else if to_stdout && arguments.json {
        "--json and `-o -` both need stdout"
    } else if to_stdout && !arguments.request.picture.aovs().is_empty() {
        "--aov writes files beside the output, so it cannot go with `-o -`"
    } else {
        return Ok(());
    };
    Err(Error::new(problem))
}

/// Is told how the loading of each task's scene went, by the task's index.
type OnLoad<'a> = dyn Fn(usize, &Result<Scene, Error>) + Sync + 'a;

#[derive(Default)]
struct Tally {
    rendered: usize,
    skipped: usize,
    failed: usize,
}

struct Run<'a> {
    arguments: &'a Arguments,
    plan: &'a Plan<'a>,
    quiet: bool,
    tally: Mutex<Tally>,
}

impl Run<'_> {
    /// Whether a task can be left out from the start. The rest are judged file by file.
    fn skips(&self, task: &Task) -> bool {
        let Self { arguments, plan, .. } = *self;
        let loading = &plan.request.loading;
        // Only RON or an option can animate a scene, whose files then have other names.
        let is_still = || {
            !files::has_extension(&task.scene, &["ron"]) && loading.given.is_empty()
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
    fn render(&self, tasks: &[&Task], on_load: &OnLoad) -> Result<(), Error> {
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
            let check = |file| {
                own.protect(file)
                    .and_then(|()| inputs.protect(file))
                    .and_then(|()| output::check_destination(file))
            };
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

    fn tell(&self, task: &Task, shot: &Shot, outcome: Outcome, one_by_one: bool) -> Result<(), Error> {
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
