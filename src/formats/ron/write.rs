//! Writes a document as RON. Numbers are written in full, so the picture stays the same.

use std::mem::take;

use ron::ser::PrettyConfig;
use serde::Serialize;

use super::syntax;
use crate::description::{Document, Object};
use crate::error::Error;
use crate::parallel;

const INDENT: &str = "    ";

/// Returns the text, with an object to a line. `rename` gives the new form of each file name.
pub fn write(document: &Document, rename: &(impl Fn(&str) -> String + Sync)) -> Result<String, Error> {
    let mut settings = document.scene.clone();
    settings.objects.clear();
    settings.rename_files(rename);
    let (shapes, animation) = (take(&mut settings.shapes.0), settings.animation.take());
    let fields = to_text(&settings, 2)?;
    let mut text = format!("Scene{}\n", fields.strip_suffix(')').unwrap_or(&fields).trim_end());
    if let Some(animation) = animation {
        text += &format!("    animation: {},\n", to_text(&animation, 2)?.replace('\n', "\n    "));
    }
    if !shapes.is_empty() {
        text += "    shapes: {\n";
        for (name, shape) in shapes {
            write_object(&mut text, &format!("{}: ", to_text(&name, 0)?), shape, 2)?;
        }
        text += "    },\n";
    }
    text += "    objects: [\n";

    let write_run = |&run: &usize| {
        let (mut lines, mut outcome) = (String::new(), Ok(()));
        document.read_run(run, |_, object| {
            let mut object = object.clone();
            object.rename_files(rename);
            if outcome.is_ok() {
                outcome = write_object(&mut lines, "", object, 2);
            }
        })?;
        outcome.map(|()| lines)
    };
    let runs: Vec<usize> = (0..document.run_count()).collect();
    parallel::try_map_in_order(&runs, write_run, |lines| text += &lines)?;
    Ok(text + "    ],\n)\n")
}

/// Appends an object after `prefix`, indented `level` times. Its children get lines of their own.
fn write_object(text: &mut String, prefix: &str, mut object: Object, level: usize) -> Result<(), Error> {
    let children = object.children_mut().map(take).unwrap_or_default();
    let (line, indent) = (to_text(&object, 0)?, INDENT.repeat(level));
    text.extend([&indent, prefix]);
    // The list of children is the first field, so the first `]` closes it.
    let (head, tail) = line.split_at(line.find(']').filter(|_| !children.is_empty()).unwrap_or(0));
    if !children.is_empty() {
        text.extend([head, "\n"]);
        children.into_iter().try_for_each(|child| write_object(text, "", child, level + 1))?;
        *text += &indent;
    }
    text.extend([tail, ",\n"]);
    Ok(())
}

/// Serializes a value. Brackets nested more than `depth` deep stay on one line.
fn to_text(value: &impl Serialize, depth: usize) -> Result<String, Error> {
    let layout = PrettyConfig::new().depth_limit(depth).new_line("\n");
    syntax::options().to_string_pretty(value, layout).map_err(|cause| Error::new(cause.to_string()))
}
