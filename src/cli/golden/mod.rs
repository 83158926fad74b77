//! `raytrace test` renders scenes and compares them with their golden images.

mod html;
mod junit;
mod report_images;
mod results;
mod runner;
mod suite;

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use super::batch::{self, Batch};
use super::files::{self, InputFiles};
use super::load_args::LoadArgs;
use super::options::{ImageArgs, PICTURE_HEADING, SCENES_HEADING};
use super::thresholds::ThresholdArgs;
use super::{ExitStatus, console};
use crate::error::Error;
use crate::output::{self, Sink};
use crate::paths::folder_of;
use crate::scene::Scene;
use crate::text::printable;
use results::{CaseResult, SuiteResults};
use runner::CaseRunner;
use suite::Suite;

#[derive(clap::Args)]
#[group(id = "test")]
pub struct Arguments {
    /// Scene files, or folders of them
    #[arg(value_name = "SCENE", required = true)]
    scenes: Vec<PathBuf>,

    /// The folder of golden images [default: golden, beside each scene]
    #[arg(long, value_name = "DIR")]
    golden: Option<PathBuf>,

    /// Write the golden images that are missing or no longer match
    #[arg(long)]
    update: bool,

    /// Where to keep the images of failures [default: failures, in the golden folder]
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,

    /// Write a self-contained HTML report
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE.xml")]
    junit: Option<PathBuf>,

    /// Print a line of JSON for each image
    #[arg(long)]
    json: bool,

    #[command(flatten, next_help_heading = "Comparing")]
    thresholds: ThresholdArgs,

    #[command(flatten, next_help_heading = PICTURE_HEADING)]
    image: ImageArgs,

    #[command(flatten, next_help_heading = SCENES_HEADING)]
    load_args: LoadArgs,
}

type ReportWriter = fn(&SuiteResults, &mut Sink) -> io::Result<()>;

pub fn run(arguments: &Arguments, quiet: bool) -> Result<ExitStatus, Error> {
    let (start, suite, options) = (Instant::now(), Suite::new(arguments)?, arguments.image.options());
    let reports: [(_, _, ReportWriter); 2] =
        [("--report", &arguments.report, html::write), ("--junit", &arguments.junit, junit::write)];
    let reports: Vec<_> = reports
        .into_iter()
        .filter_map(|(flag, path, write)| Some((Path::new(flag), path.as_deref()?, write)))
        .collect();
    let still_cases = || suite.still_cases.iter().flatten();
    let images = still_cases().flat_map(|case| case.files().map(|file| (&*case.scene, file)));
    files::check_distinct(images.chain(reports.iter().map(|&(flag, path, _)| (flag, path))))?;

    let scenes: Vec<&Path> = suite.scenes.iter().map(PathBuf::as_path).collect();
    let written = still_cases().flat_map(|case| case.written_files(arguments.update));
    let inputs = batch::shared_inputs(&scenes, &arguments.load_args, written);
    for &(flag, path, _) in &reports {
        // `test --report *.ron` must not overwrite the first scene.
        if files::is_scene(path) || files::is_stdio(path) {
            return Err(Error::io(
                "write",
                path,
                format!("{} takes the name of a report file", flag.display()),
            ));
        }
        files::create_folder(folder_of(path))?;
        output::check_destination(path)?;
    }

    let batch = Batch::new(scenes, &arguments.load_args, &options, quiet);
    let criteria = arguments.thresholds.criteria();
    let runner = CaseRunner {
        batch: &batch,
        inputs,
        criteria,
        update: arguments.update,
        keep_report_images: arguments.report.is_some(),
    };
    let (mut cases, files_read) = (Vec::new(), Mutex::new(Vec::new()));
    let frame_counts = Mutex::new(HashMap::new());
    batch.run(
        |index, scene: Result<Scene, Error>| {
            let results = scene.and_then(|mut scene| {
                files_read.lock().expect("nothing panicked").extend(scene.files.clone());
                let frame_count = scene.timeline().map(|timeline| timeline.frames);
                frame_counts.lock().expect("nothing panicked").insert(&*suite.scenes[index], frame_count);
                let cases = suite.cases_of(index, &scene, arguments)?;
                let color_images = cases.iter().filter(|case| case.aov.is_none()).count() as u64;
                batch.set_total_pixels(color_images * scene.region(&options).pixels());
                Ok(cases.into_iter().map(|case| runner.run(case, &mut scene)).collect::<Vec<_>>())
            });
            results.unwrap_or_else(|error| {
                suite.still_cases[index]
                    .iter()
                    .map(|case| CaseResult::broken(case.clone(), error.clone()))
                    .collect()
            })
        },
        |_, results| {
            results.iter().try_for_each(|result| print_result(result, arguments.json, quiet))?;
            cases.extend(results);
            Ok(())
        },
    )?;

    let orphans = suite.orphans(&frame_counts.into_inner().expect("nothing panicked"));
    let results = SuiteResults { cases, orphans, seconds: start.elapsed().as_secs_f64() };
    let files_read: InputFiles = files_read.into_inner().expect("nothing panicked").into_iter().collect();
    for (_, path, write) in reports {
        files_read.check_not_input(path)?;
        output::save(path, |file| write(&results, file))?;
    }
    print_summary(&results, arguments.json, quiet)?;
    Ok(results.cases.iter().map(|result| result.outcome.status()).max().unwrap_or(ExitStatus::Success))
}

fn print_result(result: &CaseResult, json: bool, quiet: bool) -> Result<(), Error> {
    result.error.iter().for_each(console::error);
    let succeeded = result.outcome.status() == ExitStatus::Success;
    if json {
        console::print_json([result.to_json_record()])
    } else if succeeded && quiet {
        Ok(())
    } else {
        let details = if succeeded || result.error.is_some() { String::new() } else { result.details() };
        console::print(&console::with_details(
            &format!("{:8}{}", result.outcome.name(), result.case.name()),
            &details,
        ))
    }
}

fn print_summary(results: &SuiteResults, json: bool, quiet: bool) -> Result<(), Error> {
    if json {
        let line = |path: &PathBuf| serde_json::json!({"golden": path.to_string_lossy(), "status": "orphan"});
        return console::print_json(results.orphans.iter().map(line));
    }
    if quiet {
        return Ok(());
    }
    for orphan in &results.orphans {
        console::print(&printable(&format!("orphan  {} has no scene", orphan.display())))?;
    }
    console::print(&format!("{} in {:.2} s", results.summary(), results.seconds))
}
