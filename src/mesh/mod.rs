//! Polygons and triangle meshes as plain geometry.

mod outline;
mod vertices;

pub use outline::{FaceLayout, Outline, Triangulation};
pub use vertices::{Vertices, unit_or_zero};
