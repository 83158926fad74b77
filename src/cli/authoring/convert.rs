//! `raytrace convert` writes a scene of any format as RON.

use std::path::PathBuf;

use super::write_ron;
use crate::cli::ExitStatus;
use crate::cli::files::InputFiles;
use crate::cli::load_args::LoadArgs;
use crate::error::Error;
use crate::paths::folder_of;
use crate::scene;

#[derive(clap::Args)]
#[group(id = "convert")]
pub struct Arguments {
    /// The scene: .ron, .nff, .obj, .ply, .stl, or - for stdin
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The RON file to write, or - for stdout
    #[arg(short, long, value_name = "OUT.ron")]
    output: PathBuf,

    #[command(flatten)]
    load_args: LoadArgs,
}

pub fn run(Arguments { input, output, load_args }: &Arguments, quiet: bool) -> Result<ExitStatus, Error> {
    let input = load_args.input(input)?;
    InputFiles::from_iter(load_args.load_input(input.clone(), quiet)?.files).check_not_input(output)?;
    write_ron(output, &scene::to_ron(input, &load_args.options(), folder_of(output))?)?;
    Ok(ExitStatus::Success)
}
