//! Words the errors of `serde_json` for someone who writes scenes, and points them at their tokens.
//!
//! The crate tells only an error's category, position and English message, so the message is matched here.
//! One that is not recognised is shown as it is.

use serde_json::error::Category;

use crate::error::{Diagnostic, plain_type};
use crate::source::Source;

const KIND_HELP: &str = "write it as `{\"Kind\": {..}}`";

/// Explains an error in the whole of a source's text.
pub fn syntax_error(source: &Source, error: &serde_json::Error) -> Diagnostic {
    let text = &source.text;
    let line_start: usize =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let end = text.floor_char_boundary(line_start + error.column());
    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(message, _)| message);
    let (diagnostic, offset) = match error.classify() {
        Category::Eof => (Diagnostic::new("the file ends before its JSON does"), text.trim_end().len()),
        Category::Data => {
            let surroundings = Surroundings::of(&text[..end]);
            // The parser refuses brackets before it takes them.
            let is_before = ["invalid type: map", "invalid type: sequence"]
                .iter()
                .any(|start| message.starts_with(start))
                && text[end..].starts_with(['[', '{']);
            (wrong_value(message, &surroundings), if is_before { end } else { surroundings.last_token })
        }
        Category::Syntax | Category::Io => {
            wrong_syntax(message, text, text.floor_char_boundary(end.saturating_sub(1)))
        }
    };
    source.point(diagnostic, offset)
}

/// What is known of the place at which some JSON ends.
#[derive(Default)]
struct Surroundings<'a> {
    /// The last token begins here.
    last_token: usize,
    /// The brackets that are open, and those that the last token closed, are the values of these keys.
    keys: Vec<&'a str>,
    /// The last token ends the value of this key.
    last_key: &'a str,
}

impl<'a> Surroundings<'a> {
    fn of(text: &'a str) -> Self {
        let (bytes, mut found, mut offset) = (text.as_bytes(), Self::default(), 0);
        let (mut key, mut is_closed) = ("", false);
        while let Some(&byte) = bytes.get(offset) {
            let start = offset;
            offset += 1;
            if byte.is_ascii_whitespace() || b",:".contains(&byte) {
                continue;
            }
            if std::mem::take(&mut is_closed) {
                found.keys.pop();
            }
            found.last_token = start;
            match byte {
                b'[' | b'{' => found.keys.push(std::mem::take(&mut key)),
                b']' | b'}' => (key, is_closed) = ("", true),
                b'"' => {
                    while let Some(&byte) = bytes.get(offset).filter(|&&byte| byte != b'"') {
                        offset += if byte == b'\\' { 2 } else { 1 };
                    }
                    key = text.get(start + 1..offset).unwrap_or_default();
                    offset += 1;
                }
                _ => {
                    offset +=
                        bytes[offset..].iter().take_while(|byte| !b" \t\r\n,:[]{}\"".contains(byte)).count()
                }
            }
        }
        found.last_key = if is_closed { found.keys.last().copied().unwrap_or_default() } else { key };
        found
    }

    /// Tells whether the last token ends the value of a key that begins with a capital letter.
    fn is_in_kind(&self) -> bool {
        self.last_key.starts_with(char::is_uppercase)
    }

    /// Returns the nearest key around the place.
    fn owner(&self) -> Option<&str> {
        self.keys.iter().rev().copied().find(|key| !key.is_empty())
    }
}

fn wrong_value(message: &str, surroundings: &Surroundings) -> Diagnostic {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let in_owner = surroundings.owner().map_or(String::new(), |owner| format!(" in `{owner}`"));
    let (found, expected) = message.rsplit_once(", expected ").unwrap_or((message, ""));

    match (message.split(' ').take(2).collect::<Vec<_>>().as_slice(), &quoted[..]) {
        (["unknown", "field"], [name, known @ ..]) => {
            Diagnostic::unknown("field", name, known).suffixed(&in_owner)
        }
        (["unknown", "variant"], [name @ ("type" | "kind"), ..]) => {
            Diagnostic::new(format!("a kind is not given by a field `{name}`")).help(KIND_HELP.to_owned())
        }
        (["unknown", "variant"], [name, known @ ..]) => {
            Diagnostic::unknown("kind", name, known).suffixed(&in_owner)
        }
        (["missing", "field"], _) => Diagnostic::new(format!("{message}{in_owner}")),
        (["duplicate", "field"], [name]) => {
            Diagnostic::new(format!("field `{name}` is given twice{in_owner}"))
        }
        (["invalid", "length"], _) if expected.contains("tuple") || expected.contains("array") => {
            Diagnostic::too_few_values(
                expected,
                found.rsplit(' ').next().and_then(|count| count.parse().ok()).unwrap_or(0),
            )
        }
        (["invalid", "type:"], _) if found.ends_with("unit variant") => {
            Diagnostic::new("this kind needs its fields").help(KIND_HELP.to_owned())
        }
        (["invalid", "type:"], [number, ..])
            if found.contains(": floating") && expected.starts_with(['u', 'i']) =>
        {
            let whole = number.parse::<f64>().ok().map(|number| format!("write `{}`", number.round()));
            Diagnostic::new("expected a whole number").help(whole)
        }

        (["invalid", "type:" | "value:"], _) => {
            let found = found.split_once(": ").map_or(found, |(_, found)| found);
            let found = found
                .replace("floating point", "the number")
                .replace("sequence", "a list")
                .replace("map", "braces");
            Diagnostic::new(format!("expected {}, found {found}", json_type(expected)))
        }
        _ => Diagnostic::new(message),
    }
}

