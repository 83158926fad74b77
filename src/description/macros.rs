//! Macros that declare the description's types with the serde attributes that they all need.
//!
//! In a list of fields, those before the semicolon are required. Those after it may be left out,
//! and are not written while they hold their type's default. Doc comments become the descriptions
//! in the JSON Schema, so they speak to someone who writes a scene.

/// Implements `JsonSchema` through a function of the module `schema`, which gets the docs and a table.
macro_rules! json_schema {
    ($name:ident, $function:ident, [$($doc:literal)*], $table:expr) => {
        #[cfg(feature = "cli")]
        impl schemars::JsonSchema for $name {
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
                crate::description::schema::$function(&[$($doc),*], const { $table }, generator)
            }
        }
    };
}

/// Lists some fields for the schema.
#[cfg(feature = "cli")]
macro_rules! schema_fields {
    ($is_required:literal { $($(#[doc = $doc:literal])* $name:ident: $type:ty,)* }) => {
        &[$(crate::description::schema::Field {
            name: stringify!($name),
            doc: &[$($doc),*],
            is_required: $is_required,
            schema: schemars::SchemaGenerator::subschema_for::<$type>,
        }),*]
    };
}

/// Declares a struct.
macro_rules! record {
    ($(#[doc = $doc:literal])* $(#[derive($derive:ident)])? pub struct $name:ident {
        $($(#[doc = $required_doc:literal])* $required:ident: $required_type:ty),*;
        $($(#[doc = $optional_doc:literal])* $optional:ident: $optional_type:ty),* $(,)?
    }) => {
        #[derive(Clone, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
        #[serde(deny_unknown_fields)]
        $(#[doc = $doc])*
        $(#[derive($derive)])?
        pub struct $name {
            $($(#[doc = $required_doc])* pub $required: $required_type,)*
            $(
                $(#[doc = $optional_doc])*
                #[serde(default, skip_serializing_if = "crate::description::is_default")]
                pub $optional: $optional_type,
            )*
        }

        json_schema!($name, record, [$($doc)*], &[
            schema_fields!(true { $($(#[doc = $required_doc])* $required: $required_type,)* }),
            schema_fields!(false { $($(#[doc = $optional_doc])* $optional: $optional_type,)* }),
        ]);
    };
}

/// Declares an enum. With `sharing`, all variants also have the optional fields that follow it, and a
/// method `shared` borrows those. Serde's `flatten` would do the same, but RON cannot read it.
macro_rules! variants {
    (
        $(#[doc = $about:literal])* pub enum $name:ident
        { $($(#[doc = $doc:literal])* $variant:ident $({ $($fields:tt)* })?,)* }
    ) => {
        variants!(@all [$($about)*] $name {} $([$($doc)*] $variant [$({ $($fields)* })?])*);
    };
    (
        $(#[doc = $about:literal])* pub enum $name:ident, sharing $view:ident $shared:tt
        { $($(#[doc = $doc:literal])* $variant:ident $fields:tt,)* }
    ) => {
        variants!(@all [$($about)*] $name $shared $([$($doc)*] $variant [$fields])*);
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
    (@all [$($about:literal)*] $name:ident $shared:tt $([$($doc:literal)*] $variant:ident $fields:tt)*) => {
        variants!(@enum [$(#[doc = $about])*] $name [] $shared $([$(#[doc = $doc])* $variant] $fields)*);
        json_schema!($name, variants, [$($about)*], &[$(crate::description::schema::Variant {
            name: stringify!($variant),
            doc: &[$($doc),*],
            fields: variants!(@schema $shared $fields),
        }),*]);
    };
    (@schema $shared:tt []) => { None };
    (@schema $shared:tt [{ $($(#[doc = $doc:literal])* $required:ident: $type:ty),* $(,)? $(; $($optional:tt)*)? }]) => {
        Some(&[
            schema_fields!(true { $($(#[doc = $doc])* $required: $type,)* }),
            schema_fields!(false { $($($optional)*)? }),
            schema_fields!(false $shared),
        ])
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
