//! Images as textures, filtered over a sample's footprint.

use super::UvFootprint;
use crate::color::{Color, decode_srgb};
use crate::math::{Vec2, Vec3};

/// The most lookups along a slanting footprint.
const TAPS: f64 = 8.0;
const FULL: f32 = u16::MAX as f32;

/// What an image file's numbers mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    Srgb,
    Linear,
}

/// An image and its ever smaller copies.
pub struct MipMap {
    levels: Vec<Level>,
}

/// Linear values, the top row first.
struct Level {
    width: usize,
    height: usize,
    texels: Vec<[u16; 3]>,
}

impl MipMap {
    /// From 16-bit RGB rows, the top one first. The image must not be empty.
    pub fn new(width: usize, mut texels: Vec<[u16; 3]>, encoding: Encoding) -> Self {
        if encoding == Encoding::Srgb {
            let mut table = vec![None; 1 << 16];
            let full = f64::from(u16::MAX);
            for value in texels.as_flattened_mut() {
                *value = *table[usize::from(*value)]
                    .get_or_insert_with(|| (decode_srgb(f64::from(*value) / full) * full).round() as u16);
            }
        }
        let base = Level { width, height: texels.len() / width, texels };
        Self {
            levels: std::iter::successors(Some(base), |level| {
                (level.texels.len() > 1).then(|| level.halved())
            })
            .collect(),
        }
    }

    /// The image repeats, but is not blended across the `ends` of a surface's u or v.
    pub(super) fn filter(&self, uv_footprint: UvFootprint, ends: [Option<f64>; 2]) -> Color {
        let size = Vec2::new(self.levels[0].width as f64, self.levels[0].height as f64);
        let [a, b] = uv_footprint.axes.map(|axis| axis.component_mul(size).length());
        let (major, long, short) =
            if a > b { (uv_footprint.axes[0], a, b) } else { (uv_footprint.axes[1], b, a) };
        if !(long.is_finite() && uv_footprint.center.length().is_finite()) {
            return self.levels[self.levels.len() - 1].texel(0, 0);
        }
        let taps = (long / short.max(1.0)).round().clamp(1.0, TAPS);
        let detail = libm::log2((long / taps).max(1.0)).min((self.levels.len() - 1) as f64);
        let (fine, share) = (detail as usize, detail.fract() as f32);
        let mut sum = Color::BLACK;
        for tap in 0..taps as usize {
            let uv = uv_footprint.center + major * ((tap as f64 + 0.5) / taps - 0.5);
            let color = self.levels[fine].bilinear(uv, ends);
            sum = sum
                + if share > 0.0 {
                    color.mix(self.levels[fine + 1].bilinear(uv, ends), share)
                } else {
                    color
                };
        }
        sum * (1.0 / taps as f32)
    }
}

impl Level {
    fn texel(&self, x: usize, y: usize) -> Color {
        Vec3::from(self.texels[y * self.width + x]).map(|value| f32::from(value) / FULL)
    }

    fn bilinear(&self, uv: Vec2, ends: [Option<f64>; 2]) -> Color {
        let neighbours = |coordinate: f64, size: usize, end: Option<f64>| {
            let (size, mut place) = (size as f64, coordinate * size as f64);
            if let Some(end) = end {
                place = place.min((end * size).max(0.0) - 0.5).max((end * size).min(0.0) + 0.5);
            }
            let first = (place - 0.5).floor();
            let index = first.rem_euclid(size) as usize;
            ([index, index + 1].map(|index| index % size as usize), (place - 0.5 - first) as f32)
        };
        let ([left, right], across) = neighbours(uv.x, self.width, ends[0]);
        let (rows, up) = neighbours(uv.y, self.height, ends[1]);
        let [lower, upper] = rows
            .map(|row| self.height - 1 - row)
            .map(|y| self.texel(left, y).mix(self.texel(right, y), across));
        lower.mix(upper, up)
    }

    /// Each new texel is the mean of the area that it covers, for odd sizes too.
    fn halved(&self) -> Self {
        let (width, height) = ((self.width / 2).max(1), (self.height / 2).max(1));
        let cover = |index: usize, old: usize, new: usize| {
            let (start, end) = (index * old, (index + 1) * old);
            (start / new..end.div_ceil(new)).map(move |source| {
                (source, (end.min((source + 1) * new) - start.max(source * new)) as f32 / old as f32)
            })
        };
        let mean = |index: usize| {
            let mut sum = Color::BLACK;
            for (y, tall) in cover(index / width, self.height, height) {
                for (x, wide) in cover(index % width, self.width, width) {
                    sum = sum + self.texel(x, y) * (tall * wide);
                }
            }
            sum.map(|value| (value * FULL + 0.5) as u16).to_array()
        };
        Self { width, height, texels: (0..width * height).map(mean).collect() }
    }
}
