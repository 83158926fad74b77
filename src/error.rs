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

    /// Makes the error for a file that the system refused to `action`.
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

/// An error debugs as it displays, since that is what `?` in `main` and `unwrap` print.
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

/// One message of an error or a warning, with an optional place and hint.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    message: Box<str>,
    help: Option<Box<str>>,
    place: Option<Box<Place>>,
}

/// The file, and the position in it, that a message points at.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    file: String,
    position: Position,
}

#[derive(Clone, Debug, PartialEq)]
enum Position {
    WholeFile,
    /// The position is in a line that is too long to show.
    Column {
        line: usize,
        column: usize,
    },
    /// The message shows the line's `text`, and underlines `bytes` of it.
    Word {
        line: usize,
        text: String,
        bytes: Range<usize>,
    },
}

impl Place {
    pub fn file(file: &str) -> Self {
        Self { file: printable(file), position: Position::WholeFile }
    }

    /// Points at the word or string that begins `offset` bytes into a file's `text`.
    pub fn new(file: &str, text: &str, offset: usize) -> Self {
        const MAX_LINE_BYTES: usize = 100_000;
        let (before, after) = text.split_at(offset);
        let head = &before[memchr::memrchr(b'\n', before.as_bytes()).map_or(0, |end| end + 1)..];
        let tail = after.lines().next().unwrap_or("");
        let line = memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1;
        let position = if head.len() + tail.len() <= MAX_LINE_BYTES {
            let string = tail.strip_prefix('"').and_then(|rest| Some(rest.find('"')? + 2));
            let word = string.or(tail.find(|c: char| c.is_whitespace() || ",:()[]{}".contains(c)));
            let bytes = head.len()..head.len() + word.unwrap_or(tail.len());
            Position::Word { line, text: format!("{head}{tail}"), bytes }
        } else {
            Position::Column { line, column: head.chars().count() + 1 }
        };
        Self { file: printable(file), position }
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

    /// Says that a tuple has only `found` values. `expected` is serde's description of its type.
    pub fn too_few_values(expected: &str, found: usize) -> Self {
        let wanted = expected.split(' ').find(|word| word.parse::<usize>().is_ok()).unwrap_or("more");
        Self::new(format!("expected {wanted} values in these brackets, found {found}"))
    }

    /// Appends `suffix` to the message.
    pub fn suffixed(self, suffix: &str) -> Self {
        Self { message: format!("{}{}", self.message, printable(suffix)).into(), ..self }
    }

    /// Replaces the message by what `reword` makes of it.
    pub fn reworded(self, reword: impl FnOnce(&str) -> String) -> Self {
        Self { message: printable(&reword(&self.message)).into(), ..self }
    }

    /// Returns the message and any help as one line, for an error type that holds only a string.
    pub fn to_line(&self) -> String {
        match &self.help {
            Some(help) => format!("{}; {help}", self.message),
            None => self.message.to_string(),
        }
    }

    pub fn help(self, help: impl Into<Option<String>>) -> Self {
        Self { help: help.into().map(|help| printable(&help).into()), ..self }
    }

    /// Points the diagnostic at `place`, unless it has one: the line of a mesh file says more than the
    /// line that names that file.
    pub fn placed(self, place: Place) -> Self {
        Self { place: self.place.or_else(|| Some(Box::new(place))), ..self }
    }

    fn render(&self, level: Level, renderer: &Renderer) -> String {
        let mut group = Group::with_title(level.primary_title(&*self.message));
        if let Some(Place { file, position }) = self.place.as_deref() {
            group = match position {
                Position::WholeFile => group.element(Origin::path(file)),
                &Position::Column { line, column } => {
                    group.element(Origin::path(file).line(line).char_column(column))
                }
                Position::Word { line, text, bytes } => group.element(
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

/// Says in a scene writer's terms what serde calls a type.
pub fn plain_type(expected: &str) -> String {
    match expected {
        "f32" | "f64" => "a number".into(),
        "u8" | "u16" | "u32" | "u64" | "usize" => "a whole number that is not negative or huge".into(),
        "i32" => "a whole number".into(),
        "a sequence" => "a list".into(),
        _ if expected.starts_with("struct ") => "fields with their names".into(),
        _ if let Some(name) = expected.strip_prefix("enum ") => format!("a kind of {}", name.to_lowercase()),
        _ if let Some(size) = expected.strip_prefix("a tuple of size ") => {
            format!("{size} values in brackets")
        }
        _ => expected.into(),
    }
}