/// Says in JSON's terms what serde calls a type.
fn json_type(expected: &str) -> String {
    if expected.starts_with("struct ") {
        "fields in braces".into()
    } else if let Some(size) = expected.strip_prefix("a tuple of size ") {
        format!("a list of {size} values")
    } else {
        with_json_examples(&plain_type(expected))
    }
}

/// Rewrites the examples that the description's types give, which are RON.
pub fn with_json_examples(message: &str) -> String {
    message
        .replace("(1, 0.5, 0)", "[1, 0.5, 0]")
        .replace("Image(file: \"map.png\")", "{\"Image\": {\"file\": \"map.png\"}}")
        .replace("(file: \"map.png\")", "{\"file\": \"map.png\"}")
}

fn wrong_syntax(message: &str, text: &str, offset: usize) -> (Diagnostic, usize) {
    let word_start = text[..offset].trim_end_matches(char::is_alphabetic).len();
    let word =
        text[word_start..].split(|character: char| !character.is_alphabetic()).next().unwrap_or_default();
    let before = text[..offset].trim_end();
    let hint = |message: &str, help: &str, offset| (Diagnostic::new(message).help(help.to_owned()), offset);
    let one_kind = |comma| {
        hint(
            "these braces name one kind, and hold nothing else",
            "put the other fields inside the kind's own braces",
            comma,
        )
    };
    // The parser stops on the last character of a kind's value if a comma follows that.
    let is_after_value = text.get(offset + 1..).is_some_and(|rest| rest.starts_with(','))
        && Surroundings::of(&text[..=offset]).is_in_kind();
    match (text[offset..].chars().next().unwrap_or(' '), word) {
        _ if message == "invalid escape" => {
            hint("a backslash begins an escape", "write `\\\\`, or `/` in a path", offset)
        }
        _ if message.ends_with("number in quotes") => {
            hint("expected a frame's number", "write it as `\"1\"`", offset)
        }
        (_, "NaN" | "nan" | "Infinity" | "inf" | "Inf" | "NA") => {
            hint("this is not a finite number", "JSON has no others", word_start)
        }
        (_, "True" | "False" | "TRUE" | "FALSE") => {
            hint("JSON spells this in lower case", &format!("write `{}`", word.to_lowercase()), word_start)
        }
        (_, "None" | "NULL" | "undefined") => {
            hint("JSON does not know this word", "write `null`, or leave the field out", word_start)
        }
        ('\'' | '“' | '”', _) => {
            hint("a string takes straight double quotes", "write the file with a JSON library", offset)
        }
        ('/' | '#', _) => hint("JSON has no comments", "remove it, or write the scene in RON", offset),
        ('(', _) => hint("JSON has no round brackets", "write a vector as `[x, y, z]`", offset),
        (']' | '}', _) if before.ends_with(',') => {
            hint("JSON allows no last comma", "remove it", before.len() - 1)
        }
        _ if message == "trailing characters" && Surroundings::of(before).keys.len() > 1 => {
            hint("there are too many values in these brackets", "remove one", offset)
        }
        ('"' | '{' | '[' | '0'..='9' | '-', _) if message.starts_with("expected `,`") => {
            hint("a comma is missing", "add `,` here", before.len())
        }
        ('}', _) if message == "expected value" && before.ends_with('{') => {
            hint("expected a kind with its fields", KIND_HELP, before.len() - 1)
        }
        ('}' | ']' | '0'..='9', _) if message == "expected value" && is_after_value => one_kind(offset + 1),
        (',', _) if message == "trailing comma" => one_kind(offset),

        (_, "null" | "true" | "false") | ('[' | '0'..='9' | '-', _) if message == "expected value" => {
            hint("expected a kind with its fields", KIND_HELP, offset)
        }
        _ => (Diagnostic::new(message), offset),
    }
}
