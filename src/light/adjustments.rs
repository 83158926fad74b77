//! The liberties that an illustrator may take with light.

use crate::color::Color;
use crate::math::Vec3;

/// The ways in which a light departs from the plain one of its kind. By default there are none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Adjustments {
    /// A fill light casts no shadows and makes no highlights.
    pub is_fill: bool,
    pub fade: Option<Fade>,
    /// A spotlight is dimmed by this power of the cosine to its axis.
    pub tightness: f32,
    /// Only what lies in front of the plane through this point shadows a directional light.
    pub start: Option<Vec3>,
    /// Under Whitted, a hit sends this many shadow rays to a light that has a size. 0 counts as 1.
    pub rays: u32,
}

impl Adjustments {
    /// Tells whether a sample of the light needs any change.
    #[inline(always)]
    pub fn affect_samples(&self) -> bool {
        self.is_fill || self.fade.is_some() || self.tightness > 0.0 || self.start.is_some()
    }
}

/// A light's strength at a distance d is 2 / (1 + (d / `distance`)^`power`).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fade {
    pub distance: f64,
    pub power: f32,
}

/// A surface at a distance d keeps exp(−d / `distance`) of its colour, or at least `minimum`, and takes
/// the rest from `color`.
#[derive(Clone, Copy, Debug)]
pub struct DepthCue {
    pub distance: f64,
    pub color: Color,
    pub minimum: f32,
}
