//! Geometry, shading and the basic command line, against values from geometry and physics.

#[path = "../common/mod.rs"]
pub mod common;

mod animation;
mod antialiasing;
mod bad_input;
mod command_line;
mod cutouts;
mod environment_light;
mod fog;
mod framing;
mod frozen;
mod illustration;
mod instances;
mod invariants;
mod library;
mod lights;
mod media;
mod meshes;
mod noise;
mod orientation;
mod path_tracing;
mod pbr;
mod polygons;
mod robustness;
mod shading;
mod shading_normals;
mod solids;
mod special_rays;
mod support;
mod surfaces;
mod textures;
mod traversal;
mod worked_values;
