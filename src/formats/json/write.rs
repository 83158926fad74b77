//! Writes a document as JSON. Numbers are written in full, so the picture stays the same.

use std::io;

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use crate::description::{Document, Object};
use crate::error::Error;
use crate::formats::brackets::{self, Cursor, Rename};

/// A longer value is spread over lines, if it holds braces.
const MAX_LINE: usize = 160;

/// Returns the text, with an object to a line. `rename` gives the new form of each file name.
pub fn write(document: &Document, rename: &Rename) -> Result<String, Error> {
    let mut text = String::from("{");
    for field in entries(&to_line(&brackets::settings(document, rename))?) {
        write_entry(&mut text, field, 1);
        text.push(',');
    }
    text += "\n  \"objects\": [";
    brackets::write_objects(&mut text, document, rename, &|text, object: Object| {
        write_entry(text, &to_line(&object)?, 2);
        text.push(',');
        Ok(())
    })?;
    text.truncate(text.trim_end_matches(',').len());
    Ok(text + "\n  ]\n}\n")
}

/// Appends a value and any key before it on a new line, indented `level` times.
fn write_entry(text: &mut String, entry: &str, level: usize) {
    let indent = format!("\n{}", "  ".repeat(level));
    *text += &indent;
    // Braces that name only a variant share its lines.
    let (mut start, mut end) = (0, entry.len());
    loop {
        let mut cursor = Cursor { text: entry, offset: start };
        cursor.key();
        let value = &entry[cursor.offset..end];
        if value.len() <= MAX_LINE || !value.starts_with(['[', '{']) || !value[1..].contains('{') {
            return *text += entry;
        }
        (start, end) = (cursor.offset + 1, end - 1);
        let parts = entries(value);
        if parts.len() > 1 || value.starts_with('[') {
            *text += &entry[..start];
            for part in parts {
                write_entry(text, part, level + 1);
                text.push(',');
            }
            text.pop();
            return text.extend([&indent, &entry[end..]]);
        }
    }
}

/// Splits what is within a value's brackets at its commas.
fn entries(value: &str) -> Vec<&str> {
    let (mut cursor, mut entries) = (Cursor { text: value, offset: 1 }, Vec::new());
    while cursor.offset + 1 < value.len() {
        let start = cursor.offset;
        cursor.next_entry();
        entries.push(value[start..cursor.offset].trim_end_matches([',', ' ']));
    }
    entries
}

fn to_line(value: &impl Serialize) -> Result<String, Error> {
    let mut line = Vec::new();
    value
        .serialize(&mut Serializer::with_formatter(&mut line, Spaced))
        .map_err(|cause| Error::new(cause.to_string()))?;
    Ok(String::from_utf8(line).expect("JSON is UTF-8"))
}

/// Puts a space after each comma and colon.
struct Spaced;

impl Formatter for Spaced {
    fn begin_array_value<W: ?Sized + io::Write>(&mut self, writer: &mut W, first: bool) -> io::Result<()> {
        writer.write_all(if first { b"" } else { b", " })
    }

    fn begin_object_key<W: ?Sized + io::Write>(&mut self, writer: &mut W, first: bool) -> io::Result<()> {
        self.begin_array_value(writer, first)
    }

    fn begin_object_value<W: ?Sized + io::Write>(&mut self, writer: &mut W) -> io::Result<()> {
        writer.write_all(b": ")
    }
}
