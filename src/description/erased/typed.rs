//! The side that the description's types meet. It is compiled for each of them, so it is kept small.

use std::fmt;

use serde::de::{self, DeserializeSeed, Expected, Unexpected, Visitor};

use super::error::{Error, Result};
use super::{DynAccess, DynDeserializer, DynSeed, DynVariant, DynVisitor, Part, TypeHint, Visit};

pub struct SeedSlot<S, T> {
    seed: Option<S>,
    pub value: Option<T>,
}

impl<S, T> SeedSlot<S, T> {
    pub fn new(seed: S) -> Self {
        Self { seed: Some(seed), value: None }
    }
}

impl<'de, S: DeserializeSeed<'de, Value = T>, T> DynSeed for SeedSlot<S, T> {
    fn deserialize(&mut self, deserializer: &mut dyn DynDeserializer) -> Result<()> {
        let Some(seed) = self.seed.take() else { used_twice() };
        self.value = Some(seed.deserialize(Deserializer(deserializer))?);
        Ok(())
    }
}

struct VisitorSlot<V, T> {
    visitor: Option<V>,
    /// This calls only those of the visitor's methods that fit the hint, so the others are not compiled.
    accept: fn(V, Visit) -> Result<T>,
    value: Option<T>,
}

impl<'de, V: Visitor<'de, Value = T>, T> DynVisitor for VisitorSlot<V, T> {
    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Some(visitor) = &self.visitor else { used_twice() };
        visitor.expecting(formatter)
    }

    fn visit(&mut self, found: Visit) -> Result<()> {
        let Some(visitor) = self.visitor.take() else { used_twice() };
        self.value = Some((self.accept)(visitor, found)?);
        Ok(())
    }
}

fn used_twice() -> ! {
    unreachable!("serde uses each seed and visitor once")
}

fn any<'de, V: Visitor<'de>>(visitor: V, found: Visit) -> Result<V::Value> {
    match found {
        Visit::Bool(value) => visitor.visit_bool(value),
        Visit::Signed(value) => visitor.visit_i64(value),
        Visit::Unsigned(value) => visitor.visit_u64(value),
        Visit::Float(value) => visitor.visit_f64(value),
        Visit::Str(text) => visitor.visit_str(text),
        Visit::Unit => visitor.visit_unit(),
        Visit::None => visitor.visit_none(),
        Visit::Some(inner) => visitor.visit_some(Deserializer(inner)),
        Visit::Seq(entries) => visitor.visit_seq(Entries(entries)),
        Visit::Map(entries) => visitor.visit_map(Entries(entries)),
        Visit::Enum(variant) => visitor.visit_enum(Variant(variant)),
    }
}

macro_rules! acceptors {
    ($($name:ident { $($pattern:pat => $method:ident($($argument:expr)?)),* })*) => {$(
        fn $name<'de, V: Visitor<'de>>(visitor: V, found: Visit) -> Result<V::Value> {
            match found {
                $($pattern => visitor.$method($($argument)?),)*
                other => Err(unexpected(other, &visitor)),
            }
        }
    )*};
}

acceptors! {
    text { Visit::Str(text) => visit_str(text) }
    option { Visit::None => visit_none(), Visit::Some(inner) => visit_some(Deserializer(inner)) }
    list { Visit::Seq(entries) => visit_seq(Entries(entries)) }
    map { Visit::Map(entries) => visit_map(Entries(entries)) }
    variant { Visit::Enum(variant) => visit_enum(Variant(variant)) }
}

fn unexpected(found: Visit, expected: &dyn Expected) -> Error {
    let found = match found {
        Visit::Bool(value) => Unexpected::Bool(value),
        Visit::Signed(value) => Unexpected::Signed(value),
        Visit::Unsigned(value) => Unexpected::Unsigned(value),
        Visit::Float(value) => Unexpected::Float(value),
        Visit::Str(text) => Unexpected::Str(text),
        Visit::Unit => Unexpected::Unit,
        Visit::None | Visit::Some(_) => Unexpected::Option,
        Visit::Seq(_) => Unexpected::Seq,
        Visit::Map(_) => Unexpected::Map,
        Visit::Enum(_) => Unexpected::Enum,
    };
    de::Error::invalid_type(found, expected)
}

