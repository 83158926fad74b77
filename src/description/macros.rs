//! Macros that declare the description's types with the serde attributes that they all need.
//!
//! In a list of fields, those before the semicolon are required. Those after it may be left out,
//! and are not written while they hold their type's default. Doc comments become the descriptions
//! in the JSON Schema, so they speak to someone who writes a scene.

/// Declares a struct.
macro_rules! record {
    ($(#[$meta:meta])* pub struct $name:ident {
        $($(#[$required_meta:meta])* $required:ident: $required_type:ty),*;
        $($(#[$optional_meta:meta])* $optional:ident: $optional_type:ty),* $(,)?
    }) => {
        #[derive(Clone, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
        #[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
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
    ($(#[$meta:meta])* pub enum $name:ident { $($(#[$doc:meta])* $variant:ident $({ $($fields:tt)* })?,)* }) => {
        variants!(@enum [$(#[$meta])*] $name [] {} $([$(#[$doc])* $variant] [$({ $($fields)* })?])*);
    };
    (
        $(#[$meta:meta])* pub enum $name:ident, sharing $view:ident $shared:tt
        { $($(#[$doc:meta])* $variant:ident $fields:tt,)* }
    ) => {
        variants!(@enum [$(#[$meta])*] $name [] $shared $([$(#[$doc])* $variant] [$fields])*);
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
    (@enum $meta:tt $name:ident [$($done:tt)*] $shared:tt [$($variant:tt)*] [] $($rest:tt)*) => {
        variants!(@enum $meta $name [$($done)* $($variant)*,] $shared $($rest)*);
    };
    (
        @enum $meta:tt $name:ident [$($done:tt)*] { $($(#[$shared_doc:meta])* $shared:ident: $shared_type:ty,)* }
        [$($variant:tt)*]
        [{
            $($(#[$required_doc:meta])* $required:ident: $required_type:ty),* $(,)?
            $(; $($(#[$optional_doc:meta])* $optional:ident: $optional_type:ty,)*)?
        }]
        $($rest:tt)*
    ) => {
        variants!(@enum $meta $name [$($done)* $($variant)* {
            $($(#[$required_doc])* $required: $required_type,)*
            $($(
                $(#[$optional_doc])*
                #[serde(default, skip_serializing_if = "crate::description::is_default")]
                $optional: $optional_type,
            )*)?
            $(
                $(#[$shared_doc])*
                #[serde(default, skip_serializing_if = "crate::description::is_default")]
                $shared: $shared_type,
            )*
        },] { $($(#[$shared_doc])* $shared: $shared_type,)* } $($rest)*);
    };
    (@enum [$($meta:tt)*] $name:ident [$($done:tt)*] $shared:tt) => {
        #[derive(Clone, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
        #[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
        #[serde(deny_unknown_fields)]
        $($meta)*
        pub enum $name { $($done)* }
    };
    (@view $view:ident { $($(#[$doc:meta])* $field:ident: $type:ty,)* }) => {
        pub struct $view<'a> { $(pub $field: &'a $type,)* }
    };
    (@fields [$($path:tt)*] { $($(#[$doc:meta])* $field:ident: $type:ty,)* } $($rest:tt)*) => {
        $($path)* { $($field,)* $($rest)* }
    };
}
