//! Words what is wrong with a tree, and records where in it that is.

use std::fmt;

use serde::de::{self, Expected, Unexpected};

use crate::description::Step;
use crate::error::{Diagnostic, Place, plain_type};

#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    diagnostic: Diagnostic,
    /// This leads to the wrong value. It grows as the error is passed up, so the innermost step is first.
    reversed_path: Vec<Step>,
    /// This is true if the message is about a field, and still lacks the name of the struct.
    needs_struct_name: bool,
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(Details { diagnostic, reversed_path: Vec::new(), needs_struct_name: false }))
    }
}

impl Error {
    /// Returns the message, and the path from the tree's root to the value that it is about.
    pub fn into_parts(self) -> (Diagnostic, Vec<Step>) {
        (self.0.diagnostic, self.0.reversed_path.into_iter().rev().collect())
    }

    fn about_field(diagnostic: Diagnostic) -> Self {
        let mut error = Self::from(diagnostic);
        error.0.needs_struct_name = true;
        error
    }

    pub(super) fn in_struct(mut self, name: &str) -> Self {
        if std::mem::take(&mut self.0.needs_struct_name) {
            self.0.diagnostic = self.0.diagnostic.suffixed(&format!(" in `{name}`"));
        }
        self
    }

    /// Records that the error comes from the entry at `step`.
    pub(super) fn within(mut self, step: Step) -> Self {
        self.0.reversed_path.push(step);
        self
    }

    /// Points the error at `place`, unless it has one.
    pub(super) fn placed(mut self, place: Place) -> Self {
        self.0.diagnostic = self.0.diagnostic.placed(place);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0.diagnostic.to_line())
    }
}

impl std::error::Error for Error {}

impl de::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Diagnostic::new(message.to_string()).into()
    }

    fn invalid_type(found: Unexpected, expected: &dyn Expected) -> Self {
        let expected = expected.to_string();
        let expected = plain_type(&expected);
        let found = match found {
            Unexpected::Float(number) if expected.starts_with("a whole number") => {
                return Diagnostic::new("expected a whole number")
                    .help(format!("write `{}`", number.round()))
                    .into();
            }
            Unexpected::Float(_) => "a number".to_owned(),
            Unexpected::Option => "no value".to_owned(),
            Unexpected::Seq => "a list".to_owned(),
            Unexpected::Map => "fields".to_owned(),
            other => other.to_string(),
        };
        Diagnostic::new(format!("expected {expected}, found {found}")).into()
    }

    fn invalid_value(found: Unexpected, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn invalid_length(found: usize, expected: &dyn Expected) -> Self {
        Diagnostic::too_few_values(&expected.to_string(), found).into()
    }

    fn unknown_variant(found: &str, expected: &'static [&'static str]) -> Self {
        Diagnostic::unknown("name", found, expected).into()
    }

    fn unknown_field(found: &str, expected: &'static [&'static str]) -> Self {
        Self::about_field(Diagnostic::unknown("field", found, expected))
    }

    fn missing_field(field: &'static str) -> Self {
        Self::about_field(Diagnostic::new(format!("missing field `{field}`")))
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self::about_field(Diagnostic::new(format!("field `{field}` is given twice")))
    }
}
