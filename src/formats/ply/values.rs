//! The numbers after a PLY header, as text or in either byte order.

use std::path::Path;

use super::header::Scalar;
use crate::error::Diagnostic;
use crate::formats::words::{Lines, Words};

pub trait Values {
    fn next(&mut self, scalar: Scalar) -> Result<f64, Diagnostic>;
    /// Where the next value is.
    fn offset(&mut self) -> usize;
    fn end_record(&mut self) -> Result<(), Diagnostic>;
    fn is_spent(&mut self) -> bool;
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

    /// A value too many or too few would otherwise shift all that follows.
    fn end_record(&mut self) -> Result<(), Diagnostic> {
        let mut line = Lines { source: self.source, at: self.at };
        if line.ended() {
            Ok(())
        } else {
            Err(line.expected(line.at, "the line to end after the values that the header lists"))
        }
    }

    fn is_spent(&mut self) -> bool {
        self.ended()
    }

    fn fail(&self, offset: usize, message: String) -> Diagnostic {
        Words::fail(self, offset, message)
    }
}

pub struct Binary<'a, const BIG_ENDIAN: bool> {
    pub path: &'a Path,
    pub bytes: &'a [u8],
    pub at: usize,
}

impl<const BIG_ENDIAN: bool> Binary<'_, BIG_ENDIAN> {
    /// The lowest first.
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Result<[u8; N], Diagnostic> {
        let Some(&(mut bytes)) = self.bytes[self.at..].first_chunk::<N>() else {
            return Err(self.cut_short());
        };
        self.at += N;
        if BIG_ENDIAN {
            bytes.reverse();
        }
        Ok(bytes)
    }

    #[cold]
    fn cut_short(&self) -> Diagnostic {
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
        self.at
    }

    fn end_record(&mut self) -> Result<(), Diagnostic> {
        Ok(())
    }

    fn is_spent(&mut self) -> bool {
        self.bytes[self.at..].iter().all(|byte| matches!(byte, 0 | b'\r' | b'\n'))
    }

    fn fail(&self, offset: usize, message: String) -> Diagnostic {
        Diagnostic::io("read", self.path, format_args!("at byte {offset}: {message}"))
    }
}
