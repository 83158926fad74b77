//! Reads a typed value from a tree.

use std::iter::Enumerate;
use std::slice::Iter;

use serde::de::{self, DeserializeSeed, Deserializer, Visitor};

use super::error::Error;
use super::{Delimiter, Literal, Value};
use crate::description::Step;
use crate::error::Diagnostic;

type Result<T> = std::result::Result<T, Error>;

/// Leaves a literal to its own parser, and reads all else from the tree.
pub fn read<'de, L: Literal, S: DeserializeSeed<'de>>(value: &'de Value<L>, seed: S) -> Result<S::Value> {
    match value {
        Value::Literal(literal) => Ok(literal.read(seed)?),
        _ => seed.deserialize(value).map_err(|error| placed_at_assignment(error, value)),
    }
}

/// Points an error that has no place at the assignment that made `value`, if one did.
fn placed_at_assignment(error: Error, value: &Value<impl Literal>) -> Error {
    match value.last_literal() {
        Some(literal) => error.placed(literal.assignment_place()),
        None => error,
    }
}

fn too_many_values() -> Error {
    de::Error::custom("there are too many values in these brackets")
}

/// A visitor with the kind of brackets that its type is written in.
struct Delimited<V>(Delimiter, V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Delimited<V> {
    type Value = V::Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<V::Value, D::Error> {
        match self.0 {
            Delimiter::Round => deserializer.deserialize_tuple(0, self.1),
            Delimiter::Square => deserializer.deserialize_seq(self.1),
            Delimiter::Curly => deserializer.deserialize_map(self.1),
        }
    }
}

/// Reads a value's entries. A split literal in the wrong brackets goes to its parser, for the error.
fn read_entries<'de, L: Literal, V: Visitor<'de>>(
    value: &'de Value<L>,
    expected: Delimiter,
    visitor: V,
) -> Result<V::Value> {
    match value {
        Value::Split { literal, delimiter, .. } if *delimiter != expected => {
            Ok(literal.read(Delimited(expected, visitor))?)
        }
        Value::Variant(name, fields) => visitor.visit_enum(Variant { name, fields: Fields::Ron(fields) }),
        _ => value.deserialize_any(visitor),
    }
}

/// Reads the fields of a struct. As in JSON, a list gives them in the order of `names`.
fn read_fields<'de, L: Literal, V: Visitor<'de>>(
    value: &'de Value<L>,
    names: &'static [&'static str],
    visitor: V,
) -> Result<V::Value> {
    match value {
        Value::List(entries) if entries.len() > names.len() => Err(too_many_values()),
        Value::List(entries) => visitor.visit_map(Map::new(names.iter().copied().zip(entries))),
        _ => read_entries(value, Delimiter::Round, visitor),
    }
}

impl<'de, L: Literal> Deserializer<'de> for &'de Value<L> {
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
                let mut list = List(entries.iter().enumerate());
                let value = visitor.visit_seq(&mut list)?;
                if list.0.len() == 0 { Ok(value) } else { Err(too_many_values()) }
            }
            Value::Map(entries) => {
                visitor.visit_map(Map::new(entries.iter().map(|(key, value)| (key.as_str(), value))))
            }
            // A visitor that does not expect a variant sees it as in JSON.
            Value::Variant(name, fields) => {
                visitor.visit_map(Map::new(std::iter::once((name.as_str(), &**fields))))
            }
            Value::Split { entries, .. } => entries.deserialize_any(visitor),
            Value::Literal(_) => unreachable!("`read` gives literals to their parser"),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if matches!(self, Value::None) { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    /// A struct may be written with its name, which looks like a variant's.
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let fields = match self {
            Value::Variant(written, fields) if written == name => fields,
            _ => self,
        };
        read_fields(fields, names, visitor).map_err(|error| error.in_struct(name))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        read_entries(self, Delimiter::Round, visitor)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        read_entries(self, Delimiter::Square, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        read_entries(self, Delimiter::Curly, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        enum_name: &str,
        variants: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        let (name, fields) = match self {
            Value::Variant(name, fields) => (name, Fields::Ron(fields)),
            Value::String(name) => (name, Fields::Absent),
            Value::Map(entries) => match &entries[..] {
                // An assignment makes this map where it enters a field that is absent. It is no variant.
                [(_, Value::Literal(_)), ..] => return self.deserialize_any(visitor),
                [(name, fields)] => (name, Fields::Json(fields)),
                _ => {
                    let message = format!("expected one kind with its fields, found {} keys", entries.len());
                    let help = "the only key is the kind's name, and all fields go within its value";
                    return Err(Diagnostic::new(message).help(help.to_owned()).into());
                }
            },
            _ => return self.deserialize_any(visitor),
        };
        if !variants.contains(&name.as_str()) {
            return Err(Diagnostic::unknown(&enum_name.to_lowercase(), name, variants).into());
        }
        visitor.visit_enum(Variant { name, fields })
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

struct List<'de, L>(Enumerate<Iter<'de, Value<L>>>);

impl<'de, L: Literal> de::SeqAccess<'de> for List<'de, L> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((index, value)) = self.0.next() else { return Ok(None) };
        read(value, seed).map(Some).map_err(|error| error.within(Step::Index(index)))
    }
}

struct Map<'de, L, I> {
    entries: I,
    /// This is the entry whose key was read last.
    current: Option<(&'de str, &'de Value<L>)>,
}

impl<L, I> Map<'_, L, I> {
    fn new(entries: I) -> Self {
        Self { entries, current: None }
    }
}

impl<'de, L: Literal, I: Iterator<Item = (&'de str, &'de Value<L>)>> de::MapAccess<'de> for Map<'de, L, I> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.current = self.entries.next();
        let Some((key, value)) = self.current else { return Ok(None) };
        seed.deserialize(Key(key))
            .map(Some)
            .map_err(|error| placed_at_assignment(error, value).within(Step::Key(key.to_owned())))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let (key, value) = self.current.expect("serde reads a key before its value");
        read(value, seed).map_err(|error| error.within(Step::Key(key.to_owned())))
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

struct Variant<'de, L> {
    name: &'de str,
    fields: Fields<'de, L>,
}

/// What follows a variant's name.
enum Fields<'de, L> {
    Absent,
    /// These are the variant's brackets, which hold even a single value in a list.
    Ron(&'de Value<L>),
    /// This is the value whose key is the name.
    Json(&'de Value<L>),
}

impl<'de, L> Variant<'de, L> {
    fn required_fields(&self) -> Result<&'de Value<L>> {
        match self.fields {
            Fields::Ron(fields) | Fields::Json(fields) => Ok(fields),
            Fields::Absent => Err(de::Error::custom(format!("`{}` needs its fields", self.name))),
        }
    }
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
            Fields::Absent | Fields::Json(Value::None) => Ok(()),
            Fields::Ron(Value::List(entries)) if entries.is_empty() => Ok(()),
            _ => Err(de::Error::custom(format!("`{}` takes no values", self.name))),
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        if let Fields::Json(value) = self.fields {
            return read(value, seed);
        }
        let fields = match self.required_fields()? {
            Value::Split { delimiter: Delimiter::Round, entries, .. } => entries,
            fields => fields,
        };
        match fields {
            Value::List(entries) if entries.len() == 1 => read(&entries[0], seed),
            _ => Err(de::Error::custom(format!("`{}` takes one value", self.name))),
        }
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        read_entries(self.required_fields()?, Delimiter::Round, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, names: &'static [&'static str], visitor: V) -> Result<V::Value> {
        read_fields(self.required_fields()?, names, visitor).map_err(|error| error.in_struct(self.name))
    }
}
