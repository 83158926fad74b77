//! Carries an error to the deserializer, which words and places it.

use std::fmt;

use serde::de::{self, Expected, Unexpected};

pub type Result<T> = std::result::Result<T, Error>;

/// An error without a cause stands for one of the deserializer's own, which a [`Stash`] holds.
#[derive(Debug)]
pub struct Error(Option<Box<Cause>>);

/// The arguments of one of the constructors of [`de::Error`].
#[derive(Debug)]
enum Cause {
    Custom(String),
    InvalidType(OwnedUnexpected, String),
    InvalidValue(OwnedUnexpected, String),
    InvalidLength(usize, String),
    UnknownVariant(String, &'static [&'static str]),
    UnknownField(String, &'static [&'static str]),
    MissingField(&'static str),
    DuplicateField(&'static str),
}

#[derive(Debug)]
enum OwnedUnexpected {
    Plain(Unexpected<'static>),
    Str(String),
    Other(String),
}

impl OwnedUnexpected {
    fn new(found: Unexpected) -> Self {
        Self::Plain(match found {
            Unexpected::Bool(value) => Unexpected::Bool(value),
            Unexpected::Unsigned(value) => Unexpected::Unsigned(value),
            Unexpected::Signed(value) => Unexpected::Signed(value),
            Unexpected::Float(value) => Unexpected::Float(value),
            Unexpected::Unit => Unexpected::Unit,
            Unexpected::Option => Unexpected::Option,
            Unexpected::Seq => Unexpected::Seq,
            Unexpected::Map => Unexpected::Map,
            Unexpected::Enum => Unexpected::Enum,
            Unexpected::Str(text) => return Self::Str(text.to_owned()),
            other => return Self::Other(other.to_string()),
        })
    }

    fn borrow(&self) -> Unexpected<'_> {
        match self {
            Self::Plain(found) => *found,
            Self::Str(text) => Unexpected::Str(text),
            Self::Other(text) => Unexpected::Other(text),
        }
    }
}

impl From<Cause> for Error {
    #[cold]
    fn from(cause: Cause) -> Self {
        Self(Some(Box::new(cause)))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}

impl de::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Cause::Custom(message.to_string()).into()
    }

    fn invalid_type(found: Unexpected, expected: &dyn Expected) -> Self {
        Cause::InvalidType(OwnedUnexpected::new(found), expected.to_string()).into()
    }

    fn invalid_value(found: Unexpected, expected: &dyn Expected) -> Self {
        Cause::InvalidValue(OwnedUnexpected::new(found), expected.to_string()).into()
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Cause::InvalidLength(length, expected.to_string()).into()
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Self {
        Cause::UnknownVariant(name.to_owned(), known).into()
    }

    fn unknown_field(name: &str, known: &'static [&'static str]) -> Self {
        Cause::UnknownField(name.to_owned(), known).into()
    }

    fn missing_field(name: &'static str) -> Self {
        Cause::MissingField(name).into()
    }

    fn duplicate_field(name: &'static str) -> Self {
        Cause::DuplicateField(name).into()
    }
}

/// Holds a deserializer's own error while the typed side returns.
pub struct Stash<E>(Option<E>);

impl<E: de::Error> Stash<E> {
    pub fn new() -> Self {
        Self(None)
    }

    pub fn keep(&mut self, error: E) -> Error {
        self.0 = Some(error);
        Error(None)
    }

    /// Turns an error of the typed side into one of the deserializer's.
    #[cold]
    pub fn restore(self, error: Error) -> E {
        let Some(cause) = error.0 else { return self.0.expect("the error was kept") };
        match *cause {
            Cause::Custom(message) => E::custom(message),
            Cause::InvalidType(found, expected) => E::invalid_type(found.borrow(), &&*expected),
            Cause::InvalidValue(found, expected) => E::invalid_value(found.borrow(), &&*expected),
            Cause::InvalidLength(length, expected) => E::invalid_length(length, &&*expected),
            Cause::UnknownVariant(name, known) => E::unknown_variant(&name, known),
            Cause::UnknownField(name, known) => E::unknown_field(&name, known),
            Cause::MissingField(name) => E::missing_field(name),
            Cause::DuplicateField(name) => E::duplicate_field(name),
        }
    }
}
