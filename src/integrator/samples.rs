//! What goes into an integrator, and what comes out.

use crate::math::Vec3;
use crate::math::lanes::F32x8;
use crate::rays::BLOCK;

pub type RgbBlock = Vec3<[f32; BLOCK]>;
pub type ColorLanes<S> = Vec3<F32x8<S>>;

/// Eight samples of the image.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct SampleBlock {
    /// Positions are in pixels from the full image's top left corner.
    pub x: [f64; BLOCK],
    pub y: [f64; BLOCK],
    /// Each sample has this index among those of its pixel.
    pub sample_index: [u32; BLOCK],
    /// A bit is set for each lane that holds a sample.
    pub live: u8,
}

/// The radiance of eight samples.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct ColorBlock {
    pub color: RgbBlock,
    /// In a transparent image, this share of the background is seen, and left out of the colour.
    pub(super) transparency: [f32; BLOCK],
}

impl ColorBlock {
    /// Returns a sample of a transparent image: its premultiplied colour, and its alpha.
    #[inline(always)]
    pub fn premultiplied(&self, lane: usize) -> [f32; 4] {
        self.color.get(lane).extend(1.0 - self.transparency[lane])
    }
}
