//! Polygons and triangle meshes as plain geometry.

mod containment;
mod normals;
mod orientation;
mod outline;
mod tangents;
mod triangle_mesh;
mod uv_mapping;
mod vertices;
mod weld;
mod winding;

pub use containment::covers_origin;
pub use normals::fill_with_face_normal;
pub use orientation::{FillRule, Orientation};
pub use outline::{FaceLayout, Outline, Triangulation};
pub use triangle_mesh::{Group, Mesh, check_corners, check_position, no_vertex};
pub use uv_mapping::{Channels, UvMapping, UvSet, Wrap};
pub use vertices::{VertexExtras, Vertices, normalize_or_zero};
pub use weld::Welding;
pub use winding::reverse;
