//! The command line.

mod arguments;
mod authoring;
mod batch;
mod compare;
mod console;
mod destination;
mod files;
mod frames;
mod golden;
mod loading;
mod manual;
mod merge;
mod options;
mod probe;
mod render;
#[cfg(unix)]
mod signals;
mod slurm;
mod verbatim;
mod verdict;

use std::process::ExitCode;

use clap::Parser;

use crate::error::Error;
use crate::parallel;
use arguments::{Arguments, Command};

/// The exit status, as `diff` has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    Differ = 1,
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
    #[cfg(unix)]
    signals::clean_up_on_stop().map_err(|cause| Error::new(format!("cannot handle signals: {cause}")))?;
    let pool = parallel::pool(arguments.threads.map_or(0, usize::from))
        .map_err(|cause| Error::new(format!("cannot start the threads: {cause}")))?;
    pool.install(|| match &arguments.command {
        None => render::run(&arguments.render, arguments.quiet),
        Some(Command::Authoring(command)) => command.run(arguments.quiet),
        Some(Command::Probe(probe)) => probe::run(probe, arguments.quiet),
        Some(Command::Compare(compare)) => compare::run(compare, arguments.quiet),
        Some(Command::Merge(merge)) => merge::run(merge, arguments.quiet),
        Some(Command::Slurm(slurm)) => slurm::run(slurm, arguments.threads, arguments.quiet),
        Some(Command::Completions { shell }) => manual::completions(*shell),
        Some(Command::Man) => manual::man(),
        Some(Command::Test(test)) => golden::run(test, arguments.quiet),
    })
}
