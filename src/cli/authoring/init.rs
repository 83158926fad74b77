//! `raytrace init` writes a scene to start from.

use std::path::PathBuf;

use super::write_scene;
use crate::cli::files::is_stdio;
use crate::cli::{ExitStatus, console};
use crate::error::Error;
use crate::formats::Notation;

const STARTER_SCENE: &str = include_str!("starter.ron");

#[derive(clap::Args)]
#[group(id = "init")]
pub struct Arguments {
    /// The file to write, which must not exist, or - for stdout
    #[arg(default_value = "scene.ron")]
    file: PathBuf,
}

pub fn run(Arguments { file }: &Arguments, quiet: bool) -> Result<ExitStatus, Error> {
    let is_file = !is_stdio(file);
    if is_file && file.symlink_metadata().is_ok() {
        return Err(Error::io("write", file, "it exists already"));
    }
    if is_file && Notation::of_path(file) != Some(Notation::Ron) {
        return Err(Error::io("write", file, "its name must end in .ron"));
    }
    write_scene(file, STARTER_SCENE)?;
    if is_file && !quiet {
        console::note(&format!("wrote {0}; render it with `raytrace {0}`", file.display()));
    }
    Ok(ExitStatus::Success)
}
