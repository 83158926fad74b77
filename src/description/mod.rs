//! A scene as plain data, before any value is checked.
//!
//! Every reader produces a [`Document`], whose [`Scene`] serde can read and write. Includes and
//! `--set` act on documents, and lowering reads them. Nothing here knows a file format or a type of
//! the renderer.

#[macro_use]
mod macros;

mod animation;
mod appearance;
mod assets;
mod assignment;
mod document;
pub mod erased;
mod faces;
mod include;
mod input;
mod maps;
mod object;
mod path;
mod relocate;
mod scene;
#[cfg(feature = "cli")]
mod schema;
mod settings;
mod textures;
pub mod tokens;
mod value;

pub use animation::*;
pub use appearance::*;
pub use assets::*;
pub use assignment::Assignment;
pub use document::{Description, Document, ObjectRuns, Origin};
pub use faces::Faces;
pub use input::Input;
pub use maps::{Keys, Named};
pub use object::{Clip, Object, ObjectFields, Transform};
pub use path::{Step, display_path};
pub use scene::*;
pub use settings::*;
pub use textures::*;
pub use value::{Delimiter, Literal, Unit, Value, ValueSeed};

pub type Pair = (f64, f64);
pub type Vector = (f64, f64, f64);
pub type Row = (f64, f64, f64, f64);

/// Tells serde which fields it need not write.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
