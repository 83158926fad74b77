//! Holds a scene's program to its limit on memory.

use super::lexer::Position;
use super::problem::{Parsed, Problem};
use crate::limits;

/// Counts the bytes of all that a scene makes, whether or not it keeps them.
#[derive(Default)]
pub struct Budget(u64);

impl Budget {
    #[inline]
    pub fn charge(&mut self, bytes: usize, at: Position) -> Parsed<()> {
        self.0 = self.0.saturating_add(bytes as u64);
        if self.0 <= limits::POV_BYTES { Ok(()) } else { Err(exceeded(at)) }
    }
}

#[cold]
fn exceeded(at: Position) -> Box<Problem> {
    let limit = limits::POV_BYTES >> 20;
    Problem::new(
        format!("the scene makes more than the limit of {limit} MiB of objects, arrays and strings"),
        at,
    )
}
