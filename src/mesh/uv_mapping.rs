//! How an image lies on a surface's texture coordinates.

use crate::math::Vec2;

/// Which of a mesh's two sets of texture coordinates is meant. Other surfaces have only the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum UvSet {
    #[default]
    First,
    Second,
}

/// What lies beyond an image's edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wrap {
    #[default]
    Repeat,
    Clamp,
    Mirror,
}

/// An affine map from a surface's (u, v) to an image's, whose v is 0 at the bottom row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UvMapping {
    pub set: UvSet,
    /// The linear part is stored by rows.
    pub linear: [Vec2; 2],
    pub offset: Vec2,
    pub wrap: [Wrap; 2],
    /// If this is set, magnified texels show as squares and are not interpolated.
    pub is_nearest: bool,
}

impl Default for UvMapping {
    fn default() -> Self {
        Self::scaled(Vec2::new(1.0, 1.0))
    }
}

impl UvMapping {
    pub fn scaled(scale: Vec2) -> Self {
        Self {
            set: UvSet::First,
            linear: [Vec2::new(scale.x, 0.0), Vec2::new(0.0, scale.y)],
            offset: Vec2::new(0.0, 0.0),
            wrap: [Wrap::Repeat; 2],
            is_nearest: false,
        }
    }

    pub fn vector(&self, step: Vec2) -> Vec2 {
        Vec2::new(self.linear[0].dot(step), self.linear[1].dot(step))
    }

    pub fn point(&self, uv: Vec2) -> Vec2 {
        self.vector(uv) + self.offset
    }
}

/// Which of an image's channels are read. A single one stands for all three colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Channels {
    #[default]
    Rgb,
    Red,
    Green,
    Blue,
    Alpha,
}
