//! Reads and writes scenes as JSON.

mod syntax;

pub use syntax::syntax_error;
