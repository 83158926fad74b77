//! Reads all of a run but its objects, which are only counted.

use std::ops::Range;

use super::statement::{Fill, Setting, Statement};
use crate::color::Color;
use crate::error::Diagnostic;
use crate::formats::words::Words;
use crate::source::Source;

/// An `f` statement, kept so that it need not be read again.
#[derive(Clone, Copy)]
pub struct FillStatement {
    pub color: Color,
    pub material: u32,
    pub start: usize,
    pub end: usize,
}

#[derive(Default)]
pub struct RunSummary {
    pub object_count: usize,
    /// Each setting and each material comes with the offset of its statement.
    pub settings: Vec<(Setting, usize)>,
    pub materials: Vec<(Fill, usize)>,
    /// The materials of these fills index `materials`.
    pub fills: Vec<FillStatement>,
}

pub fn skim(source: &Source, run: Range<usize>) -> Result<RunSummary, Diagnostic> {
    let (mut words, mut summary) = (Words { source, offset: run.start }, RunSummary::default());
    let bytes = &source.text.as_bytes()[..run.end];
    while words.offset < run.end {
        words.offset = next_keyword_or_comment(bytes, words.offset);
        let start = words.offset;
        match bytes[start..] {
            [] => break,
            [b'#', ..] => words.skip_line(),
            [b's' | b'c' | b'p', ..=b' ' | b'#', ..] => {
                (summary.object_count, words.offset) = (summary.object_count + 1, start + 1)
            }
            [b'p', b'p', ..=b' ' | b'#', ..] => {
                (summary.object_count, words.offset) = (summary.object_count + 1, start + 2)
            }
            _ => match words.nff_statement()? {
                Statement::Fill(color, fill) => {
                    if summary.materials.last().is_none_or(|(last, _)| *last != fill) {
                        summary.materials.push((fill, start));
                    }
                    let material = summary.materials.len() as u32 - 1;
                    summary.fills.push(FillStatement { color, material, start, end: words.offset });
                }
                Statement::Setting(setting) => summary.settings.push((setting, start)),
                Statement::Object(_) => summary.object_count += 1,
                Statement::Ignored => {}
            },
        }
    }
    Ok(summary)
}

/// Finds the next `#`, or the next word that begins with a letter.
///
/// Most of a file is digits and blanks, so eight bytes are tested at once as one integer. A mask finds
/// bytes that may be letters, and the borrow of a subtraction finds those equal to `#`. The first byte
/// that either marks is then examined alone.
#[inline(always)]
fn next_keyword_or_comment(bytes: &[u8], mut offset: usize) -> usize {
    const LOW_BITS: u64 = 0x0101_0101_0101_0101;
    while offset < bytes.len() {
        if let Some(&chunk) = bytes[offset..].first_chunk() {
            // Letters have one of the two high bits, and numbers and blanks have neither.
            let (chunk, hash) = (u64::from_le_bytes(chunk), LOW_BITS * u64::from(b'#'));
            let found = chunk & (LOW_BITS * 0xc0) | (chunk ^ hash).wrapping_sub(LOW_BITS) & (LOW_BITS * 0x80);
            offset += found.trailing_zeros() as usize / 8;
            if found == 0 {
                continue;
            }
        }
        // An exponent's `e` does not begin its word.
        if bytes[offset] == b'#' || (bytes[offset] >= 0x40 && (offset == 0 || bytes[offset - 1] <= b' ')) {
            break;
        }
        offset += 1;
    }
    offset
}
