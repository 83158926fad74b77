//! Checks a description's values, and turns it into what the renderer uses.

mod animation;
mod appearance;
mod check;
mod faces;
mod images;
mod library;
mod lighting;
mod mesh;
mod mesh_files;
mod objects;
mod primitive;
mod settings;
mod shapes;
mod solids;

pub use animation::{animation, cast};
pub use check::{Check, Findings, Problem, Step};
pub use images::Images;
pub use library::{Chapter, Library};
pub use mesh_files::Request;
pub use objects::{Lowering, Part};
pub use settings::settings;
