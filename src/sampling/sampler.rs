//! A low-discrepancy sampler for eight pixel samples at a time.
//!
//! Each 2D sample is a point of Sobol's sequence, shuffled and Owen-scrambled by hashes as in Burley,
//! "Practical Hash-based Owen Scrambling" (JCGT 9(4), 2020). A pixel's samples are stratified in every
//! 2D dimension, and the dimensions are independent of each other.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, u32x8};

use super::{hash, sobol_second};
use crate::math::lanes::F32x8;

#[derive(Clone, Copy)]
pub struct Sampler<S: Simd> {
    /// Each lane's [`pixel_key`] seeds its scrambling.
    keys: u32x8<S>,
    /// Each lane holds the index of its sample within its pixel.
    sample_indices: u32x8<S>,
}

impl<S: Simd> Sampler<S> {
    #[inline(always)]
    pub fn new(simd: S, keys: [u32; 8], sample_indices: [u32; 8]) -> Self {
        Self { keys: u32x8::load_array(simd, keys), sample_indices: u32x8::load_array(simd, sample_indices) }
    }

    /// Returns the sampler for sub-sample `index`, where each pixel sample takes `count` for one
    /// purpose.
    #[inline(always)]
    pub fn split(self, index: u32, count: u32) -> Self {
        Self { sample_indices: self.sample_indices * count + index, ..self }
    }

    /// Returns a uniform sample of (0, 1)². Each use in a path needs a different `dimension`.
    #[inline(always)]
    pub fn get_2d(self, dimension: u32) -> [F32x8<S>; 2] {
        let key = mix(self.keys ^ hash(dimension));
        let index = scramble(self.sample_indices.reverse_bits(), key).reverse_bits();
        let second = sobol_second(index);
        let scramble_key = mix(key + 0x9e37_79b9);
        [
            to_unit_float(scramble(index, scramble_key)),
            to_unit_float(scramble(second, mix(scramble_key ^ key))),
        ]
    }
}

/// Hashes a pixel and a seed into the key that decorrelates the pixel's samples from all others.
#[inline(always)]
pub fn pixel_key(x: u32, y: u32, seed: u64) -> u32 {
    hash(hash(y << 16 ^ x).wrapping_add(hash(seed as u32 ^ hash((seed >> 32) as u32))))
}

/// Gives the pixels of a square consecutive runs of one sequence, in Z order, after Ahmed and Wonka.
///
/// A pixel's own samples are stratified as ever, and so are those of every aligned 2×2, 4×4 and larger square
/// together. The error becomes blue noise, which a filter removes far better than white noise.
#[derive(Clone, Copy)]
pub struct SharedSequence {
    /// A pixel's run, and a square's side, are 2 to these powers.
    run_bits: u32,
    side_bits: u32,
}

impl SharedSequence {
    pub fn new(samples: u32) -> Self {
        // Indices stay within the 17 bits that `stratified` reads.
        let run_bits = samples.next_power_of_two().trailing_zeros();
        Self { run_bits, side_bits: ((17 - run_bits) / 2).min(5) }
    }

    /// Returns a pixel's key, and the index of its first sample.
    #[inline(always)]
    pub fn locate(self, x: u32, y: u32, seed: u64) -> (u32, u32) {
        let spread = |coordinate: u32| {
            let bits = coordinate & ((1 << self.side_bits) - 1);
            let bits = (bits | bits << 4) & 0x0f0f;
            let bits = (bits | bits << 2) & 0x3333;
            (bits | bits << 1) & 0x5555
        };
        let key = pixel_key(x >> self.side_bits, y >> self.side_bits, seed);
        (key, (spread(x) | spread(y) << 1) << self.run_bits)
    }
}

#[inline(always)]
fn mix<S: Simd>(key: u32x8<S>) -> u32x8<S> {
    let key = (key ^ key >> 16) * 0x7feb_352d;
    key ^ key >> 15
}

/// Applies a permutation in which each bit depends only on those below it: Owen scrambling of reversed
/// bits.
#[inline(always)]
fn scramble<S: Simd>(bits: u32x8<S>, key: u32x8<S>) -> u32x8<S> {
    let bits = ((bits ^ (bits * 0x3d20_adea)) + key) * (key >> 16 | 1);
    let bits = bits ^ (bits * 0x0552_6c56);
    bits ^ (bits * 0x53a2_2864)
}

/// Makes a number in (0, 1) from binary digits, the most significant of which is the lowest bit.
#[inline(always)]
fn to_unit_float<S: Simd>(digits: u32x8<S>) -> F32x8<S> {
    let odd: i32x8<S> = (digits.reverse_bits() >> 8 | 1).bitcast();
    F32x8(odd.to_float::<f32x8<S>>() * (1.0 / 16_777_216.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::lanes::{SimdLevel, with_simd};

    fn points(key: u32, dimension: u32, level: SimdLevel) -> Vec<[f32; 2]> {
        let block = |block: u32| {
            let sample_indices = std::array::from_fn(|lane| 8 * block + lane as u32);
            let [x, y] = with_simd!(level, simd => Sampler::new(simd, [key; 8], sample_indices).get_2d(dimension).map(F32x8::array));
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
