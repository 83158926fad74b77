//! Macros that declare the description's types with the serde attributes that they all need.
//!
//! In a list of fields, those before the semicolon are required. Those after it may be left out,
//! and are not written while they hold their type's default.

/// Declares a struct.
macro_rules! record {
    ($(#[$meta:meta])* pub struct $name:ident {
        $($(#[$required_meta:meta])* $required:ident: $required_type:ty),*;
        $($(#[$optional_meta:meta])* $optional:ident: $optional_type:ty),* $(,)?
    }) => {
        #[derive(Clone, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
        #[serde(deny_unknown_fields)]
        $(#[$meta])*
        pub struct $name {
            $($(#[$required_meta])* pub $required: $required_type,)*
            $(
                $(#[$optional_meta])*
                #[serde(default, skip_serializing_if = "crate::description::is_default")]
                pub $optional: $optional_type,
            )*
        }
    };
}

/// Declares an enum. With `sharing`, all variants also have the optional fields that follow it, and a
/// method `shared` borrows those. Serde's `flatten` would do the same, but RON cannot read it.
macro_rules! variants {
    ($(#[$meta:meta])* pub enum $name:ident {
        $($variant:ident $({ $($required:ident: $required_type:ty),*; $($optional:ident: $optional_type:ty),* })?,)*
    }) => {
        variants!(@enum [$(#[$meta])*] $name [$($variant $({
            $($required: $required_type,)*
            $(
                #[serde(default, skip_serializing_if = "crate::description::is_default")]
                $optional: $optional_type,
            )*
        })?,)*] {});
    };
    ($(#[$meta:meta])* pub enum $name:ident, sharing $view:ident $shared:tt { $($variant:ident $fields:tt,)* }) => {
        variants!(@enum [$(#[$meta])*] $name [] $shared $($variant $fields)*);
        variants!(@view $view $shared);

        impl $name {
            /// Borrows the fields that all variants have.
            pub fn shared(&self) -> $view<'_> {
                match self {
                    $(variants!(@fields [Self::$variant] $shared ..) => variants!(@fields [$view] $shared),)*
                }
            }
        }

        /// A value displays as its variant's name.
        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.write_str(match self {
                    $(Self::$variant { .. } => stringify!($variant),)*
                })
            }
        }
    };
    (
        @enum $meta:tt $name:ident [$($done:tt)*] { $($shared:ident: $shared_type:ty),* }
        $variant:ident { $($required:ident: $required_type:ty),* $(; $($optional:ident: $optional_type:ty),*)? }
        $($rest:tt)*
    ) => {
        variants!(@enum $meta $name [$($done)* $variant {
            $($required: $required_type,)*
            $($(
                #[serde(default, skip_serializing_if = "crate::description::is_default")]
                $optional: $optional_type,
            )*)?
            $(
                #[serde(default, skip_serializing_if = "crate::description::is_default")]
                $shared: $shared_type,
            )*
        },] { $($shared: $shared_type),* } $($rest)*);
    };
    (@enum [$($meta:tt)*] $name:ident [$($done:tt)*] $shared:tt) => {
        #[derive(Clone, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
        #[serde(deny_unknown_fields)]
        $($meta)*
        pub enum $name { $($done)* }
    };
    (@view $view:ident { $($field:ident: $type:ty),* }) => {
        pub struct $view<'a> { $(pub $field: &'a $type,)* }
    };
    (@fields [$($path:tt)*] { $($field:ident: $type:ty),* } $($rest:tt)*) => {
        $($path)* { $($field,)* $($rest)* }
    };
}
