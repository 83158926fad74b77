//! The tint of empirical highlights and mirrors that are said to be metallic.

use crate::math::{Real, Vec3, atan2_turns};

/// The fit `F = SCALE / (a − POLE)² − OFFSET`, where `a` is the angle of incidence over 90°, is POV-Ray's
/// for `metallic`. Given the pole, `F(0) = 0` and `F(1) = 1` fix the other two.
const POLE: f64 = 1.12;
const SCALE: f64 = 1.0 / (1.0 / ((POLE - 1.0) * (POLE - 1.0)) - 1.0 / (POLE * POLE));
const OFFSET: f64 = SCALE / (POLE * POLE);

/// Returns `1 + metallic · (1 − F) · (color − 1)`: the colour head on, and white at grazing angles.
#[inline(always)]
pub fn metallic_tint<R: Real>(color: Vec3<R>, metallic: R, cos_theta: R) -> Vec3<R> {
    let one = metallic.constant(1.0);
    let sin_theta = (one - cos_theta * cos_theta).max(one.zero()).sqrt();
    let from_pole = atan2_turns(cos_theta.abs(), sin_theta).times(4.0) - one.constant(POLE);
    let fresnel = one.constant(SCALE) / (from_pole * from_pole) - one.constant(OFFSET);
    let share = metallic * (one - fresnel.max(one.zero()).min(one));
    Vec3::splat(one) + (color - Vec3::splat(one)) * share
}
