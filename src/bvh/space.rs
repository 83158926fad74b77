//! The single-precision space that a tree lives in.

use super::{BuildItem, Leaf};
use crate::math::{Bounds, Vec3, rounding};

/// Every coordinate, of box or ray, moves outward by this fraction of itself. That is sixteen
/// roundings, and a slab distance suffers at most seven.
pub const PADDING: f64 = 1.0 / (1 << 20) as f64;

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

    #[inline(always)]
    pub fn point(&self, point: Vec3) -> Vec3 {
        (point - self.center) * self.scale
    }

    /// Converts a box, given as its minimum and maximum on each axis, back to scene coordinates.
    pub fn scene_bounds(&self, sides: [[f32; 2]; 3]) -> Bounds {
        let unit = self.scale.recip();
        let corner = |side: usize| Vec3::from(sides).map(|axis| f64::from(axis[side]) * unit) + self.center;
        Bounds { min: corner(0), max: corner(1) }
    }

    /// Converts the `bounds` of a leaf, or of a piece of it, to a box that contains every hit there that
    /// double precision could report. `whole` is the bounds of all the leaf.
    #[inline(always)]
    pub fn item(&self, leaf: Leaf, bounds: Bounds, whole: Bounds) -> BuildItem {
        let margin = Vec3::splat(4.0 * rounding::POSITION * whole.max_abs());
        let min = (bounds.min - self.center - margin) * self.scale;
        let max = (bounds.max - self.center + margin) * self.scale;
        BuildItem::new(
            leaf,
            (min - min.abs() * PADDING).map(|c| c as f32),
            (max + max.abs() * PADDING).map(|c| c as f32),
        )
    }
}
