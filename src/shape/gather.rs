//! Brings the fields of shapes into SIMD lanes.

use crate::math::lanes::{F64x4, Simd};
use crate::math::{Mask, Real, Vec3, set_bits};

/// A shape of type `T` for each lane of `R`.
pub trait Gather<R: Real, T>: Copy {
    /// Whether all lanes hold one shape. Their rays then tend to miss together, so a test for
    /// that pays; otherwise it would be mispredicted.
    const SHARED: bool;

    /// Four numbers, best adjacent in memory.
    fn row(self, pick: impl Fn(T) -> [f64; 4]) -> [R; 4];

    fn vector(self, pick: impl Fn(T) -> Vec3) -> Vec3<R>;

    fn number(self, pick: impl Fn(T) -> f64) -> R;

    /// Runs scalar code for each of `lanes`. The others get infinity.
    fn each(self, lanes: R::Mask, run: impl Fn(T, usize) -> f64) -> R;

    /// Whether to give up on all lanes, of which `may_hit` may still hit.
    #[inline(always)]
    fn all_miss(self, may_hit: R::Mask) -> bool {
        Self::SHARED && !may_hit.any()
    }
}

/// A lone shape, for one ray.
impl<T: Copy> Gather<f64, T> for T {
    const SHARED: bool = true;

    #[inline(always)]
    fn row(self, pick: impl Fn(T) -> [f64; 4]) -> [f64; 4] {
        pick(self)
    }
    #[inline(always)]
    fn vector(self, pick: impl Fn(T) -> Vec3) -> Vec3 {
        pick(self)
    }
    #[inline(always)]
    fn number(self, pick: impl Fn(T) -> f64) -> f64 {
        pick(self)
    }
    #[inline(always)]
    fn each(self, lanes: bool, run: impl Fn(T, usize) -> f64) -> f64 {
        if lanes { run(self, 0) } else { f64::INFINITY }
    }
}

/// One shape for four rays.
#[derive(Clone, Copy)]
pub struct Broadcast<S, T>(pub S, pub T);

impl<S: Simd, T: Copy> Gather<F64x4<S>, T> for Broadcast<S, T> {
    const SHARED: bool = true;

    #[inline(always)]
    fn row(self, pick: impl Fn(T) -> [f64; 4]) -> [F64x4<S>; 4] {
        let ([a, b, c, d], simd) = (pick(self.1), self.0);
        [F64x4::splat(simd, a), F64x4::splat(simd, b), F64x4::splat(simd, c), F64x4::splat(simd, d)]
    }
    #[inline(always)]
    fn vector(self, pick: impl Fn(T) -> Vec3) -> Vec3<F64x4<S>> {
        pick(self.1).broadcast(F64x4::splat(self.0, 0.0))
    }
    #[inline(always)]
    fn number(self, pick: impl Fn(T) -> f64) -> F64x4<S> {
        F64x4::splat(self.0, pick(self.1))
    }
    #[inline(always)]
    fn each(self, lanes: <F64x4<S> as Real>::Mask, run: impl Fn(T, usize) -> f64) -> F64x4<S> {
        PerLane(self.0, [self.1; 4]).each(lanes, run)
    }
}

/// A shape for each of four rays.
#[derive(Clone, Copy)]
pub struct PerLane<S, T>(pub S, pub [T; 4]);

impl<S: Simd, T: Copy> Gather<F64x4<S>, T> for PerLane<S, T> {
    const SHARED: bool = false;

    #[inline(always)]
    fn row(self, pick: impl Fn(T) -> [f64; 4]) -> [F64x4<S>; 4] {
        let [a, b, c, d] = self.1;
        F64x4::transpose(self.0, [pick(a), pick(b), pick(c), pick(d)])
    }
    #[inline(always)]
    fn vector(self, pick: impl Fn(T) -> Vec3) -> Vec3<F64x4<S>> {
        let [a, b, c, d] = self.1;
        Vec3::gather(self.0, [pick(a), pick(b), pick(c), pick(d)])
    }
    #[inline(always)]
    fn number(self, pick: impl Fn(T) -> f64) -> F64x4<S> {
        let [a, b, c, d] = self.1;
        F64x4::load(self.0, &[pick(a), pick(b), pick(c), pick(d)])
    }
    #[inline(always)]
    fn each(self, lanes: <F64x4<S> as Real>::Mask, run: impl Fn(T, usize) -> f64) -> F64x4<S> {
        let mut results = [f64::INFINITY; 4];
        for lane in set_bits(lanes.bits()) {
            results[lane % 4] = run(self.1[lane % 4], lane % 4);
        }
        F64x4::load(self.0, &results)
    }
}
