//! SIMD vectors, and the choice of instruction set at run time.
//!
//! Code that is generic over [`Simd`] must be `#[inline(always)]` up to a `simd.vectorize(..)`
//! or [`with_simd!`] call, closures included, or it is compiled without the wider instructions.

use std::ops::{Add, Div, Mul, Neg, Sub};

pub use fearless_simd::Simd;
use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f64x2, f64x4, f64x8, i32x8, mask32x8, mask64x4, mask64x8};

use super::{Mask, Real, Vec3};

/// Which instructions to render with. The picture is the same for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SimdLevel {
    /// The widest that this CPU has and the renderer uses: AVX2 or SSE2 on x86-64, NEON on ARM.
    #[default]
    Auto,
    /// Only what every CPU of this architecture has.
    Baseline,
}

/// Evaluates `$body` with `$simd` bound to the instruction set for a [`SimdLevel`].
macro_rules! with_simd {
    ($level:expr, $simd:ident => $body:expr) => {{
        let level: $crate::math::lanes::SimdLevel = $level;
        let detected = match level {
            $crate::math::lanes::SimdLevel::Auto => fearless_simd::Level::new(),
            $crate::math::lanes::SimdLevel::Baseline => fearless_simd::Level::baseline(),
        };
        // Two copies of the renderer, not `dispatch!`'s four.
        #[cfg(target_arch = "x86_64")]
        let result = match (detected.as_avx2(), detected.as_sse2()) {
            (Some($simd), _) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body),
            (_, Some($simd)) => $body,
            _ => unreachable!("every x86-64 CPU has SSE2"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(detected, $simd => $body);
        result
    }};
}
pub(crate) use with_simd;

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
            /// The mask that holds in lane `i` where bit `i` is set.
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
            fn least(self, other: Self) -> Self {
                Self(self.0.min(other.0))
            }
            #[cfg(target_arch = "x86_64")]
            #[inline(always)]
            fn greatest(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }
        }
    };
}

lanes!(
    /// Four doubles: the width of primitive tests.
    F64x4, f64x4, mask64x4, [f64; 4]
);
lanes!(
    /// Eight doubles: the geometry of a block of rays.
    F64x8, f64x8, mask64x8, [f64; 8]
);
lanes!(
    /// Eight singles: boxes, and the colours of a block of rays.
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

    #[inline(always)]
    pub fn narrow(self) -> [f32; 4] {
        let (low, high) = self.0.split();
        let narrow: f32x4<S> = low.narrow(high);
        narrow.to_array()
    }
}

impl<S: Simd> F64x8<S> {
    #[inline(always)]
    pub fn narrow(self) -> F32x8<S> {
        let (low, high) = self.0.split();
        F32x8(low.narrow(high))
    }
}

impl<S: Simd> F32x8<S> {
    #[inline(always)]
    pub fn widen(self) -> F64x8<S> {
        let (low, high) = self.0.widen();
        F64x8(low.combine(high))
    }

    /// The lanes' bit patterns, which order non-negative numbers as the numbers themselves.
    #[inline(always)]
    pub fn integers(self) -> i32x8<S> {
        self.0.bitcast()
    }
}

impl Vec3<[f64; 8]> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Vec3<F64x8<S>> {
        Vec3::new(F64x8::load(simd, &self.x), F64x8::load(simd, &self.y), F64x8::load(simd, &self.z))
    }
}

impl Vec3<[f32; 8]> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Vec3<F32x8<S>> {
        Vec3::new(F32x8::load(simd, &self.x), F32x8::load(simd, &self.y), F32x8::load(simd, &self.z))
    }
}

impl<T: Copy> Vec3<[T; 8]> {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Vec3<T> {
        Vec3::new(self.x[lane], self.y[lane], self.z[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: Vec3<T>) {
        (self.x[lane], self.y[lane], self.z[lane]) = (value.x, value.y, value.z);
    }
}

impl<S: Simd> Vec3<F32x8<S>> {
    #[inline(always)]
    pub fn widen(self) -> Vec3<F64x8<S>> {
        Vec3::new(self.x.widen(), self.y.widen(), self.z.widen())
    }

    #[inline(always)]
    pub fn arrays(self) -> Vec3<[f32; 8]> {
        Vec3::new(self.x.array(), self.y.array(), self.z.array())
    }
}

impl<S: Simd> Vec3<F64x8<S>> {
    #[inline(always)]
    pub fn arrays(self) -> Vec3<[f64; 8]> {
        Vec3::new(self.x.array(), self.y.array(), self.z.array())
    }

    #[inline(always)]
    pub fn narrow(self) -> Vec3<F32x8<S>> {
        Vec3::new(self.x.narrow(), self.y.narrow(), self.z.narrow())
    }
}

/// Lane `i` of the result is lane `from[i] % 8` of `values`.
#[inline(always)]
pub fn permute<S: Simd>(values: i32x8<S>, from: i32x8<S>) -> i32x8<S> {
    let simd = values.simd;
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        fearless_simd::kernel!(
            #[inline(always)]
            fn native(avx2: Avx2, values: [i32; 8], from: [i32; 8]) -> [i32; 8] {
                let (values, from) = (i32x8::load_array(avx2, values), i32x8::load_array(avx2, from));
                let result = std::arch::x86_64::_mm256_permutevar8x32_epi32(values.into(), from.into());
                i32x8::simd_from(avx2, result).to_array()
            }
        );
        return i32x8::load_array(simd, native(avx2, values.to_array(), from.to_array()));
    }
    let values = values.to_array();
    i32x8::load_array(simd, from.to_array().map(|lane| values[lane as usize % 8]))
}

/// The argument to [`permute`] that moves the lanes set in `bits` to the front, in order.
#[inline(always)]
pub fn packing<S: Simd>(simd: S, bits: u8) -> i32x8<S> {
    static TABLE: [[u8; 8]; 256] = {
        let mut table = [[0; 8]; 256];
        let mut bits = 1usize;
        while bits < 256 {
            table[bits] = (u64::from_le_bytes(table[bits & (bits - 1)]) << 8 | bits.trailing_zeros() as u64)
                .to_le_bytes();
            bits += 1;
        }
        table
    };
    let [a, b, c, d, e, f, g, h] = TABLE[usize::from(bits)];
    i32x8::load_array(simd, [a.into(), b.into(), c.into(), d.into(), e.into(), f.into(), g.into(), h.into()])
}

/// Nibble `i` of `word` in the low bits of lane `i`, for [`permute`].
#[inline(always)]
pub fn nibbles<S: Simd>(simd: S, word: u32) -> i32x8<S> {
    i32x8::splat(simd, word as i32) >> i32x8::load_array(simd, [0, 4, 8, 12, 16, 20, 24, 28])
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
                [a.least(b).array(), a.greatest(b).array()]
            });
            let expected = [special.map(|b| a.least(b)), special.map(|b| a.greatest(b))];
            assert_eq!(
                found.map(|lanes| lanes.map(f64::to_bits)),
                expected.map(|lanes| lanes.map(f64::to_bits))
            );
        }
    }
}
