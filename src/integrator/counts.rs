//! Statistics of a render.

use std::iter::Sum;
use std::ops::Add;

/// How many rays of each kind a render traced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct RayCounts {
    /// Rays from the camera.
    pub eye: u64,
    /// Rays from the camera that hit something.
    pub eye_hits: u64,
    /// Reflected rays.
    pub reflect: u64,
    /// Refracted rays.
    pub refract: u64,
    /// Shadow rays: one for each hit and each light on its lit side, whatever the ray then crosses.
    pub shadow: u64,
}

impl Add for RayCounts {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            eye: self.eye + other.eye,
            eye_hits: self.eye_hits + other.eye_hits,
            reflect: self.reflect + other.reflect,
            refract: self.refract + other.refract,
            shadow: self.shadow + other.shadow,
        }
    }
}

impl Sum for RayCounts {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::default(), Add::add)
    }
}
