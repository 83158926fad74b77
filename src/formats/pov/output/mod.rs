//! Turns the language's objects and settings into a description.
//!
//! Unions are flattened, and every shape is given its own transform, material and colour. So nothing rests
//! on the two formats handing things down alike.

mod batches;
mod context;
mod enclosures;
mod lights;
mod materials;
mod meshes;
mod objects;
mod patterns;
mod runs;
mod settings;
mod shapes;
mod solids;
mod state;

pub use enclosures::InsideTest;
pub use state::Output;
