//! What objects inherit from those around them.

use crate::math::Affine;
use crate::world::{Style, StyleDepth};

/// What an object hands to its children.
#[derive(Clone, Copy, Default)]
pub struct Context {
    pub transform: Option<Affine>,
    pub style: Style,
    /// The object is nested this deep.
    pub depth: usize,
    pub style_depth: StyleDepth,
    /// The object is written in the document with this index.
    pub document: usize,
    /// This is false for the parts of a named shape, which cannot be animated.
    pub may_animate: bool,
    /// The object tracks with this index give the colour.
    pub color_tracks: Option<usize>,
}

/// How much of a mesh file's own appearance the objects around it replace.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum StyleOverride {
    #[default]
    Nothing,
    Color,
    All,
    /// The material is replaced by one that lets light in, so the faces must also point outward.
    Transmissive,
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
