//! The parts of space to which surfaces are clipped.

use crate::math::{Bounds, Vec3};
use crate::shape::{Primitive, Shape};

/// A set of points, of which only membership is ever asked.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "most nodes are solids, and boxing costs a pointer chase")]
pub enum ClipVolume {
    Solid(Primitive),
    Intersection(Vec<Self>),
    Union(Vec<Self>),
    Complement(Box<Self>),
}

impl ClipVolume {
    pub const EMPTY: Self = Self::Union(Vec::new());

    /// Solids are asked without recursing, and a plane's test costs less than a call.
    #[inline(always)]
    pub fn contains(&self, point: Vec3) -> bool {
        match self {
            Self::Solid(Primitive::Plane(plane)) => plane.contains(point),
            Self::Solid(solid) => solid.contains(point),
            _ => self.contains_recursively(point),
        }
    }

    #[inline(never)]
    fn contains_recursively(&self, point: Vec3) -> bool {
        match self {
            Self::Solid(solid) => solid.contains(point),
            Self::Intersection(parts) => parts.iter().all(
                #[inline(always)]
                |part| part.contains(point),
            ),
            Self::Union(parts) => parts.iter().any(
                #[inline(always)]
                |part| part.contains(point),
            ),
            Self::Complement(volume) => !volume.contains(point),
        }
    }

    /// Returns true only if all of a finite box is inside.
    pub fn surely_contains(&self, bounds: Bounds) -> bool {
        match self {
            Self::Solid(solid) => solid.shape().surely_contains(bounds),
            Self::Intersection(parts) => parts.iter().all(|part| part.surely_contains(bounds)),
            Self::Union(parts) => parts.iter().any(|part| part.surely_contains(bounds)),
            Self::Complement(_) => false,
        }
    }
}

/// Volumes are compared by address. Objects under one clip share it, and a solid may be too large to
/// compare once for each of them.
impl PartialEq for ClipVolume {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}
