//! A block's channels, each stored apart so that eight pixels load at once.

use crate::math::lanes::{F32x8, Simd};

/// The channels that each pass filters.
pub mod state {
    pub const COLOR: usize = 0;
    pub const ALPHA: usize = 3;
    pub const VARIANCE: usize = 4;
    pub const HALF_DIFFERENCE: usize = 5;
    pub const ALBEDO: usize = 6;
    /// Hidden state, passed from one pass to the next.
    pub const HIDDEN: usize = 9;
    pub const COUNT: usize = 14;
}

/// The channels that stay as they are. The first are the raw values of those before [`state::HIDDEN`].
pub mod fixed {
    pub const NORMAL: usize = 9;
    pub const DEPTH: usize = 12;
    /// This is 1 within the image, and 0 beyond its edges.
    pub const INSIDE: usize = 13;
    /// This is `2 / √(samples + 1)`.
    pub const INVERSE_ROOT_SAMPLES: usize = 14;
    /// These are the albedo's standard error and its absolute half difference, each as `x / (x + 0.02)`.
    pub const ALBEDO_NOISE: usize = 15;
    pub const COUNT: usize = 17;
}

#[derive(Default)]
pub struct Planes {
    values: Vec<f32>,
    /// A row has room for eight lanes that begin at its last pixel.
    row_length: usize,
    channels: usize,
}

impl Planes {
    /// Makes the planes hold zeros for this many pixels and channels.
    pub fn reset(&mut self, [width, height]: [usize; 2], channels: usize) {
        (self.row_length, self.channels) = (width + 7, channels);
        self.values.clear();
        self.values.resize(self.row_length * channels * height, 0.0);
    }

    #[inline(always)]
    fn index(&self, x: usize, y: usize, channel: usize) -> usize {
        (y * self.channels + channel) * self.row_length + x
    }

    pub fn get(&self, x: usize, y: usize, channel: usize) -> f32 {
        self.values[self.index(x, y, channel)]
    }

    /// Sets consecutive channels of one pixel.
    #[inline(always)]
    pub fn set(&mut self, x: usize, y: usize, first_channel: usize, values: &[f32]) {
        for (channel, &value) in (first_channel..).zip(values) {
            let index = self.index(x, y, channel);
            self.values[index] = value;
        }
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, x: usize, y: usize, channel: usize) -> F32x8<S> {
        let index = self.index(x, y, channel);
        F32x8::load(simd, self.values[index..index + 8].try_into().expect("there are eight"))
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, x: usize, y: usize, channel: usize, lanes: F32x8<S>) {
        let index = self.index(x, y, channel);
        self.values[index..index + 8].copy_from_slice(&lanes.array());
    }
}
