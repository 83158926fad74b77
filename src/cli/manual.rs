//! `raytrace completions` and `raytrace man` generate their text from the definition of the arguments.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::arguments::Arguments;
use super::{ExitStatus, console};
use crate::error::Error;

pub fn completions(shell: Shell) -> Result<ExitStatus, Error> {
    // The script goes to memory first, because the generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "raytrace", &mut script);
    io::stdout().write_all(&script).map_err(console::stdout_error)?;
    Ok(ExitStatus::Success)
}

pub fn man() -> Result<ExitStatus, Error> {
    write_man(&mut io::stdout()).map_err(console::stdout_error)?;
    Ok(ExitStatus::Success)
}

/// Writes one page, with a section for each subcommand.
fn write_man(page: &mut impl Write) -> io::Result<()> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let man = Man::new(command.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    man.render_synopsis_section(page)?;
    man.render_options_section(page)?;
    for subcommand in command.get_subcommands() {
        let (man, mut sections) = (Man::new(subcommand.clone()), Vec::new());
        man.render_description_section(&mut sections)?;
        man.render_synopsis_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        writeln!(page, ".SH \"RAYTRACE {}\"", subcommand.get_name().to_uppercase())?;
        page.write_all(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes())?;
    }
    man.render_extra_section(page)
}
