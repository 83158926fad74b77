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
mod object;
mod settings;

use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, Visitor};

pub use animation::*;
pub use appearance::*;
pub use faces::Faces;
pub use object::{Clip, Common, Object, Transform};

pub use settings::*;

pub type Pair = (f64, f64);
pub type Vector = (f64, f64, f64);
pub type Row = (f64, f64, f64, f64);

/// The newest format that this program reads.
pub const VERSION: u64 = 1;

/// A map from names, in the order written. A name given twice is an error.
#[derive(Debug)]
pub struct Named<T>(pub Vec<(String, T)>);

impl<T> Default for Named<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Entries<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
            type Value = Named<T>;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a map such as {\"name\": ..}")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Named<T>, A::Error> {
                let (mut entries, mut seen) = (Vec::new(), std::collections::HashSet::new());
                while let Some(name) = map.next_key::<String>()? {
                    if !seen.insert(name.clone()) {
                        return Err(de::Error::custom(format!("\"{name}\" is defined twice")));
                    }
                    entries.push((name, map.next_value()?));
                }
                Ok(Named(entries))
            }
        }

        deserializer.deserialize_map(Entries(PhantomData))
    }
}
