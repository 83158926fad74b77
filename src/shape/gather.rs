//! Brings the fields of shapes into SIMD lanes.

use crate::math::lanes::{F64x4, Simd};
use crate::math::{Mask, Real, Vec3, set_bits};

/// A shape of type `T` for each lane of `R`.
pub trait Gather<R: Real, T>: Copy {
    /// This is true if all lanes hold one shape. Their rays then tend to miss together, so a test for
    /// that pays; otherwise it would be mispredicted.
    const SHARED: bool;

    /// Gathers four numbers from each shape. It is fastest if they are adjacent in memory.
    fn row(self, field: impl Fn(T) -> [f64; 4]) -> [R; 4];

    fn vector(self, field: impl Fn(T) -> Vec3) -> Vec3<R>;

    fn scalar(self, field: impl Fn(T) -> f64) -> R;

    /// Runs scalar code for each lane set in `lanes`. The others get infinity.
    fn per_lane(self, lanes: R::Mask, run: impl Fn(T, usize) -> f64) -> R;

    /// Tells whether to return early because no lane `may_hit`. It is always false unless the shape is
    /// shared.
    #[inline(always)]
    fn all_miss(self, may_hit: R::Mask) -> bool {
        Self::SHARED && !may_hit.any()
    }
}

/// A shape by itself serves for one ray.
impl<T: Copy> Gather<f64, T> for T {
    const SHARED: bool = true;

    #[inline(always)]
    fn row(self, field: impl Fn(T) -> [f64; 4]) -> [f64; 4] {
        field(self)
    }
    #[inline(always)]
    fn vector(self, field: impl Fn(T) -> Vec3) -> Vec3 {
        field(self)
    }
    #[inline(always)]
    fn scalar(self, field: impl Fn(T) -> f64) -> f64 {
        field(self)
    }
    #[inline(always)]
    fn per_lane(self, lanes: bool, run: impl Fn(T, usize) -> f64) -> f64 {
        if lanes { run(self, 0) } else { f64::INFINITY }
    }
}

/// One shape that is tested against four rays.
#[derive(Clone, Copy)]
pub struct Broadcast<S, T>(pub S, pub T);

impl<S: Simd, T: Copy> Gather<F64x4<S>, T> for Broadcast<S, T> {
    const SHARED: bool = true;

    #[inline(always)]
    fn row(self, field: impl Fn(T) -> [f64; 4]) -> [F64x4<S>; 4] {
        let ([a, b, c, d], simd) = (field(self.1), self.0);
        [F64x4::splat(simd, a), F64x4::splat(simd, b), F64x4::splat(simd, c), F64x4::splat(simd, d)]
    }
    #[inline(always)]
    fn vector(self, field: impl Fn(T) -> Vec3) -> Vec3<F64x4<S>> {
        field(self.1).broadcast(F64x4::splat(self.0, 0.0))
    }
    #[inline(always)]
    fn scalar(self, field: impl Fn(T) -> f64) -> F64x4<S> {
        F64x4::splat(self.0, field(self.1))
    }
    #[inline(always)]
    fn per_lane(self, lanes: <F64x4<S> as Real>::Mask, run: impl Fn(T, usize) -> f64) -> F64x4<S> {
        PerLane(self.0, [self.1; 4]).per_lane(lanes, run)
    }
}

/// Four shapes that are each tested against one ray.
#[derive(Clone, Copy)]
pub struct PerLane<S, T>(pub S, pub [T; 4]);

impl<S: Simd, T: Copy> Gather<F64x4<S>, T> for PerLane<S, T> {
    const SHARED: bool = false;

    #[inline(always)]
    fn row(self, field: impl Fn(T) -> [f64; 4]) -> [F64x4<S>; 4] {
        let [a, b, c, d] = self.1;
        F64x4::transpose(self.0, [field(a), field(b), field(c), field(d)])
    }
    #[inline(always)]
    fn vector(self, field: impl Fn(T) -> Vec3) -> Vec3<F64x4<S>> {
        let [a, b, c, d] = self.1;
        Vec3::gather(self.0, [field(a), field(b), field(c), field(d)])
    }
    #[inline(always)]
    fn scalar(self, field: impl Fn(T) -> f64) -> F64x4<S> {
        let [a, b, c, d] = self.1;
        F64x4::load(self.0, &[field(a), field(b), field(c), field(d)])
    }
    #[inline(always)]
    fn per_lane(self, lanes: <F64x4<S> as Real>::Mask, run: impl Fn(T, usize) -> f64) -> F64x4<S> {
        let mut results = [f64::INFINITY; 4];
        for lane in set_bits(lanes.bits()) {
            results[lane % 4] = run(self.1[lane % 4], lane % 4);
        }
        F64x4::load(self.0, &results)
    }
}
