//! The parts of space to which surfaces are clipped.

use crate::math::{Bounds, Frame, Vec3};
use crate::shape::{Coefficients, HalfSpace};

/// A set of points, of which only membership is ever asked.
#[derive(Clone, Debug, PartialEq)]
pub enum Region {
    HalfSpace {
        normal: Vec3,
        offset: f64,
    },
    /// The polynomial is negative at these points of the frame.
    Quadric {
        frame: Frame,
        terms: Box<Coefficients>,
    },
    /// The torus lies about the frame's Z axis.
    Torus {
        frame: Frame,
        major: f64,
        minor: f64,
    },
    Intersection(Vec<Self>),
    Union(Vec<Self>),
    Complement(Box<Self>),
}

impl Region {
    /// Takes a half-space from the coordinates of `frame` to the world's.
    pub fn half_space(frame: &Frame, HalfSpace { normal, offset }: HalfSpace) -> Self {
        let normal = frame.world_normal(normal);
        Self::HalfSpace { normal, offset: offset - normal.dot(frame.origin) }
    }

    pub fn contains(&self, point: Vec3) -> bool {
        match self {
            Self::HalfSpace { normal, offset } => normal.dot(point) + offset <= 0.0,
            Self::Quadric { frame, terms } => {
                let local = frame.point(point);
                local.dot(terms.quadratic * local + terms.linear * 2.0) + terms.constant <= 0.0
            }
            Self::Torus { frame, major, minor } => {
                let Vec3 { x, y, z } = frame.point(point);
                let radial = (x * x + y * y).sqrt() - major;
                radial * radial + z * z <= minor * minor
            }
            Self::Intersection(parts) => parts.iter().all(|part| part.contains(point)),
            Self::Union(parts) => parts.iter().any(|part| part.contains(point)),
            Self::Complement(region) => !region.contains(point),
        }
    }

    /// Returns true only if all of a box is inside.
    pub fn surely_contains(&self, bounds: Bounds) -> bool {
        match self {
            Self::HalfSpace { normal, offset } => bounds.support(Vec3::ZERO, *normal) + offset <= 0.0,
            Self::Intersection(parts) => parts.iter().all(|part| part.surely_contains(bounds)),
            Self::Union(parts) => parts.iter().any(|part| part.surely_contains(bounds)),
            Self::Quadric { .. } | Self::Torus { .. } | Self::Complement(_) => false,
        }
    }
}
