//! Reads the plain RON that scripts write, several times faster than the `ron` crate does.
//!
//! It fills the same types and has no errors of its own. It gives up at anything outside its subset of
//! RON, wrong or not, and the crate reads that text instead.

use std::collections::HashSet;
use std::fmt;

use serde::Deserialize;
use serde::de::value::BorrowedStrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Visitor};

use crate::formats::brackets::Cursor;

/// Deeper values are left to the crate and its limit.
const MAX_DEPTH: usize = 64;

/// The error for text that must be left to the `ron` crate.
#[derive(Debug)]
pub struct Unsupported;

impl fmt::Display for Unsupported {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("not plain RON")
    }
}

impl std::error::Error for Unsupported {}

impl de::Error for Unsupported {
    fn custom<T>(_: T) -> Self {
        Self
    }
}

type Result<T> = std::result::Result<T, Unsupported>;

/// Reads values that are separated by commas, and passes each to `visit`.
pub fn for_each<T: DeserializeOwned>(text: &str, mut visit: impl FnMut(T)) -> Result<()> {
    let mut reader = Reader { cursor: Cursor::new(text), depth: 0 };
    reader.cursor.skip_blank();
    while reader.cursor.peek().is_some() {
        visit(T::deserialize(&mut reader)?);
        require(reader.eat(b',') || reader.cursor.peek().is_none())?;
    }
    Ok(())
}

/// Reads a map from distinct names to values, and returns its entries with the offset after it.
pub fn named<T: DeserializeOwned>(cursor: Cursor) -> Result<(Vec<(String, T)>, usize)> {
    let (mut reader, mut entries, mut seen) = (Reader { cursor, depth: 0 }, Vec::new(), HashSet::new());
    require(reader.eat(b'{'))?;
    while !reader.eat(b'}') {
        let name = String::deserialize(&mut reader)?;
        require(seen.insert(name.clone()) && reader.eat(b':'))?;
        entries.push((name, T::deserialize(&mut reader)?));
        require(reader.eat(b',') || reader.cursor.peek() == Some(b'}'))?;
    }
    Ok((entries, reader.cursor.offset))
}

#[inline(always)]
fn require(condition: bool) -> Result<()> {
    if condition { Ok(()) } else { Err(Unsupported) }
}

/// A deserializer whose cursor always rests on a token, past any blanks.
struct Reader<'de> {
    cursor: Cursor<'de>,
    depth: usize,
}

impl<'de> Reader<'de> {
    #[inline(always)]
    fn advance(&mut self, length: usize) {
        self.cursor.offset += length;
        self.cursor.skip_blank();
    }

    #[inline(always)]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.cursor.peek() == Some(byte);
        if found {
            self.advance(1);
        }
        found
    }

    #[inline(always)]
    fn name(&mut self) -> BorrowedStrDeserializer<'de, Unsupported> {
        let name = self.cursor.word();
        self.cursor.skip_blank();
        BorrowedStrDeserializer::new(name)
    }

    #[inline(always)]
    fn bracketed<T>(
        &mut self,
        [open, close]: [u8; 2],
        read: impl FnOnce(Entries<'_, 'de>) -> Result<T>,
    ) -> Result<T> {
        require(self.eat(open) && self.depth < MAX_DEPTH)?;
        self.depth += 1;
        let value = read(Entries { reader: self, close })?;
        self.depth -= 1;
        require(self.eat(close))?;
        Ok(value)
    }
}

impl<'de> de::Deserializer<'de> for &mut Reader<'de> {
    type Error = Unsupported;

    /// Colours are the only values that are read without knowing their type.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.cursor.peek() == Some(b'"') {
            self.deserialize_string(visitor)
        } else {
            self.deserialize_tuple(0, visitor)
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let value = self.cursor.word().parse().map_err(|_| Unsupported)?;
        self.cursor.skip_blank();
        visitor.visit_bool(value)
    }

    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let value = self.cursor.word().parse().map_err(|_| Unsupported)?;
        self.cursor.skip_blank();
        visitor.visit_u32(value)
    }

    #[inline(always)]
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (value, length) =
            fast_float2::parse_partial::<f64, _>(self.cursor.rest()).map_err(|_| Unsupported)?;
        require(value.is_finite())?;
        self.advance(length);
        visitor.visit_f64(value)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let rest = self.cursor.text[self.cursor.offset..].strip_prefix('"').ok_or(Unsupported)?;
        let length = rest.bytes().position(|byte| byte == b'"' || byte == b'\\').ok_or(Unsupported)?;
        require(rest.as_bytes()[length] == b'"')?;
        self.advance(length + 2);
        visitor.visit_borrowed_str(&rest[..length])
    }

    #[inline(always)]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_some(self)
    }

    #[inline(always)]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.bracketed(*b"[]", |entries| visitor.visit_seq(entries))
    }

    #[inline(always)]
    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.bracketed(*b"()", |entries| visitor.visit_seq(entries))
    }

    #[inline(always)]
    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value> {
        self.bracketed(*b"()", |entries| visitor.visit_map(entries))
    }

    #[inline(always)]
    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value> {
        visitor.visit_enum(self)
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u64 f32 char str bytes byte_buf unit unit_struct newtype_struct
        tuple_struct map identifier ignored_any
    }
}

impl<'de> de::EnumAccess<'de> for &mut Reader<'de> {
    type Error = Unsupported;
    type Variant = Self;

    #[inline(always)]
    fn variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<(T::Value, Self)> {
        Ok((seed.deserialize(self.name())?, self))
    }
}

impl<'de> de::VariantAccess<'de> for &mut Reader<'de> {
    type Error = Unsupported;

    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value> {
        self.bracketed(*b"()", |mut entries| entries.value(seed))
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value> {
        de::Deserializer::deserialize_tuple(self, length, visitor)
    }

    #[inline(always)]
    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        de::Deserializer::deserialize_struct(self, "", fields, visitor)
    }
}

struct Entries<'a, 'de> {
    reader: &'a mut Reader<'de>,
    close: u8,
}

impl<'de> Entries<'_, 'de> {
    #[inline(always)]
    fn at_end(&self) -> bool {
        self.reader.cursor.peek() == Some(self.close)
    }

    #[inline(always)]
    fn value<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        let value = seed.deserialize(&mut *self.reader)?;
        require(self.reader.eat(b',') || self.at_end())?;
        Ok(value)
    }
}

impl<'de> de::SeqAccess<'de> for Entries<'_, 'de> {
    type Error = Unsupported;

    #[inline(always)]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        if self.at_end() { Ok(None) } else { self.value(seed).map(Some) }
    }
}

impl<'de> de::MapAccess<'de> for Entries<'_, 'de> {
    type Error = Unsupported;

    #[inline(always)]
    fn next_key_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        if self.at_end() { Ok(None) } else { seed.deserialize(self.reader.name()).map(Some) }
    }

    #[inline(always)]
    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        require(self.reader.eat(b':'))?;
        self.value(seed)
    }
}
