//! Angles in SIMD lanes, to about single precision. They are in turns, from −½ to ½.

use std::f64::consts::{FRAC_PI_2, SQRT_2, TAU};

use super::Real;
use super::real::horner;

/// Returns the angle of (x, y) from +x toward +y. Unlike the usual `atan2`, it takes x first.
#[inline(always)]
pub fn atan2_turns<R: Real>(x: R, y: R) -> R {
    let (low, high) = (x.abs().min(y.abs()), x.abs().max(y.abs()));
    // Measured from the nearest axis or diagonal, the tangent is small enough for its series.
    let diagonal = high.times(SQRT_2 - 1.0).less(low);
    let tangent = R::select(diagonal, low - high, low) / (high + low.masked(diagonal));
    let series =
        horner(tangent * tangent, [1.0 / 13.0, -1.0 / 11.0, 1.0 / 9.0, -1.0 / 7.0, 0.2, -1.0 / 3.0, 1.0]);
    let turns =
        (x.constant(0.125).masked(diagonal) + (tangent * series).times(1.0 / TAU)).masked(high.positive());
    let turns = R::select(x.abs().less(y.abs()), x.constant(0.25) - turns, turns);
    R::select(x.negative(), x.constant(0.5) - turns, turns).copysign(y)
}

/// Returns the cosine and sine of an angle.
#[inline(always)]
pub fn cos_sin_turns<R: Real>(turns: R) -> [R; 2] {
    // The series serve a quarter of the angle, which is then doubled twice.
    let quarter = turns.times(FRAC_PI_2);
    let square = quarter * quarter;
    let y = quarter * horner(square, [1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0]);
    let x = horner(square, [1.0 / 40_320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0]);
    double_angle(double_angle([x, y]))
}

#[inline(always)]
fn double_angle<R: Real>([x, y]: [R; 2]) -> [R; 2] {
    [(x - y) * (x + y), (x + x) * y]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn angles_agree_with_libm() {
        for turns in (-999..1000).map(|step| f64::from(step) / 2000.0) {
            let ((sin, cos), [x, y]) = (libm::sincos(TAU * turns), cos_sin_turns(turns));
            assert!((x - cos).abs() < 2e-7 && (y - sin).abs() < 2e-7, "{turns}");
            assert!((atan2_turns(3.0 * cos, 3.0 * sin) - turns).abs() < 3e-8, "{turns}");
        }
        assert_eq!(atan2_turns(0.0, 0.0), 0.0);
    }
}
