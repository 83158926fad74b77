//! What RON and JSON share: their values are found by brackets and commas alone.
//!
//! For speed and memory a scene's list of objects is cut into runs, which stay text until they are lowered.

mod cursor;
mod file;
mod locate;
mod outline;
mod write;

pub use cursor::Cursor;
pub use file::{Syntax, read};
pub use locate::locate;
pub use write::{Rename, settings, write_objects};
