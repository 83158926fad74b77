//! Reads text formats that are words and numbers between blanks, with `#` comments.

use std::borrow::Cow;

use crate::error::Diagnostic;
use crate::limits;
use crate::math::Vec3;
use crate::source::Source;

/// A cursor over the words of a text. With `BY_LINE`, a statement ends with its line, unless that ends in
/// a backslash.
#[derive(Clone, Copy)]
pub struct Words<'a, const BY_LINE: bool = false> {
    pub source: &'a Source,
    pub offset: usize,
}

pub type Lines<'a> = Words<'a, true>;

impl<'a, const BY_LINE: bool> Words<'a, BY_LINE> {
    #[inline(always)]
    fn rest(&self) -> &'a [u8] {
        &self.source.text.as_bytes()[self.offset..]
    }

    /// Skips white space and comments, and returns the new offset.
    #[inline(always)]
    pub fn skip_blank(&mut self) -> usize {
        loop {
            match self.rest() {
                [b'\n', ..] if BY_LINE => return self.offset,
                [..=b' ', ..] => self.offset += 1,
                [b'#', ..] => self.skip_line(),
                [b'\\', ..] if BY_LINE && self.is_at_continuation() => {
                    self.skip_line();
                    self.offset = self.source.text.len().min(self.offset + 1);
                }
                _ => return self.offset,
            }
        }
    }

    /// Tells whether the backslash here joins the next line to this one.
    #[cold]
    fn is_at_continuation(&self) -> bool {
        let (before, after) = self.source.text.split_at(self.offset);
        let after = after[1..].trim_start_matches(|letter| letter <= ' ' && letter != '\n');
        // The name of a Windows folder ends in a backslash too, but then a whole statement follows.
        let is_folder = |next: &str| {
            let mut words = next.lines().next().unwrap_or_default().split_whitespace();
            let is_keyword = |word: &str| word.starts_with(char::is_alphabetic) && !word.contains('.');
            before.ends_with(|letter| letter > ' ')
                && words.next().is_some_and(is_keyword)
                && words.next().is_some()
        };
        after.is_empty() || after.strip_prefix('\n').is_some_and(|next| !is_folder(next))
    }

    /// Takes all up to the end of the line, but not that.
    pub fn rest_of_line(&mut self) -> &'a str {
        let rest = &self.source.text[self.offset..];
        let line = &rest[..memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len())];
        self.offset += line.len();
        line
    }

    pub fn skip_line(&mut self) {
        self.rest_of_line();
    }

    /// Tells whether the statement, or the text, has no word left.
    #[inline(always)]
    pub fn at_end(&mut self) -> bool {
        self.skip_blank();
        matches!(self.rest(), [] | [b'\n', ..])
    }

    /// Tells whether the word may end here. It does unless [`Self::is_within_word`].
    #[inline(always)]
    fn may_end_word(&self) -> bool {
        match self.rest() {
            [] | [..=b' ' | b'#', ..] => true,
            [byte, ..] => BY_LINE && *byte == b'\\',
        }
    }

    /// Tells whether a `#` or a backslash here is part of the word before it.
    #[cold]
    fn is_within_word(&self) -> bool {
        match self.rest() {
            [b'#', b'A'..=b'Z', ..] => self.source.text[..self.offset].ends_with("1."),
            [b'\\', ..] => !self.is_at_continuation(),
            _ => false,
        }
    }

    #[inline(always)]
    pub fn word(&mut self) -> &'a str {
        let start = self.skip_blank();
        loop {
            while !self.may_end_word() {
                self.offset += 1;
            }
            if matches!(self.rest(), [] | [..=b' ', ..]) || !self.is_within_word() {
                return &self.source.text[start..self.offset];
            }
            self.offset += 1;
        }
    }

    /// Takes the next word if it is one of `words`, in any letter case.
    pub fn skip_word(&mut self, words: &[&str]) -> bool {
        let mut ahead = *self;
        let found = ahead.word();
        words.iter().any(|word| word.eq_ignore_ascii_case(found)).then(|| *self = ahead).is_some()
    }

    pub fn fail(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        self.source.point(Diagnostic::new(message), offset)
    }

    /// Makes the error for finding something other than `what` at an offset.
    #[cold]
    pub fn expected(&self, offset: usize, what: &str) -> Diagnostic {
        let found = Self { offset, ..*self }.word();
        let end = self.source.text.trim_end().len();
        if found.is_empty() {
            let (offset, unit) = if offset < end { (offset, "line") } else { (end, "file") };
            return self.fail(offset, format!("expected {what}, but the {unit} ends"));
        }
        let found: String = found.chars().take(40).collect();
        let dotted = found.replacen(',', ".", 1).replace('−', "-");
        let help = (dotted != found && dotted.parse::<f64>().is_ok() && !dotted.ends_with('.'))
            .then(|| format!("write `{dotted}`"));
        self.fail(offset, format!("expected {what}, found `{found}`")).help(help)
    }

    pub fn has_number(mut self) -> bool {
        fast_float2::parse::<f64, _>(self.word()).is_ok()
    }

    /// Reads a number, which may be NaN or infinite.
    #[inline(always)]
    pub fn any_number(&mut self) -> Result<f64, Diagnostic> {
        let start = self.skip_blank();
        let parsed = fast_float2::parse_partial(self.rest()).ok();
        self.offset += parsed.map_or(0, |(_, length)| length);
        match parsed {
            Some((value, _)) if matches!(self.rest(), [..=b' ', ..]) => Ok(value),
            _ => self.unusual_number(start),
        }
    }

    /// Reads a number that no blank follows, or one that is not finite as Microsoft's C library prints it:
    /// `-1.#IND00`, `1.#INF` or `-nan(ind)`.
    #[cold]
    fn unusual_number(&mut self, start: usize) -> Result<f64, Diagnostic> {
        self.offset = start;
        let word = self.word();
        let unsigned = word.trim_start_matches(['-', '+']);
        match fast_float2::parse(word) {
            Ok(value) => Ok(value),
            Err(_) if unsigned.starts_with("1.#") || unsigned.starts_with("nan(") => Ok(f64::NAN),
            Err(_) => Err(self.expected(start, "a finite number")),
        }
    }

    #[inline(always)]
    pub fn number(&mut self) -> Result<f64, Diagnostic> {
        let start = self.skip_blank();
        match self.any_number()? {
            value if value.abs() <= limits::MAGNITUDE => Ok(value),
            _ => Err(self.out_of_range(start)),
        }
    }

    #[cold]
    fn out_of_range(&self, offset: usize) -> Diagnostic {
        self.expected(offset, &format!("a finite number within the limit of {:e}", limits::MAGNITUDE))
    }

    pub fn whole_number(&mut self) -> Result<u32, Diagnostic> {
        let start = self.skip_blank();
        self.word().parse().map_err(|_| self.expected(start, "a whole number"))
    }

    #[inline(always)]
    pub fn vec3(&mut self) -> Result<Vec3, Diagnostic> {
        Ok(Vec3::new(self.number()?, self.number()?, self.number()?))
    }
}

