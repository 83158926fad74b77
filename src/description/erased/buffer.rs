//! Reads a value whole before its visitor sees any of it.
//!
//! RON tells a variant's name to no visitor that would also take a number, except the one with which serde
//! buffers an untagged enum. In that buffer a variant looks as it does in JSON: a map with one entry, or a
//! bare name.

use std::fmt;

use serde::Deserialize;
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, Deserializer, Expected, IntoDeserializer, MapAccess, SeqAccess, Unexpected, Visitor};

use crate::text::suggest;

pub fn replay<'de, D: Deserializer<'de>, V: Visitor<'de>>(
    source: D,
    visitor: V,
) -> Result<V::Value, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a plain value, or a name with fields")]
    enum Untagged {
        Read(Buffer),
    }

    let Untagged::Read(buffer) = Untagged::deserialize(source)?;
    buffer.deserialize_any(visitor).map_err(de::Error::custom)
}

/// What is wrong within a buffer. The deserializer cannot word it, since it has gone past the value.
#[derive(Debug)]
struct Error(String);

impl Error {
    fn unknown(kind: &str, name: &str, known: &[&str]) -> Self {
        let help = suggest(name, known.iter().copied()).map(|help| format!("; {help}"));
        Self(format!("unknown {kind} `{name}`{}", help.unwrap_or_default()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl de::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(message.to_string())
    }

    fn invalid_type(found: Unexpected, expected: &dyn Expected) -> Self {
        let found = if matches!(found, Unexpected::Float(_)) { Unexpected::Other("a number") } else { found };
        Self(format!("expected {expected}, found {found}"))
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Self(format!("expected {expected}, found {length} values"))
    }

    fn unknown_variant(name: &str, known: &[&str]) -> Self {
        Self::unknown("name", name, known)
    }

    fn unknown_field(name: &str, known: &[&str]) -> Self {
        Self::unknown("field", name, known)
    }
}

enum Buffer {
    None,
    Bool(bool),
    Number(f64),
    String(String),
    List(Vec<Self>),
    Map(Vec<(Self, Self)>),
}

impl<'de> Deserialize<'de> for Buffer {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(BufferVisitor)
    }
}

struct BufferVisitor;

macro_rules! scalars {
    ($($method:ident($($value:ident: $type:ty)?) => $buffer:expr,)*) => {$(
        fn $method<E>(self $(, $value: $type)?) -> Result<Buffer, E> {
            Ok($buffer)
        }
    )*};
}

impl<'de> Visitor<'de> for BufferVisitor {
    type Value = Buffer;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value")
    }

    scalars! {
        visit_none() => Buffer::None,
        // Empty brackets are buffered as a unit, and hold no fields.
        visit_unit() => Buffer::Map(Vec::new()),
        visit_bool(value: bool) => Buffer::Bool(value),
        visit_i64(value: i64) => Buffer::Number(value as f64),
        visit_u64(value: u64) => Buffer::Number(value as f64),
        visit_f64(value: f64) => Buffer::Number(value),
        visit_str(text: &str) => Buffer::String(text.to_owned()),
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Buffer, D::Error> {
        Buffer::deserialize(deserializer)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, access: A) -> Result<Buffer, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(access)).map(Buffer::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Buffer, A::Error> {
        std::iter::from_fn(|| access.next_entry().transpose()).collect::<Result<_, _>>().map(Buffer::Map)
    }
}

impl IntoDeserializer<'_, Error> for Buffer {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Buffer {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self {
            Self::None => visitor.visit_none(),
            Self::Bool(value) => visitor.visit_bool(value),
            Self::Number(value) => visitor.visit_f64(value),
            Self::String(text) => visitor.visit_str(&text),
            Self::List(entries) => SeqDeserializer::new(entries.into_iter()).deserialize_any(visitor),
            Self::Map(entries) => MapDeserializer::new(entries.into_iter()).deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if matches!(self, Self::None) { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        match self {
            Self::String(name) => visitor.visit_enum(name.into_deserializer()),
            _ => self.deserialize_any(visitor),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}
