//! `raytrace convert`

use std::path::PathBuf;

use super::write_ron;
use crate::cli::Status;
use crate::cli::files::Inputs;
use crate::cli::loading::{self, Loading};
use crate::error::Error;
use crate::paths::folder_of;
use crate::scene;

#[derive(clap::Args)]
#[group(id = "convert")]
pub struct Arguments {
    /// The scene: .ron, .nff, .obj, .ply, .stl, or - for RON on stdin
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The RON file to write, or - for stdout
    #[arg(short, long, value_name = "OUT.ron")]
    output: PathBuf,

    #[command(flatten)]
    loading: Loading,
}

pub fn run(Arguments { input, output, loading }: &Arguments, quiet: bool) -> Result<Status, Error> {
    let input = loading::input(input)?;
    Inputs::from_iter(loading.load_input(input.clone(), quiet)?.files).protect(output)?;
    write_ron(output, &scene::to_ron(input, &loading.options(), folder_of(output))?)?;
    Ok(Status::Done)
}
