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
pub struct Skimmed {
    pub objects: usize,
    /// The settings and materials have the offsets of their statements.
    pub settings: Vec<(Setting, usize)>,
    pub materials: Vec<(Fill, usize)>,
    /// Their materials index `materials`.
    pub fills: Vec<FillStatement>,
}

pub fn skim(source: &Source, run: Range<usize>) -> Result<Skimmed, Diagnostic> {
    let (mut words, mut skimmed) = (Words { source, at: run.start }, Skimmed::default());
    let bytes = &source.text.as_bytes()[..run.end];
    while words.at < run.end {
        words.at = next_keyword_or_comment(bytes, words.at);
        let start = words.at;
        match bytes[start..] {
            [] => break,
            [b'#', ..] => words.skip_line(),
            [b's' | b'c' | b'p', ..=b' ' | b'#', ..] => {
                (skimmed.objects, words.at) = (skimmed.objects + 1, start + 1)
            }
            [b'p', b'p', ..=b' ' | b'#', ..] => {
                (skimmed.objects, words.at) = (skimmed.objects + 1, start + 2)
            }
            _ => match words.nff_statement()? {
                Statement::Fill(color, fill) => {
                    if skimmed.materials.last().is_none_or(|(last, _)| *last != fill) {
                        skimmed.materials.push((fill, start));
                    }
                    let material = skimmed.materials.len() as u32 - 1;
                    skimmed.fills.push(FillStatement { color, material, start, end: words.at });
                }
                Statement::Setting(setting) => skimmed.settings.push((setting, start)),
                Statement::Object(_) => skimmed.objects += 1,
                Statement::Ignored => {}
            },
        }
    }
    Ok(skimmed)
}

/// Finds the next `#` or word that begins with a letter, eight bytes at a time.
#[inline(always)]
fn next_keyword_or_comment(bytes: &[u8], mut at: usize) -> usize {
    const EACH: u64 = 0x0101_0101_0101_0101;
    while at < bytes.len() {
        if let Some(&eight) = bytes[at..].first_chunk() {
            // Letters have one of the two high bits, and numbers and blanks have neither.
            let (eight, hash) = (u64::from_le_bytes(eight), EACH * u64::from(b'#'));
            let found = eight & (EACH * 0xc0) | (eight ^ hash).wrapping_sub(EACH) & (EACH * 0x80);
            at += found.trailing_zeros() as usize / 8;
            if found == 0 {
                continue;
            }
        }
        // An exponent's `e` does not begin its word.
        if bytes[at] == b'#' || (bytes[at] >= 0x40 && (at == 0 || bytes[at - 1] <= b' ')) {
            break;
        }
        at += 1;
    }
    at
}
