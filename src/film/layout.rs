//! How linear light becomes the bytes of a pixel.

use serde::{Deserialize, Serialize};

use super::Tonemap;
use crate::color::{Color, SRGB, encode_srgb};

/// How each channel is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Precision {
    /// A channel is a byte of sRGB, with straight alpha.
    #[default]
    Eight,
    /// A channel is two bytes of sRGB, the high one first, with straight alpha.
    Sixteen,
    /// A channel is a linear `f32`, premultiplied by alpha as OpenEXR defines it.
    Float,
}

/// How each pixel is stored: red, green, blue, and perhaps alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layout {
    pub precision: Precision,
    pub alpha: bool,
}

/// What is done to linear light before it is stored.
#[derive(Clone, Copy)]
pub struct Response {
    pub gain: f32,
    pub tonemap: Tonemap,
    /// If this is true, straight alpha is raised by [`holding_highlights`].
    pub keeps_highlights: bool,
}

/// Straight alpha cannot hold more light than alpha. This returns an `alpha` that makes a pixel at least as
/// opaque as its premultiplied `color` is bright.
pub fn holding_highlights(color: Color, alpha: f32) -> f32 {
    alpha.max(color.luma().min(1.0))
}

impl Layout {
    /// This layout is 8-bit RGB without alpha.
    pub const RGB8: Self = Self::opaque(Precision::Eight);

    pub const fn opaque(precision: Precision) -> Self {
        Self { precision, alpha: false }
    }

    fn channel_bytes(self) -> usize {
        match self.precision {
            Precision::Eight => 1,
            Precision::Sixteen => 2,
            Precision::Float => 4,
        }
    }

    pub fn pixel_bytes(self) -> usize {
        self.channel_bytes() * (3 + usize::from(self.alpha))
    }

    /// Stores one pixel with no transfer curve. The range of an integer channel stands for 0 to 1.
    pub fn store(self, values: [f64; 4], pixel: &mut [u8]) {
        for (bytes, value) in pixel.chunks_exact_mut(self.channel_bytes()).zip(values) {
            match self.precision {
                Precision::Eight => bytes[0] = (value * 255.0 + 0.5) as u8,
                Precision::Sixteen => bytes.copy_from_slice(&((value * 65535.0 + 0.5) as u16).to_be_bytes()),
                Precision::Float => bytes.copy_from_slice(&(value as f32).to_ne_bytes()),
            }
        }
    }

    /// Encodes a run of linear pixels. The colours are premultiplied by `alphas`, which are read only if
    /// this layout has alpha.
    #[inline(always)]
    pub fn encode(self, colors: &[Color], alphas: &[f32], response: Response, bytes: &mut [u8]) {
        if self != Self::RGB8 || response.tonemap != Tonemap::Clamp {
            return self.encode_general(colors, alphas, response, bytes);
        }
        let (srgb, gain) = (&*SRGB, response.gain);
        // Plain backgrounds are common, and need only be encoded once.
        if let [first, .., last] = colors
            && first == last
            && colors.iter().fold(true, |same, color| same & (color == first))
        {
            return bytes.as_chunks_mut().0[..colors.len()]
                .fill(first.to_array().map(|channel| srgb.encode(channel * gain)));
        }
        for (pixel, color) in bytes.as_chunks_mut().0.iter_mut().zip(colors) {
            *pixel = [srgb.encode(color.x * gain), srgb.encode(color.y * gain), srgb.encode(color.z * gain)];
        }
    }

    #[inline(never)]
    fn encode_general(self, colors: &[Color], alphas: &[f32], response: Response, bytes: &mut [u8]) {
        let Response { gain, tonemap, keeps_highlights } = response;
        let keeps_highlights = keeps_highlights && self.precision != Precision::Float;
        for ((pixel, &color), &alpha) in bytes.chunks_exact_mut(self.pixel_bytes()).zip(colors).zip(alphas) {
            // Noise in the light that comes through glass can take an estimate below zero.
            let (color, alpha) = (color * gain, if self.alpha { alpha.max(0.0) } else { 1.0 });
            let alpha = if keeps_highlights { holding_highlights(color, alpha) } else { alpha };
            let straight =
                color.map(|channel| if alpha > 0.0 { tonemap.apply(channel / alpha) } else { 0.0 });
            let stored = match self.precision {
                Precision::Eight => straight.map(|channel| f64::from(SRGB.encode(channel)) / 255.0),
                Precision::Sixteen => straight.map(|channel| encode_srgb(channel.into())),
                Precision::Float => color.map(f64::from),
            };
            self.store([stored.x, stored.y, stored.z, alpha.into()], pixel);
        }
    }
}
