//! `raytrace test`

mod html;
mod junit;
mod report_images;
mod results;
mod runner;
mod suite;

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use super::batch::{self, Batch};
use super::files::{self, Inputs};
use super::loading::Loading;
use super::options::{PICTURE, Picture, SCENES};
use super::verdict::{Thresholds, paragraph};
use super::{Status, console};
use crate::error::Error;
use crate::output;
use crate::paths::folder_of;
use crate::scene::Scene;
use crate::text::printable;
use results::{Finding, Results};
use runner::Judge;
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
    thresholds: Thresholds,

    #[command(flatten, next_help_heading = PICTURE)]
    picture: Picture,

    #[command(flatten, next_help_heading = SCENES)]
    loading: Loading,
}

type Reporter = fn(&Results, &mut BufWriter<&File>) -> io::Result<()>;

pub fn run(arguments: &Arguments, quiet: bool) -> Result<Status, Error> {
    let (start, suite, options) = (Instant::now(), Suite::new(arguments)?, arguments.picture.options());
    let reports: [(_, _, Reporter); 2] =
        [("--report", &arguments.report, html::write), ("--junit", &arguments.junit, junit::write)];
    let reports: Vec<_> = reports
        .into_iter()
        .filter_map(|(flag, path, write)| Some((Path::new(flag), path.as_deref()?, write)))
        .collect();
    let cases = || suite.cases.iter().flatten();
    let images = cases().flat_map(|case| case.files().map(|file| (&*case.scene, file)));
    files::check_distinct(images.chain(reports.iter().map(|&(flag, path, _)| (flag, path))))?;

    let scenes: Vec<&Path> = suite.scenes.iter().map(PathBuf::as_path).collect();
    let written = cases().flat_map(|case| case.written(arguments.update));
    let inputs = batch::shared_inputs(&scenes, &arguments.loading, written);
    for &(flag, path, _) in &reports {
        // `test --report *.ron` must not cost the first scene.
        if files::is_scene(path) || files::is_stream(path) {
            return Err(Error::io(
                "write",
                path,
                format!("{} takes the name of a report file", flag.display()),
            ));
        }
        files::create_folder(folder_of(path))?;
        output::check_destination(path)?;
    }

    let batch = Batch::new(scenes, &arguments.loading, &options, quiet);
    let criteria = arguments.thresholds.criteria();
    let judge = Judge {
        batch: &batch,
        inputs,
        criteria,
        update: arguments.update,
        exhibit: arguments.report.is_some(),
    };
    let (mut findings, read) = (Vec::new(), Mutex::new(Vec::new()));
    let lengths = Mutex::new(HashMap::new());
    batch.run(
        |index, scene: Result<Scene, Error>| {
            let found = scene.and_then(|mut scene| {
                read.lock().expect("nothing panicked").extend(scene.files.clone());
                let length = scene.timeline().map(|timeline| timeline.frames);
                lengths.lock().expect("nothing panicked").insert(&*suite.scenes[index], length);
                let cases = suite.cases_of(index, &scene, arguments)?;
                let pictures = cases.iter().filter(|case| case.aov.is_none()).count() as u64;
                batch.expect(pictures * scene.region(&options).pixels());
                Ok(cases.into_iter().map(|case| judge.judge(case, &mut scene)).collect::<Vec<_>>())
            });
            found.unwrap_or_else(|error| {
                suite.cases[index].iter().map(|case| Finding::broken(case.clone(), error.clone())).collect()
            })
        },
        |_, found| {
            found.iter().try_for_each(|finding| tell(finding, arguments.json, quiet))?;
            findings.extend(found);
            Ok(())
        },
    )?;

    let orphans = suite.orphans(&lengths.into_inner().expect("nothing panicked"));
    let results = Results { findings, orphans, seconds: start.elapsed().as_secs_f64() };
    let read: Inputs = read.into_inner().expect("nothing panicked").into_iter().collect();
    for (_, path, write) in reports {
        read.protect(path)?;
        output::save(path, |file| write(&results, file))?;
    }
    conclude(&results, arguments.json, quiet)?;
    Ok(results.findings.iter().map(|finding| finding.outcome.status()).max().unwrap_or(Status::Done))
}

fn tell(finding: &Finding, json: bool, quiet: bool) -> Result<(), Error> {
    finding.error.iter().for_each(console::error);
    let fine = finding.outcome.status() == Status::Done;
    if json {
        console::print_json([finding.line()])
    } else if fine && quiet {
        Ok(())
    } else {
        let details = if fine || finding.error.is_some() { String::new() } else { finding.details() };
        console::print(&paragraph(&format!("{:8}{}", finding.outcome.name(), finding.case.name()), &details))
    }
}

fn conclude(results: &Results, json: bool, quiet: bool) -> Result<(), Error> {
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