impl<'a> Lines<'a> {
    /// Moves on from the end of a statement, and returns the first word of the next with its offset.
    pub fn statement(&mut self) -> Option<(&'a str, usize)> {
        self.offset = Words::<false> { source: self.source, offset: self.offset }.skip_blank();
        let start = self.skip_blank();
        (start < self.source.text.len()).then(|| (self.word(), start))
    }

    /// Moves to the end of the statement.
    #[inline(always)]
    pub fn skip_statement(&mut self) {
        match memchr::memchr2(b'\n', b'\\', self.rest()) {
            Some(length) if self.rest()[length] == b'\n' => self.offset += length,
            _ => {
                while !self.at_end() {
                    self.word();
                }
            }
        }
    }

    /// Takes the rest of the statement as a name, which may hold blanks and `#`.
    pub fn name(&mut self) -> Cow<'a, str> {
        let mut name = Cow::Borrowed("");
        loop {
            let (start, line) = (self.offset, self.rest_of_line());
            let backslash = line.rfind('\\').filter(|&length| {
                !line.contains(" # ") && Self { offset: start + length, ..*self }.is_at_continuation()
            });
            let piece = trim_name(&line[..backslash.unwrap_or(line.len())]);
            match (name.is_empty(), piece) {
                (true, _) => name = piece.into(),
                (false, "") => {}
                (false, _) => name.to_mut().extend([" ", piece]),
            }
            if backslash.is_none() {
                return name;
            }
            self.offset = self.source.text.len().min(self.offset + 1);
        }
    }
}

/// Drops the blanks around a name, and a comment after it.
pub fn trim_name(line: &str) -> &str {
    line[..line.find(" # ").unwrap_or(line.len())].trim_matches(|letter| letter <= ' ')
}
