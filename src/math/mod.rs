//! Vectors, transforms, bounds, roots and SIMD lanes.

mod affine;
mod angle;
mod bounds;
mod cubic;
mod frame;
mod interval;
pub mod lanes;
mod pow;
mod quadratic;
mod real;
pub mod rounding;
mod vector;

pub use affine::{Affine, Matrix, sin_cos_degrees};
pub use angle::{atan2_turns, cos_sin_turns};
pub use bounds::Bounds;
pub use cubic::cubic_roots;
pub use frame::Frame;
pub use interval::Interval;
pub use pow::{exp_neg, neg_ln, pow};
pub use quadratic::Quadratic;
pub use real::{Mask, Real, set_bits};
pub use vector::{Ray, Vec2, Vec3};
