//! Strings and their functions.

use std::rc::Rc;

use super::parser::Parser;
use super::value::Value;
use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::lexer::Kind;
use crate::formats::pov::problem::Parsed;
use crate::limits;

/// A number is written with at most this many characters on either side of its point.
const MAX_DIGITS: f64 = 512.0;

impl Parser<'_> {
    pub fn starts_string(&mut self) -> Parsed<bool> {
        Ok(match self.peek()? {
            Kind::Text(_) => true,
            Kind::Keyword(keyword) => keyword.is_string(),
            _ => matches!(self.value()?, Some(Value::Text(_))),
        })
    }

    pub fn string(&mut self) -> Parsed<Rc<str>> {
        if let Some(text) =
            self.named(|value| if let Value::Text(text) = value { Some(text.clone()) } else { None })?
        {
            return self.spend(text.len() / 4).map(|()| text);
        }
        let text = match self.peek()? {
            Kind::Text(length) => {
                let at = self.at();
                self.advance();
                unescape(
                    &self.input.sources[at.file as usize].text[at.offset as usize + 1..][..length as usize],
                )
            }
            Kind::Keyword(K::InputFileName) => {
                self.advance();
                self.input.sources[0].name.clone()
            }
            Kind::Keyword(keyword) if self.starts_string()? => {
                self.advance();
                self.expect(b'(')?;
                let text = self.nested(|parser| parser.string_function(keyword))?;
                if matches!(keyword, K::Str | K::Vstr) {
                    // Digits take far longer to work out than to copy.
                    self.spend(2 * text.len())?;
                }
                self.expect(b')').map(|()| text)?
            }
            _ => return self.unexpected("a string"),
        };
        self.spend(16 + text.len() / 4)?;
        self.charge(32 + text.len()).map(|()| text.into())
    }

    fn string_and_comma(&mut self) -> Parsed<Rc<str>> {
        let text = self.string()?;
        self.comma().map(|()| text)
    }

    fn string_function(&mut self, keyword: K) -> Parsed<String> {
        Ok(match keyword {
            K::Chr => char::from_u32(self.float()? as u32).unwrap_or(char::REPLACEMENT_CHARACTER).into(),
            K::Strlwr => self.string()?.to_ascii_lowercase(),
            K::Strupr => self.string()?.to_ascii_uppercase(),
            K::Str => number_text(self.float_and_comma()?, self.float_and_comma()?, self.float()?),
            K::Substr => {
                let (text, first, count) =
                    (self.string_and_comma()?, self.float_and_comma()?, self.float()? as usize);
                let part: String =
                    text.chars().skip((first as usize).saturating_sub(1)).take(count).collect();
                if first < 1.0 || part.chars().count() < count {
                    return self.fail("`substr` reaches outside its string");
                }
                part
            }
            K::Vstr => {
                let count = (self.float_and_comma()? as u8).clamp(2, 5);
                let terms = self.expression()?.widened(count);
                self.comma()?;
                let (separator, width, decimals) =
                    (self.string_and_comma()?, self.float_and_comma()?, self.float()?);
                if separator.len() > limits::POV_STRING / 8 {
                    return self.past_limit("this separator is longer", limits::POV_STRING / 8);
                }
                terms.map(|term| number_text(term, width, decimals))[..count.into()].join(&separator)
            }
            _ => {
                let mut joined = String::new();
                while self.peek()? != Kind::Mark(b')') {
                    joined += &self.string_and_comma()?;
                    if joined.len() > limits::POV_STRING {
                        return self.past_limit("this string is longer", limits::POV_STRING);
                    }
                }
                joined
            }
        })
    }

    /// Reads the arguments of a function from strings to a float, and returns its value.
    pub(super) fn string_measure(&mut self, keyword: K) -> Parsed<f64> {
        self.expect(b'(')?;
        let text = self.string_and_comma()?;
        let value = match keyword {
            K::Asc => text.chars().next().map_or(0, u32::from).into(),
            K::Strlen => text.chars().count() as f64,
            K::Strcmp => (text.cmp(&self.string()?) as i8).into(),
            K::Val => fast_float2::parse_partial(text.trim_start()).map_or(0.0, |(value, _)| value),
            _ => self.find_file(&text)?.is_some_and(|path| self.files.canonicalize(&path).is_ok()).into(),
        };
        self.expect(b')').map(|()| value)
    }
}

/// Pads with zeros if `width` is negative, and else with spaces.
fn number_text(value: f64, width: f64, decimals: f64) -> String {
    let decimals = if decimals < 0.0 { 6 } else { decimals.min(MAX_DIGITS) as usize };
    let padded = width.abs().min(MAX_DIGITS) as usize;
    if width < 0.0 { format!("{value:0padded$.decimals$}") } else { format!("{value:padded$.decimals$}") }
}

/// A backslash before any other letter stays, as in the file names of Windows.
fn unescape(written: &str) -> String {
    let (mut text, mut characters) = (String::with_capacity(written.len()), written.chars());
    while let Some(character) = characters.next() {
        let rest = characters.as_str();
        let code = || char::from_u32(u32::from_str_radix(rest.get(1..5)?, 16).ok()?);
        let (meant, length) = match rest.bytes().next().filter(|_| character == '\\') {
            Some(b'n') => ('\n', 1),
            Some(b't') => ('\t', 1),
            Some(b'r') => ('\r', 1),
            Some(b'a') => ('\u{7}', 1),
            Some(b'b') => ('\u{8}', 1),
            Some(b'v') => ('\u{b}', 1),
            Some(b'f') => ('\u{c}', 1),
            Some(quoted @ (b'\\' | b'"' | b'\'')) => (quoted.into(), 1),
            Some(b'u') if let Some(meant) = code() => (meant, 5),
            _ => (character, 0),
        };
        text.push(meant);
        characters = rest[length..].chars();
    }
    text
}
