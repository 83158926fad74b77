//! Reads a typed value from a tree.

use std::fmt;
use std::slice::Iter;

use serde::de::{self, DeserializeSeed, Deserializer, Visitor};

use super::{Literal, Value};
use crate::error::Diagnostic;

#[derive(Debug)]
pub struct Error(pub Diagnostic);

type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Points at the assignment that made `value`, unless the error has a place already.
    fn blaming<L: Literal>(self, value: &Value<L>) -> Self {
        match value.last_literal() {
            Some(literal) => Self(self.0.placed(literal.assignment_place())),
            None => self,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        crate::error::Error::from(self.0.clone()).fmt(formatter)
    }
}

impl std::error::Error for Error {}

impl de::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(Diagnostic::new(message.to_string()))
    }

    fn unknown_field(found: &str, expected: &'static [&'static str]) -> Self {
        Self(Diagnostic::unknown("field", found, expected))
    }

    fn unknown_variant(found: &str, expected: &'static [&'static str]) -> Self {
        Self(Diagnostic::unknown("name", found, expected))
    }
}

/// Leaves a literal to its own parser, and reads all else from the tree.
pub fn read<'de, L: Literal, S: DeserializeSeed<'de>>(value: &'de Value<L>, seed: S) -> Result<S::Value> {
    match value {
        Value::Literal(literal) => literal.read(seed).map_err(Error),
        _ => seed.deserialize(value).map_err(|error| error.blaming(value)),
    }
}

impl<'de, L: Literal> Deserializer<'de> for &'de Value<L> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Value::None => visitor.visit_none(),
            Value::Bool(value) => visitor.visit_bool(*value),
            Value::Integer(value) => visitor.visit_u64(*value),
            Value::Number(value) => visitor.visit_f64(*value),
            Value::String(text) => visitor.visit_borrowed_str(text),
            Value::List(entries) => {
                let mut list = List(entries.iter());
                let value = visitor.visit_seq(&mut list)?;
                match list.0.len() {
                    0 => Ok(value),
                    _ => Err(de::Error::custom("there are too many values in these brackets")),
                }
            }
            Value::Map(entries) => visitor.visit_map(Map { entries: entries.iter(), value: self }),
            Value::Variant(name, fields) => visitor.visit_enum(Variant { name, fields }),
            Value::Literal(_) => unreachable!("`read` gives literals to their parser"),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if matches!(self, Value::None) { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    /// A struct may be written with its name, which looks like a variant's.
    fn deserialize_struct<V: Visitor<'de>>(self, name: &str, _: &[&str], visitor: V) -> Result<V::Value> {
        match self {
            Value::Variant(written, fields) if written == name => fields.deserialize_any(visitor),
            _ => self.deserialize_any(visitor),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

struct List<'de, L>(Iter<'de, Value<L>>);

impl<'de, L: Literal> de::SeqAccess<'de> for List<'de, L> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.0.next().map(|value| read(value, seed)).transpose()
    }
}

struct Map<'de, L> {
    entries: Iter<'de, (String, Value<L>)>,
    /// The value of the key that was read last.
    value: &'de Value<L>,
}

impl<'de, L: Literal> de::MapAccess<'de> for Map<'de, L> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((key, value)) = self.entries.next() else { return Ok(None) };
        self.value = value;
        seed.deserialize(Key(key)).map(Some).map_err(|error| error.blaming(value))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        read(self.value, seed)
    }
}

/// A name, which is read as a number where a map has frames for keys.
struct Key<'de>(&'de str);

impl<'de> Deserializer<'de> for Key<'de> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_borrowed_str(self.0)
    }

    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let not_a_number = |_| de::Error::custom(format!("expected a whole number, found `{}`", self.0));
        visitor.visit_u32(self.0.parse().map_err(not_a_number)?)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

struct Variant<'de, L> {
    name: &'de str,
    fields: &'de Value<L>,
}

impl<'de, L: Literal> de::EnumAccess<'de> for Variant<'de, L> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((seed.deserialize(Key(self.name))?, self))
    }
}

impl<'de, L: Literal> de::VariantAccess<'de> for Variant<'de, L> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        match self.fields {
            Value::List(entries) if entries.is_empty() => Ok(()),
            _ => Err(de::Error::custom(format!("`{}` takes no values", self.name))),
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        match self.fields {
            Value::List(entries) if entries.len() == 1 => read(&entries[0], seed),
            _ => Err(de::Error::custom(format!("`{}` takes one value", self.name))),
        }
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.fields.deserialize_any(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value> {
        self.fields.deserialize_any(visitor)
    }
}
