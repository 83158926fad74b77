//! `raytrace convert` writes a scene of any format as RON or JSON.

use std::path::PathBuf;

use super::write_scene;
use crate::cli::ExitStatus;
use crate::cli::files::{InputFiles, is_stdio};
use crate::cli::load_args::LoadArgs;
use crate::error::Error;
use crate::formats::Notation;
use crate::paths::folder_of;
use crate::scene;

#[derive(clap::Args)]
#[group(id = "convert")]
pub struct Arguments {
    /// The scene, mesh or model, or - for stdin
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The .ron or .json file to write, or - for stdout
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Write JSON to stdout, and not RON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    load_args: LoadArgs,
}

pub fn run(
    Arguments { input, output, json, load_args }: &Arguments,
    quiet: bool,
) -> Result<ExitStatus, Error> {
    let notation = match (Notation::of_path(output), *json) {
        (None, false) if is_stdio(output) => Notation::Ron,
        (None, true) if is_stdio(output) => Notation::Json,
        (Some(Notation::Ron), true) => {
            return Err(Error::io("write", output, "its name is RON's, but --json is given"));
        }
        (notation, _) => {
            notation.ok_or_else(|| Error::io("write", output, "its name must end in .ron or .json"))?
        }
    };
    let input = load_args.input(input)?;
    InputFiles::from_iter(load_args.load_input(input.clone(), None, quiet)?.files).check_not_input(output)?;
    write_scene(output, &scene::convert(input, &load_args.options(), notation, folder_of(output))?)?;
    Ok(ExitStatus::Success)
}
