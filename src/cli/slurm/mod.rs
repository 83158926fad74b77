//! `raytrace slurm` submits a job array for the shards that are not yet done, then a merge if need be.

mod sbatch;
mod script;
mod user_options;

use std::env;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};

use super::files::{InputFiles, is_stdio};
use super::render::plan::{Plan, PlannedOutput};
use super::render::{RenderRequest, provenance};
use super::{ExitStatus, console};
use crate::error::{Diagnostic, Error, Warning};
use crate::output::part::{Part, Provenance};
use crate::render::Shard;
use crate::{output, parallel};
use sbatch::Sbatch;
use script::Script;

#[derive(clap::Args)]
#[group(id = "slurm")]
pub struct Arguments {
    /// How many tasks share the work
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(Shard::LIMIT)))]
    shards: u32,

    /// An option for sbatch, such as --sbatch=--time=30; may be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<OsString>,

    /// For scripts, logs and parts [default: the output's name + .slurm]
    #[arg(long, value_name = "DIR")]
    work_dir: Option<PathBuf>,

    /// Have each task keep its finished tiles, and continue from there if it is run again
    #[arg(long)]
    resume: bool,

    /// Write the scripts, and print the sbatch commands instead of running them
    #[arg(long)]
    dry_run: bool,

    #[command(flatten)]
    request: RenderRequest,
}

/// The unit in which the shards divide a render.
enum Partition {
    /// Shards take whole scenes of a batch, or numbered frames. `done` has an entry for each.
    Files { done: Vec<bool> },
    /// Shards take tiles of one file, which a merge job then joins.
    Tiles { output: PathBuf, provenance: Provenance },
}

pub fn run(arguments: &Arguments, threads: Option<u16>, quiet: bool) -> Result<ExitStatus, Error> {
    let (request, count) = (&arguments.request, arguments.shards);
    if request.scenes.iter().chain(&request.output).any(|path| is_stdio(path)) {
        return Err(Error::new("jobs need files, not `-`"));
    }
    let plan = Plan::new(request)?;
    let partition = find_partition(&plan, quiet)?;
    let path_error = |cause| Error::new(format!("cannot find this program or the current folder: {cause}"));
    let (current_dir, program) =
        (env::current_dir().map_err(path_error)?, env::current_exe().map_err(path_error)?);
    let folder = path::absolute(work_dir(arguments, &plan)).map_err(path_error)?;
    let part = |shard: Shard| format!("part-{}-of-{count}.png", shard.number());
    let is_pending = |&shard: &Shard| match &partition {
        Partition::Files { done } => shard.round_robin(done).any(|done| !done),
        Partition::Tiles { provenance, .. } => {
            !Part::is_current(&folder.join(part(shard)), shard, provenance)
        }
    };
    let shards: Vec<Shard> = Shard::all(count).collect();
    let pending: Vec<u32> = parallel::map(shards.iter(), |shard| is_pending(shard).then(|| shard.number()))
        .into_iter()
        .flatten()
        .collect();
    let note = |text: String| (!quiet && !arguments.dry_run).then(|| console::note(&text));

    let sbatch = Sbatch::new(&folder, &current_dir, &arguments.sbatch, arguments.dry_run)?;
    if let Some(indices) = sbatch.ignored_indices().filter(|_| !quiet) {
        let message = format!("ignored `{indices}` in --array: the tasks are the shards that have work left");
        console::warning(&Warning(Diagnostic::new(message)));
    }
    let mut dependency_options = Vec::new();
    if pending.is_empty() {
        note("nothing is left to render".to_owned());
    } else {
        let script = render_script(Script::new(&current_dir, &program), arguments, &partition, &folder);
        let mut options = vec![sbatch.array_option(&pending)];
        options.extend(threads.map(|threads| format!("--cpus-per-task={threads}")));
        let job = sbatch.submit("render", script, &options)?;
        note(format!(
            "{job} renders {} of {count} shards; logs go to {}",
            pending.len(),
            sbatch.logs().display()
        ));
        dependency_options = job.dependency_options();
    }
    if let Partition::Tiles { output: image, .. } = &partition {
        // A command line has no room for tens of thousands of names.
        let list = folder.join(format!("parts-of-{count}.txt"));
        let names: String = shards.into_iter().map(|shard| part(shard) + "\n").collect();
        output::save(&list, |file| file.write_all(names.as_bytes()))?;
        let script = Script::new(&current_dir, &program)
            .unquoted(" merge")
            .unquoted(THREADS_OPTION)
            .args(request.encoding.to_args());
        let script = script.unquoted(" --output=").quoted(image).unquoted(" --list=").quoted(list);
        note(format!("{} merges {}", sbatch.submit("merge", script, &dependency_options)?, image.display()));
    }
    Ok(ExitStatus::Success)
}

/// A job uses as many threads as Slurm granted, even where Slurm does not enforce that.
const THREADS_OPTION: &str = r#" --threads="${SLURM_CPUS_ON_NODE:-1}""#;

fn render_script(script: Script, arguments: &Arguments, partition: &Partition, folder: &Path) -> Script {
    let (request, count) = (&arguments.request, arguments.shards);
    let mut script = script
        .unquoted(&format!(r#" --shard="$SLURM_ARRAY_TASK_ID/{count}" --skip-existing --json"#))
        .unquoted(THREADS_OPTION)
        .args(arguments.resume.then_some("--resume"));
    if let Partition::Tiles { .. } = partition {
        script = script
            .unquoted(" --output=")
            .quoted(folder)
            .unquoted(&format!(r#"/part-"$SLURM_ARRAY_TASK_ID"-of-{count}.png"#));
    } else {
        for (flag, path) in [(" --output=", &request.output), (" --out-dir=", &request.out_dir)] {
            script = path.iter().fold(script, |script, path| script.unquoted(flag).quoted(path));
        }
        script = script.args(request.encoding.to_args());
    }
    script
        .args(request.image.to_args())
        .args(request.load_args.to_args())
        .unquoted(" --")
        .args(&request.scenes)
}

/// Finds how the render is divided. It loads each scene, so that a mistake shows now and not after hours in
/// the queue.
fn find_partition(plan: &Plan, quiet: bool) -> Result<Partition, Error> {
    let mut done = Vec::new();
    for task in &plan.tasks {
        let scene = plan.request.load_args.load(&task.scene, plan.options.size, quiet)?;
        let (outputs, inputs) = (plan.outputs(task, &scene)?, InputFiles::from_iter(&scene.files));
        let tiled = plan.tiled_output(task, &outputs)?;
        for file in
            outputs.iter().filter(|output| tiled.is_some() || !output.exists()).flat_map(PlannedOutput::files)
        {
            inputs.check_output(file)?;
        }
        match tiled {
            Some(output) => {
                return Ok(Partition::Tiles {
                    output: output.path.clone(),
                    provenance: provenance::for_output(&scene, output, plan)?,
                });
            }
            None if plan.is_batch => done.push(outputs.iter().all(PlannedOutput::exists)),
            None => done.extend(outputs.iter().map(PlannedOutput::exists)),
        }
    }
    Ok(Partition::Files { done })
}

fn work_dir(arguments: &Arguments, plan: &Plan) -> PathBuf {
    arguments.work_dir.clone().unwrap_or_else(|| {
        let output = &plan.tasks[0].still_output.path;
        let mut name =
            if plan.is_batch { output.with_file_name("batch") } else { output.clone() }.into_os_string();
        name.push(".slurm");
        name.into()
    })
}
