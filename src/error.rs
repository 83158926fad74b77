//! Errors and warnings, each with its file, place and cause.

use std::fmt;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

/// Why something could not be done. It displays as a compiler's errors do.
#[derive(Clone, Debug)]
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

#[derive(Clone, Debug)]
pub struct Diagnostic {
    message: String,
    help: Option<String>,
    place: Option<Box<Place>>,
}

#[derive(Clone, Debug)]
struct Place {
    file: String,
    line: usize,
    /// The line's text and the bytes to point at, or only the column where the line is too long.
    excerpt: Result<(String, std::ops::Range<usize>), usize>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, place: None }
    }

    pub fn io(action: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(format!("cannot {action} {}: {cause}", path.display()))
    }

    pub fn help(self, help: impl Into<Option<String>>) -> Self {
        Self { help: help.into(), ..self }
    }

    /// Points at the word that begins `offset` bytes into a file's `text`.
    pub fn at(self, file: &str, text: &str, offset: usize) -> Self {
        const LONGEST_LINE: usize = 100_000;
        let (before, after) = text.split_at(offset);
        let (head, tail) =
            (&before[before.rfind('\n').map_or(0, |end| end + 1)..], after.lines().next().unwrap_or(""));
        let word = tail.find(|c: char| c.is_whitespace() || ",:()[]{}".contains(c)).unwrap_or(tail.len());
        let excerpt = if head.len() + tail.len() <= LONGEST_LINE {
            Ok((format!("{head}{tail}"), head.len()..head.len() + word))
        } else {
            Err(head.chars().count() + 1)
        };
        let line = memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1;
        Self { place: Some(Box::new(Place { file: file.into(), line, excerpt })), ..self }
    }

    fn render(&self, level: Level, renderer: &Renderer) -> String {
        let mut group = Group::with_title(level.primary_title(&self.message));
        if let Some(Place { file, line, excerpt }) = self.place.as_deref() {
            group = match excerpt {
                Ok((text, word)) => group.element(
                    Snippet::source(text)
                        .line_start(*line)
                        .path(file)
                        .annotation(AnnotationKind::Primary.span(word.clone())),
                ),
                Err(column) => group.element(Origin::path(file).line(*line).char_column(*column)),
            };
        }
        renderer.render(&[group.elements(self.help.iter().map(|help| Level::HELP.message(help)))])
    }
}

/// "did you mean" the closest of `known`, or else a list of them.
pub fn suggest<'a>(found: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    const LISTED: usize = 24;
    let mut known: Vec<&str> = known.into_iter().collect();
    known.sort_unstable();
    let distance = |name: &&str| strsim::damerau_levenshtein(&found.to_lowercase(), &name.to_lowercase());
    let closest = known
        .iter()
        .copied()
        .filter(|name| name.len().abs_diff(found.len()) < 8 && found.len() < 256)
        .min_by_key(distance);
    match closest.filter(|name| distance(name) <= found.len().div_ceil(3).min(found.len().saturating_sub(1)))
    {
        Some(name) => Some(format!("did you mean `{name}`?")),
        None => {
            (1..=LISTED).contains(&known.len()).then(|| format!("expected one of `{}`", known.join("`, `")))
        }
    }
}
