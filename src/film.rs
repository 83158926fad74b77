//! The finished picture.

use crate::color::{Color, SRGB};

/// A picture in 8-bit sRGB.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    width: u32,
    height: u32,
    bytes: Vec<u8>,
}

impl Image {
    pub(crate) const CHANNELS: usize = 3;

    pub(crate) fn new([width, height]: [u32; 2]) -> Self {
        Self { width, height, bytes: vec![0; width as usize * height as usize * Self::CHANNELS] }
    }

    /// In pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// In pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Red, green, blue and alpha. Row 0 is the top.
    ///
    /// # Panics
    /// If the pixel is outside the image.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 4] {
        assert!(x < self.width && y < self.height, "pixel ({x}, {y}) is outside the image");
        let [red, green, blue] = self.bytes.as_chunks().0[y as usize * self.width as usize + x as usize];
        [red, green, blue, u8::MAX]
    }

    pub(crate) fn row_bytes(&self) -> usize {
        self.width as usize * Self::CHANNELS
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}

/// Encodes a run of linear pixels, brightened by `gain`.
#[inline(always)]
pub fn develop(colors: &[Color], gain: f32, bytes: &mut [u8]) {
    let srgb = &*SRGB;
    for (pixel, color) in bytes.as_chunks_mut().0.iter_mut().zip(colors) {
        *pixel = [srgb.encode(color.x * gain), srgb.encode(color.y * gain), srgb.encode(color.z * gain)];
    }
}
