//! Reads text formats that are words and numbers between blanks, with `#` comments.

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
                [b'\\', ..] if BY_LINE && self.rest_of_line()[1..].trim().is_empty() => {
                    self.skip_line();
                    self.offset = self.source.text.len().min(self.offset + 1);
                }
                _ => return self.offset,
            }
        }
    }

    fn rest_of_line(&self) -> &'a str {
        let rest = &self.source.text[self.offset..];
        &rest[..memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len())]
    }

    /// Moves to the end of the line, but not past it.
    pub fn skip_line(&mut self) {
        self.offset += self.rest_of_line().len();
    }

    /// Takes the rest of the line as a name, which may hold blanks and `#`.
    pub fn name(&mut self) -> &'a str {
        let name = self.rest_of_line();
        self.offset += name.len();
        let comment = name.find(" # ").unwrap_or(name.len());
        name[..comment].trim_matches(|letter| letter <= ' ')
    }

    /// Tells whether the statement, or the text, has no word left.
    #[inline(always)]
    pub fn at_end(&mut self) -> bool {
        self.skip_blank();
        matches!(self.rest(), [] | [b'\n', ..])
    }

    #[inline(always)]
    fn ends_word(&self) -> bool {
        matches!(self.rest(), [] | [..=b' ' | b'#', ..])
    }

    #[inline(always)]
    pub fn word(&mut self) -> &'a str {
        let start = self.skip_blank();
        while !self.ends_word() {
            self.offset += 1;
        }
        &self.source.text[start..self.offset]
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
            Some((value, _)) if self.ends_word() => Ok(value),
            _ => Err(self.expected(start, "a finite number")),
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
}
