//! Checks a description's values, and turns it into what the renderer uses.
//!
//! Lowering knows no file format. A problem is noted by its path, such as `objects[3].radius`,
//! which the description turns into a file and line only if there is something to report.

mod animated_instances;
mod animation;
mod appearance;
mod assembly;
mod camera;
mod check;
mod classic;
mod clipping;
mod colors;
mod context;
mod faces;
mod findings;
mod images;
mod library;
mod lighting;
mod lowering;
mod mesh;
mod mesh_files;
mod mesh_materials;
mod object_run;
mod objects;
mod points;
mod primitive;
mod prototypes;
mod scene;
mod settings;
mod shapes;
mod solids;
mod spatial_textures;
mod stage;
mod textures;
mod transform;
mod transmissive_meshes;

pub use clipping::solid_contains;
pub use scene::{LoweredScene, lower};
pub use settings::DescribedSettings;
pub use stage::Stage;

use check::Checker;
use findings::{Findings, Problem};
use object_run::LoweredObjects;
