//! Vectors, transforms, bounds, roots and SIMD lanes.

mod affine;
mod angle;
mod bounds;
pub mod lanes;
mod power;
mod quadratic;
mod quartic;
mod real;
pub mod rounding;
mod span;
mod vector;

pub use affine::{Affine, Matrix, sin_cos_degrees};
pub use angle::{circle_at, turns_of};
pub use bounds::Bounds;
pub use power::{decay, optical_depth, power};
pub use quadratic::Quadratic;
pub use quartic::quartic_roots;
pub use real::{Mask, Real, set_bits};
pub use span::Span;
pub use vector::{Ray, Vec2, Vec3};
