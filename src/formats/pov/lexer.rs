//! Cuts text into tokens, and numbers the words.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::keywords::{Keyword, REFUSED};

/// A byte in one of the files that have been opened.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Position {
    pub file: u32,
    pub offset: u32,
}

/// The number of a word that is not a keyword.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Symbol(pub u32);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number(f64),
    Keyword(Keyword),
    Name(Symbol),
    /// A reserved word for something that cannot be drawn, with the index of its list in [`REFUSED`].
    Refused(Symbol, u8),
    /// A string, with the length of what is between its quotes.
    Text(u32),
    Mark(u8),
    /// One of `<=`, `>=` and `!=`, by its first byte.
    OrEqual(u8),
    Directive(Keyword),
    /// An array's name and indices, which the parser has looked up.
    Element,
    /// The end of a file, or of the body of a macro or loop.
    End,
    Invalid(Flaw),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    Character,
    Directive,
    OpenComment,
    OpenString,
}

impl Flaw {
    pub fn message(self) -> &'static str {
        match self {
            Self::Character => "this character has no place in a scene",
            Self::Directive => "unknown directive",
            Self::OpenComment => "this comment is never closed",
            Self::OpenString => "this string is never closed",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub at: Position,
}

/// A multiplicative hash, since every word of a scene is looked up.
#[derive(Default)]
pub struct QuickHasher(u64);

impl Hasher for QuickHasher {
    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        words.iter().for_each(|word| self.write_u64(u64::from_le_bytes(*word)));
        self.write_u64(rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
    }

    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word) * 0x9e37_79b9_7f4a_7c15;
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

pub type QuickMap<K, V> = HashMap<K, V, BuildHasherDefault<QuickHasher>>;

pub struct Words {
    kinds: QuickMap<Box<[u8]>, Kind>,
    names: Vec<Box<str>>,
}

impl Words {
    pub fn new() -> Self {
        let mut words =
            Self { kinds: QuickMap::with_capacity_and_hasher(1024, Default::default()), names: Vec::new() };
        for &keyword in Keyword::ALL {
            words.kinds.insert(keyword.text().into_bytes().into(), Kind::Keyword(keyword));
        }
        for (list, (names, _)) in (0..).zip(REFUSED) {
            for name in names.split_ascii_whitespace() {
                words.add(name.as_bytes(), |symbol| Kind::Refused(symbol, list));
            }
        }
        words
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol.0 as usize]
    }

    #[inline]
    pub fn kind(&mut self, word: &[u8]) -> Kind {
        self.kinds.get(word).copied().unwrap_or_else(|| self.add(word, Kind::Name))
    }

    #[cold]
    fn add(&mut self, word: &[u8], kind: impl Fn(Symbol) -> Kind) -> Kind {
        let kind = kind(Symbol(self.names.len() as u32));
        self.names.push(String::from_utf8_lossy(word).into());
        self.kinds.insert(word.into(), kind);
        kind
    }

    /// Reads the token at or after `offset`. Returns its kind, its start and its end.
    #[inline(always)]
    pub fn scan(&mut self, text: &[u8], mut offset: usize) -> (Kind, usize, usize) {
        loop {
            let Some(&byte) = text.get(offset) else { return (Kind::End, text.len(), text.len()) };
            let (kind, length) = match byte {
                b' ' | b'\t'..=b'\r' | 0x1a => {
                    offset += 1;
                    continue;
                }
                b'0'..=b'9' => number(&text[offset..]),
                b'.' if text.get(offset + 1).is_some_and(u8::is_ascii_digit) => number(&text[offset..]),
                b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
                    let word = word(&text[offset..]);
                    (self.kind(word), word.len())
                }
                b'<' | b'>' | b'!' if text.get(offset + 1) == Some(&b'=') => (Kind::OrEqual(byte), 2),
                b'/' if matches!(text.get(offset + 1), Some(b'/' | b'*')) => {
                    match comment_length(&text[offset..]) {
                        Some(length) => {
                            offset += length;
                            continue;
                        }
                        None => (Kind::Invalid(Flaw::OpenComment), text.len() - offset),
                    }
                }
                b'"' => string(&text[offset..]),
                b'#' => self.directive(&text[offset..]),
                b'!'..=b'~' => (Kind::Mark(byte), 1),
                // The whole character is skipped, so that every token starts where one does.
                _ => {
                    let rest = text[offset + 1..].iter().take_while(|&&byte| byte & 0xc0 == 0x80).count();
                    (Kind::Invalid(Flaw::Character), 1 + rest)
                }
            };
            return (kind, offset, offset + length);
        }
    }

    fn directive(&mut self, text: &[u8]) -> (Kind, usize) {
        let start = text.len() - text[1..].trim_ascii_start().len();
        let word = word(&text[start..]);
        match self.kinds.get(word) {
            Some(&Kind::Keyword(keyword)) => (Kind::Directive(keyword), start + word.len()),
            _ => (Kind::Invalid(Flaw::Directive), start + word.len()),
        }
    }
}

/// Reads three plain numbers with commas between them, and the `>` after them. Most of an export is such
/// vectors. Returns the numbers and the length read, or `None` if anything else comes first.
pub fn plain_vector(text: &[u8]) -> Option<([f64; 3], usize)> {
    let (mut terms, mut rest) = ([0.0; 3], text);
    for (term, after) in terms.iter_mut().zip(*b",,>") {
        rest = rest.trim_ascii_start();
        rest.strip_prefix(b"-").unwrap_or(rest).first().filter(|first| first.is_ascii_digit())?;
        let (value, length) = fast_float2::parse_partial(rest).ok()?;
        (*term, rest) = (value, rest[length..].trim_ascii_start().strip_prefix(&[after])?);
    }
    Some((terms, text.len() - rest.len()))
}

#[inline]
fn word(text: &[u8]) -> &[u8] {
    &text[..text.iter().position(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_').unwrap_or(text.len())]
}

#[inline]
fn number(text: &[u8]) -> (Kind, usize) {
    fast_float2::parse_partial(text)
        .map_or((Kind::Invalid(Flaw::Character), 1), |(value, length)| (Kind::Number(value), length))
}

fn string(text: &[u8]) -> (Kind, usize) {
    let mut end = 1;
    while let Some(&byte) = text.get(end) {
        if byte == b'"' {
            return (Kind::Text(end as u32 - 1), end + 1);
        }
        end += 1 + usize::from(byte == b'\\');
    }
    (Kind::Invalid(Flaw::OpenString), text.len())
}

/// Measures the comment with which `text` starts, if it is ever closed. Block comments nest.
fn comment_length(text: &[u8]) -> Option<usize> {
    if text[1] == b'/' {
        return Some(memchr::memchr(b'\n', text).unwrap_or(text.len()));
    }
    let (mut end, mut depth) = (2, 1);
    while depth > 0 {
        end += memchr::memchr2(b'*', b'/', &text[end..])?;
        match text.get(end..end + 2)? {
            b"*/" => (end, depth) = (end + 2, depth - 1),
            b"/*" => (end, depth) = (end + 2, depth + 1),
            _ => end += 1,
        }
    }
    Some(end)
}
