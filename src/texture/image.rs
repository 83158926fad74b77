//! Images as textures, filtered over a sample's footprint.

use std::sync::Arc;

use super::context::{Footprint, TextureContext, UvFootprint};
use super::texels::{Addressing, Level, Quantizer, TEXEL_MAX, Texels};
use crate::color::{Color, decode_srgb};
use crate::description::{TextureFile, TextureSamples};
use crate::math::{Vec2, Vec3};
use crate::mesh::{Channels, UvMapping};

/// An anisotropic footprint is filtered with at most this many lookups.
const MAX_TAPS: f64 = 8.0;

/// What the whole numbers of an image file mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    /// They have the gamma that the file states, or else are sRGB.
    Stated,
    Linear,
    /// In these two, nothing that the file states counts, and an image of bytes has a pyramid of bytes.
    CompactSrgb,
    CompactLinear,
}

/// An image pyramid, each level of which is half the size of the one before.
pub struct MipMap {
    levels: Vec<Level>,
    /// The base level has this alpha, if the file has the channel. It is empty if that is opaque everywhere.
    alpha: Option<Vec<u16>>,
    /// The levels are cut off at 1. If the file has greater values, this pyramid keeps them.
    unclamped: Option<Arc<Self>>,
}

impl MipMap {
    /// Builds the pyramid. The image must not be empty.
    pub fn new(TextureFile { width, samples, alpha, gamma }: TextureFile, encoding: Encoding) -> Self {
        let to_linear = |value: u16| {
            let encoded = f64::from(value) / f64::from(u16::MAX);
            let linear = match (encoding, gamma) {
                (Encoding::Linear | Encoding::CompactLinear, _) => encoded,
                (Encoding::Stated, Some(gamma)) => libm::pow(encoded, gamma),
                _ => decode_srgb(encoded),
            };
            (linear * f64::from(u16::MAX)).round() as u16
        };
        let mut unclamped = None;
        let (count, texels) = match samples {
            TextureSamples::Bytes(bytes) => {
                let linear = std::array::from_fn(|byte| f32::from(to_linear(257 * byte as u16)) / TEXEL_MAX);
                (bytes.len() / 3, Texels::Encoded(bytes, Box::new(linear)))
            }
            TextureSamples::Words(mut texels) => {
                let mut table = vec![None; 1 << 16];
                for value in texels.as_flattened_mut() {
                    *value = *table[usize::from(*value)].get_or_insert_with(|| to_linear(*value));
                }
                (texels.len(), Texels::Fixed(texels))
            }
            TextureSamples::Linear(texels) => {
                let fixed = |texel: &Color| texel.map(|value| (value * TEXEL_MAX).round() as u16).to_array();
                let (count, clamped) = (texels.len(), texels.iter().map(fixed).collect());
                if texels.iter().any(|texel| texel.max_channel() > 1.0) {
                    unclamped = Some(Arc::new(Self::of_base(width, count, Texels::Float(texels), None)));
                }
                (count, Texels::Fixed(clamped))
            }
        };
        let is_opaque = |alpha: &[u16]| alpha.iter().all(|&value| value == u16::MAX);
        let alpha = alpha.map(|alpha| if is_opaque(&alpha) { Vec::new() } else { alpha });
        let is_compact = matches!(encoding, Encoding::CompactSrgb | Encoding::CompactLinear);
        let quantizer = match &texels {
            Texels::Encoded(_, linear) if is_compact => Some(Quantizer::new(linear)),
            _ => None,
        };
        Self { alpha, unclamped, ..Self::of_base(width, count, texels, quantizer.as_ref()) }
    }

    fn of_base(width: usize, count: usize, texels: Texels, quantizer: Option<&Quantizer>) -> Self {
        let base = Level { width, height: count / width, texels };
        let halve = |level: &Level| (level.width * level.height > 1).then(|| level.downsample(quantizer));
        Self { levels: std::iter::successors(Some(base), halve).collect(), alpha: None, unclamped: None }
    }

    pub fn has_alpha_channel(&self) -> bool {
        self.alpha.is_some()
    }

    pub fn has_transparency(&self) -> bool {
        self.alpha.as_ref().is_some_and(|alpha| !alpha.is_empty())
    }

    /// Interpolates the alpha at a point. It is exactly 0 or 1 where all the nearest texels are.
    fn alpha(&self, uv: Vec2, addressing: Addressing) -> f32 {
        let Some(alpha) = self.alpha.as_ref().filter(|alpha| !alpha.is_empty() && uv.length().is_finite())
        else {
            return 1.0;
        };
        let base = &self.levels[0];
        let texel = |x: usize, y: usize| f32::from(alpha[y * base.width + x]) / TEXEL_MAX;
        base.interpolate(uv, addressing, texel, |a, b, t| a + (b - a) * t)
    }

