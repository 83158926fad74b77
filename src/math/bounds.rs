//! Axis-aligned boxes.

use super::{Affine, Vec3};

/// A box that may be empty, or infinite on any side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: Vec3::splat(f64::INFINITY), max: Vec3::splat(f64::NEG_INFINITY) };
    pub const EVERYTHING: Self = Self { min: Self::EMPTY.max, max: Self::EMPTY.min };

    pub fn around(center: Vec3, half_size: Vec3) -> Self {
        Self { min: center - half_size, max: center + half_size }
    }

    pub fn of_points(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(Self { min: point, max: point }))
    }

    /// Of the circle of `radius` about the Z axis at `height`, moved by `map`.
    pub fn of_circle(map: &Affine, height: f64, radius: f64) -> Self {
        let half_size = Vec3::from(map.linear.0).map(|row| radius * (row.x * row.x + row.y * row.y).sqrt());
        Self::around(map.point(Vec3::Z * height), half_size)
    }

    /// Of the ball of `radius` about `center`, moved by `map`.
    pub fn of_sphere(map: &Affine, center: Vec3, radius: f64) -> Self {
        Self::around(map.point(center), Vec3::from(map.linear.0).map(|row| radius * row.length()))
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn intersection(self, other: Self) -> Self {
        let common = Self { min: self.min.max(other.min), max: self.max.min(other.max) };
        if common.is_empty() { Self::EMPTY } else { common }
    }

    pub fn expanded(self, margin: Vec3) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn is_empty(self) -> bool {
        self.min.x > self.max.x || self.min.y > self.max.y || self.min.z > self.max.z
    }

    pub fn is_finite(self) -> bool {
        self.min.is_finite() && self.max.is_finite()
    }

    pub fn center(self) -> Vec3 {
        (self.min + self.max) * 0.5
    }

    pub fn size(self) -> Vec3 {
        self.max - self.min
    }

    pub fn max_abs(self) -> f64 {
        self.min.abs().max(self.max.abs()).max_component()
    }

    /// The greatest product of `direction` with an offset from `from` into the box.
    pub fn support(self, from: Vec3, direction: Vec3) -> f64 {
        (self.center() - from).dot(direction) + 0.5 * self.size().dot(direction.abs())
    }

    /// The bounds of this box moved by `map`. Infinite sides spread only where the map takes them.
    pub fn transformed(self, map: &Affine) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let mut moved = Self::around(map.translation, Vec3::ZERO);
        for (axis, column) in map.linear.transpose().0.into_iter().enumerate() {
            let step = |length: f64| column.map(|entry| if entry == 0.0 { 0.0 } else { entry * length });
            let (a, b) = (step(self.min[axis]), step(self.max[axis]));
            moved = Self { min: moved.min + a.min(b), max: moved.max + a.max(b) };
        }
        moved
    }
}
