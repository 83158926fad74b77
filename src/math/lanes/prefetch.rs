//! Asks for memory before it is needed.

use fearless_simd::Simd;

/// Starts to bring entry `index` of `list` into the cache. Any index is harmless. Stable Rust has the
/// instruction only on x86, so elsewhere this does nothing.
#[inline(always)]
pub fn prefetch<S: Simd, T>(_simd: S, _list: &[T], _index: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = _simd.level().as_sse2() {
        fearless_simd::kernel!(
            #[inline(always)]
            fn line(sse2: Sse2, address: *const i8) {
                std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
            }
        );
        let start = _list.as_ptr().wrapping_add(_index).cast::<i8>();
        for offset in (0..size_of::<T>()).step_by(64) {
            line(sse2, start.wrapping_add(offset));
        }
    }
}
