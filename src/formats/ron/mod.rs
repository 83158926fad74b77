//! Reads and writes RON.
//!
//! The `ron` crate decides what the text means and what is wrong with it.

mod assignment;
mod fast_path;
mod hints;
mod syntax;
mod tokens;
mod write;

pub use assignment::Fragment;
pub use write::write;

use super::brackets::{self, Cursor, Syntax};
use crate::description::{Document, Named, Object, Scene};
use crate::error::Error;
use crate::source::Source;

const SYNTAX: Syntax = Syntax { version, scene: syntax::parse_scene, settings, run };

pub fn read(source: Source) -> Result<Document, Error> {
    brackets::read(source, &SYNTAX)
}

/// The shapes can be as large as the objects, so they too take the fast path if they can.
fn settings(text: &str) -> Option<Scene> {
    let with_plain_shapes = || {
        let mut cursor = Cursor::new(text);
        cursor.skip_blank();
        cursor.enter()?;
        while cursor.key()? != "shapes" {
            cursor.next_entry()?;
        }
        let (shapes, end) = fast_path::named(cursor).ok()?;
        let rest = syntax::parse(&[&text[..cursor.offset], "{}", &text[end..]].concat()).ok()?;
        Some(Scene { shapes: Named(shapes), ..rest })
    };
    with_plain_shapes().or_else(|| syntax::parse(text).ok())
}

fn run(text: &str, _: bool, visit: &mut dyn FnMut(&Object)) -> Option<()> {
    let mut visited = 0;
    let fast_result = fast_path::for_each(text, |object: Object| {
        visit(&object);
        visited += 1;
    });
    if fast_result.is_err() {
        syntax::parse::<Vec<Object>>(&format!("[{text}\n]\n")).ok()?.iter().skip(visited).for_each(visit);
    }
    Some(())
}

/// Reads a version in any of RON's spellings. Of `2.1`, `2u8` or `"2"`, which a newer format might allow,
/// it takes the 2.
fn version(text: &str, offset: usize) -> Option<u64> {
    let mut cursor = Cursor { text, offset };
    let value = &cursor.text[cursor.offset..tokens::value_end(cursor.text, cursor.offset)];
    syntax::parse(value).ok().flatten().or_else(|| {
        cursor.offset += usize::from(cursor.peek()? == b'"');
        cursor.word().split(['u', 'i']).next()?.parse().ok()
    })
}
