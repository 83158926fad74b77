//! Parses `PATH=RON`, as `--set` takes it.

use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use serde::de::DeserializeSeed;

use super::cursor::Cursor;
use super::locate::locate;
use super::syntax;
use super::tokens::{tokens, value_end};
use crate::description::{Assignment, Literal, Origin, Step, Value};
use crate::error::{Diagnostic, Place};

/// What messages call the text of an assignment.
const FILE: &str = "--set";

/// The RON value of an assignment, or one of the values within that.
#[derive(Clone, Debug)]
pub struct Fragment {
    /// The whole assignment, on one line.
    argument: Arc<str>,
    range: Range<usize>,
}

impl FromStr for Assignment<Fragment> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.replace(['\n', '\r'], " ");
        let (path, value) = path(&text).ok_or("expected PATH=RON, such as 'camera.from=(1, 2, 3)'")?;
        let depth: i32 = tokens(value, 0).map(|token| token.depth()).sum();
        let followed = format!("{value},");
        if value.trim().is_empty() || depth != 0 || value_end(&followed, 0) != value.trim_end().len() {
            return Err("expected one RON value after `=`, such as 2.5, (1, 2, 3) or \"red\"".into());
        }
        let range = text.len() - value.trim_start().len()..text.len();
        Ok(Self { path, value: Fragment { argument: text.into(), range } })
    }
}

/// Reads a path such as `a.b[2]["c.d"]=`, and returns it with the text that follows.
fn path(mut rest: &str) -> Option<(Vec<Step>, &str)> {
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

    fn place_at(&self, offset: usize) -> Place {
        Place::new(FILE, &self.argument, self.range.start + offset)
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
            let (diagnostic, offset) = syntax::explain(self.text(), &error);
            diagnostic.placed(self.place_at(offset))
        })
    }

    fn split(&self) -> Option<Value<Self>> {
        let mut cursor = Cursor { text: &self.argument[..self.range.end], at: self.range.start };
        let name = { cursor }.word();
        if name == "None" {
            return Some(Value::Map(Vec::new()));
        }
        let bracket = cursor.open()?;
        cursor.skip_blank();
        let (mut fields, mut entries) = (Vec::new(), Vec::new());
        while !matches!(cursor.peek()?, b')' | b']' | b'}') {
            let key = cursor.key();
            let range = cursor.at..value_end(cursor.text, cursor.at);

            let value = Value::Literal(Self { argument: self.argument.clone(), range });
            match key {
                Some(key) => fields.push((key.to_owned(), value)),
                None => entries.push(value),
            }
            if cursor.next_entry().is_none() {
                break;
            }
        }
        let inside = match (fields.is_empty(), entries.len(), name) {
            (true, 1, "Some") => return entries.pop(),
            (_, 0, _) if bracket != b'[' => Value::Map(fields),
            (true, ..) => Value::List(entries),
            _ => return None,
        };
        Some(if name.is_empty() { inside } else { Value::Variant(name.to_owned(), Box::new(inside)) })
    }

    fn assignment_place(&self) -> Place {
        Place::new(FILE, &self.argument, 0)
    }
}
