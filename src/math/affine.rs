//! Linear and affine transforms.

use std::ops::Mul;

use super::{Real, Vec3};

/// A 3×3 matrix, stored by rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Matrix<R = f64>(pub [Vec3<R>; 3]);

impl<R: Real> Mul<Vec3<R>> for Matrix<R> {
    type Output = Vec3<R>;
    #[inline(always)]
    fn mul(self, vector: Vec3<R>) -> Vec3<R> {
        Vec3::new(self.0[0].dot(vector), self.0[1].dot(vector), self.0[2].dot(vector))
    }
}

impl<R: Real> Matrix<R> {
    #[inline(always)]
    pub fn transpose(self) -> Self {
        let [a, b, c] = self.0;
        Self([Vec3::new(a.x, b.x, c.x), Vec3::new(a.y, b.y, c.y), Vec3::new(a.z, b.z, c.z)])
    }
}

impl Mul for Matrix {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self(self.0.map(|row| other.transpose() * row))
    }
}

impl Matrix {
    pub const IDENTITY: Self = Self(Vec3::AXES);

    /// Copies this matrix into every lane. `token` only supplies the SIMD type.
    #[inline(always)]
    pub fn broadcast<R: Real>(self, token: R) -> Matrix<R> {
        Matrix([self.0[0].broadcast(token), self.0[1].broadcast(token), self.0[2].broadcast(token)])
    }

    pub fn diagonal(entries: Vec3) -> Self {
        Self(Vec3::AXES.map(|axis| axis.component_mul(entries)))
    }

    /// Makes a rotation that is counter-clockwise when seen from the tip of the unit vector `axis`.
    pub fn rotation(axis: Vec3, degrees: f64) -> Self {
        let (sin, cos) = sin_cos_degrees(degrees);
        let rotate = |v: Vec3| {
            let parallel = axis * axis.dot(v);
            parallel + (v - parallel) * cos + axis.cross(v) * sin
        };
        Self(Vec3::AXES.map(rotate)).transpose()
    }

    /// Makes the rotation that takes Z to the unit vector `w`, and X as near to X as it can (to Y where
    /// `w` is along X). Every angle in a (u, v) mapping is measured in this frame.
    pub fn frame_from_z(w: Vec3) -> Self {
        // This is X minus its projection on w, in a form that does not cancel when the two nearly
        // agree.
        let e1 = match Vec3::new(0.0, w.y, w.z).try_normalize() {
            Some(yz_direction) => Vec3::X * yz_direction.dot(w) - yz_direction * w.x,
            None => Vec3::Y,
        };
        Self([e1, w.cross(e1), w]).transpose()
    }

    pub fn determinant(self) -> f64 {
        self.0[0].dot(self.0[1].cross(self.0[2]))
    }

    pub fn adjugate(self) -> Self {
        let [a, b, c] = self.0;
        Self([b.cross(c), c.cross(a), a.cross(b)]).transpose()
    }

    /// Returns the inverse, which is not finite if the matrix is singular.
    pub fn inverse(self) -> Self {
        let determinant = self.determinant();
        Self(self.adjugate().0.map(|row| row.map(|entry| entry / determinant)))
    }

    pub fn is_finite(self) -> bool {
        self.0.iter().all(|row| row.is_finite())
    }

    /// Tests whether the matrix flattens space, to within rounding.
    pub fn is_singular(self) -> bool {
        let has_dependent_rows = |matrix: Self| {
            let rows = matrix.0.map(|row| row.try_normalize().unwrap_or(Vec3::ZERO));
            Self(rows).determinant().abs() <= 8.0 * f64::EPSILON
        };
        (has_dependent_rows(self) && has_dependent_rows(self.transpose())) || !self.inverse().is_finite()
    }

    /// Returns the factor by which all lengths are scaled, if it is the same in every direction.
    pub fn uniform_scale(self) -> Option<f64> {
        let [a, b, c] = self.0;
        let scale_squared = a.dot(a);
        let deviations = [b.dot(b) - scale_squared, c.dot(c) - scale_squared, a.dot(b), b.dot(c), c.dot(a)];
        deviations
            .iter()
            .all(|d| d.abs() <= 64.0 * f64::EPSILON * scale_squared)
            .then(|| scale_squared.sqrt())
    }
}

/// A linear map followed by a translation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine {
    pub linear: Matrix,
    pub translation: Vec3,
}

impl Affine {
    pub const IDENTITY: Self = Self::translation(Vec3::ZERO);

    pub const fn translation(translation: Vec3) -> Self {
        Self { linear: Matrix::IDENTITY, translation }
    }

    pub const fn linear(linear: Matrix) -> Self {
        Self { linear, translation: Vec3::ZERO }
    }

    /// Takes the origin to `point` and Z to the unit vector `axis`.
    pub fn frame_at(point: Vec3, axis: Vec3) -> Self {
        Self { linear: Matrix::frame_from_z(axis), translation: point }
    }

    pub fn point(&self, point: Vec3) -> Vec3 {
        self.linear * point + self.translation
    }
}

impl Mul for Affine {
    type Output = Self;
    /// Composes two transforms: `other` applies first, then `self`.
    fn mul(self, other: Self) -> Self {
        Self { linear: self.linear * other.linear, translation: self.point(other.translation) }
    }
}

/// Returns the sine and cosine, exactly at multiples of 90°, so that a quarter turn leaves faces
/// aligned with the axes.
pub fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let degrees = degrees % 360.0;
    let quarters = (degrees / 90.0).round();
    let (sin, cos) = libm::sincos((degrees - 90.0 * quarters).to_radians());
    match (quarters as i32).rem_euclid(4) {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quarter_turns_are_exact_and_counter_clockwise() {
        assert_eq!(Matrix::rotation(Vec3::Z, 90.0) * Vec3::X, Vec3::Y);
        assert_eq!(Matrix::rotation(Vec3::Y, 450.0) * Vec3::Z, Vec3::X);
        assert_eq!(Matrix::rotation(Vec3::X, -90.0) * Vec3::Z, Vec3::Y);
    }

    #[test]
    fn the_frame_of_an_axis_starts_from_x_or_else_y() {
        assert_eq!(Matrix::frame_from_z(Vec3::Y).transpose().0, [Vec3::X, -Vec3::Z, Vec3::Y]);
        assert_eq!(Matrix::frame_from_z(Vec3::X).transpose().0, [Vec3::Y, Vec3::Z, Vec3::X]);
        let nearly_x = Matrix::frame_from_z(Vec3::new(1.0, 1e-12, 0.0));
        assert_eq!(nearly_x.uniform_scale(), Some(1.0));
    }

    #[test]
    fn only_flattening_maps_are_singular() {
        assert!(Matrix::diagonal(Vec3::new(1.0, 0.0, 1.0)).is_singular());
        let rows = [[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]];
        assert!(Matrix(rows.map(Vec3::from)).is_singular());
        assert!(!Matrix::diagonal(Vec3::new(1e-20, 1.0, 1e20)).is_singular());
    }
}
