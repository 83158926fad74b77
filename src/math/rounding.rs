//! Bounds on rounding error. Each is relative to the numbers involved, so none has a scale.

use super::Real;

/// A computed point lies within this fraction of its inputs' magnitude of the true one. The
/// longest formula accumulates a few dozen roundings of 2⁻⁵³ each; this allows 512.
pub const POSITION: f64 = 1.0 / (1u64 << 44) as f64;

/// Distances are less certain than positions: a slanting ray divides the error by a cosine.
const DISTANCE: f64 = 1.0 / (1u64 << 38) as f64;

/// How far from `t` another hit on a ray still counts as at the same place, where `origin` is the
/// magnitude of the ray's origin.
#[inline(always)]
pub fn tie_tolerance<R: Real>(t: R, origin: R) -> R {
    t.abs().times(DISTANCE) + origin.times(POSITION / 2.0)
}

/// How far a hit at `t` may lie from the true surface, given the magnitudes of the ray's origin
/// and of the shape. A ray that leaves from farther than this cannot hit the same spot again.
#[inline(always)]
pub fn hit_error<R: Real>(t: R, origin: R, shape: R) -> R {
    (origin + t + shape).times(POSITION)
}
