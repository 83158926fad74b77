//! `raytrace compare`

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::files::{self, Inputs, is_stream};
use super::verdict::{Thresholds, Verdict, paragraph};
use super::{Status, console};
use crate::compare;
use crate::error::Error;
use crate::film::Image;

#[derive(clap::Args)]
#[group(id = "compare")]
pub struct Arguments {
    /// The reference image: PNG, JPEG, PPM or EXR, or - for stdin
    a: PathBuf,

    /// The image to judge, or - for stdin
    b: PathBuf,

    #[command(flatten)]
    thresholds: Thresholds,

    /// Write a picture of where they differ
    #[arg(long, value_name = "FILE")]
    diff: Option<PathBuf>,

    /// Print the result as a line of JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Line<'a> {
    a: Cow<'a, str>,
    b: Cow<'a, str>,
    #[serde(flatten)]
    verdict: &'a Verdict,
}

pub fn run(arguments: &Arguments, quiet: bool) -> Result<Status, Error> {
    let Arguments { a, b, .. } = arguments;
    if is_stream(a) && is_stream(b) {
        return Err(Error::new("only one of the images can come from stdin"));
    }
    let (reference, actual) = rayon::join(|| read(a), || read(b));
    let (reference, actual, criteria) = (reference?, actual?, arguments.thresholds.criteria());
    if let Some(path) = &arguments.diff {
        Inputs::from_iter([a, b]).protect(path)?;
        compare::picture(&reference, &actual, &criteria).save(path)?;
    }
    let verdict = Verdict::new(&reference, &actual, &criteria);
    if arguments.json {
        console::print_json([Line { a: a.to_string_lossy(), b: b.to_string_lossy(), verdict: &verdict }])?;
    } else if !(quiet && verdict.passed) {
        let heading = format!(
            "{} and {} {}",
            a.display(),
            b.display(),
            if verdict.passed { "match" } else { "differ" }
        );
        console::print(&paragraph(&heading, &verdict.to_string()))?;
    }
    Ok(if verdict.passed { Status::Done } else { Status::Differ })
}

fn read(path: &Path) -> Result<Image, Error> {
    if is_stream(path) {
        compare::decode(&files::read_stdin()?, Path::new("stdin"))
    } else {
        compare::read(path)
    }
}
