//! Finds a value in RON text by its path.

use super::cursor::Cursor;
use crate::scene::lower::Step;

/// The offset of the value at `path`, or of the nearest one around it that is written.
pub fn locate(text: &str, path: &[Step]) -> usize {
    follow(text, path).0
}

/// As [`locate`], with the number of steps that could be taken.
pub fn follow(text: &str, path: &[Step]) -> (usize, usize) {
    let mut cursor = Cursor::new(text);
    cursor.skip_attributes();
    for (taken, step) in path.iter().enumerate() {
        match cursor.child(step) {
            Some(child) => cursor = child,
            None => return (cursor.at, taken),
        }
    }
    (cursor.at, path.len())
}

impl Cursor<'_> {
    fn child(mut self, step: &Step) -> Option<Self> {
        self.enter()?;
        for index in 0.. {
            let key = self.key();
            let found = match step {
                Step::Index(wanted) => index == *wanted,
                Step::Field(wanted) => key == Some(wanted),
                Step::Key(wanted) => key == Some(wanted),
                Step::Chapter(_) => false,
            };
            if found {
                break;
            }
            self.next_entry()?;
        }
        // After a last comma there is no entry.
        (!matches!(self.peek()?, b')' | b']' | b'}')).then_some(self)
    }
}
