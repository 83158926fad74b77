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

/// Writes a path within one document as `--set` takes it, such as `materials["old oak"].color[0]`.
pub fn display_path(path: &[Step]) -> String {
    let is_plain =
        |name: &str| !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    let mut text = String::new();
    for step in path {
        match (step, step.name()) {
            (Step::Index(index), _) => text += &format!("[{index}]"),
            (_, Some(name)) if !is_plain(name) => text += &format!("[{name:?}]"),
            (_, Some(name)) if text.is_empty() => text += name,
            (_, Some(name)) => text += &format!(".{name}"),
            (_, None) => {}
        }
    }
    text
}