struct Deserializer<'a>(&'a mut dyn DynDeserializer);

impl Deserializer<'_> {
    fn read<'de, V: Visitor<'de>>(
        self,
        hint: TypeHint,
        visitor: V,
        accept: fn(V, Visit) -> Result<V::Value>,
    ) -> Result<V::Value> {
        let mut slot = VisitorSlot { visitor: Some(visitor), accept, value: None };
        match (self.0.deserialize(hint, &mut slot), slot.value) {
            (Ok(()), Some(value)) => Ok(value),
            (outcome, _) => Err(failure(outcome)),
        }
    }
}

fn failure(outcome: Result<()>) -> Error {
    outcome.expect_err("a deserializer that succeeds has given a value")
}

macro_rules! requests {
    ($($method:ident($($argument:tt: $type:ty),*) => $hint:expr, $accept:ident;)*) => {$(
        fn $method<V: Visitor<'de>>(self, $($argument: $type,)* visitor: V) -> Result<V::Value> {
            self.read($hint, visitor, $accept)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Deserializer<'_> {
    type Error = Error;

    requests! {
        deserialize_any() => TypeHint::Any, any;
        deserialize_bool() => TypeHint::Bool, any;
        deserialize_i32() => TypeHint::I32, any;
        deserialize_u32() => TypeHint::U32, any;
        deserialize_u64() => TypeHint::U64, any;
        deserialize_f64() => TypeHint::F64, any;
        deserialize_string() => TypeHint::String, text;
        deserialize_identifier() => TypeHint::Identifier, text;
        deserialize_option() => TypeHint::Option, option;
        deserialize_seq() => TypeHint::Seq, list;
        deserialize_map() => TypeHint::Map, map;
        deserialize_tuple(length: usize) => TypeHint::Tuple(length), list;
        deserialize_struct(name: &'static str, all: &'static [&'static str]) => TypeHint::Struct(name, all), map;
        deserialize_enum(name: &'static str, all: &'static [&'static str]) => TypeHint::Enum(name, all), variant;
        // The description has no newtype struct but the one named `BUFFERED`.
        deserialize_newtype_struct(_name: &'static str) => TypeHint::Buffered, any;
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i64 u8 u16 f32 char str bytes byte_buf unit unit_struct tuple_struct ignored_any
    }

    /// Buffering is left to the deserializer behind this one.
    fn is_human_readable(&self) -> bool {
        false
    }
}

struct Entries<'a>(&'a mut dyn DynAccess);

impl Entries<'_> {
    fn next<'de, S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let mut slot = SeedSlot::new(seed);
        self.0.read(Part::Next, &mut slot)?;
        Ok(slot.value)
    }

    fn required<'de, S: DeserializeSeed<'de>>(&mut self, part: Part, seed: S) -> Result<S::Value> {
        let mut slot = SeedSlot::new(seed);
        match (self.0.read(part, &mut slot), slot.value) {
            (Ok(()), Some(value)) => Ok(value),
            (outcome, _) => Err(failure(outcome)),
        }
    }
}

impl<'de> de::SeqAccess<'de> for Entries<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.next(seed)
    }
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.next(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        self.required(Part::Value, seed)
    }
}

struct Variant<'a>(&'a mut dyn DynVariant);

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((Entries(&mut *self.0).required(Part::Next, seed)?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        self.0.unit()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        Entries(self.0).required(Part::Value, seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value> {
        Deserializer(self.0).read(TypeHint::Tuple(length), visitor, list)
    }

    fn struct_variant<V: Visitor<'de>>(self, all: &'static [&'static str], visitor: V) -> Result<V::Value> {
        Deserializer(self.0).read(TypeHint::Struct("", all), visitor, map)
    }
}
