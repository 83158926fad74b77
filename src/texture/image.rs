//! Images as textures, filtered over a sample's footprint.

use super::UvFootprint;
use crate::color::{Color, decode_srgb};
use crate::math::{Vec2, Vec3};

/// An anisotropic footprint is filtered with at most this many lookups.
const MAX_TAPS: f64 = 8.0;
const TEXEL_MAX: f32 = u16::MAX as f32;

/// What an image file's numbers mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    Srgb,
    Linear,
}

/// An image pyramid, each level of which is half the size of the one before.
pub struct MipMap {
    levels: Vec<Level>,
    /// The base level has this alpha, if the file has the channel. It is empty if that is opaque everywhere.
    alpha: Option<Vec<u16>>,
}

/// One level of the pyramid holds linear values, the top row first.
struct Level {
    width: usize,
    height: usize,
    texels: Vec<[u16; 3]>,
}

impl MipMap {
    /// Builds the pyramid from 16-bit RGB rows, the top one first. The image must not be empty.
    pub fn new(width: usize, mut texels: Vec<[u16; 3]>, encoding: Encoding) -> Self {
        if encoding == Encoding::Srgb {
            let mut table = vec![None; 1 << 16];
            let texel_max = f64::from(u16::MAX);
            for value in texels.as_flattened_mut() {
                *value = *table[usize::from(*value)].get_or_insert_with(|| {
                    (decode_srgb(f64::from(*value) / texel_max) * texel_max).round() as u16
                });
            }
        }
        let base = Level { width, height: texels.len() / width, texels };
        Self {
            levels: std::iter::successors(Some(base), |level| {
                (level.texels.len() > 1).then(|| level.downsample())
            })
            .collect(),
            alpha: None,
        }
    }

    /// Adds an alpha value for each texel.
    pub fn with_alpha(self, alpha: Option<Vec<u16>>) -> Self {
        let is_opaque = |alpha: &[u16]| alpha.iter().all(|&value| value == u16::MAX);
        Self { alpha: alpha.map(|alpha| if is_opaque(&alpha) { Vec::new() } else { alpha }), ..self }
    }

    pub fn has_alpha_channel(&self) -> bool {
        self.alpha.is_some()
    }

    pub fn has_transparency(&self) -> bool {
        self.alpha.as_ref().is_some_and(|alpha| !alpha.is_empty())
    }

    /// Interpolates the alpha at a point. It is exactly 0 or 1 where all the nearest texels are.
    pub(super) fn alpha(&self, uv: Vec2, uv_limits: [Option<f64>; 2]) -> f32 {
        let Some(alpha) = self.alpha.as_ref().filter(|alpha| !alpha.is_empty() && uv.length().is_finite())
        else {
            return 1.0;
        };
        let base = &self.levels[0];
        let texel = |x: usize, y: usize| f32::from(alpha[y * base.width + x]) / TEXEL_MAX;
        base.interpolate(uv, uv_limits, texel, |a, b, t| a + (b - a) * t)
    }

    /// Averages trilinear lookups along the footprint's major axis. The image repeats, but is not
    /// blended across the `uv_limits` at which a surface's u or v ends.
    pub(super) fn filter(&self, uv_footprint: UvFootprint, uv_limits: [Option<f64>; 2]) -> Color {
        let size = Vec2::new(self.levels[0].width as f64, self.levels[0].height as f64);
        let [a, b] = uv_footprint.axes.map(|axis| axis.component_mul(size).length());
        let (major_axis, major_length, minor_length) =
            if a > b { (uv_footprint.axes[0], a, b) } else { (uv_footprint.axes[1], b, a) };
        if !(major_length.is_finite() && uv_footprint.center.length().is_finite()) {
            return self.levels[self.levels.len() - 1].texel(0, 0);
        }
        let taps = (major_length / minor_length.max(1.0)).round().clamp(1.0, MAX_TAPS);
        let lod = libm::log2((major_length / taps).max(1.0)).min((self.levels.len() - 1) as f64);
        let (level, level_fraction) = (lod as usize, lod.fract() as f32);
        let mut sum = Color::BLACK;
        for tap in 0..taps as usize {
            let uv = uv_footprint.center + major_axis * ((tap as f64 + 0.5) / taps - 0.5);
            let color = self.levels[level].bilinear(uv, uv_limits);
            sum = sum
                + if level_fraction > 0.0 {
                    color.lerp(self.levels[level + 1].bilinear(uv, uv_limits), level_fraction)
                } else {
                    color
                };
        }
        sum * (1.0 / taps as f32)
    }
}

impl Level {
    fn texel(&self, x: usize, y: usize) -> Color {
        Vec3::from(self.texels[y * self.width + x]).map(|value| f32::from(value) / TEXEL_MAX)
    }

    fn bilinear(&self, uv: Vec2, uv_limits: [Option<f64>; 2]) -> Color {
        self.interpolate(uv, uv_limits, |x, y| self.texel(x, y), Color::lerp)
    }

    fn interpolate<T>(
        &self,
        uv: Vec2,
        uv_limits: [Option<f64>; 2],
        texel: impl Fn(usize, usize) -> T,
        lerp: impl Fn(T, T, f32) -> T,
    ) -> T {
        let neighbours = |coordinate: f64, size: usize, limit: Option<f64>| {
            let (size, mut position) = (size as f64, coordinate * size as f64);
            if let Some(limit) = limit {
                position = position.min((limit * size).max(0.0) - 0.5).max((limit * size).min(0.0) + 0.5);
            }
            let first = (position - 0.5).floor();
            let index = first.rem_euclid(size) as usize;
            ([index, index + 1].map(|index| index % size as usize), (position - 0.5 - first) as f32)
        };
        let ([left, right], dx) = neighbours(uv.x, self.width, uv_limits[0]);
        let (rows, dy) = neighbours(uv.y, self.height, uv_limits[1]);
        let [lower, upper] =
            rows.map(|row| self.height - 1 - row).map(|y| lerp(texel(left, y), texel(right, y), dx));
        lerp(lower, upper, dy)
    }

    /// Halves the resolution. Each new texel is the mean of the area that it covers, for odd sizes too.
    fn downsample(&self) -> Self {
        let (width, height) = ((self.width / 2).max(1), (self.height / 2).max(1));
        let overlaps = |index: usize, old: usize, new: usize| {
            let (start, end) = (index * old, (index + 1) * old);
            (start / new..end.div_ceil(new)).map(move |source| {
                (source, (end.min((source + 1) * new) - start.max(source * new)) as f32 / old as f32)
            })
        };
        let mean = |index: usize| {
            let mut sum = Color::BLACK;
            for (y, weight_y) in overlaps(index / width, self.height, height) {
                for (x, weight_x) in overlaps(index % width, self.width, width) {
                    sum = sum + self.texel(x, y) * (weight_y * weight_x);
                }
            }
            sum.map(|value| (value * TEXEL_MAX + 0.5) as u16).to_array()
        };
        Self { width, height, texels: (0..width * height).map(mean).collect() }
    }
}
