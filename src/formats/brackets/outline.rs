//! Finds a scene's top-level fields, and cuts its list of objects into runs.
//!
//! Only a scan from the start of the list can tell where an entry begins, so the parallel scan is
//! speculative. At regular distances it looks for what seems to be the start of an object, and counts
//! the entries from there to the next such place. A serial pass then accepts each
//! guessed run that begins exactly where the last run ended, and scans the gaps itself. A wrong guess
//! therefore costs only time.

use std::ops::Range;

use super::cursor::Cursor;
use crate::parallel;

/// A run, which is read as one task, has about this many bytes.
const RUN_BYTES: usize = 128 << 10;

#[derive(Default)]
pub struct Outline {
    pub objects: Option<ObjectList>,
    /// These are the top-level fields, with the offsets of their values.
    pub fields: Vec<(String, usize)>,
}

pub struct ObjectList {
    /// This range covers all that is between the square brackets.
    pub entries: Range<usize>,
    pub runs: Vec<Run>,
}

/// Whole entries of the list, with their commas.
pub struct Run {
    pub range: Range<usize>,
    pub first_index: usize,
}

impl Outline {
    /// Outlines the text as far as the first irregularity.
    pub fn of(text: &str) -> Self {
        let (mut outline, mut cursor) = (Self::default(), Cursor::new(text));
        cursor.skip_attributes();
        let mut more = cursor.enter();
        while more.is_some() {
            let key = cursor.key();
            outline.fields.extend(key.map(|name| (name.to_owned(), cursor.offset)));
            if key == Some("objects") && cursor.peek() == Some(b'[') {
                outline.objects = cursor.object_list();
            }
            more = cursor.next_entry();
        }
        outline
    }
}

/// Finds a line that begins with a capital letter.
fn ron_object(text: &[u8]) -> Option<usize> {
    let mut starts = memchr::memchr_iter(b'\n', text).take(64).map(|end| after_blanks(text, end + 1));
    starts.find(|&start| text.get(start).is_some_and(u8::is_ascii_uppercase))
}

/// Finds braces whose first key begins with a capital letter, and which follow `}},`. Scripts often write
/// JSON on one line.
fn json_object(text: &[u8]) -> Option<usize> {
    let after =
        |offset: usize, byte: u8| (text.get(offset) == Some(&byte)).then(|| after_blanks(text, offset + 1));
    memchr::memchr_iter(b'}', text).take(256).find_map(|close| {
        let start = after(after(after(close, b'}')?, b'}')?, b',')?;
        text.get(after(after(start, b'{')?, b'"')?)?.is_ascii_uppercase().then_some(start)
    })
}

fn after_blanks(text: &[u8], offset: usize) -> usize {
    offset + text[offset..].iter().take(256).take_while(|byte| byte.is_ascii_whitespace()).count()
}

impl Cursor<'_> {
    /// Finds ranges from here on that would be whole entries if they began at one, and counts those
    /// entries.
    fn guess_runs(&self) -> Vec<(Range<usize>, usize)> {
        let bytes = self.text.as_bytes();
        let guess = if self.text.trim_start().starts_with('{') { json_object } else { ron_object };
        let object_after = |from: usize| Some(from + guess(&bytes[from..bytes.len().min(from + RUN_BYTES)])?);
        let starts: Vec<usize> =
            (self.offset..bytes.len()).step_by(RUN_BYTES).filter_map(object_after).collect();
        let count_entries = |ends: &[usize]| {
            let (mut cursor, mut count) = (Cursor { text: &self.text[..=ends[1]], offset: ends[0] }, 0);
            while cursor.offset < ends[1] {
                cursor.next_entry()?;
                count += 1;
            }
            (cursor.offset == ends[1] && count > 0).then(|| (ends[0]..ends[1], count))
        };
        parallel::map(starts.windows(2), count_entries).into_iter().flatten().collect()
    }

    fn object_list(&mut self) -> Option<ObjectList> {
        self.offset += 1;
        let (start, guesses) = (self.offset, self.guess_runs());
        let (mut runs, mut first_index, mut has_more) = (Vec::new(), 0, true);
        while has_more {
            let (from, mut count) = (self.offset, 0);
            let next = guesses.partition_point(|guess| guess.0.start < from);
            match guesses.get(next) {
                Some((range, entries)) if range.start == from => (self.offset, count) = (range.end, *entries),
                guess => {
                    let run_end = guess.map_or(usize::MAX, |guess| guess.0.start).min(from + RUN_BYTES);
                    while has_more && self.offset < run_end {
                        has_more = self.next_entry().is_some();
                        count += usize::from(has_more);
                    }
                }
            }
            runs.push(Run { range: from..self.offset, first_index });
            first_index += count;
        }
        let entries = start..self.offset;
        (self.peek()? == b']').then(|| self.offset += 1)?;
        Some(ObjectList { entries, runs })
    }
}
