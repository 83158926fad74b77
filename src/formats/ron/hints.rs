//! Recognises the usual slips behind a syntax error, and says what to write instead.

use ron::error::Error as Code;

use super::tokens::{Token, tokens, value_end};
use crate::error::Diagnostic;

/// Longer text is not quoted in a fix.
const QUOTED: usize = 80;
const WRONG_QUOTES: [char; 9] = ['“', '”', '„', '‘', '’', '«', '»', '\'', '`'];

/// A message, and the offset that it is about.
type Hint = (Diagnostic, usize);

/// The text around an error.
struct ErrorContext<'a> {
    text: &'a str,
    /// Where the parser stopped. Empty at the end of the text.
    here: Token<'a>,
    /// The nearest first.
    before: [Token<'a>; 3],
    /// The innermost bracket that is open there.
    open: Option<Token<'a>>,
}

pub fn recognise(text: &str, code: &Code, stopped: usize) -> Option<Hint> {
    let (mut here, mut before, mut open) =
        (Token { text: "", start: text.len() }, [Token::default(); 3], Vec::new());
    for token in tokens(text, 0) {
        if token.start <= stopped
            && let Some(hint) = stray(text, token)
        {
            return Some(hint);
        } else if token.end() > stopped {
            here = token;
            break;
        }
        before = [token, before[0], before[1]];
        match token.depth() {
            1 => open.push(token),
            -1 => drop(open.pop()),
            _ => {}
        }
    }
    let context = ErrorContext { text, here, before, open: open.pop() };
    (context.unquoted(code))
        .or_else(|| context.brackets(code))
        .or_else(|| context.numbers(code))
        .or_else(|| context.commas(code))
}

fn hint(message: impl Into<String>, help: impl Into<String>, offset: usize) -> Option<Hint> {
    Some((Diagnostic::new(message).help(help.into()), offset))
}

