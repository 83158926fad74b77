//! `raytrace convert`

use std::path::{Path, PathBuf};

use super::write_ron;
use crate::cli::Status;
use crate::cli::loading::{self, Loading};
use crate::error::Error;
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
    let read = loading.load_input(input.clone(), quiet)?.files;
    if let Ok(target) = output.canonicalize()
        && read.iter().any(|file| file.canonicalize().is_ok_and(|file| file == target))
    {
        return Err(Error::io("write", output, "the scene is read from it"));
    }
    write_ron(output, &scene::to_ron(input, &loading.options(), output.parent().unwrap_or(Path::new("")))?)?;
    Ok(Status::Done)
}
