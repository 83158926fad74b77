//! Paths to the values of a description.

/// One step from a value to a part of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// Enters one of the description's documents. A path that does not begin so is in the main one.
    Document(usize),
    Field(&'static str),
    Index(usize),
    /// Selects an entry of a map, or a field whose name the user gave.
    Key(String),
}

impl Step {
    /// Returns the name of a field or key.
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Field(name) => Some(name),
            Self::Key(name) => Some(name),
            Self::Document(_) | Self::Index(_) => None,
        }
    }

    /// Tells whether both select the same part, whether as a field or as a key.
    pub fn matches(&self, other: &Self) -> bool {
        self == other || (self.name().is_some() && self.name() == other.name())
    }
}
