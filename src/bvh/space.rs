//! The single-precision space that a tree lives in.

use super::{BuildItem, Leaf};
use crate::math::{Bounds, Vec3, rounding};

/// Every coordinate, of box or ray, moves outward by this fraction of itself. That is eight
/// roundings, and a slab distance suffers five.
pub const PADDING: f64 = 1.0 / (1 << 21) as f64;

/// No box has a larger coordinate than this. Areas stay finite in `f32`, and those of details 10²⁵
/// times smaller stay above zero.
pub const EXTENT: f64 = (1u64 << 40) as f64;

/// Scene coordinates moved and scaled so that `f32` serves wherever the scene sits.
#[derive(Clone, Copy)]
pub struct TreeSpace {
    pub(super) center: Vec3,
    pub(super) scale: f64,
}

impl TreeSpace {
    /// Fits a space to the boxes within `bounds`, with the most precision around `center`.
    pub fn new(bounds: Bounds, center: Vec3) -> Self {
        let extent = Bounds { min: bounds.min - center, max: bounds.max - center }.max_abs();
        let extent = extent.max(center.max_abs() * rounding::POSITION);
        let usable = !bounds.is_empty() && extent.is_normal();
        Self { center, scale: if usable { EXTENT / extent } else { 1.0 } }
    }

    /// Converts a leaf's bounds to a box that contains every hit that double precision could report.
    pub fn item(&self, leaf: Leaf, bounds: Bounds) -> BuildItem {
        let margin = Vec3::splat(4.0 * rounding::POSITION * bounds.max_abs());
        let min = (bounds.min - self.center - margin) * self.scale;
        let max = (bounds.max - self.center + margin) * self.scale;
        BuildItem::new(
            leaf,
            (min - min.abs() * PADDING).map(|c| c as f32),
            (max + max.abs() * PADDING).map(|c| c as f32),
        )
    }
}
