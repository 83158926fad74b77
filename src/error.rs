//! Errors and warnings, each with its file, place and cause.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::text::{printable, suggest};

/// Why something could not be done. It displays as a compiler's errors do.
#[derive(Clone)]
pub struct Error {
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Diagnostic::new(message).into()
    }

    /// For a file that the system refused to `action`.
    pub(crate) fn io(action: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Diagnostic::io(action, path, cause).into()
    }

    /// Points each diagnostic that has no place yet at `place`.
    pub(crate) fn placed(self, place: &Place) -> Self {
        Self {
            diagnostics: self
                .diagnostics
                .into_iter()
                .map(|diagnostic| diagnostic.placed(place.clone()))
                .collect(),
        }
    }

    pub(crate) fn render(&self, renderer: &Renderer) -> String {
        self.diagnostics
            .iter()
            .map(|diagnostic| diagnostic.render(Level::ERROR, renderer))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostics: vec![diagnostic] }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.render(&Renderer::plain()))
    }
}

/// As it displays, which is what `?` in `main` and `unwrap` then print.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}

/// Something in a scene that is probably not meant, but does not stop the render.
#[derive(Clone, Debug)]
pub struct Warning(pub(crate) Diagnostic);

impl Warning {
    pub(crate) fn render(&self, renderer: &Renderer) -> String {
        self.0.render(Level::WARNING, renderer)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.render(&Renderer::plain()))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    message: Box<str>,
    help: Option<Box<str>>,
    place: Option<Box<Place>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    file: String,
    spot: Spot,
}

#[derive(Clone, Debug, PartialEq)]
enum Spot {
    /// The file as a whole.
    Anywhere,
    /// In a line that is too long to show.
    Column {
        line: usize,
        column: usize,
    },
    Word {
        line: usize,
        text: String,
        bytes: Range<usize>,
    },
}

impl Place {
    pub fn file(file: &str) -> Self {
        Self { file: printable(file), spot: Spot::Anywhere }
    }

    /// The word or string that begins `offset` bytes into a file's `text`.
    pub fn new(file: &str, text: &str, offset: usize) -> Self {
        const LONGEST_LINE: usize = 100_000;
        let (before, after) = text.split_at(offset);
        let head = &before[memchr::memrchr(b'\n', before.as_bytes()).map_or(0, |end| end + 1)..];
        let tail = after.lines().next().unwrap_or("");
        let line = memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1;
        let spot = if head.len() + tail.len() <= LONGEST_LINE {
            let string = tail.strip_prefix('"').and_then(|rest| Some(rest.find('"')? + 2));
            let word = string.or(tail.find(|c: char| c.is_whitespace() || ",:()[]{}".contains(c)));
            let bytes = head.len()..head.len() + word.unwrap_or(tail.len());
            Spot::Word { line, text: format!("{head}{tail}"), bytes }
        } else {
            Spot::Column { line, column: head.chars().count() + 1 }
        };
        Self { file: printable(file), spot }
    }
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: printable(&message.into()).into(), help: None, place: None }
    }

    pub fn io(action: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(format!("cannot {action} {}: {cause}", path.display()))
    }

    /// Says that `found` is no known `kind` of thing, and suggests one that is.
    pub fn unknown(kind: &str, found: &str, known: &[&str]) -> Self {
        Self::new(format!("unknown {kind} `{found}`")).help(suggest(found, known.iter().copied()))
    }

    pub fn help(self, help: impl Into<Option<String>>) -> Self {
        Self { help: help.into().map(|help| printable(&help).into()), ..self }
    }

    /// One that has a place keeps it: the line of a mesh file says more than the line that names it.
    pub fn placed(self, place: Place) -> Self {
        Self { place: self.place.or_else(|| Some(Box::new(place))), ..self }
    }

    fn render(&self, level: Level, renderer: &Renderer) -> String {
        let mut group = Group::with_title(level.primary_title(&*self.message));
        if let Some(Place { file, spot }) = self.place.as_deref() {
            group = match spot {
                Spot::Anywhere => group.element(Origin::path(file)),
                &Spot::Column { line, column } => {
                    group.element(Origin::path(file).line(line).char_column(column))
                }
                Spot::Word { line, text, bytes } => group.element(
                    Snippet::source(text)
                        .line_start(*line)
                        .path(file)
                        .annotation(AnnotationKind::Primary.span(bytes.clone())),
                ),
            };
        }
        renderer.render(&[group.elements(self.help.as_deref().map(|help| Level::HELP.message(help)))])
    }
}
