//! Reads POV-Ray's scene description language, as version 3.7 understands it.
//!
//! A scene is a program. `language` runs it, `syntax` reads what it yields into the `model`, and `output`
//! turns each finished object into the plain description that any other format would give.

mod budget;
mod keywords;
mod language;
mod lexer;
mod model;
mod options;
mod output;
mod problem;
mod standard;
mod syntax;

pub use options::{Clock, Options};
pub use output::InsideTest;

use crate::description::Document;
use crate::error::{Diagnostic, Error};
use crate::files::Files;
use crate::source::Source;
use language::Parser;
use output::Output;
use problem::Parsed;

pub fn read(
    source: Source,
    files: &Files,
    options: &Options,
    inside_test: InsideTest,
) -> Result<Document, Error> {
    if u32::try_from(source.text.len()).is_err() {
        return Err(Diagnostic::new("the file is larger than the limit of 4 GiB")
            .placed(source.file_place())
            .into());
    }
    let mut parser = Parser::new(source, files, options);
    run(&mut parser, inside_test).map_err(|problem| problem.into_error(&parser.input.sources))
}

fn run(parser: &mut Parser, inside_test: InsideTest) -> Parsed<Document> {
    let mut output = Output::new(parser.options);
    while let Some(node) = parser.next_object()? {
        let added = output.add(&node, &parser.globals.default_texture, &mut parser.budget);
        added.map_err(|problem| parser.with_calls(problem))?;
    }
    output.finish(&parser.globals, &parser.input.sources, inside_test)
}
