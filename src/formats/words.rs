//! Reads text formats that are words and numbers between blanks, with `#` comments.

use crate::error::Diagnostic;
use crate::limits;
use crate::math::Vec3;
use crate::source::Source;

/// With `BY_LINE`, a statement ends with its line, unless that ends in a backslash.
#[derive(Clone, Copy)]
pub struct Words<'a, const BY_LINE: bool = false> {
    pub source: &'a Source,
    pub at: usize,
}

pub type Lines<'a> = Words<'a, true>;

impl<'a, const BY_LINE: bool> Words<'a, BY_LINE> {
    #[inline(always)]
    fn rest(&self) -> &'a [u8] {
        &self.source.text.as_bytes()[self.at..]
    }

    /// Skips white space and comments, and says where that leads.
    #[inline(always)]
    pub fn skip_blank(&mut self) -> usize {
        loop {
            match self.rest() {
                [b'\n', ..] if BY_LINE => return self.at,
                [..=b' ', ..] => self.at += 1,
                [b'#', ..] => self.skip_line(),
                [b'\\', ..] if BY_LINE && self.rest_of_line()[1..].trim().is_empty() => {
                    self.skip_line();
                    self.at = self.source.text.len().min(self.at + 1);
                }
                _ => return self.at,
            }
        }
    }

    fn rest_of_line(&self) -> &'a str {
        let rest = &self.source.text[self.at..];
        &rest[..memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len())]
    }

    /// To the end of the line, but not past it.
    pub fn skip_line(&mut self) {
        self.at += self.rest_of_line().len();
    }

    /// Takes the rest of the line as a name, which may hold blanks and `#`.
    pub fn name(&mut self) -> &'a str {
        let name = self.rest_of_line();
        self.at += name.len();
        let comment = name.find(" # ").unwrap_or(name.len());
        name[..comment].trim_matches(|letter| letter <= ' ')
    }

    /// Whether no word is left of the statement, or of the text.
    #[inline(always)]
    pub fn ended(&mut self) -> bool {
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
            self.at += 1;
        }
        &self.source.text[start..self.at]
    }

    pub fn fail(&self, at: usize, message: impl Into<String>) -> Diagnostic {
        self.source.point(Diagnostic::new(message), at)
    }

    #[cold]
    pub fn expected(&self, at: usize, what: &str) -> Diagnostic {
        let found = Self { at, ..*self }.word();
        let end = self.source.text.trim_end().len();
        if found.is_empty() {
            let (at, ended) = if at < end { (at, "line") } else { (end, "file") };
            return self.fail(at, format!("expected {what}, but the {ended} ends"));
        }
        let found: String = found.chars().take(40).collect();
        let dotted = found.replacen(',', ".", 1).replace('−', "-");
        let help = (dotted != found && dotted.parse::<f64>().is_ok() && !dotted.ends_with('.'))
            .then(|| format!("write `{dotted}`"));
        self.fail(at, format!("expected {what}, found `{found}`")).help(help)
    }

    pub fn has_number(mut self) -> bool {
        fast_float2::parse::<f64, _>(self.word()).is_ok()
    }

    /// NaN and infinity too.
    #[inline(always)]
    pub fn any_number(&mut self) -> Result<f64, Diagnostic> {
        let start = self.skip_blank();
        let parsed = fast_float2::parse_partial(self.rest()).ok();
        self.at += parsed.map_or(0, |(_, length)| length);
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
    fn out_of_range(&self, at: usize) -> Diagnostic {
        self.expected(at, &format!("a finite number within the limit of {:e}", limits::MAGNITUDE))
    }

    pub fn count(&mut self) -> Result<u32, Diagnostic> {
        let start = self.skip_blank();
        self.word().parse().map_err(|_| self.expected(start, "a whole number"))
    }

    #[inline(always)]
    pub fn point(&mut self) -> Result<Vec3, Diagnostic> {
        Ok(Vec3::new(self.number()?, self.number()?, self.number()?))
    }
}

impl<'a> Lines<'a> {
    /// From the end of a statement: the first word of the next, and where it is.
    pub fn statement(&mut self) -> Option<(&'a str, usize)> {
        self.at = Words::<false> { source: self.source, at: self.at }.skip_blank();
        let start = self.skip_blank();
        (start < self.source.text.len()).then(|| (self.word(), start))
    }
}
