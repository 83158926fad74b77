//! The numbers after a PLY header, as text or in either byte order.

use std::path::Path;

use super::header::Scalar;
use crate::error::Diagnostic;
use crate::formats::words::{Lines, Words};

pub trait Values {
    fn next(&mut self, scalar: Scalar) -> Result<f64, Diagnostic>;
    /// Returns the offset of the next value.
    fn offset(&mut self) -> usize;
    fn end_record(&mut self) -> Result<(), Diagnostic>;
    fn is_exhausted(&mut self) -> bool;
    fn fail(&self, offset: usize, message: String) -> Diagnostic;
}

impl Values for Words<'_> {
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

    #[cold]
    fn truncation_error(&self) -> Diagnostic {
        self.fail(self.bytes.len(), "the file ends before all that its header claims".into())
    }
}

impl<const BIG_ENDIAN: bool> Values for Binary<'_, BIG_ENDIAN> {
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
        self.bytes[self.offset..].iter().all(|byte| matches!(byte, 0 | b'\r' | b'\n'))
    }

    fn fail(&self, offset: usize, message: String) -> Diagnostic {
        Diagnostic::io("read", self.path, format_args!("at byte {offset}: {message}"))
    }
}
