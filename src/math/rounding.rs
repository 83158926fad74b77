//! Bounds on rounding error. Each is relative to the numbers involved, so none has a scale.

use super::Real;

/// A computed point lies within this fraction of its inputs' magnitude of the true one. The
/// longest formula accumulates a few dozen roundings of 2⁻⁵³ each; this allows 512.
pub const POSITION: f64 = 1.0 / (1u64 << 44) as f64;

/// Distances are less certain than positions: a slanting ray divides the error by a cosine.
const DISTANCE: f64 = 1.0 / (1u64 << 38) as f64;

/// Returns how far from `t` another hit on the ray still counts as coincident with it.
#[inline(always)]
pub fn tie_tolerance<R: Real>(t: R, origin_magnitude: R) -> R {
    t.abs().times(DISTANCE) + origin_magnitude.times(POSITION / 2.0)
}

/// Bounds how far a hit at `t` may lie from the true surface. A ray spawned farther from the surface
/// than this cannot hit the same spot again.
#[inline(always)]
pub fn hit_error<R: Real>(t: R, origin_magnitude: R, shape_magnitude: R) -> R {
    (origin_magnitude + t + shape_magnitude).times(POSITION)
}
