//! The one untyped tree. `--set` edits a description as one, a field that takes a number or a texture is
//! buffered in one, and a program's own values arrive as one.

mod buffer;
mod builder;
mod de;
mod error;

use std::convert::Infallible;

use serde::Serialize;
use serde::de::DeserializeSeed;

pub use buffer::{Unit, ValueSeed, replay};
pub use error::Error;

use super::{Step, tokens};
use crate::error::{Diagnostic, Place};

/// A value as the user typed it. What the text means depends on the type that it is read as.
pub trait Literal: Sized {
    /// Reads it as the seed's type. An error points into the text.
    fn read<'de, S: DeserializeSeed<'de>>(&'de self, seed: S) -> Result<S::Value, Diagnostic>;

    /// Splits it into its entries, which stay literals. Returns `None` if it has no brackets, or
    /// if any of its text would be lost.
    fn split(&self) -> Option<Value<Self>>;

    /// Returns the place of the whole assignment that it is part of.
    fn assignment_place(&self) -> Place;
}

/// A tree that no assignment has touched holds no literals.
impl Literal for Infallible {
    fn read<'de, S: DeserializeSeed<'de>>(&'de self, _: S) -> Result<S::Value, Diagnostic> {
        match *self {}
    }

    fn split(&self) -> Option<Value> {
        match *self {}
    }

    fn assignment_place(&self) -> Place {
        match *self {}
    }
}

/// The brackets around a literal's entries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delimiter {
    /// Round brackets hold a tuple or a struct.
    Round,
    /// Square ones hold a list.
    Square,
    /// Curly ones hold a map.
    Curly,
}

#[derive(Clone)]
pub enum Value<L = Infallible> {
    None,
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Number(f64),
    String(String),
    /// This is a list or a tuple.
    List(Vec<Self>),
    /// This is a struct or a map, with its entries in the order written.
    Map(Vec<(String, Self)>),
    /// This is an enum's variant, with its fields as a list or a map. A variant may also have JSON's form: a
    /// string, or a map with one entry.
    Variant(String, Box<Self>),
    Literal(L),
    /// This literal was split into a list or map. Its brackets are checked once its type is known.
    Split {
        literal: L,
        delimiter: Delimiter,
        entries: Box<Self>,
    },
}

impl<L: Literal> Value<L> {
    pub(super) fn of(typed: &impl Serialize) -> Self {
        let mut builder = builder::Builder { open: Vec::new(), finished: None };
        tokens::emit(typed, &mut |token| builder.push(token));
        builder.finished.expect("the tokens make one value")
    }

    /// Reads the tree as the seed's type. Give it a seed of [`erased`](super::erased), or the description is
    /// compiled once more.
    pub fn read<'de, S: DeserializeSeed<'de>>(&'de self, seed: S) -> Result<S::Value, Error> {
        de::read(self, seed)
    }

    /// Returns the entry that `step` selects, if there is one.
    pub(super) fn child(&mut self, step: &Step) -> Option<&mut Self> {
        match (self.entries(), step) {
            (Self::List(entries), Step::Index(index)) => entries.get_mut(*index),
            (Self::Map(entries), Step::Index(index)) => entries.get_mut(*index).map(|(_, value)| value),
            (Self::Map(entries), _) => {
                entries.iter_mut().find(|(key, _)| step.name() == Some(key)).map(|(_, value)| value)
            }
            _ => None,
        }
    }

    /// Adds the key of `step` to a map that lacks it, with an empty map as its value. Tells whether it did.
    pub(super) fn insert_if_absent(&mut self, step: &Step) -> bool {
        let is_absent = self.child(step).is_none();
        match (self.entries(), step.name()) {
            (Self::Map(entries), Some(name)) if is_absent => {
                entries.push((name.to_owned(), Self::Map(Vec::new())));
                true
            }
            _ => false,
        }
    }

    /// Returns the node that holds this value's entries, splitting a literal to get at them.
    fn entries(&mut self) -> &mut Self {
        while let Self::Literal(literal) = self
            && let Some(split) = literal.split()
        {
            *self = split;
        }
        match self {
            Self::Variant(_, inner) | Self::Split { entries: inner, .. } => inner.entries(),
            _ => self,
        }
    }

    /// Returns the last literal in the tree, which is blamed for an error that has no place.
    fn last_literal(&self) -> Option<&L> {
        match self {
            Self::Literal(literal) => Some(literal),
            Self::List(entries) => entries.iter().rev().find_map(Self::last_literal),
            Self::Map(entries) => entries.iter().rev().find_map(|(_, value)| value.last_literal()),
            Self::Split { literal, entries, .. } => entries.last_literal().or(Some(literal)),
            Self::Variant(_, fields) => fields.last_literal(),
            _ => None,
        }
    }
}
