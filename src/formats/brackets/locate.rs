//! Finds a value in RON or JSON by its path.

use super::cursor::Cursor;
use crate::description::Step;

/// Follows `path` from the value at the offset `start`. Returns the offset of the value that it
/// leads to, or of the nearest one around that which is written.
pub fn locate(text: &str, start: usize, path: &[Step]) -> usize {
    let mut cursor = Cursor { text, offset: start };
    for step in path {
        match cursor.child(step).or_else(|| cursor.within_variant()?.child(step)) {
            Some(child) => cursor = child,
            None => break,
        }
    }
    cursor.offset
}

impl Cursor<'_> {
    /// Moves from JSON's `{"Variant": ..}` to the variant's fields.
    fn within_variant(mut self) -> Option<Self> {
        self.peek().filter(|&byte| byte == b'{')?;
        self.enter()?;
        self.key().filter(|name| name.starts_with(char::is_uppercase)).map(|_| self)
    }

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
