//! Low-discrepancy numbers for eight samples at a time.
//!
//! Each pair is a point of Sobol's sequence, shuffled and Owen-scrambled by hashes as in Burley,
//! "Practical Hash-based Owen Scrambling" (JCGT 9(4), 2020). A pixel's samples are evenly spread
//! in every pair, and the pairs are independent of each other.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, u32x8};

use super::{hash, sobol_second};
use crate::math::lanes::F32x8;

#[derive(Clone, Copy)]
pub struct Sampler<S: Simd> {
    /// Different for each pixel and seed.
    keys: u32x8<S>,
    /// Of the samples within their pixels.
    numbers: u32x8<S>,
}

impl<S: Simd> Sampler<S> {
    #[inline(always)]
    pub fn new(simd: S, keys: [u32; 8], numbers: [u32; 8]) -> Self {
        Self { keys: u32x8::load_array(simd, keys), numbers: u32x8::load_array(simd, numbers) }
    }

    /// For throw `index` of `count` that each sample makes for one purpose.
    #[inline(always)]
    pub fn split(self, index: u32, count: u32) -> Self {
        Self { numbers: self.numbers * count + index, ..self }
    }

    /// Two numbers in (0, 1). Each use in a path needs a `dimension` of its own.
    #[inline(always)]
    pub fn get_2d(self, dimension: u32) -> [F32x8<S>; 2] {
        let key = mix(self.keys ^ hash(dimension));
        let index = scramble(self.numbers.reverse_bits(), key).reverse_bits();
        let second = sobol_second(index);
        let other = mix(key + 0x9e37_79b9);
        [fraction(scramble(index, other)), fraction(scramble(second, mix(other ^ key)))]
    }
}

/// What tells a pixel's numbers from all others'.
#[inline(always)]
pub fn pixel_key(x: u32, y: u32, seed: u64) -> u32 {
    hash(hash(y << 16 ^ x).wrapping_add(hash(seed as u32 ^ hash((seed >> 32) as u32))))
}

#[inline(always)]
fn mix<S: Simd>(key: u32x8<S>) -> u32x8<S> {
    let key = (key ^ key >> 16) * 0x7feb_352d;
    key ^ key >> 15
}

/// A permutation in which each bit depends only on those below it.
#[inline(always)]
fn scramble<S: Simd>(bits: u32x8<S>, key: u32x8<S>) -> u32x8<S> {
    let bits = ((bits ^ (bits * 0x3d20_adea)) + key) * (key >> 16 | 1);
    let bits = bits ^ (bits * 0x0552_6c56);
    bits ^ (bits * 0x53a2_2864)
}

/// From binary digits, the most significant in the lowest bit.
#[inline(always)]
fn fraction<S: Simd>(digits: u32x8<S>) -> F32x8<S> {
    let odd: i32x8<S> = (digits.reverse_bits() >> 8 | 1).bitcast();
    F32x8(odd.to_float::<f32x8<S>>() * (1.0 / 16_777_216.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::lanes::{SimdLevel, with_simd};

    fn points(key: u32, dimension: u32, level: SimdLevel) -> Vec<[f32; 2]> {
        let block = |block: u32| {
            let numbers = std::array::from_fn(|lane| 8 * block + lane as u32);
            let [x, y] = with_simd!(level, simd => Sampler::new(simd, [key; 8], numbers).get_2d(dimension).map(F32x8::array));
            (0..8).map(move |lane| [x[lane], y[lane]])
        };
        (0..32).flat_map(block).collect()
    }

    #[test]
    fn a_pixels_samples_fill_every_grid_of_as_many_cells() {
        for key in 0..20 {
            let points = points(hash(key), key % 3, SimdLevel::Auto);
            for columns in [1.0, 4.0, 16.0, 64.0, 256.0] {
                let cells: std::collections::HashSet<_> = points
                    .iter()
                    .map(|[x, y]| ((x * columns) as u32, (y * 256.0 / columns) as u32))
                    .collect();
                assert_eq!(cells.len(), 256);
            }
        }
    }

    #[test]
    fn dimensions_are_independent_and_the_same_on_every_cpu() {
        let (mut sum, count) = (0.0, 64.0 * 256.0);
        for key in (0..64).map(hash) {
            let (first, second) = (points(key, 1, SimdLevel::Auto), points(key, 2, SimdLevel::Auto));
            assert_eq!(first, points(key, 1, SimdLevel::Baseline));
            sum += first.iter().zip(second).map(|(a, b)| a[0] * b[0]).sum::<f32>();
        }
        assert!((sum / count - 0.25).abs() < 0.005, "{}", sum / count);
    }
}
