//! Holds a scene's program to its limits on memory and on steps.

use super::lexer::Position;
use super::problem::{Parsed, Problem};
use crate::limits;

#[derive(Default)]
pub struct Budget {
    /// This counts all that the scene has made, whether or not it has kept that.
    bytes: u64,
    /// The size of the scene's files has raised both limits by this much.
    allowance: u64,
}

impl Budget {
    /// Raises the limits for a file of this length.
    pub fn allow_for(&mut self, file_bytes: usize) {
        self.allowance += limits::POV_ALLOWANCE_PER_BYTE * file_bytes as u64;
    }

    #[inline]
    pub fn max_steps(&self) -> u64 {
        limits::POV_STEPS + self.allowance
    }

    #[inline]
    pub fn charge(&mut self, bytes: usize, at: Position) -> Parsed<()> {
        self.bytes = self.bytes.saturating_add(bytes as u64);
        if self.bytes <= limits::POV_BYTES + self.allowance { Ok(()) } else { Err(self.exceeded(at)) }
    }

    #[cold]
    fn exceeded(&self, at: Position) -> Box<Problem> {
        let limit = (limits::POV_BYTES + self.allowance) >> 20;
        Problem::new(
            format!("the scene makes more than the limit of {limit} MiB of objects, arrays and strings"),
            at,
        )
    }
}
