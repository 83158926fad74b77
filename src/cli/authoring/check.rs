//! `raytrace check` loads scenes to report their errors and warnings.

use std::path::PathBuf;

use crate::cli::load_args::LoadArgs;
use crate::cli::{ExitStatus, console, files};
use crate::error::Error;

#[derive(clap::Args)]
pub struct Arguments {
    /// A scene or model in any format that can be rendered, a folder of them, or - for stdin
    #[arg(value_name = "SCENE", required = true)]
    scenes: Vec<PathBuf>,

    #[command(flatten)]
    load_args: LoadArgs,
}

pub fn run(arguments: &Arguments, quiet: bool) -> Result<ExitStatus, Error> {
    let mut status = ExitStatus::Success;
    for path in &files::find_scenes(&arguments.scenes)? {
        match arguments.load_args.load(path, None, quiet) {
            Ok(_) if quiet => {}
            Ok(_) => console::note(&format!("{}: ok", path.display())),
            Err(error) => {
                console::error(&error);
                status = ExitStatus::Error;
            }
        }
    }
    Ok(status)
}
