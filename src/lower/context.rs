//! What objects inherit from those around them.

use crate::math::Affine;
use crate::world::{Style, StyleDepth};

/// What an object hands to its children.
#[derive(Clone, Copy, Default)]
pub struct Context {
    pub transform: Option<Affine>,
    pub style: Style,
    /// The number of objects around it.
    pub depth: usize,
    pub style_depth: StyleDepth,
    /// The index of the document in which it is written.
    pub document: usize,
    /// Whether it may be animated, which the parts of a named shape may not.
    pub may_animate: bool,
    /// The index of the object tracks that give its colour.
    pub color_tracks: Option<usize>,
}

/// How much of a mesh file's own appearance the objects around it replace.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum StyleOverride {
    #[default]
    Nothing,
    Color,
    All,
}

impl StyleOverride {
    pub fn of(style: Style) -> Self {
        match style {
            Style { material: Some(_), .. } => Self::All,
            Style { color: Some(_), .. } => Self::Color,
            _ => Self::Nothing,
        }
    }
}
