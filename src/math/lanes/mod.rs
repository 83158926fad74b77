//! SIMD vectors.
//!
//! Code that is generic over [`Simd`] must be `#[inline(always)]` up to a `simd.vectorize(..)`
//! or [`with_simd!`] call, closures included, or it is compiled without the wider instructions.

mod level;
mod prefetch;
mod shuffle;
mod vectors;

use std::ops::{Add, Div, Mul, Neg, Sub};

pub use fearless_simd::Simd;
use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f64x2, f64x4, f64x8, i32x8, mask32x8, mask64x4, mask64x8};

pub use level::SimdLevel;
pub(crate) use level::with_simd;
pub use prefetch::prefetch;
pub use shuffle::{compress_indices, nibbles, permute};

use super::{Mask, Real};

macro_rules! operator {
    ($name:ident, $trait:ident, $method:ident) => {
        impl<S: Simd> $trait for $name<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self($trait::$method(self.0, other.0))
            }
        }
    };
}

macro_rules! lanes {
    ($(#[$doc:meta])* $name:ident, $vector:ident, $mask:ident, [$element:ty; $count:expr]) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<S: Simd>(pub $vector<S>);

        impl<S: Simd> $name<S> {
            #[inline(always)]
            pub fn splat(simd: S, value: $element) -> Self {
                Self($vector::splat(simd, value))
            }
            #[inline(always)]
            pub fn load(simd: S, values: &[$element; $count]) -> Self {
                Self($vector::load_array_ref(simd, values))
            }
            #[inline(always)]
            pub fn array(self) -> [$element; $count] {
                self.0.to_array()
            }
            /// Makes the mask that holds in lane `i` where bit `i` is set.
            #[inline(always)]
            pub fn mask(simd: S, bits: u8) -> $mask<S> {
                $mask::from_bitmask(simd, u64::from(bits))
            }
        }

        operator!($name, Add, add);
        operator!($name, Sub, sub);
        operator!($name, Mul, mul);
        operator!($name, Div, div);

        impl<S: Simd> Neg for $name<S> {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl<S: Simd> Mask for $mask<S> {
            #[inline(always)]
            fn bits(self) -> u8 {
                self.to_bitmask() as u8
            }
        }

        impl<S: Simd> Real for $name<S> {
            type Mask = $mask<S>;

            #[inline(always)]
            fn constant(self, value: f64) -> Self {
                Self::splat(self.0.simd, value as $element)
            }
            #[inline(always)]
            fn lane(self, index: usize) -> f64 {
                self.array()[index % $count].into()
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(self.0.sqrt())
            }
            #[inline(always)]
            fn abs(self) -> Self {
                Self(self.0.abs())
            }
            #[inline(always)]
            fn copysign(self, sign: Self) -> Self {
                Self(self.0.copysign(sign.0))
            }
            #[inline(always)]
            fn less(self, other: Self) -> $mask<S> {
                self.0.simd_lt(other.0)
            }
            #[inline(always)]
            fn at_most(self, other: Self) -> $mask<S> {
                self.0.simd_le(other.0)
            }
            #[inline(always)]
            fn equals(self, other: Self) -> $mask<S> {
                self.0.simd_eq(other.0)
            }
            #[inline(always)]
            fn select(mask: $mask<S>, yes: Self, no: Self) -> Self {
                Self(mask.select(yes.0, no.0))
            }
            // On x86 the native instructions treat NaN and zeros as the defaults do.
            #[cfg(target_arch = "x86_64")]
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                Self(self.0.min(other.0))
            }
            #[cfg(target_arch = "x86_64")]
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }
        }
    };
}

lanes!(
    /// Four doubles, the width at which primitives are tested.
    F64x4, f64x4, mask64x4, [f64; 4]
);
lanes!(
    /// Eight doubles, which hold the geometry of a block of rays.
    F64x8, f64x8, mask64x8, [f64; 8]
);
lanes!(
    /// Eight singles, which hold boxes and the colours of a block of rays.
    F32x8, f32x8, mask32x8, [f32; 8]
);

impl<S: Simd> F64x4<S> {
    /// Turns four rows into four columns.
    #[inline(always)]
    pub fn transpose(simd: S, [a, b, c, d]: [[f64; 4]; 4]) -> [Self; 4] {
        let [x, y] = Self::transpose_pairs(simd, [a[0], a[1]], [b[0], b[1]], [c[0], c[1]], [d[0], d[1]]);
        let [z, w] = Self::transpose_pairs(simd, [a[2], a[3]], [b[2], b[3]], [c[2], c[3]], [d[2], d[3]]);
        [x, y, z, w]
    }

    #[inline(always)]
    fn transpose_pairs(simd: S, a: [f64; 2], b: [f64; 2], c: [f64; 2], d: [f64; 2]) -> [Self; 2] {
        let (a, b) = (f64x2::load_array(simd, a), f64x2::load_array(simd, b));
        let (c, d) = (f64x2::load_array(simd, c), f64x2::load_array(simd, d));
        [Self(a.zip_low(b).combine(c.zip_low(d))), Self(a.zip_high(b).combine(c.zip_high(d)))]
    }

    /// Rounds each lane to single precision.
    #[inline(always)]
    pub fn narrow(self) -> [f32; 4] {
        let (low, high) = self.0.split();
        let narrow: f32x4<S> = low.narrow(high);
        narrow.to_array()
    }
}

impl<S: Simd> F64x8<S> {
    /// Returns the first or the second four lanes.
    #[inline(always)]
    pub fn half(self, half: usize) -> F64x4<S> {
        let (low, high) = self.0.split();
        F64x4(if half == 0 { low } else { high })
    }

    #[inline(always)]
    pub fn join(low: F64x4<S>, high: F64x4<S>) -> Self {
        Self(low.0.combine(high.0))
    }

    /// Rounds each lane to single precision.
    #[inline(always)]
    pub fn narrow(self) -> F32x8<S> {
        let (low, high) = self.0.split();
        F32x8(low.narrow(high))
    }
}

impl<S: Simd> F32x8<S> {
    /// Converts each lane to double precision.
    #[inline(always)]
    pub fn widen(self) -> F64x8<S> {
        let (low, high) = self.0.widen();
        F64x8(low.combine(high))
    }

    /// Returns the lanes' bit patterns, which sort non-negative numbers in numerical order.
    #[inline(always)]
    pub fn to_bits(self) -> i32x8<S> {
        self.0.bitcast()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_treat_nan_and_signed_zeros_as_scalars_do() {
        let special = [f64::NAN, 0.0, -0.0, f64::INFINITY];
        for (level, a) in
            [SimdLevel::Auto, SimdLevel::Baseline].into_iter().flat_map(|level| special.map(|a| (level, a)))
        {
            let found = with_simd!(level, simd => {
                let (a, b) = (F64x4::splat(simd, a), F64x4::load(simd, &special));
                [a.min(b).array(), a.max(b).array()]
            });
            let expected = [special.map(|b| Real::min(a, b)), special.map(|b| Real::max(a, b))];
            assert_eq!(
                found.map(|lanes| lanes.map(f64::to_bits)),
                expected.map(|lanes| lanes.map(f64::to_bits))
            );
        }
    }
}
