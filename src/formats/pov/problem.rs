//! What stops a scene, with the macro calls and includes that led there.

use std::sync::Arc;

use super::lexer::Position;
use crate::error::{Diagnostic, Error};
use crate::source::Source;

/// A message lists this many of the innermost calls, and as many of the outermost.
const LISTED_CALLS: usize = 4;

pub type Parsed<T> = Result<T, Box<Problem>>;

/// Lines are only counted once a problem is reported, since many are never.
#[derive(Clone, Debug)]
pub struct Problem {
    pub message: String,
    pub help: Option<String>,
    pub at: Position,
    /// These say how the reader got there, from the innermost call outward.
    pub calls: Vec<(String, Position)>,
    /// This is true if the scene is sound, but asks for what cannot be drawn.
    pub is_refusal: bool,
}

impl Problem {
    pub fn new(message: impl Into<String>, at: Position) -> Box<Self> {
        Box::new(Self { message: message.into(), help: None, at, calls: Vec::new(), is_refusal: false })
    }

    pub fn into_error(self, sources: &[Arc<Source>]) -> Error {
        let describe = |(what, Position { file, offset }): &(String, Position)| {
            let source = &sources[*file as usize];
            let line = memchr::memchr_iter(b'\n', &source.text.as_bytes()[..*offset as usize]).count() + 1;
            format!("{what} at {}:{line}", source.name)
        };
        let (inner, rest) = self.calls.split_at(self.calls.len().min(LISTED_CALLS));
        let (omitted, outer) = rest.split_at(rest.len().saturating_sub(LISTED_CALLS));
        let mut lines: Vec<String> = self.help.into_iter().chain(inner.iter().map(describe)).collect();
        lines.extend((!omitted.is_empty()).then(|| format!("through {} more calls", omitted.len())));
        lines.extend(outer.iter().map(describe));
        let diagnostic = Diagnostic::new(self.message).help((!lines.is_empty()).then(|| lines.join("\n")));
        sources[self.at.file as usize].point(diagnostic, self.at.offset as usize).into()
    }
}
