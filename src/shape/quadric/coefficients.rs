//! A quadric's polynomial.

use crate::math::{Bounds, Matrix, Vec3, rounding};

/// The polynomial F(p) = p·Ap + 2 g·p + k, whose fields are the symmetric A, g and k in that order. The
/// inside is F ≤ 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coefficients {
    pub quadratic: Matrix,
    pub linear: Vec3,
    pub constant: f64,
}

impl Coefficients {
    pub(super) fn diagonal(squares: [f64; 3], linear: Vec3, constant: f64) -> Self {
        Self { quadratic: Matrix::diagonal(squares.into()), linear, constant }
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self {
            quadratic: Matrix(self.quadratic.0.map(|row| row * factor)),
            linear: self.linear * factor,
            constant: self.constant * factor,
        }
    }

    /// Bounds the inside. The bounds are finite for an ellipsoid, and across an axis-aligned cylinder
    /// or slab.
    pub(super) fn solid_bounds(self) -> Bounds {
        let is_free_axis = |axis: usize| self.quadratic.0[axis] == Vec3::ZERO && self.linear[axis] == 0.0;
        let square = Matrix(
            [0, 1, 2].map(|axis| if is_free_axis(axis) { Vec3::AXES[axis] } else { self.quadratic.0[axis] }),
        );
        if !(square.0[0].x > 0.0 && square.adjugate().0[2].z > 0.0 && square.determinant() > 0.0)
            || square.is_singular()
        {
            return Bounds::EVERYTHING;
        }
        let inverse = square.inverse();
        let center = -(inverse * self.linear);
        let level = -self.constant - self.linear.dot(center);
        let level = level + rounding::POSITION * (self.constant.abs() + self.linear.abs().dot(center.abs()));
        if level < 0.0 {
            return Bounds::EMPTY;
        }
        let half_size = [0, 1, 2].map(|axis| {
            if is_free_axis(axis) { f64::INFINITY } else { (level * inverse.0[axis][axis]).sqrt() }
        });
        Bounds::around(center, half_size.into())
    }
}
