//! Writes a document as RON. Numbers are written in full, so the picture stays the same.

use std::fmt::Write;
use std::mem::take;

use serde::Serialize;

use crate::description::tokens::{self, Brackets, Token};
use crate::description::{Document, Object};
use crate::error::Error;
use crate::formats::brackets::{self, Rename};

const INDENT: &str = "    ";

/// Returns the text, with an object to a line. `rename` gives the new form of each file name.
pub fn write(document: &Document, rename: &Rename) -> Result<String, Error> {
    let mut settings = brackets::settings(document, rename);
    let (shapes, animation) = (take(&mut settings.shapes.0), settings.animation.take());
    let fields = to_text(&settings, 2);
    let mut text = format!("Scene{}\n", fields.strip_suffix(')').unwrap_or(&fields).trim_end());
    if let Some(animation) = animation {
        text += &format!("    animation: {},\n", to_text(&animation, 2).replace('\n', "\n    "));
    }
    if !shapes.is_empty() {
        text += "    shapes: {\n";
        for (name, shape) in shapes {
            write_object(&mut text, &format!("{}: ", to_text(&name, 0)), shape, 2);
        }
        text += "    },\n";
    }
    text += "    objects: [\n";
    brackets::write_objects(&mut text, document, rename, &|text, object| write_object(text, "", object, 2))?;
    Ok(text + "    ],\n)\n")
}

/// Appends an object after `prefix`, indented `level` times. Its children get lines of their own.
fn write_object(text: &mut String, prefix: &str, mut object: Object, level: usize) {
    let children = object.children_mut().map(take).unwrap_or_default();
    let (line, indent) = (to_text(&object, 0), INDENT.repeat(level));
    text.extend([&indent, prefix]);
    // The list of children is the first field, so the first `]` closes it.
    let (head, tail) = line.split_at(line.find(']').filter(|_| !children.is_empty()).unwrap_or(0));
    if !children.is_empty() {
        text.extend([head, "\n"]);
        children.into_iter().for_each(|child| write_object(text, "", child, level + 1));
        *text += &indent;
    }
    text.extend([tail, ",\n"]);
}

/// Serializes a value. Tuples stay on one line, and so do other brackets that are nested more than `depth` deep.
fn to_text(value: &impl Serialize, depth: usize) -> String {
    let mut writer = Writer { text: String::new(), depth, open: Vec::new(), level: 0 };
    tokens::emit(value, &mut |token| writer.push(token).expect("a string takes any text"));
    writer.text
}

struct Writer {
    text: String,
    depth: usize,
    open: Vec<OpenBrackets>,
    /// This many of the open brackets give each entry a line.
    level: usize,
}

struct OpenBrackets {
    close: char,
    has_lines: bool,
    is_empty: bool,
}

impl Writer {
    fn push(&mut self, token: Token) -> std::fmt::Result {
        let text = &mut self.text;
        match token {
            Token::None => text.push_str("None"),
            Token::Bool(value) => write!(text, "{value}")?,
            Token::Signed(value) => write!(text, "{value}")?,
            Token::Unsigned(value) => write!(text, "{value}")?,
            Token::Number(value) => write!(text, "{value:?}")?,
            Token::String(value) => write!(text, "{value:?}")?,
            Token::Name(name) => text.push_str(name),
            Token::Open(brackets, variant) => {
                let (open, close) = match brackets {
                    Brackets::Newtype | Brackets::Tuple | Brackets::Struct => ("(", ')'),
                    Brackets::List => ("[", ']'),
                    Brackets::Map => ("{", '}'),
                };
                let has_lines =
                    self.level < self.depth && !matches!(brackets, Brackets::Newtype | Brackets::Tuple);
                text.extend([variant.unwrap_or_default(), open]);
                self.open.push(OpenBrackets { close, has_lines, is_empty: true });
                self.level += usize::from(has_lines);
            }
            Token::Entry(name) => {
                let brackets = self.open.last_mut().expect("brackets are open");
                if !take(&mut brackets.is_empty) {
                    text.push_str(if brackets.has_lines { "," } else { ", " });
                }
                if brackets.has_lines {
                    text.extend(["\n", &INDENT.repeat(self.level)]);
                }
                if let Some(name) = name {
                    text.extend([name, ": "]);
                }
            }
            Token::Colon => text.push_str(": "),
            Token::Close => {
                let brackets = self.open.pop().expect("brackets are open");
                self.level -= usize::from(brackets.has_lines);
                if brackets.has_lines && !brackets.is_empty {
                    text.extend([",\n", &INDENT.repeat(self.level)]);
                }
                text.push(brackets.close);
            }
        }
        Ok(())
    }
}
