//! The finished picture.

use super::{Layout, Precision, Region};
use crate::color::{decode_srgb, encode_srgb};

/// A picture in sRGB or in linear floats, with alpha if its scene is transparent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    width: u32,
    height: u32,
    layout: Layout,
    bytes: Vec<u8>,
}

impl Image {
    pub(crate) fn new(size: [u32; 2], layout: Layout) -> Self {
        Self::from_bytes(size, layout, vec![0; size[0] as usize * size[1] as usize * layout.pixel_bytes()])
    }

    pub(crate) fn from_bytes([width, height]: [u32; 2], layout: Layout, bytes: Vec<u8>) -> Self {
        assert_eq!(bytes.len(), width as usize * height as usize * layout.pixel_bytes());
        Self { width, height, layout, bytes }
    }

    /// Returns the width in pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Returns the height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Returns a pixel's red, green and blue in sRGB, and its straight alpha. Row 0 is the top.
    ///
    /// # Panics
    ///
    /// Panics if the pixel is outside the image.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 4] {
        assert!(x < self.width && y < self.height, "pixel ({x}, {y}) is outside the image");
        self.levels(x, y).map(|level| (level + 0.5) as u8)
    }

    /// Returns a pixel's red, green and blue in linear light, premultiplied by its alpha, and that alpha. Only
    /// an image that was rendered as linear has values above 1, or the raw values of an AOV.
    ///
    /// # Panics
    ///
    /// Panics if the pixel is outside the image.
    pub fn linear_pixel(&self, x: u32, y: u32) -> [f32; 4] {
        assert!(x < self.width && y < self.height, "pixel ({x}, {y}) is outside the image");
        if self.layout.precision == Precision::Float {
            return self.raw_pixel(x, y);
        }
        let [red, green, blue, alpha] = self.levels(x, y).map(|level| level / 255.0);
        let [red, green, blue] = [red, green, blue].map(|encoded| decode_srgb(encoded) * alpha);
        [red, green, blue, alpha].map(|value| value as f32)
    }

    /// Returns a pixel in 8-bit sRGB levels with straight alpha, neither rounded nor clamped.
    pub(crate) fn levels(&self, x: u32, y: u32) -> [f64; 4] {
        let stored = self.raw_pixel(x, y);
        match self.layout.precision {
            Precision::Eight => stored.map(f64::from),
            Precision::Sixteen => stored.map(|value| f64::from(value) / 257.0),
            Precision::Float => {
                let [red, green, blue, alpha] = stored.map(f64::from);
                let level =
                    |linear: f64| 255.0 * encode_srgb(if alpha > 0.0 { linear / alpha } else { linear });
                [level(red), level(green), level(blue), 255.0 * alpha]
            }
        }
    }

    /// Returns a pixel's channels as they are stored. In a layout without alpha, the last is the value
    /// for opaque.
    pub(crate) fn raw_pixel(&self, x: u32, y: u32) -> [f32; 4] {
        let size = self.layout.pixel_bytes();
        let pixel = &self.row(y)[x as usize * size..][..size];
        std::array::from_fn(|channel| match self.layout.precision {
            Precision::Eight => pixel.get(channel).map_or(255.0, |&byte| byte.into()),
            Precision::Sixteen => {
                pixel.as_chunks().0.get(channel).map_or(65535.0, |&bytes| u16::from_be_bytes(bytes).into())
            }
            Precision::Float => {
                pixel.as_chunks().0.get(channel).map_or(1.0, |&bytes| f32::from_ne_bytes(bytes))
            }
        })
    }

    /// Iterates over the coordinates of all pixels, in scanline order.
    pub(crate) fn coordinates(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        Region::whole(self.size()).coordinates()
    }

    pub(crate) fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    pub(crate) fn layout(&self) -> Layout {
        self.layout
    }

    pub(crate) fn row_bytes(&self) -> usize {
        self.width as usize * self.layout.pixel_bytes()
    }

    pub(crate) fn row(&self, y: u32) -> &[u8] {
        &self.bytes[y as usize * self.row_bytes()..][..self.row_bytes()]
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}
