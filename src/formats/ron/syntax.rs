//! Parses with the `ron` crate, and words its errors for someone who writes scenes.

use std::borrow::Cow;
use std::marker::PhantomData;

use ron::error::{Error as Code, Position, SpannedError};
use ron::extensions::Extensions;
use serde::de::DeserializeOwned;

use super::hints;
use crate::description::{Scene, erased};
use crate::error::{Diagnostic, Error};
use crate::limits;
use crate::source::Source;
use crate::text::suggest;

pub fn options() -> ron::Options {
    // The crate counts calls, of which a level of objects takes several.
    ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(8 * limits::NESTING)
}

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Box<SpannedError>> {
    // The crate wants a last comment to end in a newline.
    let text: Cow<str> = if text.ends_with('\n') { text.into() } else { format!("{text}\n").into() };
    erased::read(PhantomData, |seed| options().from_str_seed(&text, seed)).map_err(Box::new)
}

pub fn parse_scene(source: &Source) -> Result<Scene, Error> {
    parse(&source.text).map_err(|error| {
        let (diagnostic, offset) = explain(&source.text, None, &error);
        source.point(diagnostic, offset).into()
    })
}

/// Returns the message for an error in `text`, and the offset that it is about. `field` names the field
/// whose value the text is, unless it is a whole file.
pub fn explain(text: &str, field: Option<&str>, error: &SpannedError) -> (Diagnostic, usize) {
    let in_struct =
        |outer: &Option<String>| outer.as_ref().map_or(String::new(), |outer| format!(" in `{outer}`"));
    let (start, end) = (byte_offset(text, error.span.start), byte_offset(text, error.span.end));
    let word_before_end = |word: &str| text[..end].rfind(word).unwrap_or(start);
    let (diagnostic, offset) = match &error.code {
        Code::NoSuchStructField { expected, found, outer } => (
            Diagnostic::new(format!("unknown field `{found}`{}", in_struct(outer)))
                .help(suggest(found, expected.iter().copied())),
            word_before_end(found),
        ),
        Code::NoSuchEnumVariant { expected, found, outer } => {
            let kind = outer.as_deref().unwrap_or("name").to_lowercase();
            (Diagnostic::unknown(&kind, found, expected), word_before_end(found))
        }
        Code::MissingStructField { field, outer } => {
            (Diagnostic::new(format!("missing field `{field}`{}", in_struct(outer))), end)
        }
        Code::DuplicateStructField { field, outer } => (
            Diagnostic::new(format!("field `{field}` is given twice{}", in_struct(outer))),
            word_before_end(field),
        ),
        Code::ExceededRecursionLimit => (Diagnostic::new(limits::nested_too_deep()), end),
        Code::ExpectedDifferentLength { expected, found } => {
            (Diagnostic::too_few_values(expected, *found), end)
        }
        Code::SuggestRawIdentifier(found) => (
            Diagnostic::new(format!("expected a name, found `{found}`"))
                .help(Some("each value here needs its field's name, as in `radius: 1`".to_owned())),
            end,
        ),
        Code::Eof => (Diagnostic::new("the file ends before the scene does"), text.trim_end().len()),
        Code::ExpectedNamedStructLike("Scene") => {
            (Diagnostic::new("expected a scene, such as `Scene(objects: [..])`"), end)
        }
        code @ (Code::Message(_)
        | Code::InvalidValueForType { .. }
        | Code::ExpectedDifferentStructName { .. }) => (Diagnostic::new(lower_case(code)), start),
        code => (Diagnostic::new(lower_case(code)), end),
    };
    // The crate places these errors exactly, so the text that follows them is not to blame.
    let is_certain = matches!(
        error.code,
        Code::NoSuchStructField { .. }
            | Code::NoSuchEnumVariant { .. }
            | Code::MissingStructField { .. }
            | Code::DuplicateStructField { .. }
            | Code::ExceededRecursionLimit
    );
    let hint = (!is_certain).then(|| hints::recognise(text, field, &error.code, end)).flatten();
    hint.unwrap_or((diagnostic, offset))
}

fn lower_case(code: &Code) -> String {
    let mut message = code.to_string().replace("float", "a number");
    if let Some(first) = message.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    message
}

fn byte_offset(text: &str, Position { line, col }: Position) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    text[start..].char_indices().nth(col.saturating_sub(1)).map_or(text.len(), |(index, _)| start + index)
}
