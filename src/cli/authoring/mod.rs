//! The subcommands that work on scene files, and render nothing.

mod check;
mod convert;
mod init;

use std::io::{self, Write};
use std::path::Path;

use super::files::is_stdio;
use super::{ExitStatus, console};
use crate::error::Error;
use crate::output;

#[derive(clap::Subcommand)]
pub enum AuthoringCommand {
    /// Load and validate scenes, and render nothing
    Check(check::Arguments),
    /// Write a scene or model as RON or JSON that renders the same
    Convert(convert::Arguments),
    /// Write a commented scene to start from
    Init(init::Arguments),
}

impl AuthoringCommand {
    pub fn run(&self, quiet: bool) -> Result<ExitStatus, Error> {
        match self {
            Self::Check(arguments) => check::run(arguments, quiet),
            Self::Convert(arguments) => convert::run(arguments, quiet),
            Self::Init(arguments) => init::run(arguments, quiet),
        }
    }
}

/// Writes a scene to a file, or to stdout if the path is `-`.
fn write_scene(path: &Path, text: &str) -> Result<(), Error> {
    if is_stdio(path) {
        io::stdout()
            .write_all(text.as_bytes())
            .and_then(|()| io::stdout().flush())
            .map_err(console::stdout_error)
    } else {
        output::save(path, |file| file.write_all(text.as_bytes()))
    }
}
