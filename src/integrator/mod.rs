//! Turns eye rays into colours.

mod response;
mod surface;
mod wave;
mod whitted;

pub use wave::Wave;
pub use whitted::Whitted;

use std::ops::Add;

use crate::camera::Camera;
use crate::color::Color;
use crate::light::Light;
use crate::world::World;

/// How many rays of each kind a render traced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct RayCounts {
    /// Rays from the camera.
    pub eye: u64,
    /// Rays from the camera that hit something.
    pub eye_hits: u64,
    /// Reflected rays.
    pub reflect: u64,
    /// Refracted rays.
    pub refract: u64,
    /// One for each hit and light on its lit side, whatever the ray then crosses.
    pub shadow: u64,
}

impl Add for RayCounts {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            eye: self.eye + other.eye,
            eye_hits: self.eye_hits + other.eye_hits,
            reflect: self.reflect + other.reflect,
            refract: self.refract + other.refract,
            shadow: self.shadow + other.shadow,
        }
    }
}

/// All that an integrator reads.
pub struct Stage<'a> {
    pub world: &'a World,
    pub camera: Camera,
    pub lights: Vec<Light>,
    pub background: Color,
    pub ambient: Color,
    /// The most hits along a path.
    pub depth: u32,
    /// The distance between samples, in pixels. Textures are filtered over it.
    pub sample_spacing: f64,
}
