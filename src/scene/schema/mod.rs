//! A scene as it is written, before any value is checked.

/// An enum whose variants all have some fields, and a method `shared` that borrows those. Serde's
/// `flatten` would do the same, but RON cannot read it.
macro_rules! variants {
    (#[$derive:meta] pub enum $name:ident, sharing $view:ident $shared:tt { $($variant:ident $own:tt,)* }) => {
        variants!(@enum #[$derive] $name [] $shared $($variant $own)*);
        variants!(@view $view $shared);
        impl $name {
            pub fn shared(&self) -> $view<'_> {
                match self {
                    $(variants!(@fields [Self::$variant] $shared ..) => variants!(@fields [$view] $shared),)*
                }
            }
        }

        /// The variant's name.
        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.write_str(match self {
                    $(Self::$variant { .. } => stringify!($variant),)*
                })
            }
        }
    };
    (@enum #[$derive:meta] $name:ident [$($done:tt)*] { $($shared:tt)* } $variant:ident { $($(#[$meta:meta])* $field:ident: $type:ty),* } $($rest:tt)*) => {
        variants!(@enum #[$derive] $name [$($done)* $variant { $($(#[$meta])* $field: $type,)* $($shared)* },] { $($shared)* } $($rest)*);
    };
    (@enum #[$derive:meta] $name:ident [$($done:tt)*] $shared:tt) => {
        #[$derive]
        #[serde(deny_unknown_fields)]
        pub enum $name { $($done)* }
    };
    (@view $view:ident { $($field:ident: $type:ty),* }) => {
        pub struct $view<'a> { $(pub $field: &'a $type,)* }
    };
    (@fields [$($path:tt)*] { $($field:ident: $type:ty),* } $($rest:tt)*) => {
        $($path)* { $($field,)* $($rest)* }
    };
}

mod animation;
mod appearance;
mod faces;
mod maps;
mod object;
mod settings;

pub use animation::*;
pub use appearance::*;
pub use faces::Faces;
pub use maps::{Keys, Named};
pub use object::{Clip, Common, Object, Transform};
pub use settings::*;

pub type Pair = (f64, f64);
pub type Vector = (f64, f64, f64);
pub type Row = (f64, f64, f64, f64);

/// The newest format that this program reads.
pub const VERSION: u64 = 1;
