//! Reads glTF 2.0, as `.gltf` or `.glb`: as a mesh file, or as a scene that names itself as one.
//!
//! The types of most of the JSON are those of the `gltf` crate. Binary data is read here, since that crate
//! knows no compression and trusts a file's offsets.

mod accessor;
mod assembly;
mod buffers;
mod cameras;
mod container;
mod draco;
mod lights;
mod material;
mod meshopt;
mod nodes;
mod pose;
mod primitive;
mod scene;
mod schema;
mod textures;
mod whole_numbers;

pub use assembly::read as read_mesh;
pub use scene::read as read_scene;
