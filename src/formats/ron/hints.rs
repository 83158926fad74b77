//! Recognises the usual mistakes behind a syntax error, and says what to write instead.

use ron::error::Error as Code;

use super::tokens::{Token, tokens, value_end};
use crate::error::Diagnostic;

/// Longer text is not quoted in a fix.
const MAX_QUOTED: usize = 80;
const WRONG_QUOTES: [char; 9] = ['“', '”', '„', '‘', '’', '«', '»', '\'', '`'];

/// A message, and the offset that it is about.
type Hint = (Diagnostic, usize);

/// The text around an error.
struct ErrorContext<'a> {
    text: &'a str,
    /// The parser stopped at this token, which is empty at the end of the text.
    current: Token<'a>,
    /// These tokens precede it, the nearest first.
    before: [Token<'a>; 3],
    /// This is the innermost bracket that is open there.
    open: Option<Token<'a>>,
}

/// Returns a hint if the error is a usual mistake. If the text is the value of a `field`, it is read as
/// if it followed that field's name.
pub fn recognise(text: &str, field: Option<&str>, code: &Code, error_offset: usize) -> Option<Hint> {
    let (mut current, mut before, mut open) =
        (Token { text: "", start: text.len() }, [Token::default(); 3], Vec::new());
    if let Some(field) = field {
        before = [":", field, ""].map(|text| Token { text, start: 0 });
    }
    for token in tokens(text, 0) {
        if token.start <= error_offset
            && let Some(hint) = stray_token(text, token)
        {
            return Some(hint);
        } else if token.end() > error_offset {
            current = token;
            break;
        }
        before = [token, before[0], before[1]];
        match token.depth_change() {
            1 => open.push(token),
            -1 => drop(open.pop()),
            _ => {}
        }
    }
    let context = ErrorContext { text, current, before, open: open.pop() };
    (context.unquoted(code))
        .or_else(|| context.brackets(code))
        .or_else(|| context.numbers(code))
        .or_else(|| context.commas(code))
}

fn hint(message: impl Into<String>, help: impl Into<String>, offset: usize) -> Option<Hint> {
    Some((Diagnostic::new(message).help(help.into()), offset))
}

/// Gives a hint if the token is a character that has no place in RON, or a string that is not closed.
fn stray_token(text: &str, Token { text: found, start }: Token) -> Option<Hint> {
    let line = || text[start + found.len()..].lines().next().unwrap_or_default();
    let quotes = |content: &str, offset| {
        let content: String = content
            .chars()
            .take_while(|&c| c != '"' && !WRONG_QUOTES.contains(&c))
            .take(MAX_QUOTED)
            .collect();
        hint("a string takes straight double quotes", format!("write `\"{content}\"`"), offset)
    };
    match found {
        _ if found.starts_with(WRONG_QUOTES) => quotes(line(), start),
        _ if found.starts_with('"') => {
            // A string that runs on has lost its closing quote.
            let is_unclosed = found.contains('\n') || found.len() < 2 || !found.ends_with('"');
            let first_line = found.lines().next().unwrap_or_default();
            match first_line
                .find('”')
                .filter(|&offset| is_unclosed || first_line[offset..].contains([',', ')']))
            {
                Some(offset) => quotes(&found[1..], start + offset),
                None if is_unclosed => hint("this string is not closed", "end it with `\"`", start),
                None => None,
            }
        }
        "#" if line().starts_with('!') => None,
        "#" => match tokens(text, start + 1).next().filter(|next| next.start == start + 1) {
            Some(hex) if matches!(hex.text.len(), 3 | 6) && u32::from_str_radix(hex.text, 16).is_ok() => {
                hint("a colour like this is a string", format!("write `\"#{}\"`", hex.text), start)
            }
            _ => hint("`#` does not begin a comment", "write `//`", start),
        },
        "=" => hint("a field's name is followed by a colon", "write `:` in place of `=`", start),
        ";" | "，" => {
            hint("values are separated by commas", format!("write `,` in place of `{found}`"), start)
        }
        "−" | "–" | "—" => hint(format!("`{found}` is not a minus sign"), "write `-`", start),
        "\u{1b}" => hint("this is a terminal's colour code", "write the file with colours turned off", start),
        "°" => hint("angles are plain numbers of degrees", "leave out the `°`", start),
        "\u{a0}" | "\u{202f}" | "\u{200b}" | "\u{feff}" | "\u{3000}" => hint(
            format!("`{}` is not a plain space", found.escape_unicode()),
            "type a space in its place",
            start,
        ),
        _ => None,
    }
}

