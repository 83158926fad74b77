//! The texts that are generated from definitions: completions, the man page and the JSON Schema.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use schemars::generate::SchemaSettings;

use super::arguments::Arguments;
use super::{ExitStatus, console};
use crate::description::Scene;
use crate::error::Error;

pub fn completions(shell: Shell) -> Result<ExitStatus, Error> {
    // The script goes to memory first, because the generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "raytrace", &mut script);
    io::stdout().write_all(&script).map_err(console::stdout_error)?;
    Ok(ExitStatus::Success)
}

pub fn schema() -> Result<ExitStatus, Error> {
    // This is the draft that editors support best.
    let mut schema = SchemaSettings::draft07().into_generator().into_root_schema_for::<Scene>().to_value();
    schema["properties"]["$schema"] =
        serde_json::json!({"description": "Where an editor finds this schema.", "type": "string"});
    writeln!(io::stdout(), "{schema:#}").map_err(console::stdout_error)?;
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
