//! `raytrace SCENE...`, the default command, renders scenes to image files.

mod frame_monitor;
pub mod plan;
mod preview;
pub mod provenance;
mod record;
mod runner;
mod scene_renderer;
mod watch;

use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Instant;

use super::destination::EncodingArgs;
use super::files::is_stdio;
use super::load_args::LoadArgs;
use super::options::{ImageArgs, OUTPUT_HEADING, PICTURE_HEADING, RUNNING_HEADING, SCENES_HEADING};
use super::recorded_args::RecordedArgs;
use super::{ExitStatus, console};
use crate::error::Error;
use crate::output::Format;
use crate::render::Shard;
use plan::{Plan, SceneTask};
use record::RenderOutcome;
use runner::{OutcomeCounts, Runner};

/// The scenes and options of a render, which the default command and `slurm` share.
#[derive(clap::Args)]
pub struct RenderRequest {
    /// A scene (.ron, .json, .pov, .nff), a model (.glb, .gltf, .obj, .ply, .stl), a folder of them, or -
    /// for stdin
    #[arg(value_name = "SCENE", required = true)]
    pub scenes: Vec<PathBuf>,

    /// The image: .png, .jpg, .ppm, .tga, .exr or .gif, or - for stdout. #### takes the frame number
    /// [default: STEM.png, or STEM_####.png for an animation]
    #[arg(short, long, value_name = "FILE", help_heading = OUTPUT_HEADING)]
    pub output: Option<PathBuf>,

    /// The folder for the images, made if need be [default: the current one]
    #[arg(long, value_name = "DIR", conflicts_with = "output", help_heading = OUTPUT_HEADING)]
    pub out_dir: Option<PathBuf>,

    #[command(flatten, next_help_heading = OUTPUT_HEADING)]
    pub encoding: RecordedArgs<EncodingArgs>,

    #[command(flatten, next_help_heading = PICTURE_HEADING)]
    pub image: RecordedArgs<ImageArgs>,

    #[command(flatten, next_help_heading = SCENES_HEADING)]
    pub load_args: RecordedArgs<LoadArgs>,
}

#[derive(clap::Args)]
#[group(id = "render")]
pub struct Arguments {
    #[command(flatten)]
    request: RenderRequest,

    /// Do share K of N: scenes of a batch, numbered frames, or else tiles, as a part for `merge`
    #[arg(long, value_name = "K/N", help_heading = RUNNING_HEADING)]
    shard: Option<Shard>,

    /// Leave out each scene or frame whose images all exist
    #[arg(long, help_heading = RUNNING_HEADING)]
    skip_existing: bool,

    /// Keep finished tiles in OUTPUT.resume, and continue from there if an earlier run was stopped
    #[arg(long, conflicts_with = "watch", help_heading = RUNNING_HEADING)]
    resume: bool,

    /// Write the picture so far to FILE every few seconds
    #[arg(long, value_name = "FILE", help_heading = RUNNING_HEADING)]
    preview: Option<PathBuf>,

    /// Render again whenever a scene, or a file that it uses, changes
    #[arg(long, conflicts_with_all = ["skip_existing", "shard"], help_heading = RUNNING_HEADING)]
    watch: bool,

    /// Print a line of JSON for each image: its size, ray counts and times, or its error
    #[arg(long, help_heading = RUNNING_HEADING)]
    json: bool,
}

pub fn run(arguments: &Arguments, quiet: bool) -> Result<ExitStatus, Error> {
    check_streams(arguments)?;
    let plan = Plan::new(&arguments.request)?;
    if arguments.preview.is_some() && plan.tasks.len() > 1 {
        return Err(Error::new(format!("--preview shows one scene, but there are {}", plan.tasks.len())));
    }
    arguments.preview.as_deref().map(Format::of).transpose()?;
    let runner = Runner { arguments, plan: &plan, quiet, counts: Mutex::default() };
    if arguments.watch {
        return watch::watch(&runner);
    }
    let tasks: Vec<&SceneTask> = match arguments.shard {
        Some(shard) if plan.is_batch => shard.round_robin(&plan.tasks).collect(),
        _ => plan.tasks.iter().collect(),
    };
    let start = Instant::now();
    let (skipped, tasks): (Vec<&SceneTask>, Vec<&SceneTask>) =
        tasks.into_iter().partition(|task| runner.can_skip(task));
    skipped
        .iter()
        .try_for_each(|task| runner.report(task, &task.still_output, RenderOutcome::SKIPPED, false))?;
    runner.render(&tasks, &|_, _| ())?;
    let OutcomeCounts { rendered, skipped, failed } = runner.counts.into_inner().expect("no report panicked");
    if (plan.tasks.len() > 1 || rendered + skipped > 1) && !quiet {
        let seconds = start.elapsed().as_secs_f64();
        console::note(&format!("{rendered} rendered, {skipped} skipped, {failed} failed in {seconds:.2} s"));
    }
    Ok(if failed > 0 { ExitStatus::Error } else { ExitStatus::Success })
}

fn check_streams(arguments: &Arguments) -> Result<(), Error> {
    let to_stdout = arguments.request.output.as_deref().is_some_and(is_stdio);
    let from_stdin = arguments.request.scenes.iter().any(|scene| is_stdio(scene));
    let problem = if arguments.watch && (to_stdout || from_stdin) {
        "--watch needs files, not `-`"
    } else if arguments.resume && (to_stdout || from_stdin) {
        "--resume needs files, not `-`"
    } else if to_stdout && arguments.json {
        "--json and `-o -` both need stdout"
    } else if to_stdout && !arguments.request.image.aovs().is_empty() {
        "--aov writes files beside the output, so it cannot go with `-o -`"
    } else {
        return Ok(());
    };
    Err(Error::new(problem))
}
