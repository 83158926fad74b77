//! Turns pixels that were shaded and averaged in display values into linear light.

use crate::color::Color;
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Real, Vec3, pow};

/// Values such as 0.1 and 0.5 lie exactly halfway between two 8-bit levels (25.5 and 127.5). This is added before
/// decoding. It exceeds the error of [`pow`], so they all round up when they are encoded again.
const TIE_BIAS: f64 = 2e-5;

/// The curve from a scene's numbers to linear light. The constants of `Srgb` are the sRGB standard's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gamma {
    Power(f32),
    Srgb,
}

impl Gamma {
    /// Returns the exponent of the power that is nearest to the curve.
    pub fn exponent(self) -> f32 {
        if let Self::Power(exponent) = self { exponent } else { 2.2 }
    }

    /// Decodes pixels in place. They are premultiplied by `alphas`, if there are any, and stay so.
    #[inline(never)]
    pub fn decode<S: Simd>(self, simd: S, colors: &mut [Color], alphas: Option<&[f32]>) {
        simd.vectorize(
            #[inline(always)]
            || {
                // Plain backgrounds are common, and need only be decoded once.
                let mut last = None;
                for (index, pixels) in colors.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                    let alpha = alphas.map_or([1.0; 8], |alphas| alphas.as_chunks().0[index]);
                    if let Some((_, decoded)) = last.as_ref().filter(|(input, _)| *input == (*pixels, alpha))
                    {
                        *pixels = *decoded;
                        continue;
                    }
                    let (input, mut lanes) = ((*pixels, alpha), Vec3::<[f32; 8]>::default());
                    (0..8).for_each(|lane| lanes.set(lane, pixels[lane]));
                    let alpha = F32x8::load(simd, &alpha);
                    let Vec3 { x, y, z } = lanes.load(simd) * alpha.recip().masked(alpha.positive());
                    let linear = (Vec3::new(self.curve(x), self.curve(y), self.curve(z)) * alpha).arrays();
                    *pixels = std::array::from_fn(|lane| linear.get(lane));
                    last = Some((input, *pixels));
                }
            },
        );
    }

    #[inline(always)]
    fn curve<S: Simd>(self, value: F32x8<S>) -> F32x8<S> {
        let (base, exponent) = match self {
            Self::Power(exponent) => (value, exponent.into()),
            Self::Srgb => ((value + value.constant(0.055 + TIE_BIAS)).times(1.0 / 1.055), 2.4),
        };
        // `pow` takes no base above 1, so xᵖ is then 1 / (1 / x)ᵖ.
        let power = pow(base.min(base.recip()), base.constant(exponent));
        let linear = F32x8::select(base.constant(1.0).less(base), power.recip(), power);
        match self {
            Self::Power(_) => linear.masked(value.positive()),
            Self::Srgb => {
                F32x8::select(value.less(value.constant(0.04045)), value.times(1.0 / 12.92), linear)
            }
        }
    }
}
