//! Finds its way about RON text by brackets and commas, without reading the values.

use std::ops::Range;

use rayon::prelude::*;

use crate::scene::lower::Step;

/// About how many bytes of objects are read as one task.
const RUN: usize = 128 << 10;

#[derive(Default)]
pub struct Outline {
    /// And where it is written.
    pub version: Option<(u64, usize)>,
    pub objects: Option<ObjectList>,
    /// The top-level fields and their values' offsets.
    pub fields: Vec<(String, usize)>,
}

pub struct ObjectList {
    /// All between the square brackets.
    pub entries: Range<usize>,
    pub runs: Vec<Run>,
}

/// Whole entries of the list, with their commas.
pub struct Run {
    pub text: Range<usize>,
    /// The index of the first.
    pub first: usize,
}

impl Outline {
    /// As much as can be made out before anything irregular.
    pub fn of(text: &str) -> Self {
        let (mut outline, mut cursor) = (Self::default(), Cursor::new(text));
        cursor.skip_attributes();
        let mut more = cursor.enter();
        while more.is_some() {
            let key = cursor.key();
            outline.fields.extend(key.map(|name| (name.to_owned(), cursor.at)));
            match key {
                Some("version") => {
                    let start = cursor.at;
                    outline.version = cursor.word().parse().ok().map(|version| (version, start));
                }
                Some("objects") if cursor.peek() == Some(b'[') => outline.objects = cursor.object_list(),
                _ => {}
            }
            more = cursor.next_entry();
        }
        outline
    }
}

/// The offset of the value at `path`, or of the nearest one around it that is written.
pub fn locate(text: &str, path: &[Step]) -> usize {
    follow(text, path).0
}

