//! Data goes to stdout and all else to stderr, with colour and a bar only on a terminal.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use annotate_snippets::Renderer;
use indicatif::{ProgressBar, ProgressStyle};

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
        "{wide_bar:.cyan/blue} {percent:>3}%  {eta} left"
    } else {
        "{wide_bar} {percent:>3}%  {eta} left"
    };
    ProgressBar::new(length)
        .with_style(ProgressStyle::with_template(template).expect("the template is valid"))
}

/// Returns the heading with the lines of `details` indented below it.
pub fn with_details(heading: &str, details: &str) -> String {
    printable(&details.lines().fold(heading.to_owned(), |text, line| text + "\n    " + line))
}
