//! `raytrace slurm`: a job array for the shards that are not yet done, then a merge if need be.

mod sbatch;
mod script;

use std::env;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};

use rayon::prelude::*;

use super::files::{self, Inputs, is_stream};
use super::render::plan::{Plan, Shot};
use super::render::{Request, provenance};
use super::{Status, console};
use crate::error::Error;
use crate::output::part::{Part, Provenance};
use crate::render::Shard;
use crate::text::ranges;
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

    /// Write the scripts, and print the sbatch commands instead of running them
    #[arg(long)]
    dry_run: bool,

    #[command(flatten)]
    request: Request,
}

/// What the shards divide.
enum Work {
    /// The files of a batch's scenes, or of frames. Each is either done or not.
    Files { done: Vec<bool> },
    /// The tiles of one file.
    Tiles { output: PathBuf, provenance: Provenance },
}

pub fn run(arguments: &Arguments, threads: Option<u16>, quiet: bool) -> Result<Status, Error> {
    let (request, count) = (&arguments.request, arguments.shards);
    if request.scenes.iter().chain(&request.output).any(|path| is_stream(path)) {
        return Err(Error::new("jobs need files, not `-`"));
    }
    let plan = Plan::new(request)?;
    let work = survey(&plan, quiet)?;
    let lost = |cause| Error::new(format!("cannot find this program or the current folder: {cause}"));
    let (here, program) = (env::current_dir().map_err(lost)?, env::current_exe().map_err(lost)?);
    let folder = path::absolute(work_dir(arguments, &plan)).map_err(lost)?;
    let part = |shard: Shard| folder.join(format!("part-{}-of-{count}.png", shard.number()));
    let is_due = |&shard: &Shard| match &work {
        Work::Files { done } => shard.round_robin(done).any(|done| !done),
        Work::Tiles { provenance, .. } => !Part::is_current(&part(shard), shard, provenance),
    };
    let shards: Vec<Shard> = Shard::all(count).collect();
    let due: Vec<u32> = shards.par_iter().copied().filter(is_due).map(Shard::number).collect();
    let note = |text: String| (!quiet && !arguments.dry_run).then(|| console::note(&text));

    files::create_folder(&folder)?;
    let sbatch = Sbatch { folder: &folder, options: &arguments.sbatch, dry_run: arguments.dry_run };
    let mut after = Vec::new();
    if due.is_empty() {
        note("nothing is left to render".to_owned());
    } else {
        let script = render_script(Script::new(&here, &program), arguments, &work, &folder);
        let mut options = vec![format!("--array={}", ranges(&due))];
        options.extend(threads.map(|threads| format!("--cpus-per-task={threads}")));
        let job = sbatch.submit("render", script, &options)?;
        note(format!("job {job} renders {} of {count} shards; logs go to {}", due.len(), folder.display()));
        // Left alone, the merge would wait for ever after a failure.
        after = vec![format!("--dependency=afterok:{job}"), "--kill-on-invalid-dep=yes".to_owned()];
    }
    if let Work::Tiles { output, .. } = &work {
        let script =
            Script::new(&here, &program).code(" merge").code(THREADS).words(request.encoding.words());
        let script = script.code(" --output=").text(output).words(shards.into_iter().map(part));
        note(format!("job {} merges {}", sbatch.submit("merge", script, &after)?, output.display()));
    }
    Ok(Status::Done)
}

/// As many as Slurm granted, even where it does not enforce that.
const THREADS: &str = r#" --threads="${SLURM_CPUS_ON_NODE:-1}""#;

fn render_script(script: Script, arguments: &Arguments, work: &Work, folder: &Path) -> Script {
    let (request, count) = (&arguments.request, arguments.shards);
    let mut script = script
        .code(&format!(r#" --shard="$SLURM_ARRAY_TASK_ID/{count}" --skip-existing --json"#))
        .code(THREADS);
    if let Work::Tiles { .. } = work {
        script = script
            .code(" --output=")
            .text(folder)
            .code(&format!(r#"/part-"$SLURM_ARRAY_TASK_ID"-of-{count}.png"#));
    } else {
        for (flag, path) in [(" --output=", &request.output), (" --out-dir=", &request.out_dir)] {
            script = path.iter().fold(script, |script, path| script.code(flag).text(path));
        }
        script = script.words(request.encoding.words());
    }
    script.words(request.picture.words()).words(request.loading.words()).code(" --").words(&request.scenes)
}

/// Loads each scene, so that a slip shows now and not after hours in the queue.
fn survey(plan: &Plan, quiet: bool) -> Result<Work, Error> {
    let mut done = Vec::new();
    for task in &plan.tasks {
        let scene = plan.request.loading.load(&task.scene, quiet)?;
        let (shots, inputs) = (plan.shots(task, &scene)?, Inputs::from_iter(&scene.files));
        let tiled = plan.tiled(task, &shots)?;
        for file in shots.iter().filter(|shot| tiled.is_some() || !shot.exists()).flat_map(Shot::files) {
            inputs.check_output(file)?;
        }
        match tiled {
            Some(shot) => {
                return Ok(Work::Tiles {
                    output: shot.output.clone(),
                    provenance: provenance::of(&scene, shot, plan)?,
                });
            }
            None if plan.is_batch => done.push(shots.iter().all(Shot::exists)),
            None => done.extend(shots.iter().map(Shot::exists)),
        }
    }
    Ok(Work::Files { done })
}

fn work_dir(arguments: &Arguments, plan: &Plan) -> PathBuf {
    arguments.work_dir.clone().unwrap_or_else(|| {
        let output = &plan.tasks[0].still.output;
        let mut name =
            if plan.is_batch { output.with_file_name("batch") } else { output.clone() }.into_os_string();
        name.push(".slurm");
        name.into()
    })
}
