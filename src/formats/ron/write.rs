//! Writes a document as RON. Numbers are written in full, so the picture stays the same.

use std::mem::take;

use ron::ser::PrettyConfig;
use serde::Serialize;

use super::syntax;
use crate::description::{Document, Object};
use crate::error::Error;
use crate::formats::brackets::{self, Rename};

const INDENT: &str = "    ";

/// Returns the text, with an object to a line. `rename` gives the new form of each file name.
pub fn write(document: &Document, rename: &Rename) -> Result<String, Error> {
    let mut settings = brackets::settings(document, rename);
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

    brackets::write_objects(&mut text, document, rename, &|text, object| write_object(text, "", object, 2))?;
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
