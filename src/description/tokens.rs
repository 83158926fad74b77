//! Turns any part of a description into a stream of tokens.
//!
//! This is the one serializer that the description is compiled for. The writers of RON and JSON, and the
//! builder of a `Value`, all take its tokens.

use std::fmt;

use serde::ser::{self, Serialize};

#[derive(Clone, Copy)]
pub enum Token<'a> {
    None,
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Number(f64),
    String(&'a str),
    /// This variant has no fields.
    Name(&'static str),
    /// Brackets open, after a variant's name if they hold its fields.
    Open(Brackets, Option<&'static str>),
    /// An entry of the innermost brackets begins. In a struct it has a name.
    Entry(Option<&'static str>),
    /// In a map, the entry's key ends and its value begins.
    Colon,
    Close,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Brackets {
    /// These hold a variant's only value.
    Newtype,
    Tuple,
    List,
    Struct,
    Map,
}

/// Passes the tokens of `value` to `sink`, in order.
pub fn emit(value: &impl Serialize, sink: &mut dyn FnMut(Token)) {
    let Ok(()) = value.serialize(&mut Emitter(sink));
}

#[derive(Debug)]
enum Never {}

impl fmt::Display for Never {
    fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result {
        match *self {}
    }
}

impl std::error::Error for Never {}

impl ser::Error for Never {
    fn custom<T: fmt::Display>(message: T) -> Self {
        unreachable!("every description can be serialized: {message}")
    }
}

type Result<T = ()> = std::result::Result<T, Never>;

struct Emitter<'a>(&'a mut dyn FnMut(Token));

impl Emitter<'_> {
    fn put(&mut self, token: Token) -> Result {
        (self.0)(token);
        Ok(())
    }

    fn put_before<T: Serialize + ?Sized>(&mut self, token: Token, value: &T) -> Result {
        (self.0)(token);
        value.serialize(self)
    }
}

macro_rules! scalars {
    ($($method:ident($type:ty) => $token:ident,)*) => {$(
        fn $method(self, value: $type) -> Result {
            self.put(Token::$token(value.into()))
        }
    )*};
}

macro_rules! openers {
    ($($method:ident($($argument:tt: $type:ty),*) => $brackets:ident, $variant:expr;)*) => {$(
        fn $method(self, $($argument: $type),*) -> Result<Self> {
            (self.0)(Token::Open(Brackets::$brackets, $variant));
            Ok(self)
        }
    )*};
}

impl ser::Serializer for &mut Emitter<'_> {
    type Ok = ();
    type Error = Never;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    scalars! {
        serialize_bool(bool) => Bool,
        serialize_i8(i8) => Signed,
        serialize_i16(i16) => Signed,
        serialize_i32(i32) => Signed,
        serialize_i64(i64) => Signed,
        serialize_u8(u8) => Unsigned,
        serialize_u16(u16) => Unsigned,
        serialize_u32(u32) => Unsigned,
        serialize_u64(u64) => Unsigned,
        serialize_f32(f32) => Number,
        serialize_f64(f64) => Number,
        serialize_str(&str) => String,
    }

    openers! {
        serialize_seq(_: Option<usize>) => List, None;
        serialize_tuple(_: usize) => Tuple, None;
        serialize_tuple_struct(_: &str, _: usize) => Tuple, None;
        serialize_tuple_variant(_: &str, _: u32, name: &'static str, _: usize) => Tuple, Some(name);
        serialize_map(_: Option<usize>) => Map, None;
        serialize_struct(_: &str, _: usize) => Struct, None;
        serialize_struct_variant(_: &str, _: u32, name: &'static str, _: usize) => Struct, Some(name);
    }

    fn serialize_char(self, value: char) -> Result {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Result {
        self.put(Token::None)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result {
        self.put(Token::None)
    }

    fn serialize_unit_struct(self, _: &str) -> Result {
        self.put(Token::None)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, name: &'static str) -> Result {
        self.put(Token::Name(name))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        name: &'static str,
        value: &T,
    ) -> Result {
        self.put(Token::Open(Brackets::Newtype, Some(name)))?;
        self.put_before(Token::Entry(None), value)?;
        self.put(Token::Close)
    }
}

macro_rules! compounds {
    ($($trait:ident { $($method:ident($($key:ident)?) => $token:expr),* })*) => {$(
        impl ser::$trait for &mut Emitter<'_> {
            type Ok = ();
            type Error = Never;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Result {
                self.put_before($token, value)
            })*

            fn end(self) -> Result {
                self.put(Token::Close)
            }
        }
    )*};
}

compounds! {
    SerializeSeq { serialize_element() => Token::Entry(None) }
    SerializeTuple { serialize_element() => Token::Entry(None) }
    SerializeTupleStruct { serialize_field() => Token::Entry(None) }
    SerializeTupleVariant { serialize_field() => Token::Entry(None) }
    SerializeMap { serialize_key() => Token::Entry(None), serialize_value() => Token::Colon }
    SerializeStruct { serialize_field(name) => Token::Entry(Some(name)) }
    SerializeStructVariant { serialize_field(name) => Token::Entry(Some(name)) }
}
