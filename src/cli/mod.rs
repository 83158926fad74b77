//! The command line.

mod arguments;
mod authoring;
mod batch;
mod compare;
mod comparison_summary;
mod console;
mod destination;
mod files;
mod frames;
mod golden;
mod load_args;
mod manual;
mod merge;
mod options;
mod povray;
mod probe;
mod ray_table;
mod recorded_args;
mod render;
#[cfg(any(unix, windows))]
mod signals;
mod slurm;
mod thresholds;

use std::process::ExitCode;

use clap::Parser;

use crate::error::Error;
use crate::parallel::{self, TaskLog};
use arguments::{Arguments, Command};

/// The exit statuses are those of `diff`. Of several, the greatest is the program's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum ExitStatus {
    Success = 0,
    ImagesDiffer = 1,
    Error = 2,
}

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    // Windows shells leave wildcards for the program to expand.
    let words: Vec<_> = wild::args_os().collect();
    if let Some(switches) = povray::arguments(&words) {
        return povray::main(switches, start);
    }
    let status = run(Arguments::parse_from(words)).unwrap_or_else(|error| {
        console::error(&error);
        ExitStatus::Error
    });
    ExitCode::from(status as u8)
}

/// Prepares the process for a command, and starts its threads.
fn start(threads: usize) -> Result<rayon::ThreadPool, Error> {
    #[cfg(any(unix, windows))]
    signals::clean_up_on_stop().map_err(|cause| Error::new(format!("cannot handle signals: {cause}")))?;
    parallel::pool(threads).map_err(|cause| Error::new(format!("cannot start the threads: {cause}")))
}

fn run(arguments: Arguments) -> Result<ExitStatus, Error> {
    let pool = start(arguments.threads.map_or(0, usize::from))?;
    let command = || match &arguments.command {
        None if arguments.print_schema => manual::schema(),
        None => render::run(&arguments.render, arguments.quiet),
        Some(Command::AuthoringCommand(command)) => command.run(arguments.quiet),
        Some(Command::Probe(probe)) => probe::run(probe, arguments.quiet),
        Some(Command::Compare(compare)) => compare::run(compare, arguments.quiet),
        Some(Command::Merge(merge)) => merge::run(merge, arguments.quiet),
        Some(Command::Slurm(slurm)) => slurm::run(slurm, arguments.threads, arguments.quiet),
        Some(Command::Completions { shell }) => manual::completions(*shell),
        Some(Command::Man) => manual::man(),
        Some(Command::Test(test)) => golden::run(test, arguments.quiet),
    };
    pool.install(|| {
        let Some(path) = &arguments.record_tasks else { return command() };
        let (status, log) =
            TaskLog::record(command).ok_or_else(|| Error::new("--record-tasks works only on Linux"))?;
        std::fs::write(path, log.to_string()).map_err(|cause| Error::io("write", path, cause))?;
        status
    })
}
