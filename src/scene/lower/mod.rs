//! Checks a description's values, and turns it into what the renderer uses.

mod animated_instances;
mod animation;
mod appearance;
mod check;
mod colors;
mod faces;
mod findings;
mod images;
mod library;
mod lighting;
mod lowered;
mod mesh;
mod mesh_files;
mod objects;
mod points;
mod primitive;
mod settings;
mod shapes;
mod solids;
mod transform;

pub use animated_instances::cast;
pub use animation::animation;
pub use appearance::finish;
pub use check::Check;
pub use findings::{Findings, Problem, Step};
pub use images::Images;
pub use library::{Chapter, Library};
pub use lowered::Lowered;
pub use mesh_files::Request;
pub use objects::Lowering;
pub use settings::settings;
