//! Finds a scene's top-level fields, and cuts its list of objects into runs.

use std::ops::Range;

use rayon::prelude::*;

use super::cursor::Cursor;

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

impl Cursor<'_> {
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
}
