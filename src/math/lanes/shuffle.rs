//! Moves values between lanes.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

/// Lane `i` of the result is lane `indices[i] % 8` of `values`.
#[inline(always)]
pub fn permute<S: Simd>(values: i32x8<S>, indices: i32x8<S>) -> i32x8<S> {
    let simd = values.simd;
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        fearless_simd::kernel!(
            #[inline(always)]
            fn native(avx2: Avx2, values: [i32; 8], indices: [i32; 8]) -> [i32; 8] {
                let (values, indices) = (i32x8::load_array(avx2, values), i32x8::load_array(avx2, indices));
                let result = std::arch::x86_64::_mm256_permutevar8x32_epi32(values.into(), indices.into());
                i32x8::simd_from(avx2, result).to_array()
            }
        );
        return i32x8::load_array(simd, native(avx2, values.to_array(), indices.to_array()));
    }
    let values = values.to_array();
    i32x8::load_array(simd, indices.to_array().map(|lane| values[lane as usize % 8]))
}

/// Returns the indices with which [`permute`] moves the lanes set in `bits` to the front, in order.
#[inline(always)]
pub fn compress_indices<S: Simd>(simd: S, bits: u8) -> i32x8<S> {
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

/// Puts nibble `i` of `word` in the low bits of lane `i`, as indices for [`permute`].
#[inline(always)]
pub fn nibbles<S: Simd>(simd: S, word: u32) -> i32x8<S> {
    i32x8::splat(simd, word as i32) >> i32x8::load_array(simd, [0, 4, 8, 12, 16, 20, 24, 28])
}
