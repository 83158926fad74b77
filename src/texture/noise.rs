//! Solid noise: patterns through space, which an object is carved from.

use std::f64::consts::TAU;

use crate::math::{Vec2, Vec3};
use crate::sampling::hash;

#[derive(Clone, Copy, Debug)]
pub enum NoisePattern {
    Clouds,
    /// Veins run across the X axis.
    Marble,
    /// Rings circle the Y axis.
    Wood,
}

impl NoisePattern {
    /// Evaluates the pattern, from 0 to 1, with features about a unit wide. Those finer than
    /// `filter_width` fade to their mean.
    pub fn value(self, point: Vec3, filter_width: f64) -> f64 {
        let fade = |value: f64, mean: f64| mean + (value - mean) * (2.0 - 3.0 * filter_width).clamp(0.0, 1.0);
        match self {
            Self::Clouds => (0.5 + 0.7 * fbm(point, filter_width)).clamp(0.0, 1.0),
            Self::Marble => {
                let vein = 1.0 - libm::sin(0.5 * TAU * (point.x + 1.6 * fbm(point, filter_width))).abs();
                fade(vein * vein * vein, 0.15)
            }
            Self::Wood => {
                let warp = fbm(point.component_mul(Vec3::new(0.5, 0.08, 0.5)), 0.5 * filter_width);
                let ring = Vec2::new(point.x, point.z).length() + 0.9 * warp;
                let phase = ring - ring.floor();
                fade(6.75 * phase * phase * (1.0 - phase), 0.5625)
            }
        }
    }
}

/// Sums octaves of gradient noise, leaving out those finer than `filter_width`. The result is centred
/// on 0 and mostly within ±0.7.
pub fn fbm(point: Vec3, filter_width: f64) -> f64 {
    let (mut sum, mut frequency) = (0.0, 1.0);
    for octave in 0..5 {
        let fade = (2.0 - 4.0 * filter_width * frequency).min(1.0);
        if fade <= 0.0 {
            break;
        }
        // The offset keeps the octaves' lattices, where the noise is 0, apart.
        sum += fade * gradient_noise(point * frequency + Vec3::new(0.37, 0.61, 0.19) * f64::from(octave + 1))
            / frequency;
        frequency *= 2.0;
    }
    sum
}

/// The components of the lattice's gradients, evenly spaced from −1 to 1.
static SLOPES: [f64; 1024] = {
    let (mut slopes, mut index) = ([0.0; 1024], 0);
    while index < slopes.len() {
        slopes[index] = index as f64 / 511.5 - 1.0;
        index += 1;
    }
    slopes
};

fn gradient_noise(point: Vec3) -> f64 {
    // Without SSE4, `floor` is a call. Beyond 2⁵² every number is whole.
    let floor = |x: f64| {
        if x.abs() < 4e15 { (x as i64 - i64::from(x < (x as i64) as f64)) as f64 } else { x.floor() }
    };
    let cell = point.map(floor);
    let offset = point - cell;
    let smoothed = offset.map(|x| x * x * x * (x * (6.0 * x - 15.0) + 10.0));
    // Each axis has a low and a high side, and the corners share the hashes of their first coordinates.
    let coordinates = cell.map(|c| [c as i64 as u32, (c + 1.0) as i64 as u32]);
    let (weights, offsets) = (smoothed.map(|s| [(1.0 - s).abs(), s.abs()]), offset.map(|x| [x, x - 1.0]));
    let x_keys = coordinates.x.map(hash);
    let mut sum = 0.0;
    let xy_keys = coordinates.y.map(|y| x_keys.map(|key| hash(key ^ y)));
    for (x, y, z) in (0..8).map(|corner| (corner & 1, corner >> 1 & 1, corner >> 2)) {
        let key = hash(xy_keys[y][x] ^ coordinates.z[z]);
        let gradient = Vec3::new(key, key >> 10, key >> 20).map(|bits| SLOPES[bits as usize % 1024]);
        sum += weights.x[x]
            * weights.y[y]
            * weights.z[z]
            * gradient.dot(Vec3::new(offsets.x[x], offsets.y[y], offsets.z[z]));
    }
    sum
}
