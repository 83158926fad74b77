//! `raytrace SCENE...`

mod line;
pub mod plan;
pub mod provenance;
mod run;
mod studio;
mod watch;

use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Instant;

use super::destination::Encoding;
use super::files::is_stream;
use super::loading::Loading;
use super::options::{OUTPUT, PICTURE, Picture, RUNNING, SCENES};
use super::verbatim::Verbatim;
use super::{Status, console};
use crate::error::Error;
use crate::render::Shard;
use line::Outcome;
use plan::{Plan, Task};
use run::{Run, Tally};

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
        Some(shard) if plan.is_batch => shard.round_robin(&plan.tasks).collect(),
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
