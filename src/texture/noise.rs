//! Solid noise: patterns through space, which an object is carved from.

use std::f64::consts::TAU;

use crate::math::{Vec2, Vec3};
use crate::sampling::hash;

#[derive(Clone, Copy, Debug)]
pub enum NoisePattern {
    Clouds,
    /// Veins across the X axis.
    Marble,
    /// Rings about the Y axis.
    Wood,
}

impl NoisePattern {
    /// From 0 to 1, with features about a unit wide. Those finer than `blur` are left out.
    pub fn value(self, point: Vec3, blur: f64) -> f64 {
        let fade = |value: f64, mean: f64| mean + (value - mean) * (2.0 - 3.0 * blur).clamp(0.0, 1.0);
        match self {
            Self::Clouds => (0.5 + 0.7 * fractal(point, blur)).clamp(0.0, 1.0),
            Self::Marble => {
                let vein = 1.0 - libm::sin(0.5 * TAU * (point.x + 1.6 * fractal(point, blur))).abs();
                fade(vein * vein * vein, 0.15)
            }
            Self::Wood => {
                let warp = fractal(point.component_mul(Vec3::new(0.5, 0.08, 0.5)), 0.5 * blur);
                let ring = Vec2::new(point.x, point.z).length() + 0.9 * warp;
                let phase = ring - ring.floor();
                fade(6.75 * phase * phase * (1.0 - phase), 0.5625)
            }
        }
    }
}

/// Octaves of gradient noise, about 0 and mostly within ±0.7.
pub fn fractal(point: Vec3, blur: f64) -> f64 {
    let (mut sum, mut frequency) = (0.0, 1.0);
    for octave in 0..5 {
        let visible = (2.0 - 4.0 * blur * frequency).min(1.0);
        if visible <= 0.0 {
            break;
        }
        // The offset keeps the octaves' lattices, where the noise is 0, apart.
        sum += visible
            * gradient_noise(point * frequency + Vec3::new(0.37, 0.61, 0.19) * f64::from(octave + 1))
            / frequency;
        frequency *= 2.0;
    }
    sum
}

fn gradient_noise(point: Vec3) -> f64 {
    let cell = point.map(f64::floor);
    let within = point - cell;
    let eased = within.map(|x| x * x * x * (x * (6.0 * x - 15.0) + 10.0));
    let mut sum = 0.0;
    for corner in 0..8 {
        let side = Vec3::new(corner & 1, corner >> 1 & 1, corner >> 2).map(f64::from);
        let key = (cell + side).to_array().iter().fold(0, |key, &c| hash(key ^ c as i64 as u32));
        let slope = Vec3::new(key, key >> 10, key >> 20).map(|bits| f64::from(bits & 1023) / 511.5 - 1.0);
        let weight = (Vec3::splat(1.0) - side - eased).abs();
        sum += weight.x * weight.y * weight.z * slope.dot(within - side);
    }
    sum
}
