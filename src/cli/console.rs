//! Data goes to stdout and all else to stderr, with colour and a bar only on a terminal.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::Instant;

use annotate_snippets::Renderer;
use indicatif::style::ProgressTracker;
use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};

use crate::error::{Error, Warning};
use crate::text::printable;

fn use_color() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn renderer() -> Renderer {
    if use_color() { Renderer::styled() } else { Renderer::plain() }
}

/// Ignores a failed write, since there is nowhere left to report it.
fn print_to_stderr(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn note(text: &str) {
    print_to_stderr(&printable(text));
}

pub fn error(error: &Error) {
    print_to_stderr(&error.render(&renderer()));
}

pub fn warning(warning: &Warning) {
    print_to_stderr(&warning.render(&renderer()));
}

/// Prints each value to stdout as one line of JSON.
pub fn print_json<T: serde::Serialize>(values: impl IntoIterator<Item = T>) -> Result<(), Error> {
    let mut stdout = io::BufWriter::new(io::stdout().lock());
    let print = |value: T| {
        serde_json::to_writer(&mut stdout, &value).map_err(io::Error::from).and_then(|()| writeln!(stdout))
    };
    values.into_iter().try_for_each(print).and_then(|()| stdout.flush()).map_err(stdout_error)
}

/// Prints a line to stdout.
pub fn print(text: &str) -> Result<(), Error> {
    writeln!(io::stdout(), "{text}").map_err(stdout_error)
}

pub fn stdout_error(cause: io::Error) -> Error {
    Error::io("write to", Path::new("stdout"), cause)
}

/// Makes a bar that shows only on a terminal, and clears itself when dropped.
pub fn progress_bar(length: u64, quiet: bool) -> ProgressBar {
    if quiet || !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let template = if use_color() {
        "{wide_bar:.cyan/blue} {percent:>3}%  {left}"
    } else {
        "{wide_bar} {percent:>3}%  {left}"
    };
    ProgressBar::new(length).with_style(
        ProgressStyle::with_template(template)
            .expect("the template is valid")
            .with_key("left", TimeLeft { start: Instant::now() }),
    )
}

/// Estimates the time left from the pace of all the work so far. Tiles come in a scattered order, so that is
/// a fair sample, where the recent pace would swing with each slow tile.
#[derive(Clone)]
struct TimeLeft {
    /// This is the last time that nothing was done yet, so loading does not count.
    start: Instant,
}

impl ProgressTracker for TimeLeft {
    fn clone_box(&self) -> Box<dyn ProgressTracker> {
        Box::new(self.clone())
    }

    fn tick(&mut self, state: &ProgressState, now: Instant) {
        if state.pos() == 0 {
            self.start = now;
        }
    }

    fn reset(&mut self, _: &ProgressState, now: Instant) {
        self.start = now;
    }

    fn write(&self, state: &ProgressState, text: &mut dyn fmt::Write) {
        let (done, total) = (state.pos(), state.len().unwrap_or(0));
        if done > 0 {
            let left = self.start.elapsed().mul_f64(total.saturating_sub(done) as f64 / done as f64);
            let _ = write!(text, "{:#} left", HumanDuration(left));
        }
    }
}

/// Returns the heading with the lines of `details` indented below it.
pub fn with_details(heading: &str, details: &str) -> String {
    printable(&details.lines().fold(heading.to_owned(), |text, line| text + "\n    " + line))
}
