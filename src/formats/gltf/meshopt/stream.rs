//! Reads compressed bytes in order. Every read gives `None` past their end.

pub struct Stream<'a>(pub &'a [u8]);

impl<'a> Stream<'a> {
    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    /// Takes bytes from the end.
    pub fn take_last(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(self.0.len().checked_sub(count)?..)
    }

    pub fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    /// Reads the first byte, whose high half must be `kind`, and returns the version in its low half.
    pub fn version(&mut self, kind: u8) -> Option<u8> {
        self.byte()?.checked_sub(kind << 4).filter(|&version| version <= 1)
    }

    /// Reads a number of seven bits to a byte, the lowest first.
    pub fn varint(&mut self) -> Option<u32> {
        let mut value = 0;
        for shift in (0..32).step_by(7) {
            let byte = self.byte()?;
            value |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                break;
            }
        }
        Some(value)
    }

    /// Returns `decoded` if all the bytes have been read.
    pub fn finish<T>(self, decoded: T) -> Option<T> {
        self.0.is_empty().then_some(decoded)
    }
}

/// Adds a difference whose sign is in its lowest bit.
pub fn add_zigzag(base: u32, difference: u32) -> u32 {
    base.wrapping_add((difference >> 1) ^ (difference & 1).wrapping_neg())
}
