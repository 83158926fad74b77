//! Stateless sampling: each sample is a function of its pixel, index and seed, not of any order of
//! work.

mod sampler;
#[cfg(test)]
pub mod testing;
pub mod warp;

use std::ops::{BitAnd, BitXor, Shr};

pub use sampler::{Sampler, SharedSequence, pixel_key};

use crate::math::Vec2;

/// Mixes all bits of `key` into all bits of the result, and loses none.
#[inline(always)]
pub fn hash(key: u32) -> u32 {
    let key = (key ^ key >> 16).wrapping_mul(0x7feb_352d);
    let key = (key ^ key >> 15).wrapping_mul(0x846c_a68b);
    key ^ key >> 16
}

/// Returns the bits to XOR into the indices of a pixel's `count` samples. That keeps aligned runs together, and
/// so keeps them stratified.
#[inline(always)]
pub fn index_scramble(x: u32, y: u32, count: usize) -> u32 {
    hash(y << 16 ^ x) & ((1 << count.trailing_zeros()) - 1)
}

/// Returns the binary digits of the second coordinate of Sobol's point `index`, the most significant in
/// the lowest bit. Those of the first coordinate are `index` itself.
#[inline(always)]
fn sobol_second<T>(index: T) -> T
where
    T: Copy + Shr<u32, Output = T> + BitAnd<u32, Output = T> + BitXor<Output = T>,
{
    // The generator matrix is Pascal's triangle modulo 2.
    let mut digits = index;
    for (shift, mask) in
        [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f), (8, 0x00ff_00ff), (16, 0x0000_ffff)]
    {
        digits = digits ^ (digits >> shift) & mask;
    }
    digits
}

/// Returns the positions of `count` samples in a pixel's square.
///
/// They are the start of Sobol's sequence, scrambled by `seed`, so every aligned run of 2ⁿ is itself
/// stratified. All pixels share them, which keeps edges free of noise.
pub fn pixel_pattern(count: u32, seed: u64) -> Vec<Vec2> {
    let strata = count.next_power_of_two();
    let seeds = [1, 2].map(|axis| hash(hash(seed as u32 ^ axis) ^ (seed >> 32) as u32));
    // Samples lie in the middle of their strata, so that a single one is at the pixel's centre.
    let stratum_center =
        |bits: u32| (((u64::from(bits) * u64::from(strata)) >> 32) as f64 + 0.5) / f64::from(strata);
    let point = |index: u32| {
        let second = sobol_second(index).reverse_bits();
        Vec2::new(
            stratum_center(scramble(index.reverse_bits(), seeds[0])),
            stratum_center(scramble(second, seeds[1])),
        )
    };
    let mut points: Vec<Vec2> = (0..count).map(point).collect();
    if strata != count {
        // A partial set fills only some strata. Spread it again along each axis, keeping its order.
        let ranks = |key: fn(&Vec2) -> f64| {
            let mut sorted: Vec<f64> = points.iter().map(key).collect();
            sorted.sort_by(f64::total_cmp);
            move |value: f64| (sorted.partition_point(|&other| other < value) as f64 + 0.5) / f64::from(count)
        };
        let (x, y) = (ranks(|point| point.x), ranks(|point| point.y));
        points.iter_mut().for_each(|point| *point = Vec2::new(x(point.x), y(point.y)));
    }
    points
}

/// Returns sample `index` of a uniform sequence on [0, 1), every aligned run of 2ⁿ of which is
/// stratified. Sequences with different keys are independent.
pub fn stratified(index: u32, key: u32) -> f32 {
    let shuffled = scramble(index << 15, key) >> 15;
    ((shuffled.reverse_bits() ^ hash(!key)) >> 8) as f32 / (1 << 24) as f32
}

/// Applies Owen scrambling, which flips each bit or not depending on the bits above it.
fn scramble(bits: u32, seed: u32) -> u32 {
    (0..17).fold(bits, |result, level| {
        let above = (u64::from(bits) | 1 << 32) >> (32 - level);
        result ^ (hash(above as u32 ^ seed) & 1) << (31 - level)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_sample_is_at_the_centre() {
        assert_eq!(pixel_pattern(1, 7), [Vec2::new(0.5, 0.5)]);
    }

    #[test]
    fn every_column_and_row_of_the_pixel_gets_one_sample() {
        for (count, seed) in [(2, 0), (5, 1), (16, 0), (16, 9), (100, 3)] {
            let points = pixel_pattern(count, seed);
            for axis in [Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0)] {
                let mut strata: Vec<u32> =
                    points.iter().map(|point| (point.dot(axis) * f64::from(count)) as u32).collect();
                strata.sort_unstable();
                assert_eq!(strata, (0..count).collect::<Vec<_>>());
            }
        }
    }

    #[test]
    fn each_run_of_four_visits_every_quadrant() {
        for run in pixel_pattern(16, 0).chunks(4) {
            let quadrants = run
                .iter()
                .fold(0, |seen, point| seen | 1 << (2 * u32::from(point.x > 0.5) + u32::from(point.y > 0.5)));
            assert_eq!(quadrants, 0b1111);
        }
    }
}