/// A character that has no place in RON.
fn stray(text: &str, Token { text: found, start }: Token) -> Option<Hint> {
    let line = || text[start + found.len()..].lines().next().unwrap_or_default();
    let quotes = |content: &str, offset| {
        let content: String =
            content.chars().take_while(|&c| c != '"' && !WRONG_QUOTES.contains(&c)).take(QUOTED).collect();
        hint("a string takes straight double quotes", format!("write `\"{content}\"`"), offset)
    };
    match found {
        _ if found.starts_with(WRONG_QUOTES) => quotes(line(), start),
        _ if found.starts_with('"') => {
            // A string that runs on has lost its closing quote.
            let runs_on = found.contains('\n') || found.len() < 2 || !found.ends_with('"');
            let first_line = found.lines().next().unwrap_or_default();
            match first_line.find('”').filter(|&at| runs_on || first_line[at..].contains([',', ')'])) {
                Some(at) => quotes(&found[1..], start + at),
                None if runs_on => hint("this string is not closed", "end it with `\"`", start),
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
    /// The whole value that begins at `token`, if it is short.
    fn value(&self, token: Token) -> Option<&str> {
        Some(&self.text[token.start..value_end(self.text, token.start)])
            .filter(|value| value.len() <= QUOTED && !value.contains('\n'))
    }

    /// What is between the brackets that open at `token`.
    fn inside(&self, token: Token) -> &str {
        self.value(token).and_then(|value| value.get(1..value.len().checked_sub(1)?)).unwrap_or("..")
    }

    fn unquoted(&self, code: &Code) -> Option<Hint> {
        let word = match code {
            Code::ExpectedString => self.here,
            Code::InvalidValueForType { expected, .. } if expected.contains("colour") => self.before[0],
            Code::ExpectedIdentifier
            | Code::ExpectedFloat
            | Code::ExpectedInteger
            | Code::ExpectedBoolean
                if self.here.is_string() =>
            {
                let bare = self.here.text.trim_matches('"');
                return hint(
                    "expected no string here",
                    format!("leave out the quotes: `{bare:.QUOTED$}`"),
                    self.here.start,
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
        let (here, last) = (self.here, self.before[0]);
        let wants_round = matches!(code, Code::ExpectedStructLike | Code::ExpectedNamedStructLike(_));
        match (code, here.text) {
            (_, "[" | "{") if wants_round => {
                let name = if last.is_name() { last.text } else { "" };
                hint("expected round brackets", format!("write `{name}({})`", self.inside(here)), here.start)
            }
            _ if wants_round && last.is_name() => hint(
                format!("`{}` needs its brackets", last.text),
                format!("write `{}()`", last.text),
                last.start,
            ),
            _ if wants_round && here.is_number() => hint(
                "expected several values in round brackets",
                "a vector is written `(x, y, z)`",
                here.start,
            ),
            (Code::ExpectedArray, "(" | "{") => {
                hint("a list takes square brackets", format!("write `[{}]`", self.inside(here)), here.start)
            }
            (Code::ExpectedArray, _) => {
                hint("expected a list", format!("write `[{}]`", self.value(here).unwrap_or("..")), here.start)
            }
            (Code::ExpectedMap, _) => {
                hint("expected names and their values", "write `{\"name\": .., }`", here.start)
            }
            (Code::ExpectedFloat, "(") if last.text == "(" => hint(
                "these brackets are doubled",
                format!("write `{}({})`", self.before[1].text, self.inside(here)),
                here.start,
            ),
            (_, "" | ")" | "]" | "}") => {
                let open = self.open?;
                let close = match open.text {
                    "(" => ")",
                    "[" => "]",
                    _ => "}",
                };
                let line = self.text[..open.start].matches('\n').count() + 1;
                let (found, offset) = match here.text {
                    "" => ("but the file ends".into(), last.end()),
                    found if found != close && stopped_between_values(code) => {
                        (format!("found `{found}`"), here.start)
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
        const DECIMAL: &str = "a number takes a decimal point, not a comma";
        let ([comma, whole, colon], here) = (self.before, self.here);
        if matches!(code, Code::ExpectedComma | Code::ExpectedInteger | Code::InvalidIntegerDigit { .. })
            && let Ok(value) = here.text.parse::<f64>()
            && comma.text == ":"
        {
            return hint("expected a whole number", format!("write `{}`", value.round()), here.start);
        }
        if !(here.is_number() && comma.text == "," && whole.is_number()) {
            return None;
        }
        if colon.text == ":" && whole.end() + 1 == here.start {
            return hint(DECIMAL, format!("write `{}.{}`", whole.text, here.text), comma.start);
        }
        let open = self.open.filter(|_| stopped_between_values(code))?;
        let entries: Vec<&str> = self.inside(open).split(", ").collect();
        let dotted: Vec<String> = entries.iter().map(|entry| entry.trim().replacen(',', ".", 1)).collect();
        if dotted != entries && dotted.iter().all(|entry| entry.parse::<f64>().is_ok()) {
            hint(DECIMAL, format!("write `({})`", dotted.join(", ")), open.start)
        } else {
            hint("there are too many numbers in these brackets", format!("remove one; {DECIMAL}"), here.start)
        }
    }

    fn commas(&self, code: &Code) -> Option<Hint> {
        let (here, last) = (self.here, self.before[0]);
        let begins_value = here.is_name() || here.is_number() || here.is_string() || here.depth() > 0;
        let ends_value = last.is_name() || last.is_number() || last.is_string() || last.depth() < 0;
        if !(stopped_between_values(code) && begins_value && ends_value) {
            return None;
        }
        hint("a comma is missing", format!("add `,` after `{:.QUOTED$}`", last.text), last.end())
    }
}

fn stopped_between_values(code: &Code) -> bool {
    use Code::*;
    matches!(
        code,
        ExpectedComma | ExpectedStructLikeEnd | ExpectedArrayEnd | ExpectedMapEnd | ExpectedIdentifier
    )
}
