//! Reads a typed value from a tree.

use std::fmt;
use std::slice::Iter;

use serde::de::{self, DeserializeSeed, Deserializer, Visitor};

use super::{Container, Value};
use crate::description::erased;
use crate::error::Diagnostic;

#[derive(Debug)]
pub struct Error {
    pub diagnostic: Diagnostic,
    /// This is true if the message is about a field, and still lacks the name of the struct.
    needs_struct_name: bool,
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, needs_struct_name: false }
    }
}

type Result<T> = std::result::Result<T, Error>;

impl Error {
    fn about_field(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, needs_struct_name: true }
    }

    fn in_struct(self, name: &str) -> Self {
        if self.needs_struct_name { self.diagnostic.suffixed(&format!(" in `{name}`")).into() } else { self }
    }

    /// Points at the assignment that made `value`, unless the error has a place already.
    fn placed_at_assignment(self, value: &Value) -> Self {
        match value.last_literal() {
            Some(literal) => Self { diagnostic: self.diagnostic.placed(literal.assignment_place()), ..self },
            None => self,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        crate::error::Error::from(self.diagnostic.clone()).fmt(formatter)
    }
}

impl std::error::Error for Error {}

impl de::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Diagnostic::new(message.to_string()).into()
    }

    fn unknown_field(found: &str, expected: &'static [&'static str]) -> Self {
        Self::about_field(Diagnostic::unknown("field", found, expected))
    }

    fn invalid_length(found: usize, expected: &dyn de::Expected) -> Self {
        Diagnostic::too_few_values(&expected.to_string(), found).into()
    }

    fn missing_field(field: &'static str) -> Self {
        Self::about_field(Diagnostic::new(format!("missing field `{field}`")))
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self::about_field(Diagnostic::new(format!("field `{field}` is given twice")))
    }
}

/// Leaves a literal to its own parser, and reads all else from the tree.
pub fn read<'de, S: DeserializeSeed<'de>>(value: &'de Value, seed: S) -> Result<S::Value> {
    match value {
        Value::Literal(literal) => Ok(erased::read(seed, |seed| literal.read(seed))?),
        _ => seed.deserialize(value).map_err(|error| error.placed_at_assignment(value)),
    }
}

/// A visitor with the kind of brackets that its type is written in.
struct Bracketed<V>(Container, V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Bracketed<V> {
    type Value = V::Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<V::Value, D::Error> {
        match self.0 {
            Container::Tuple => deserializer.deserialize_tuple(0, self.1),
            Container::List => deserializer.deserialize_seq(self.1),
            Container::Map => deserializer.deserialize_map(self.1),
        }
    }
}

/// Reads a value's entries. A split literal in the wrong brackets goes to its parser, for the error.
fn read_entries<'de, V: Visitor<'de>>(
    value: &'de Value,
    expected: Container,
    visitor: V,
) -> Result<V::Value> {
    match value {
        Value::Split { literal, container, .. } if *container != expected => {
            Ok(erased::read(Bracketed(expected, visitor), |seed| literal.read(seed))?)
        }
        Value::Variant(name, fields) => visitor.visit_enum(Variant { name, fields }),
        _ => value.deserialize_any(visitor),
    }
}

impl<'de> Deserializer<'de> for &'de Value {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Value::None => visitor.visit_none(),
            Value::Bool(value) => visitor.visit_bool(*value),
            Value::Signed(value) => visitor.visit_i64(*value),
            Value::Unsigned(value) => visitor.visit_u64(*value),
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
            // A visitor that does not expect a variant sees it as in JSON.
            Value::Variant(name, fields) => visitor.visit_map(VariantAsMap { name: Some(name), fields }),
            Value::Split { entries, .. } => entries.deserialize_any(visitor),
            Value::Literal(_) => unreachable!("`read` gives literals to their parser"),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if matches!(self, Value::None) { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    /// A struct may be written with its name, which looks like a variant's.
    fn deserialize_struct<V: Visitor<'de>>(self, name: &str, _: &[&str], visitor: V) -> Result<V::Value> {
        let fields = match self {
            Value::Variant(written, fields) if written == name => fields,
            _ => self,
        };
        read_entries(fields, Container::Tuple, visitor).map_err(|error| error.in_struct(name))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        read_entries(self, Container::Tuple, visitor)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        read_entries(self, Container::List, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        read_entries(self, Container::Map, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &str,
        variants: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        match self {
            Value::Variant(written, _) if !variants.contains(&written.as_str()) => {
                Err(Diagnostic::unknown(&name.to_lowercase(), written, variants).into())
            }
            Value::Variant(name, fields) => visitor.visit_enum(Variant { name, fields }),
            _ => self.deserialize_any(visitor),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct tuple_struct identifier ignored_any
    }

    /// A tree needs no buffering.
    fn is_human_readable(&self) -> bool {
        false
    }
}

struct List<'de>(Iter<'de, Value>);

impl<'de> de::SeqAccess<'de> for List<'de> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.0.next().map(|value| read(value, seed)).transpose()
    }
}

struct Map<'de> {
    entries: Iter<'de, (String, Value)>,
    /// This value belongs to the key that was read last.
    value: &'de Value,
}

impl<'de> de::MapAccess<'de> for Map<'de> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((key, value)) = self.entries.next() else { return Ok(None) };
        self.value = value;
        seed.deserialize(Key(key)).map(Some).map_err(|error| error.placed_at_assignment(value))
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
        let not_a_number = |_| Diagnostic::new(format!("expected a whole number, found `{}`", self.0));
        visitor.visit_u32(self.0.parse().map_err(not_a_number)?)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

struct VariantAsMap<'de> {
    name: Option<&'de str>,
    fields: &'de Value,
}

impl<'de> de::MapAccess<'de> for VariantAsMap<'de> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.name.take().map(|name| seed.deserialize(Key(name))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        read(self.fields, seed)
    }
}

struct Variant<'de> {
    name: &'de str,
    fields: &'de Value,
}

impl<'de> de::EnumAccess<'de> for Variant<'de> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((seed.deserialize(Key(self.name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'de> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        match self.fields {
            Value::List(entries) if entries.is_empty() => Ok(()),
            _ => Err(de::Error::custom(format!("`{}` takes no values", self.name))),
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        let fields = match self.fields {
            Value::Split { container: Container::Tuple, entries, .. } => entries,
            fields => fields,
        };
        match fields {
            Value::List(entries) if entries.len() == 1 => read(&entries[0], seed),
            _ => Err(de::Error::custom(format!("`{}` takes one value", self.name))),
        }
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        read_entries(self.fields, Container::Tuple, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value> {
        read_entries(self.fields, Container::Tuple, visitor).map_err(|error| error.in_struct(self.name))
    }
}
