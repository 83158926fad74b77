//! The command line.

mod arguments;
mod authoring;
mod console;
mod loading;
mod probe;
mod render;

use std::process::ExitCode;

use clap::Parser;

use crate::error::Error;
use crate::parallel;
use arguments::{Arguments, Command};

/// The exit status, as `diff` has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    Trouble = 2,
}

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    let status = run(Arguments::parse()).unwrap_or_else(|error| {
        console::error(&error);
        Status::Trouble
    });
    ExitCode::from(status as u8)
}

fn run(arguments: Arguments) -> Result<Status, Error> {
    let pool = parallel::pool(arguments.threads.map_or(0, usize::from))
        .map_err(|cause| Error::new(format!("cannot start the threads: {cause}")))?;
    pool.install(|| match &arguments.command {
        None => render::run(&arguments.render, arguments.quiet),
        Some(Command::Authoring(command)) => command.run(arguments.quiet),
        Some(Command::Probe(probe)) => probe::run(probe, arguments.quiet),
    })
}
