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

    /// Bounds the transformed circle of `radius` about the Z axis at `height`.
    pub fn of_circle(transform: &Affine, height: f64, radius: f64) -> Self {
        let half_size =
            Vec3::from(transform.linear.0).map(|row| radius * (row.x * row.x + row.y * row.y).sqrt());
        Self::around(transform.point(Vec3::Z * height), half_size)
    }

    /// Bounds the transformed sphere of `radius` about `center`.
    pub fn of_sphere(transform: &Affine, center: Vec3, radius: f64) -> Self {
        Self::around(transform.point(center), Vec3::from(transform.linear.0).map(|row| radius * row.length()))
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

    /// Evaluates the support function: the maximum of (p − `from`) · `direction` over the box's points
    /// p.
    pub fn support(self, from: Vec3, direction: Vec3) -> f64 {
        (self.center() - from).dot(direction) + 0.5 * self.size().dot(direction.abs())
    }

    /// Bounds the transformed box. An infinite side spreads only to the axes that the transform maps it
    /// onto.
    pub fn transformed(self, transform: &Affine) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let mut result = Self::around(transform.translation, Vec3::ZERO);
        for (axis, column) in transform.linear.transpose().0.into_iter().enumerate() {
            let scaled_column =
                |length: f64| column.map(|entry| if entry == 0.0 { 0.0 } else { entry * length });
            let (a, b) = (scaled_column(self.min[axis]), scaled_column(self.max[axis]));
            result = Self { min: result.min + a.min(b), max: result.max + a.max(b) };
        }
        result
    }
}
