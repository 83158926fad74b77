//! The choice of instruction set at run time.

/// Which instructions to render with. The picture is the same for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
        // This compiles two copies of the renderer, where `dispatch!` would compile four.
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
