//! Turns eye rays into colours.

mod response;
mod surface;
mod wave;
mod whitted;

use std::ops::Add;

use crate::camera::Camera;
use crate::color::Color;
use crate::light::Light;
use crate::math::Vec3;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::rays::BLOCK;
use crate::world::World;
use wave::Wave;
use whitted::Whitted;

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

/// Eight samples of the image.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct SampleBlock {
    /// In pixels from the full image's top left corner.
    pub x: [f64; BLOCK],
    pub y: [f64; BLOCK],
    /// Which of its pixel's samples each is.
    pub number: [u32; BLOCK],
    /// A bit for each lane that holds a sample.
    pub live: u8,
}

/// What eight samples saw.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct ColorBlock {
    pub color: Vec3<[f32; BLOCK]>,
    /// A bit for each whose eye ray hit something.
    pub covered: u8,
}

/// One thread's means to turn samples into colours. A sample's colour does not depend on which
/// others are traced with it.
pub struct Integrator<'a> {
    stage: &'a Stage<'a>,
    eye: Wave,
    whitted: Whitted<'a>,
}

impl<'a> Integrator<'a> {
    pub fn new(stage: &'a Stage<'a>) -> Self {
        Self { stage, eye: Wave::default(), whitted: Whitted::new(stage) }
    }

    /// Of all that it has traced.
    pub fn counts(&self) -> RayCounts {
        self.whitted.counts
    }

    /// Takes up to a batch of samples.
    #[inline(always)]
    pub fn trace<S: Simd>(&mut self, simd: S, samples: &[SampleBlock]) -> &[ColorBlock] {
        self.eye.clear(1);
        for block in samples {
            let ray = self.stage.camera.ray(F64x8::load(simd, &block.x), F64x8::load(simd, &block.y));
            self.eye.push_eye_rays(simd, &ray, block.live);
        }
        let colors = self.whitted.trace(simd, &mut self.eye);
        // Absurd intensities can overflow. NaN becomes 0, and a pixel's samples have a finite sum.
        let (zero, cap) = (Vec3::all(F32x8::splat(simd, 0.0)), Vec3::all(F32x8::splat(simd, 1e18)));
        for block in colors.iter_mut() {
            block.color = block.color.load(simd).greatest(zero).least(cap).arrays();
        }
        colors
    }
}
