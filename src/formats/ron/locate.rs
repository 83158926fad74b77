//! Finds a value in RON text by its path.

use super::cursor::Cursor;
use crate::description::Step;

/// Follows `path` from the value at the offset `start`. Returns the offset of the value that it
/// leads to, or of the nearest one around that which is written.
pub fn locate(text: &str, start: usize, path: &[Step]) -> usize {
    let mut cursor = Cursor { text, offset: start };
    for step in path {
        match cursor.child(step) {
            Some(child) => cursor = child,
            None => break,
        }
    }
    cursor.offset
}

impl Cursor<'_> {
    fn child(mut self, step: &Step) -> Option<Self> {
        self.enter()?;
        for index in 0.. {
            let key = self.key();
            if *step == Step::Index(index) || (key.is_some() && key == step.name()) {
                break;
            }
            self.next_entry()?;
        }
        // After a last comma there is no entry.
        (!matches!(self.peek()?, b')' | b']' | b'}')).then_some(self)
    }
}
