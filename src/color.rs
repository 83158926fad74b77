//! Colours in linear light, and the sRGB curve.

use std::sync::LazyLock;

use crate::math::Vec3;

/// A linear colour, with red, green and blue in `x`, `y` and `z`.
pub type Color = Vec3<f32>;

impl Color {
    /// These weights are POV-Ray's, so that its scenes get its alpha. They are close to those of Rec. 601.
    pub const LUMA: Self = Self::new(0.297, 0.589, 0.114);
    pub const BLACK: Self = Self::splat(0.0);
    pub const WHITE: Self = Self::splat(1.0);
    /// A surface that is given no colour has this one.
    pub const DEFAULT_ALBEDO: Self = Self::splat(0.8);

    pub fn from_srgb(encoded: Vec3) -> Self {
        encoded.map(|channel| decode_srgb(channel) as f32)
    }

    /// Decodes 8-bit sRGB.
    pub fn from_levels(levels: [u8; 3]) -> Self {
        static LINEAR: LazyLock<[f32; 256]> =
            LazyLock::new(|| std::array::from_fn(|level| decode_srgb(level as f64 / 255.0) as f32));
        levels.map(|level| LINEAR[usize::from(level)]).into()
    }

    pub fn max_channel(self) -> f32 {
        self.x.max(self.y).max(self.z)
    }

    /// Interpolates linearly from this colour at `t` = 0 to `other` at 1.
    pub fn lerp(self, other: Self, t: f32) -> Self {
        self * (1.0 - t) + other * t
    }

    /// Returns the brightness by which alpha is set.
    pub fn luma(self) -> f32 {
        Self::LUMA.x * self.x + Self::LUMA.y * self.y + Self::LUMA.z * self.z
    }
}

pub fn decode_srgb(encoded: f64) -> f64 {
    if encoded <= 0.04045 { encoded / 12.92 } else { libm::pow((encoded + 0.055) / 1.055, 2.4) }
}

/// Applies the sRGB curve, which is extended beyond 0 and 1.
pub fn encode_srgb(linear: f64) -> f64 {
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * libm::pow(linear, 1.0 / 2.4) - 0.055 }
}

/// Rounds linear light to the nearest 8-bit sRGB level, exactly and without a power.
pub struct SrgbEncoder {
    /// This table holds the level at the start of each cell. The cells are centred on even steps from 0
    /// to 1, and are narrow enough to hold one threshold at most.
    levels: [u8; Self::CELLS + 1],
    /// Each level gives way to the next at its threshold. The last is NaN, which nothing reaches.
    thresholds: [f32; 256],
}

pub static SRGB: LazyLock<SrgbEncoder> = LazyLock::new(|| {
    let threshold =
        |level: usize| if level == 255 { f32::NAN } else { decode_srgb((level as f64 + 0.5) / 255.0) as f32 };
    let thresholds: [f32; 256] = std::array::from_fn(threshold);
    let level = |cell: usize| {
        thresholds.partition_point(|&threshold| threshold <= (cell as f32 - 0.5) / SrgbEncoder::CELLS as f32)
            as u8
    };
    SrgbEncoder { levels: std::array::from_fn(level), thresholds }
});

impl SrgbEncoder {
    const CELLS: usize = 4096;

    /// Encodes one channel, clamping it to the range and taking NaN as 0.
    #[inline(always)]
    pub fn encode(&self, linear: f32) -> u8 {
        // Adding 2²³ leaves the nearest whole number in the low bits, more quickly than a cast would.
        let clamped = if linear > 0.0 { linear } else { 0.0 };
        let cell = (clamped.min(1.0) * Self::CELLS as f32 + 8_388_608.0).to_bits() as u16;
        let level = self.levels[usize::from(cell).min(Self::CELLS)];
        level + u8::from(linear >= self.thresholds[usize::from(level)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encoding_rounds_to_the_nearest_level() {
        for level in 0..=255u8 {
            for offset in [-0.499, 0.0, 0.499] {
                let linear = decode_srgb((f64::from(level) + offset) / 255.0) as f32;
                assert_eq!(SRGB.encode(linear), level);
            }
        }
        assert_eq!(
            [f32::NAN, -1.0, 0.5, 7.0, f32::INFINITY].map(|linear| SRGB.encode(linear)),
            [0, 0, 188, 255, 255]
        );
    }
}
