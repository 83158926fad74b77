//! `raytrace compare` says whether and how two images differ.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::comparison_summary::ComparisonSummary;
use super::files::{self, InputFiles, is_stdio};
use super::thresholds::ThresholdArgs;
use super::{ExitStatus, console};
use crate::compare;
use crate::error::Error;
use crate::film::Image;
use crate::parallel;

#[derive(clap::Args)]
#[group(id = "compare")]
pub struct Arguments {
    /// The reference image: PNG, JPEG, PPM, TGA or EXR, or - for stdin
    a: PathBuf,

    /// The image to judge, or - for stdin
    b: PathBuf,

    #[command(flatten)]
    thresholds: ThresholdArgs,

    /// Write a picture of where they differ
    #[arg(long, value_name = "FILE")]
    diff: Option<PathBuf>,

    /// Print the result as a line of JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct JsonRecord<'a> {
    a: Cow<'a, str>,
    b: Cow<'a, str>,
    #[serde(flatten)]
    comparison: &'a ComparisonSummary,
}

pub fn run(arguments: &Arguments, quiet: bool) -> Result<ExitStatus, Error> {
    let Arguments { a, b, .. } = arguments;
    if is_stdio(a) && is_stdio(b) {
        return Err(Error::new("only one of the images can come from stdin"));
    }
    let [reference, actual] = parallel::map([&**a, b], read).try_into().expect("there are two");
    let (reference, actual, criteria) = (reference?, actual?, arguments.thresholds.criteria());
    if let Some(path) = &arguments.diff {
        InputFiles::from_iter([a, b]).check_not_input(path)?;
        compare::diff_image(&reference, &actual, &criteria).save(path)?;
    }
    let comparison = ComparisonSummary::new(&reference, &actual, &criteria);
    if arguments.json {
        console::print_json([JsonRecord {
            a: a.to_string_lossy(),
            b: b.to_string_lossy(),
            comparison: &comparison,
        }])?;
    } else if !(quiet && comparison.passed) {
        let heading = format!(
            "{} and {} {}",
            a.display(),
            b.display(),
            if comparison.passed { "match" } else { "differ" }
        );
        console::print(&console::with_details(&heading, &comparison.to_string()))?;
    }
    Ok(if comparison.passed { ExitStatus::Success } else { ExitStatus::ImagesDiffer })
}

fn read(path: &Path) -> Result<Image, Error> {
    if is_stdio(path) {
        compare::decode(&files::read_stdin()?, Path::new("stdin"))
    } else {
        compare::read(path)
    }
}
