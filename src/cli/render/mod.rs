//! `raytrace SCENE...`

mod line;
mod plan;
mod watch;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::arguments::Picture;
use super::batch::{self, Batch};
use super::files::{self, Inputs};
use super::loading::Loading;
use super::{Status, console};
use crate::error::Error;
use crate::film::Image;
use crate::output::{self, Encoder};
use crate::scene::Scene;
use line::{Line, Outcome, Rendered, Seconds};
use plan::{Destination, Plan, Task};

#[derive(clap::Args)]
#[group(id = "render")]
pub struct Arguments {
    /// A .ron, .nff or mesh file, a folder of scenes, or - for RON on stdin
    #[arg(value_name = "SCENE", required = true)]
    scenes: Vec<PathBuf>,

    #[command(flatten)]
    destination: Destination,

    #[command(flatten)]
    picture: Picture,

    #[command(flatten)]
    loading: Loading,

    /// Leave out each scene whose images all exist
    #[arg(long)]
    skip_existing: bool,

    /// Render again whenever a scene, or a file that it uses, changes
    #[arg(long, conflicts_with = "skip_existing")]
    watch: bool,

    /// Print a line of JSON for each scene: its size, ray counts and times, or its error
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, quiet: bool) -> Result<Status, Error> {
    let plan = Plan::new(arguments)?;
    let run = Run { arguments, plan: &plan, quiet };
    if arguments.watch {
        return watch::watch(&run);
    }
    let (skipped, tasks): (Vec<&Task>, Vec<&Task>) =
        plan.tasks.iter().partition(|task| arguments.skip_existing && task.is_done());
    if arguments.json {
        console::print_json(skipped.iter().map(|task| Line::new(task, Outcome::Skipped { skipped: true })))?;
    }
    let start = Instant::now();
    let failed = run.render(&tasks, &|_, _| ())?;
    if plan.tasks.len() > 1 && !quiet {
        let (rendered, skipped, seconds) =
            (tasks.len() - failed, skipped.len(), start.elapsed().as_secs_f64());
        console::note(&format!("{rendered} rendered, {skipped} skipped, {failed} failed in {seconds:.2} s"));
    }
    Ok(if failed > 0 { Status::Trouble } else { Status::Done })
}

/// Is told how the loading of each task's scene went, by the task's index.
type OnLoad<'a> = dyn Fn(usize, &Result<Scene, Error>) + Sync + 'a;

struct Run<'a> {
    arguments: &'a Arguments,
    plan: &'a Plan,
    quiet: bool,
}

impl Run<'_> {
    /// Renders and reports some of the plan's tasks, and returns how many failed.
    fn render(&self, tasks: &[&Task], on_load: &OnLoad) -> Result<usize, Error> {
        let Self { arguments, plan, quiet } = *self;
        let all: Vec<&Path> = plan.tasks.iter().map(|task| &*task.scene).collect();
        let inputs =
            batch::shared_inputs(&all, &arguments.loading, tasks.iter().flat_map(|task| task.files()));
        let scenes = tasks.iter().map(|task| &*task.scene).collect();
        let (batch, mut failed) = (Batch::new(scenes, &arguments.loading, &plan.options, quiet), 0);
        let one_by_one = batch.is_shown() && plan.tasks.len() == 1 || arguments.watch && !quiet;
        batch.run(
            |index, scene| {
                on_load(index, &scene);
                self.make(tasks[index], &scene?, &batch, &inputs)
            },
            |index, result| {
                match &result {
                    Ok(done) if one_by_one => {
                        console::note(&format!("{}: {done}", tasks[index].output.display()))
                    }
                    Ok(_) => {}
                    Err(error) => {
                        console::error(error);
                        failed += 1;
                    }
                }
                console::print_json(arguments.json.then(|| Line::new(tasks[index], result.into())))
            },
        )?;
        Ok(failed)
    }

    fn make(&self, task: &Task, scene: &Scene, batch: &Batch, inputs: &Inputs) -> Result<Rendered, Error> {
        let job = batch.job(&task.scene, scene)?;
        self.plan
            .encoder
            .format
            .check(job.layout)
            .map_err(|cause| Error::io("write", &task.output, cause))?;
        let own: Inputs = scene.files.iter().collect();
        for file in task.files() {
            own.protect(file)
                .and_then(|()| inputs.protect(file))
                .and_then(|()| output::check_destination(file))?;
        }

        let (start, mut write) = (Instant::now(), 0.0);
        let mut save = |image: Image, encoder: Encoder, path: &Path| {
            let start = Instant::now();
            let saved =
                if files::is_stream(path) { print(&image, encoder) } else { encoder.save(&image, path) };
            write += start.elapsed().as_secs_f64();
            saved
        };
        // The picture comes last, so that whoever waits for it finds the rest.
        for (aov, path) in &task.aovs {
            save(job.aov(*aov), self.plan.aov_format().into(), path)?;
        }
        let (image, rays) = batch.render(&job);
        save(image, self.plan.encoder, &task.output)?;
        let (parse, build) = (scene.parse_time.as_secs_f64(), scene.build_time.as_secs_f64());
        let seconds = Seconds { parse, build, render: start.elapsed().as_secs_f64() - write, write };
        Ok(Rendered { width: job.region.width, height: job.region.height, rays, seconds })
    }
}

fn print(image: &Image, encoder: Encoder) -> Result<(), Error> {
    let mut stdout = BufWriter::new(io::stdout());
    encoder.write(image, &mut stdout).and_then(|()| stdout.flush()).map_err(console::stdout_error)
}
