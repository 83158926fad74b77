//! Powers in SIMD lanes, with the same bits on every CPU.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};

use super::Real;
use super::lanes::F32x8;
use super::real::horner;

/// Raises `base` to the power `exponent`, for `0 < base <= 1` and `exponent >= 0`, to within 1e-5.
#[inline(always)]
pub fn pow<S: Simd>(base: F32x8<S>, exponent: F32x8<S>) -> F32x8<S> {
    exp2(log2(base) * exponent)
}

/// Returns exp(−x), for `x >= 0`.
#[inline(always)]
pub fn exp_neg<S: Simd>(x: F32x8<S>) -> F32x8<S> {
    exp2(x.times(-std::f64::consts::LOG2_E))
}

/// Returns −ln x, the inverse of [`exp_neg`].
#[inline(always)]
pub fn neg_ln<S: Simd>(x: F32x8<S>) -> F32x8<S> {
    log2(x).times(-std::f64::consts::LN_2)
}

#[inline(always)]
fn log2<S: Simd>(x: F32x8<S>) -> F32x8<S> {
    // Write x = 2^exponent · m with m in [√½, √2), then sum the series of 2·atanh((m − 1) / (m + 1)).
    let exponent = (x.to_bits() - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let m = F32x8((x.to_bits() - (exponent << 23)).bitcast());
    let s = (m - x.constant(1.0)) / (m + x.constant(1.0));
    let series = horner(s * s, [1.0 / 7.0, 1.0 / 5.0, 1.0 / 3.0, 1.0]);
    F32x8(exponent.to_float::<f32x8<S>>()) + (s * series).times(2.0 * std::f64::consts::LOG2_E)
}

/// Returns 2ˣ for `x <= 0`. It stops at 2⁻⁶⁰, which no pixel shows, to keep later products from being
/// subnormal.
#[inline(always)]
fn exp2<S: Simd>(x: F32x8<S>) -> F32x8<S> {
    let x = x.max(x.constant(-60.0)).min(x.zero());
    let exponent: i32x8<S> = (x - x.constant(0.5)).0.to_int();
    let remainder = (x - F32x8(exponent.to_float())).times(std::f64::consts::LN_2);
    let series = horner(remainder, [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0]);
    F32x8((series.to_bits() + (exponent << 23)).bitcast())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::lanes::{SimdLevel, with_simd};

    #[test]
    fn power_agrees_with_libm() {
        for exponent in [0.0, 0.5, 1.0, 3.0827, 50.0, 1e3, 1e5] {
            for step in 1..=2000 {
                let base = step as f32 / 2000.0;
                let found = with_simd!(SimdLevel::Auto, simd => {
                    pow(F32x8::splat(simd, base), F32x8::splat(simd, exponent)).array()[0]
                });
                assert!((found - libm::powf(base, exponent)).abs() < 1e-5, "{base}^{exponent} = {found}");
            }
        }
    }
}
