//! The numbers after a PLY header, as text or in either byte order.

use std::path::Path;

use super::header::{Element, Scalar};
use crate::error::Diagnostic;
use crate::formats::runs::line_cuts;
use crate::formats::words::{Lines, Words};
use crate::parallel;

/// A run of a binary file has this many records.
const RUN_RECORDS: usize = 16_384;

/// The number of one of an element's records, and the offset of its first value.
#[derive(Clone, Copy, PartialEq)]
pub struct RecordStart {
    pub number: usize,
    pub offset: usize,
}

pub trait Values: Copy + Sync {
    fn at(self, offset: usize) -> Self;
    /// Guesses where some records of the element that begins here start, to cut it into runs.
    fn guess_cuts(self, element: &Element) -> Vec<RecordStart>;
    fn next(&mut self, scalar: Scalar) -> Result<f64, Diagnostic>;
    /// Returns the offset of the next value.
    fn offset(&mut self) -> usize;
    fn end_record(&mut self) -> Result<(), Diagnostic>;
    fn is_exhausted(&mut self) -> bool;
    fn fail(&self, offset: usize, message: String) -> Diagnostic;

    /// Works as [`Self::fail`] does, for something that does not stop the reading.
    fn warn(&self, offset: usize, message: String) -> Diagnostic {
        self.fail(offset, message)
    }
}

impl Values for Words<'_> {
    fn at(self, offset: usize) -> Self {
        Self { offset, ..self }
    }

    /// Supposes that each record has a line.
    fn guess_cuts(self, element: &Element) -> Vec<RecordStart> {
        let (text, cuts) = (self.source.text.as_bytes(), line_cuts(self.source, self.offset));
        let line_counts = parallel::map([self.offset].iter().chain(&cuts).zip(&cuts), |(&from, &to)| {
            memchr::memchr_iter(b'\n', &text[from..to]).count()
        });
        let starts = cuts.iter().zip(line_counts).scan(0, |number, (&offset, lines)| {
            *number += lines;
            Some(RecordStart { number: *number, offset })
        });
        starts.take_while(|start| start.number < element.count).collect()
    }

    #[inline(always)]
    fn next(&mut self, _: Scalar) -> Result<f64, Diagnostic> {
        self.any_number()
    }

    fn offset(&mut self) -> usize {
        self.skip_blank()
    }

    /// Requires the line to end. A value too many or too few would otherwise shift all that follows.
    fn end_record(&mut self) -> Result<(), Diagnostic> {
        let mut line = Lines { source: self.source, offset: self.offset };
        if line.at_end() {
            Ok(())
        } else {
            Err(line.expected(line.offset, "the line to end after the values that the header lists"))
        }
    }

    fn is_exhausted(&mut self) -> bool {
        self.at_end()
    }

    fn fail(&self, offset: usize, message: String) -> Diagnostic {
        Words::fail(self, offset, message)
    }
}

#[derive(Clone, Copy)]
pub struct Binary<'a, const BIG_ENDIAN: bool> {
    pub path: &'a Path,
    pub bytes: &'a [u8],
    pub offset: usize,
}

impl<const BIG_ENDIAN: bool> Binary<'_, BIG_ENDIAN> {
    /// Takes the next `N` bytes, and returns them with the least significant first.
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Result<[u8; N], Diagnostic> {
        let Some(&(mut bytes)) = self.bytes[self.offset..].first_chunk::<N>() else {
            return Err(self.truncation_error());
        };
        self.offset += N;
        if BIG_ENDIAN {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// Returns the offset after `count` records from `offset` on, reading only the lengths of their lists.
    fn skip_records(mut self, element: &Element, offset: usize, count: usize) -> Option<usize> {
        self.offset = offset;
        for _ in 0..count {
            for property in &element.properties {
                let length = property.length_type.map_or(Some(1.0), |scalar| self.next(scalar).ok())?;
                let bytes = (length as u32 as usize).checked_mul(property.scalar.bytes())?;
                self.offset = self.offset.checked_add(bytes).filter(|&end| end <= self.bytes.len())?;
            }
        }
        Some(self.offset)
    }

    #[cold]
    fn truncation_error(&self) -> Diagnostic {
        self.fail(self.bytes.len(), "the file ends before all that its header claims".into())
    }
}

impl<const BIG_ENDIAN: bool> Values for Binary<'_, BIG_ENDIAN> {
    fn at(self, offset: usize) -> Self {
        Self { offset, ..self }
    }

    /// Supposes that all records are as long as the first, if those at the cuts are. Otherwise it skims
    /// them all.
    fn guess_cuts(self, element: &Element) -> Vec<RecordStart> {
        let numbers = (0..element.count).step_by(RUN_RECORDS).skip(1);
        let length_at = |offset: usize| {
            Some(
                self.skip_records(element, Some(offset).filter(|&offset| offset < self.bytes.len())?, 1)?
                    - offset,
            )
        };
        let Some(length) = length_at(self.offset) else { return Vec::new() };
        let evenly = numbers.clone().map(|number| {
            let offset = self.offset.checked_add(number.checked_mul(length)?)?;
            (length_at(offset)? == length).then_some(RecordStart { number, offset })
        });
        evenly.collect::<Option<_>>().unwrap_or_else(|| {
            let skimmed = numbers.scan(self.offset, |offset, number| {
                *offset = self.skip_records(element, *offset, RUN_RECORDS)?;
                Some(RecordStart { number, offset: *offset })
            });
            skimmed.collect()
        })
    }

    #[inline(always)]
    fn next(&mut self, scalar: Scalar) -> Result<f64, Diagnostic> {
        Ok(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.take()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.take()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.take()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.take()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.take()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.take()?).into(),
            Scalar::F32 => f32::from_le_bytes(self.take()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.take()?),
        })
    }

    fn offset(&mut self) -> usize {
        self.offset
    }

    fn end_record(&mut self) -> Result<(), Diagnostic> {
        Ok(())
    }

    fn is_exhausted(&mut self) -> bool {
        self.bytes[self.offset..].iter().all(|byte| matches!(byte, 0 | b'\r' | b'\n' | 0x1a))
    }

    fn fail(&self, offset: usize, message: String) -> Diagnostic {
        Diagnostic::io("read", self.path, format_args!("at byte {offset}: {message}"))
    }

    fn warn(&self, offset: usize, message: String) -> Diagnostic {
        Diagnostic::io("use all of", self.path, format_args!("from byte {offset}: {message}"))
    }
}
