//! Writes a document as JSON. Numbers are written in full, so the picture stays the same.

use serde::Serialize;

use crate::description::tokens::{self, Brackets, Token};
use crate::description::{Document, Object};
use crate::error::Error;
use crate::formats::brackets::{self, Cursor, Rename};

/// A longer value is spread over lines, if it holds braces.
const MAX_LINE: usize = 160;

/// Returns the text, with an object to a line. `rename` gives the new form of each file name.
pub fn write(document: &Document, rename: &Rename) -> Result<String, Error> {
    let mut text = String::from("{");
    for field in entries(&to_line(&brackets::settings(document, rename))) {
        write_entry(&mut text, field, 1);
        text.push(',');
    }
    text += "\n  \"objects\": [";
    brackets::write_objects(&mut text, document, rename, &|text, object: Object| {
        write_entry(text, &to_line(&object), 2);
        text.push(',');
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

fn to_line(value: &impl Serialize) -> String {
    let mut writer = Writer::default();
    tokens::emit(value, &mut |token| writer.push(token).expect("memory takes any JSON"));
    String::from_utf8(writer.line).expect("JSON is UTF-8")
}

#[derive(Default)]
struct Writer {
    line: Vec<u8>,
    open: Vec<OpenBrackets>,
}

struct OpenBrackets {
    close: &'static str,
    is_variant: bool,
    /// The last entry begins at this offset, if there is one.
    entry: Option<usize>,
}

impl Writer {
    fn put(&mut self, parts: &[&str]) {
        parts.iter().for_each(|part| self.line.extend_from_slice(part.as_bytes()));
    }

    fn push(&mut self, token: Token) -> serde_json::Result<()> {
        match token {
            Token::None => self.put(&["null"]),
            Token::Bool(value) => serde_json::to_writer(&mut self.line, &value)?,
            Token::Signed(value) => serde_json::to_writer(&mut self.line, &value)?,
            Token::Unsigned(value) => serde_json::to_writer(&mut self.line, &value)?,
            Token::Number(value) => serde_json::to_writer(&mut self.line, &value)?,
            Token::String(text) | Token::Name(text) => serde_json::to_writer(&mut self.line, text)?,
            Token::Open(brackets, variant) => {
                let (open, close) = match brackets {
                    Brackets::Newtype => ("", ""),
                    Brackets::Tuple | Brackets::List => ("[", "]"),
                    Brackets::Struct | Brackets::Map => ("{", "}"),
                };
                if let Some(name) = variant {
                    self.put(&["{\"", name, "\": "]);
                }
                self.put(&[open]);
                self.open.push(OpenBrackets { close, is_variant: variant.is_some(), entry: None });
            }
            Token::Entry(name) => {
                let brackets = self.open.last_mut().expect("brackets are open");
                if brackets.entry.is_some() {
                    self.line.extend_from_slice(b", ");
                }
                brackets.entry = Some(self.line.len());
                if let Some(name) = name {
                    self.put(&["\"", name, "\": "]);
                }
            }
            Token::Colon => {
                // A frame becomes a string, as every key must be.
                let key = self.open.last().and_then(|brackets| brackets.entry).expect("a key came before");
                if self.line[key] != b'"' {
                    self.line.insert(key, b'"');
                    self.line.push(b'"');
                }
                self.put(&[": "]);
            }
            Token::Close => {
                let brackets = self.open.pop().expect("brackets are open");
                self.put(&[brackets.close, if brackets.is_variant { "}" } else { "" }]);
            }
        }
        Ok(())
    }
}
