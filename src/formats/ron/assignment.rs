//! Parses `PATH=RON`, as `--set` takes it.

use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use serde::de::DeserializeSeed;

use super::syntax;
use super::tokens::{tokens, value_end};
use crate::description::{Assignment, Delimiter, Literal, Origin, Step, Value};
use crate::error::{Diagnostic, Place};
use crate::formats::brackets::{Cursor, locate};

/// Messages give this as the file name of an assignment.
const FILE_NAME: &str = "--set";

/// The RON value of an assignment, or one of the values within that.
#[derive(Clone, Debug)]
pub struct Fragment {
    /// This is the whole assignment, on one line.
    argument: Arc<str>,
    range: Range<usize>,
}

impl FromStr for Assignment<Fragment> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.replace(['\n', '\r'], " ");
        let (path, value) = parse_path(&text).ok_or("expected PATH=RON, such as 'camera.from=(1, 2, 3)'")?;
        let depth: i32 = tokens(value, 0).map(|token| token.depth_change()).sum();
        let with_comma = format!("{value},");
        if value.trim().is_empty() || depth != 0 || value_end(&with_comma, 0) != value.trim_end().len() {
            return Err("expected one RON value after `=`, such as 2.5, (1, 2, 3) or \"red\"".into());
        }
        let range = text.len() - value.trim_start().len()..text.len();
        Ok(Self { path, value: Fragment { argument: text.into(), range } })
    }
}

impl Assignment<Fragment> {
    /// Returns false if it surely sets no `file` field.
    pub fn may_name_files(&self) -> bool {
        self.value.argument.contains("file")
    }
}

/// Reads a path such as `a.b[2]["c.d"]=`, and returns it with the text that follows.
fn parse_path(mut rest: &str) -> Option<(Vec<Step>, &str)> {
    let mut path = Vec::new();
    loop {
        let step;
        if let Some(quoted) = rest.strip_prefix("[\"").or(rest.strip_prefix('"')) {
            let (name, after) = quoted.split_once('"')?;
            (step, rest) = (Step::Key(name.into()), after.strip_prefix(']').unwrap_or(after));
        } else if let Some(bracketed) = rest.strip_prefix('[') {
            let (index, after) = bracketed.split_once(']')?;
            (step, rest) = (Step::Index(index.trim().parse().ok()?), after);
        } else {
            let (name, after) = rest.split_at(rest.find(['.', '[', '='])?);
            (step, rest) = (Step::Key(Some(name.trim()).filter(|name| !name.is_empty())?.into()), after);
        }
        path.push(step);
        match rest.trim_start().strip_prefix('=') {
            Some(value) => return Some((path, value)),
            None => rest = rest.strip_prefix('.').unwrap_or(rest),
        }
    }
}

impl Fragment {
    fn text(&self) -> &str {
        &self.argument[self.range.clone()]
    }

    fn slice(&self, range: Range<usize>) -> Self {
        Self { argument: self.argument.clone(), range }
    }

    fn place_at(&self, offset: usize) -> Place {
        Place::new(FILE_NAME, &self.argument, self.range.start + offset)
    }
}

/// Returns what the `key` at the start of `entry` means, or `None` if such brackets hold no such keys.
fn decode_key(entry: &str, key: &str, delimiter: Delimiter) -> Option<String> {
    match (delimiter, entry.starts_with('"')) {
        (Delimiter::Curly, true) => syntax::parse(&entry[..key.len() + 2]).ok(),
        (Delimiter::Curly, false) => key.parse::<u32>().ok().map(|frame| frame.to_string()),
        (Delimiter::Round, false) => Some(key.to_owned()),
        _ => None,
    }
}

impl Origin for Fragment {
    fn place(&self, path: &[Step]) -> Place {
        self.place_at(locate(self.text(), 0, path))
    }
}

impl Literal for Fragment {
    fn read<'de, S: DeserializeSeed<'de>>(&'de self, seed: S) -> Result<S::Value, Diagnostic> {
        syntax::options().from_str_seed(self.text(), seed).map_err(|error| {
            let before = self.argument[..self.range.start].trim_end_matches([' ', '=', ':']);
            let field = before.rsplit(|letter: char| !letter.is_alphanumeric()).next();
            let (diagnostic, offset) = syntax::explain(self.text(), field, &error);
            diagnostic.placed(self.place_at(offset))
        })
    }

    fn split(&self) -> Option<Value<Self>> {
        let mut cursor = Cursor { text: &self.argument[..self.range.end], offset: self.range.start };
        cursor.skip_blank();
        let name = cursor.word();
        cursor.skip_blank();
        if name == "None" && cursor.rest().is_empty() {
            return Some(Value::Map(Vec::new()));
        }
        let literal = self.slice(cursor.offset..self.range.end);
        let (delimiter, close) = match cursor.peek()? {
            b'(' => (Delimiter::Round, b')'),
            b'[' => (Delimiter::Square, b']'),
            b'{' => (Delimiter::Curly, b'}'),
            _ => return None,
        };
        cursor.enter()?;
        let (mut keyed, mut unkeyed) = (Vec::new(), Vec::new());
        while !matches!(cursor.peek()?, b')' | b']' | b'}') {
            let (start, key) = (cursor.offset, cursor.key());
            let value = Value::Literal(self.slice(cursor.offset..value_end(cursor.text, cursor.offset)));
            match key {
                Some(key) => keyed.push((decode_key(&cursor.text[start..], key, delimiter)?, value)),
                None => unkeyed.push(value),
            }
            if cursor.next_entry().is_none() {
                break;
            }
        }
        if cursor.rest().trim_ascii_end() != [close] {
            return None;
        }
        let entries = Box::new(match (delimiter, keyed.len(), unkeyed.len()) {
            (Delimiter::Round, 0, 1) if name == "Some" => return unkeyed.pop(),
            (Delimiter::Round | Delimiter::Curly, _, 0) => Value::Map(keyed),
            (Delimiter::Round | Delimiter::Square, 0, _) => Value::List(unkeyed),
            _ => return None,
        });
        let split = Value::Split { literal, delimiter, entries };
        Some(if name.is_empty() { split } else { Value::Variant(name.to_owned(), Box::new(split)) })
    }

    fn assignment_place(&self) -> Place {
        Place::new(FILE_NAME, &self.argument, 0)
    }
}
