//! Checks a description's values, and turns it into what the renderer uses.

mod appearance;
mod check;
mod faces;
mod images;
mod library;
mod objects;
mod primitive;
mod settings;
mod solids;

pub use check::{Check, Findings, Problem, Step};
pub use images::Images;
pub use library::Library;
pub use objects::{Lowering, Part};
pub use settings::settings;
