//! Reads a field that holds either a plain value or a texture.
//!
//! The field asks to be buffered, so that in any format a texture looks as it does in JSON: a map with one
//! entry, or a bare name.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{EnumAccessDeserializer, SeqAccessDeserializer};
use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, IntoDeserializer, MapAccess,
    SeqAccess, Unexpected, VariantAccess, Visitor,
};
use serde::{Deserialize, Serialize};

use super::erased::BUFFERED;
use super::textures::{Color, Texture};

/// A property of a material, which is constant or varies over the surface.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(inline))]
#[serde(untagged)]
pub enum Input<T> {
    Value(T),
    Texture(Box<Texture>),
}

impl<T> Input<T> {
    pub fn texture_mut(&mut self) -> Option<&mut Texture> {
        match self {
            Self::Value(_) => None,
            Self::Texture(texture) => Some(texture),
        }
    }
}

/// A type that a texture can stand in for.
pub trait InputValue: DeserializeOwned {
    const EXPECTING: &'static str;
}

impl InputValue for f64 {
    const EXPECTING: &'static str = "a number or a texture such as Image(file: \"map.png\")";
}

impl InputValue for Color {
    const EXPECTING: &'static str = "a colour or a texture such as Image(file: \"map.png\")";
}

impl<'de, T: InputValue> Deserialize<'de> for Input<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(BUFFERED, InputVisitor(PhantomData))
    }
}

struct InputVisitor<T>(PhantomData<T>);

impl<T: InputValue> InputVisitor<T> {
    fn value<'de, D: Deserializer<'de>>(&self, value: D, found: Unexpected) -> Result<Input<T>, D::Error> {
        T::deserialize(value).map(Input::Value).map_err(|_| de::Error::invalid_type(found, self))
    }
}

impl<'de, T: InputValue> Visitor<'de> for InputVisitor<T> {
    type Value = Input<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(T::EXPECTING)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<Input<T>, D::Error> {
        deserializer.deserialize_any(self)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Input<T>, E> {
        self.value(number.into_deserializer(), Unexpected::Other("a number"))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Input<T>, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Input<T>, E> {
        self.visit_f64(number as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Input<T>, E> {
        match Texture::deserialize(IntoDeserializer::<E>::into_deserializer(text)) {
            Ok(texture) => Ok(Input::Texture(Box::new(texture))),
            Err(_) => self.value(text.into_deserializer(), Unexpected::Str(text)),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, entries: A) -> Result<Input<T>, A::Error> {
        self.value(SeqAccessDeserializer::new(entries), Unexpected::Other("other values in brackets"))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Input<T>, A::Error> {
        let texture = Texture::deserialize(EnumAccessDeserializer::new(Variant(map)))?;
        Ok(Input::Texture(Box::new(texture)))
    }
}

/// A variant as a map from its name to its fields.
struct Variant<A>(A);

impl<'de, A: MapAccess<'de>> EnumAccess<'de> for Variant<A> {
    type Error = A::Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<(S::Value, Self), A::Error> {
        let name =
            self.0.next_key_seed(seed)?.ok_or_else(|| de::Error::custom("expected a texture's name"))?;
        Ok((name, self))
    }
}

impl<'de, A: MapAccess<'de>> VariantAccess<'de> for Variant<A> {
    type Error = A::Error;

    fn unit_variant(mut self) -> Result<(), A::Error> {
        self.0
            .next_value::<[(); 0]>()
            .map(drop)
            .map_err(|_| de::Error::custom("this texture takes no brackets"))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<S::Value, A::Error> {
        self.0.next_value_seed(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, A::Error> {
        Err(de::Error::invalid_type(Unexpected::TupleVariant, &visitor))
    }

    fn struct_variant<V: Visitor<'de>>(mut self, _: &[&str], visitor: V) -> Result<V::Value, A::Error> {
        self.0.next_value_seed(Fields(visitor))
    }
}

/// Gives a struct's visitor its fields, which must have their names.
struct Fields<V>(V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Fields<V> {
    type Value = V::Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<V::Value, D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Fields<V> {
    type Value = V::Value;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("fields with their names, such as (file: \"map.png\")")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<V::Value, A::Error> {
        self.0.visit_map(map)
    }
}
