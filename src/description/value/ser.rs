//! Builds a tree from a typed value.

use std::marker::PhantomData;

use serde::de::value::Error;
use serde::ser::{self, Error as _, Serialize};

use super::Value;

type Result<T> = std::result::Result<T, Error>;

pub struct Builder<L>(PhantomData<L>);

impl<L> Default for Builder<L> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

/// A list or map that is being built. It is a map unless `keys` is `None`.
pub struct Entries<L> {
    variant: Option<&'static str>,
    keys: Option<Vec<String>>,
    values: Vec<Value<L>>,
}

impl<L> Entries<L> {
    fn list(variant: Option<&'static str>) -> Result<Self> {
        Ok(Self { variant, keys: None, values: Vec::new() })
    }

    fn map(variant: Option<&'static str>) -> Result<Self> {
        Ok(Self { variant, keys: Some(Vec::new()), values: Vec::new() })
    }

    fn push(&mut self, key: Option<&str>, value: &(impl Serialize + ?Sized)) -> Result<()> {
        self.keys.iter_mut().for_each(|keys| keys.extend(key.map(str::to_owned)));
        self.values.push(value.serialize(Builder::default())?);
        Ok(())
    }

    fn finish(self) -> Result<Value<L>> {
        let entries = match self.keys {
            Some(keys) => Value::Map(keys.into_iter().zip(self.values).collect()),
            None => Value::List(self.values),
        };
        Ok(match self.variant {
            Some(name) => Value::Variant(name.to_owned(), Box::new(entries)),
            None => entries,
        })
    }
}

macro_rules! scalars {
    ($($method:ident($type:ty) $(=> $variant:ident)?,)*) => {$(
        fn $method(self, _value: $type) -> Result<Value<L>> {
            None$(.or(Some(Value::$variant(_value.into()))))?
                .ok_or_else(|| Error::custom(concat!("no description holds ", stringify!($type))))
        }
    )*};
}

impl<L> ser::Serializer for Builder<L> {
    type Ok = Value<L>;
    type Error = Error;
    type SerializeSeq = Entries<L>;
    type SerializeTuple = Entries<L>;
    type SerializeTupleStruct = Entries<L>;
    type SerializeTupleVariant = Entries<L>;
    type SerializeMap = Entries<L>;
    type SerializeStruct = Entries<L>;
    type SerializeStructVariant = Entries<L>;

    scalars! {
        serialize_bool(bool) => Bool,
        serialize_i8(i8) => Number,
        serialize_i16(i16) => Number,
        serialize_i32(i32) => Number,
        serialize_i64(i64),
        serialize_u8(u8) => Integer,
        serialize_u16(u16) => Integer,
        serialize_u32(u32) => Integer,
        serialize_u64(u64) => Integer,
        serialize_f32(f32) => Number,
        serialize_f64(f64) => Number,
        serialize_char(char) => String,
        serialize_str(&str) => String,
        serialize_bytes(&[u8]),
        serialize_unit_struct(&'static str),
    }

    fn serialize_none(self) -> Result<Value<L>> {
        Ok(Value::None)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Value<L>> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result<Value<L>> {
        Ok(Value::None)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &'static str) -> Result<Value<L>> {
        Entries::list(Some(variant))?.finish()
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result<Value<L>> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<Value<L>> {
        let mut entries = Entries::list(Some(variant))?;
        entries.push(None, value)?;
        entries.finish()
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Entries<L>> {
        Entries::list(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Entries<L>> {
        Entries::list(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Entries<L>> {
        Entries::list(None)
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Result<Entries<L>> {
        Entries::list(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Entries<L>> {
        Entries::map(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Entries<L>> {
        Entries::map(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Entries<L>> {
        Entries::map(Some(variant))
    }
}

macro_rules! compounds {
    ($($trait:ident::$method:ident($($key:ident)?),)*) => {$(
        impl<L> ser::$trait for Entries<L> {
            type Ok = Value<L>;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Result<()> {
                self.push(None$(.or(Some($key)))?, value)
            }

            fn end(self) -> Result<Value<L>> {
                self.finish()
            }
        }
    )*};
}

compounds! {
    SerializeSeq::serialize_element(),
    SerializeTuple::serialize_element(),
    SerializeTupleStruct::serialize_field(),
    SerializeTupleVariant::serialize_field(),
    SerializeStruct::serialize_field(key),
    SerializeStructVariant::serialize_field(key),
}

impl<L> ser::SerializeMap for Entries<L> {
    type Ok = Value<L>;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.keys.get_or_insert_default().push(match key.serialize(Builder::<L>::default())? {
            Value::String(name) => name,
            Value::Integer(number) => number.to_string(),
            _ => return Err(Error::custom("a key is a name or a whole number")),
        });
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.push(None, value)
    }

    fn end(self) -> Result<Value<L>> {
        self.finish()
    }
}