/// As [`locate`], with the number of steps that could be taken.
pub fn follow(text: &str, path: &[Step]) -> (usize, usize) {
    let mut cursor = Cursor::new(text);
    cursor.skip_attributes();
    for (taken, step) in path.iter().enumerate() {
        match cursor.child(step) {
            Some(child) => cursor = child,
            None => return (cursor.at, taken),
        }
    }
    (cursor.at, path.len())
}

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline(always)]
    pub fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Skips white space and comments. An unclosed comment stays.
    #[inline(always)]
    pub fn skip_blank(&mut self) {
        loop {
            match self.peek() {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                Some(b'/') if self.skip_comment().is_some() => {}
                _ => return,
            }
        }
    }

    fn skip_comment(&mut self) -> Option<()> {
        let rest = self.rest();
        if rest.starts_with(b"//") {
            self.at += memchr::memchr(b'\n', rest).unwrap_or(rest.len());
            return Some(());
        }
        let (mut depth, mut length) = (0, 0);
        while depth > 0 || length == 0 {
            (depth, length) = match rest.get(length..length + 2)? {
                b"/*" => (depth + 1, length + 2),
                _ if depth == 0 => return None,
                b"*/" => (depth - 1, length + 2),
                _ => (depth, length + 1),
            };
        }
        self.at += length;
        Some(())
    }

    /// Takes an identifier or whole number, which may be empty.
    #[inline(always)]
    pub fn word(&mut self) -> &'a str {
        let start = self.at;
        while self.peek().is_some_and(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    /// From a quote, past the string. One after `r` and any `#` is raw.
    pub fn skip_string(&mut self) -> Option<()> {
        let before = &self.text[..self.at];
        let hashes = &before[before.trim_end_matches('#').len()..];
        self.at += 1;
        if before[..before.len() - hashes.len()].ends_with('r') {
            self.at += self.text[self.at..].find(&format!("\"{hashes}"))? + 1 + hashes.len();
            return Some(());
        }
        let (rest, mut length) = (self.rest(), 0);
        while *rest.get(length)? != b'"' {
            length += 1 + usize::from(rest[length] == b'\\');
        }
        self.at += length + 1;
        Some(())
    }

    /// Skips blanks, and any `#![enable(..)]` lines before the scene.
    fn skip_attributes(&mut self) {
        self.skip_blank();
        while let Some(end) =
            self.rest().starts_with(b"#").then(|| memchr::memchr(b']', self.rest())).flatten()
        {
            self.at += end + 1;
            self.skip_blank();
        }
    }

    /// From a value, past its name and the opening bracket that it returns.
    pub fn open(&mut self) -> Option<u8> {
        self.word();
        self.skip_blank();
        let bracket = self.peek().filter(|byte| matches!(byte, b'(' | b'[' | b'{'))?;
        self.at += 1;
        Some(bracket)
    }

    /// From a value to its first entry.
    fn enter(&mut self) -> Option<()> {
        self.open().map(|_| self.skip_blank())
    }

    /// Takes `name:` or `"name":`, if that is next.
    fn key(&mut self) -> Option<&'a str> {
        let mut ahead = *self;
        let name = if ahead.peek()? == b'"' {
            ahead.skip_string().map(|()| &self.text[self.at + 1..ahead.at - 1])?
        } else {
            ahead.word()
        };
        ahead.skip_blank();
        (ahead.peek()? == b':').then(|| ahead.at += 1)?;
        ahead.skip_blank();
        *self = ahead;
        Some(name)
    }

    /// To the entry after the next comma. If there is none, it stops at the closing bracket.
    fn next_entry(&mut self) -> Option<()> {
        const STOP: i32 = 1 << 30;
        static CLASS: [i32; 256] = {
            let mut class = [0; 256];
            (class[b'(' as usize], class[b'[' as usize], class[b'{' as usize]) = (2, 2, 2);
            (class[b')' as usize], class[b']' as usize], class[b'}' as usize]) = (-2, -2, -2);
            (class[b'"' as usize], class[b'/' as usize], class[b',' as usize]) = (-STOP, -STOP, -1);
            class
        };
        // Twice the depth. One test finds a comma or bracket outside all others, a quote or a slash.
        let mut depth = 0i32;
        loop {
            self.at += self.rest().iter().position(|&byte| {
                let after = depth.wrapping_add(CLASS[usize::from(byte)]);
                if after >= 0 {
                    depth = (after + 1) & (STOP - 2);
                }
                after < 0
            })?;
            match self.peek()? {
                b'"' => self.skip_string()?,
                b'/' => self.skip_comment()?,
                b',' => break,
                _ => return None,
            }
        }
        self.at += 1;
        self.skip_blank();
        Some(())
    }

    /// Stretches from here on that would be whole entries if they began at one, and how many.
    /// They are skimmed on all cores, from lines that look as if they begin an object.
    fn guess_runs(&self) -> Vec<(Range<usize>, usize)> {
        let bytes = self.text.as_bytes();
        let object_after = |from: usize| {
            let lines = memchr::memchr_iter(b'\n', &bytes[from..bytes.len().min(from + RUN)]).take(64);
            let indented = |at: usize| {
                at + bytes[at..].iter().take(256).take_while(|byte| matches!(byte, b' ' | b'\t')).count()
            };
            lines
                .map(|at| indented(from + at + 1))
                .find(|&at| bytes.get(at).is_some_and(u8::is_ascii_uppercase))
        };
        let starts: Vec<usize> = (self.at..bytes.len()).step_by(RUN).filter_map(object_after).collect();
        let skim = |ends: &[usize]| {
            let (mut cursor, mut count) = (Cursor { text: &self.text[..=ends[1]], at: ends[0] }, 0);
            while cursor.at < ends[1] {
                cursor.next_entry()?;
                count += 1;
            }
            (cursor.at == ends[1] && count > 0).then(|| (ends[0]..ends[1], count))
        };
        starts.par_windows(2).filter_map(skim).collect()
    }

    fn object_list(&mut self) -> Option<ObjectList> {
        self.at += 1;
        let (start, guesses) = (self.at, self.guess_runs());
        let (mut runs, mut first, mut open) = (Vec::new(), 0, true);
        while open {
            let (from, mut count) = (self.at, 0);
            let next = guesses.partition_point(|guess| guess.0.start < from);
            match guesses.get(next) {
                Some((text, entries)) if text.start == from => (self.at, count) = (text.end, *entries),
                guess => {
                    let goal = guess.map_or(usize::MAX, |guess| guess.0.start).min(from + RUN);
                    while open && self.at < goal {
                        open = self.next_entry().is_some();
                        count += usize::from(open);
                    }
                }
            }
            runs.push(Run { text: from..self.at, first });
            first += count;
        }
        let entries = start..self.at;
        (self.peek()? == b']').then(|| self.at += 1)?;
        Some(ObjectList { entries, runs })
    }

    fn child(mut self, step: &Step) -> Option<Self> {
        self.enter()?;
        for index in 0.. {
            let key = self.key();
            let found = match step {
                Step::Index(wanted) => index == *wanted,
                Step::Field(wanted) => key == Some(wanted),
                Step::Key(wanted) => key == Some(wanted),
                Step::Chapter(_) => false,
            };
            if found {
                break;
            }
            self.next_entry()?;
        }
        // After a last comma there is no entry.
        (!matches!(self.peek()?, b')' | b']' | b'}')).then_some(self)
    }
}
