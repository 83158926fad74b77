//! Reads and writes scenes as JSON, in serde's usual form.

mod nesting;
mod syntax;
mod tree;
mod tree_builder;
mod write;

use std::borrow::Cow;

use nesting::too_deep;
use serde::Deserialize;
use serde_json::Deserializer;
pub use syntax::syntax_error;
pub use tree::read_tree;
pub use tree_builder::to_tree;
pub use write::write;

use super::brackets::{self, Cursor, Syntax};
use crate::description::{Document, Object, Scene};
use crate::error::{Diagnostic, Error};
use crate::limits;
use crate::source::Source;

const SYNTAX: Syntax = Syntax { version, scene, settings, run };

pub fn read(source: Source) -> Result<Document, Error> {
    brackets::read(source, &SYNTAX)
}

/// Tells JSON from RON, in which no scene begins with a brace.
pub fn is_json(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

fn version(text: &str, offset: usize) -> Option<u64> {
    match Deserializer::from_str(&text[offset..]).into_iter().next()?.ok()? {
        serde_json::Value::String(version) => version.split('.').next()?.parse().ok(),
        version => version.as_f64().map(|version| version as u64),
    }
}

fn scene(source: &Source) -> Result<Scene, Error> {
    let refusal = |diagnostic, offset| Err(source.point(diagnostic, offset).into());
    if !is_json(&source.text) {
        let diagnostic = Diagnostic::new("expected a scene, such as `{\"objects\": [..]}`");
        return refusal(diagnostic, source.text.len() - source.text.trim_start().len());
    } else if let Some(offset) = too_deep(&source.text, 0) {
        return refusal(Diagnostic::new(limits::nested_too_deep()), offset);
    }
    parse(&source.text).map_err(|error| syntax_error(source, &error).into())
}

fn settings(text: &str) -> Option<Scene> {
    (is_json(text) && too_deep(text, 0).is_none()).then(|| parse(text).ok())?
}

/// Parses a text that is not nested too deep.
fn parse(text: &str) -> serde_json::Result<Scene> {
    let text = without_schema(text);
    let mut deserializer = Deserializer::from_str(&text);
    deserializer.disable_recursion_limit();
    let scene = Scene::deserialize(&mut deserializer)?;
    deserializer.end().map(|()| scene)
}

fn run(mut text: &str, is_last: bool, visit: &mut dyn FnMut(&Object)) -> Option<()> {
    const BLANKS: [char; 4] = [' ', '\n', '\r', '\t'];
    while !text.trim_start_matches(BLANKS).is_empty() {
        let mut objects = Deserializer::from_str(text).into_iter();
        visit(&objects.next()?.ok()?);
        text = text[objects.byte_offset()..].trim_start_matches(BLANKS);
        if !text.is_empty() {
            text = text.strip_prefix(',').filter(|rest| !(is_last && rest.trim_start().is_empty()))?;
        }
    }
    Some(())
}

/// Blanks out the `$schema` key, which is for editors. All else keeps its line and column.
fn without_schema(text: &str) -> Cow<'_, str> {
    let find = || {
        let mut cursor = Cursor::new(text);
        cursor.skip_blank();
        cursor.enter()?;
        loop {
            let (start, is_schema) = (cursor.offset, cursor.key()? == "$schema");
            let has_next = cursor.next_entry().is_some();
            if is_schema {
                // The last entry takes the comma before it along.
                let before = text[..start].trim_end().strip_suffix(',').filter(|_| !has_next);
                return Some(before.map_or(start, str::len)..cursor.offset);
            }
        }
    };
    let Some(range) = find() else { return text.into() };
    let blanks: String =
        text[range.clone()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
    [&text[..range.start], &blanks, &text[range.end..]].concat().into()
}