    /// Returns the colour and the alpha at a point of the image, with no filtering but between texels.
    pub(super) fn point_sample(&self, uv: Vec2, is_smooth: bool, repeats: bool) -> (Color, f32) {
        let addressing = Addressing {
            wrap: Default::default(),
            limits: [(!repeats).then_some(1.0); 2],
            is_nearest: !is_smooth,
        };
        (self.levels[0].bilinear(uv, addressing), self.alpha(uv, addressing))
    }

    /// Averages trilinear lookups along the footprint's major axis.
    fn filter(&self, uv_footprint: UvFootprint, addressing: Addressing) -> Color {
        let size = Vec2::new(self.levels[0].width as f64, self.levels[0].height as f64);
        let [a, b] = uv_footprint.axes.map(|axis| axis.component_mul(size).length());
        let (major_axis, major_length, minor_length) =
            if a > b { (uv_footprint.axes[0], a, b) } else { (uv_footprint.axes[1], b, a) };
        if !(major_length.is_finite() && uv_footprint.center.length().is_finite()) {
            return self.levels[self.levels.len() - 1].texel(0, 0);
        }
        let taps = (major_length / minor_length.max(1.0)).round().clamp(1.0, MAX_TAPS);
        let lod = if major_length > taps {
            libm::log2(major_length / taps).min((self.levels.len() - 1) as f64)
        } else {
            0.0
        };
        let (level, level_fraction) = (lod as usize, (lod - f64::from(lod as u32)) as f32);
        let addressing = Addressing { is_nearest: addressing.is_nearest && level == 0, ..addressing };
        let mut sum = Color::BLACK;
        for tap in 0..taps as usize {
            let uv = uv_footprint.center + major_axis * ((tap as f64 + 0.5) / taps - 0.5);
            let color = self.levels[level].bilinear(uv, addressing);
            sum = sum
                + if level_fraction > 0.0 {
                    color.lerp(self.levels[level + 1].bilinear(uv, addressing), level_fraction)
                } else {
                    color
                };
        }
        sum * (1.0 / taps as f32)
    }
}

/// An image laid on a surface.
#[derive(Clone)]
pub struct ImageTexture {
    pub image: Arc<MipMap>,
    pub mapping: UvMapping,
    pub channels: Channels,
}

impl ImageTexture {
    pub fn scaled(image: Arc<MipMap>, scale: Vec2) -> Self {
        Self { image, mapping: UvMapping::scaled(scale), channels: Channels::Rgb }
    }

    /// Lets values above 1 through, which suits emission.
    pub fn unclamp(&mut self) {
        if let Some(unclamped) = self.image.unclamped.clone() {
            self.image = unclamped;
        }
    }

    pub fn color(&self, context: &impl TextureContext, footprint: Footprint) -> Color {
        match self.channels {
            Channels::Alpha => Color::splat(self.alpha(context)),
            _ => self.select(self.filter(context, footprint).0),
        }
    }

    /// Returns the colours of two textures after one lookup, if they read the same texels.
    pub fn color_pair(
        &self,
        other: &Self,
        context: &impl TextureContext,
        footprint: Footprint,
    ) -> Option<[Color; 2]> {
        let is_shared = Arc::ptr_eq(&self.image, &other.image)
            && self.mapping == other.mapping
            && ![self.channels, other.channels].contains(&Channels::Alpha);
        let color = is_shared.then(|| self.filter(context, footprint).0)?;
        Some([self.select(color), other.select(color)])
    }

    /// Returns the alpha at just one point. Filtering would make the edges of a distant leaf translucent.
    pub fn alpha(&self, context: &impl TextureContext) -> f32 {
        let uv = context.uv_in(self.mapping.set, Vec3::ZERO);
        self.image.alpha(self.mapping.point(uv), self.addressing(context))
    }

    /// Returns the mean colour over a footprint, and that footprint in the image's coordinates.
    pub(super) fn filter(&self, context: &impl TextureContext, footprint: Footprint) -> (Color, UvFootprint) {
        let axes = footprint.axes.map(|axis| axis * footprint.image_scale);
        let uv_footprint = UvFootprint::new(context, Footprint { axes, ..footprint }, &self.mapping);
        (self.image.filter(uv_footprint, self.addressing(context)), uv_footprint)
    }

    fn select(&self, color: Color) -> Color {
        match self.channels {
            Channels::Red => Color::splat(color.x),
            Channels::Green => Color::splat(color.y),
            Channels::Blue => Color::splat(color.z),
            Channels::Rgb | Channels::Alpha => color,
        }
    }

    fn addressing(&self, context: &impl TextureContext) -> Addressing {
        let (UvMapping { linear, wrap, is_nearest, .. }, [u, v]) = (self.mapping, context.uv_bounded());
        Addressing { wrap, limits: [u.then_some(linear[0].x), v.then_some(linear[1].y)], is_nearest }
    }
}