impl ErrorContext<'_> {
    /// Returns the whole value that begins at `token`, if it is short.
    fn value(&self, token: Token) -> Option<&str> {
        Some(&self.text[token.start..value_end(self.text, token.start)])
            .filter(|value| value.len() <= MAX_QUOTED && !value.contains('\n'))
    }

    /// Returns the text between the brackets that open at `token`.
    fn inside(&self, token: Token) -> &str {
        self.value(token).and_then(|value| value.get(1..value.len().checked_sub(1)?)).unwrap_or("..")
    }

    fn unquoted(&self, code: &Code) -> Option<Hint> {
        let word = match code {
            Code::ExpectedString => self.current,
            Code::InvalidValueForType { expected, .. } if expected.contains("colour") => self.before[0],
            Code::ExpectedIdentifier
            | Code::ExpectedFloat
            | Code::ExpectedInteger
            | Code::ExpectedBoolean
                if self.current.is_string() =>
            {
                let bare = self.current.text.trim_matches('"');
                return hint(
                    "expected no string here",
                    format!("leave out the quotes: `{bare:.MAX_QUOTED$}`"),
                    self.current.start,
                );
            }
            _ => return None,
        };
        if !word.is_name() {
            None
        } else if self.before[1].text == "material" && self.value(word) != Some(word.text) {
            let help = format!(
                "define it in `materials: {{\"name\": {}(..)}}`, and write `material: \"name\"`",
                word.text
            );
            hint("`material` takes the name of a material", help, word.start)
        } else {
            hint("expected a string", format!("write `\"{}\"`", word.text), word.start)
        }
    }

    fn brackets(&self, code: &Code) -> Option<Hint> {
        let (current, last) = (self.current, self.before[0]);
        let wants_round = matches!(code, Code::ExpectedStructLike | Code::ExpectedNamedStructLike(_));
        match (code, current.text) {
            (_, "[" | "{") if wants_round => {
                let name = if last.is_name() { last.text } else { "" };
                hint(
                    "expected round brackets",
                    format!("write `{name}({})`", self.inside(current)),
                    current.start,
                )
            }
            _ if wants_round && last.is_name() => hint(
                format!("`{}` needs its brackets", last.text),
                format!("write `{}()`", last.text),
                last.start,
            ),
            _ if wants_round && current.is_number() => hint(
                "expected several values in round brackets",
                "a vector is written `(x, y, z)`",
                current.start,
            ),
            (Code::ExpectedArray, "(" | "{") => hint(
                "a list takes square brackets",
                format!("write `[{}]`", self.inside(current)),
                current.start,
            ),
            (Code::ExpectedArray, _) => hint(
                "expected a list",
                format!("write `[{}]`", self.value(current).unwrap_or("..")),
                current.start,
            ),
            (Code::ExpectedMap, _) => {
                hint("expected names and their values", "write `{\"name\": .., }`", current.start)
            }
            (Code::ExpectedFloat, "(") if last.text == "(" => hint(
                "these brackets are doubled",
                format!("write `{}({})`", self.before[1].text, self.inside(current)),
                current.start,
            ),
            (_, "" | ")" | "]" | "}") => {
                let open = self.open?;
                let close = match open.text {
                    "(" => ")",
                    "[" => "]",
                    _ => "}",
                };
                let line = self.text[..open.start].matches('\n').count() + 1;
                let (found, offset) = match current.text {
                    "" => ("but the file ends".into(), last.end()),
                    found if found != close && stopped_between_values(code) => {
                        (format!("found `{found}`"), current.start)
                    }
                    _ => return None,
                };
                hint(
                    format!("expected `{close}`, {found}"),
                    format!("close the `{}` of line {line}", open.text),
                    offset,
                )
            }
            _ => None,
        }
    }

    fn numbers(&self, code: &Code) -> Option<Hint> {
        const DECIMAL_HINT: &str = "a number takes a decimal point, not a comma";
        let ([comma, integer_part, colon], current) = (self.before, self.current);
        if matches!(
            code,
            Code::ExpectedComma
                | Code::TrailingCharacters
                | Code::ExpectedInteger
                | Code::InvalidIntegerDigit { .. }
        ) && let Ok(value) = current.text.parse::<f64>()
            && comma.text == ":"
        {
            return hint("expected a whole number", format!("write `{}`", value.round()), current.start);
        }
        if !(current.is_number() && comma.text == "," && integer_part.is_number()) {
            return None;
        }
        if colon.text == ":" && integer_part.end() + 1 == current.start {
            return hint(
                DECIMAL_HINT,
                format!("write `{}.{}`", integer_part.text, current.text),
                comma.start,
            );
        }
        let open = self.open.filter(|_| stopped_between_values(code))?;
        let entries: Vec<&str> = self.inside(open).split(", ").collect();
        let dotted: Vec<String> = entries.iter().map(|entry| entry.trim().replacen(',', ".", 1)).collect();
        if dotted != entries && dotted.iter().all(|entry| entry.parse::<f64>().is_ok()) {
            hint(DECIMAL_HINT, format!("write `({})`", dotted.join(", ")), open.start)
        } else {
            hint(
                "there are too many numbers in these brackets",
                format!("remove one; {DECIMAL_HINT}"),
                current.start,
            )
        }
    }

    fn commas(&self, code: &Code) -> Option<Hint> {
        let (current, last) = (self.current, self.before[0]);
        let begins_value =
            current.is_name() || current.is_number() || current.is_string() || current.depth_change() > 0;
        let ends_value = last.is_name() || last.is_number() || last.is_string() || last.depth_change() < 0;
        if !(stopped_between_values(code) && begins_value && ends_value) {
            return None;
        }
        hint("a comma is missing", format!("add `,` after `{:.MAX_QUOTED$}`", last.text), last.end())
    }
}

fn stopped_between_values(code: &Code) -> bool {
    use Code::*;
    matches!(
        code,
        ExpectedComma | ExpectedStructLikeEnd | ExpectedArrayEnd | ExpectedMapEnd | ExpectedIdentifier
    )
}
