//! Reads a tree from any deserializer that describes itself.

use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::Value;

/// Reads a value of RON whole, and then shows it to `visitor`.
///
/// RON tells a variant's name to no visitor that would also take a number, except the one with which serde
/// buffers an untagged enum. There a variant has JSON's form.
pub fn replay<'de, D, V>(source: D, visitor: V) -> Result<(), D::Error>
where
    D: Deserializer<'de>,
    V: for<'a> Visitor<'a, Value = ()>,
{
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a plain value, or a name with fields")]
    enum Untagged {
        Buffered(#[serde(deserialize_with = "of_ron")] Value),
    }

    fn of_ron<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
        ValueSeed(Unit::EmptyBrackets).deserialize(deserializer)
    }

    let Untagged::Buffered(value) = Untagged::deserialize(source)?;
    // The source has gone past the value by now, and can only pass a message on.
    value.deserialize_any(visitor).map_err(de::Error::custom)
}

/// What a format means by serde's unit.
#[derive(Clone, Copy)]
pub enum Unit {
    /// RON's `()` holds no fields.
    EmptyBrackets,
    /// JSON's `null` is no value.
    Null,
}

/// Deserializes a [`Value`].
#[derive(Clone, Copy)]
pub struct ValueSeed(pub Unit);

impl<'de> DeserializeSeed<'de> for ValueSeed {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! scalars {
    ($($method:ident($($value:ident: $type:ty)?) => $tree:expr,)*) => {$(
        fn $method<E>(self $(, $value: $type)?) -> Result<Value, E> {
            Ok($tree)
        }
    )*};
}

impl<'de> Visitor<'de> for ValueSeed {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value")
    }

    scalars! {
        visit_none() => Value::None,
        visit_bool(value: bool) => Value::Bool(value),
        visit_i64(value: i64) => Value::Signed(value),
        visit_u64(value: u64) => Value::Unsigned(value),
        visit_f64(value: f64) => Value::Number(value),
        visit_str(text: &str) => Value::String(text.to_owned()),
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(match self.0 {
            Unit::EmptyBrackets => Value::Map(Vec::new()),
            Unit::Null => Value::None,
        })
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        self.deserialize(deserializer)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(entry) = access.next_element_seed(self)? {
            entries.push(entry);
        }
        Ok(Value::List(entries))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(key) = access.next_key()? {
            entries.push((key, access.next_value_seed(self)?));
        }
        Ok(Value::Map(entries))
    }
}
