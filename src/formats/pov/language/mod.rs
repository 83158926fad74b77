//! The language without its scene: directives, macros, variables and expressions.
//!
//! Directives and macro calls may stand between any two tokens, so they are carried out by
//! [`Parser::peek`], and the grammar above it sees only what they leave.

mod colors;
mod control;
mod declarations;
mod directives;
mod expressions;
mod functions;
mod input;
mod macros;
mod parser;
mod strings;
mod value;
mod variables;

pub use expressions::rotation;
pub use parser::Parser;
pub use value::Value;
