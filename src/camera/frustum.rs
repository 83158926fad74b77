//! The part of space that a rectangle of the image shows.

use super::Camera;
use crate::math::{Bounds, Vec2, Vec3, rounding};

/// The intersection of four half-spaces, which holds the pinhole rays through a rectangle.
pub struct Frustum {
    origin: Vec3,
    /// A point p is within a side (n, d) if n · (p − `origin`) ≥ d.
    sides: [(Vec3, f64); 4],
}

impl Camera {
    /// Returns a frustum around the raster positions from `min` to `max`, with half a pixel to spare.
    pub fn frustum(&self, min: Vec2, max: Vec2) -> Frustum {
        let [right, up, forward] = self.dual;
        let side = |inward: Vec3, pixels: f64| {
            let offset = (pixels - 0.5) * self.pixel_size;
            if self.perspective { (inward - forward * offset, 0.0) } else { (inward, offset) }
        };
        let sides = [
            side(right, min.x - self.half_width),
            side(-right, self.half_width - max.x),
            side(up, self.half_height - max.y),
            side(-up, min.y - self.half_height),
        ];
        Frustum { origin: self.origin, sides }
    }
}

impl Frustum {
    /// Returns false only if the box is wholly outside.
    pub fn may_overlap(&self, bounds: Bounds) -> bool {
        let margin = 16.0 * rounding::POSITION * (self.origin.max_abs() + bounds.max_abs());
        let (center, half_size) = (bounds.center() - self.origin, bounds.size() * 0.5 + Vec3::splat(margin));
        !self.sides.iter().any(|&(normal, offset)| normal.dot(center) + normal.abs().dot(half_size) < offset)
    }
}
