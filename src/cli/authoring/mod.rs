//! The subcommands that work on scene files, and render nothing.

mod check;

use super::Status;
use crate::error::Error;

#[derive(clap::Subcommand)]
pub enum Authoring {
    /// Load and validate scenes, and render nothing
    Check(check::Arguments),
}

impl Authoring {
    pub fn run(&self, quiet: bool) -> Result<Status, Error> {
        match self {
            Self::Check(arguments) => check::run(arguments, quiet),
        }
    }
}
