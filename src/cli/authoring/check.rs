//! `raytrace check`

use std::path::PathBuf;

use crate::cli::loading::Loading;
use crate::cli::{Status, console, files};
use crate::error::Error;

#[derive(clap::Args)]
pub struct Arguments {
    /// A .ron, .nff or mesh file, a folder of scenes, or - for RON on stdin
    #[arg(value_name = "SCENE", required = true)]
    scenes: Vec<PathBuf>,

    #[command(flatten)]
    loading: Loading,
}

pub fn run(arguments: &Arguments, quiet: bool) -> Result<Status, Error> {
    let mut status = Status::Done;
    for path in &files::find_scenes(&arguments.scenes)? {
        match arguments.loading.load(path, quiet) {
            Ok(_) if quiet => {}
            Ok(_) => console::note(&format!("{}: ok", path.display())),
            Err(error) => {
                console::error(&error);
                status = Status::Trouble;
            }
        }
    }
    Ok(status)
}
