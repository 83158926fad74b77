//! The finished picture, and how linear light becomes its pixels.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::color::{Color, SRGB, encode_srgb};
use crate::tonemap::Tonemap;

/// How each channel is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Precision {
    /// sRGB, with straight alpha.
    #[default]
    Eight,
    /// As `Eight`, with the high byte first.
    Sixteen,
    /// Linear light, premultiplied by alpha as OpenEXR defines it.
    Float,
}

/// How each pixel is stored: red, green, blue, and perhaps alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layout {
    pub precision: Precision,
    pub alpha: bool,
}

impl Layout {
    /// 8-bit RGB.
    pub const PLAIN: Self = Self::opaque(Precision::Eight);

    pub const fn opaque(precision: Precision) -> Self {
        Self { precision, alpha: false }
    }

    fn channel_bytes(self) -> usize {
        match self.precision {
            Precision::Eight => 1,
            Precision::Sixteen => 2,
            Precision::Float => 4,
        }
    }

    pub fn pixel_bytes(self) -> usize {
        self.channel_bytes() * (3 + usize::from(self.alpha))
    }

    /// Stores one pixel with no curve. Whole numbers span 0 to 1.
    pub fn store(self, values: [f64; 4], pixel: &mut [u8]) {
        for (bytes, value) in pixel.chunks_exact_mut(self.channel_bytes()).zip(values) {
            match self.precision {
                Precision::Eight => bytes[0] = (value * 255.0 + 0.5) as u8,
                Precision::Sixteen => bytes.copy_from_slice(&((value * 65535.0 + 0.5) as u16).to_be_bytes()),
                Precision::Float => bytes.copy_from_slice(&(value as f32).to_ne_bytes()),
            }
        }
    }

    /// Encodes a run of linear pixels, brightened by `gain`. The colours are premultiplied by
    /// `alphas`, which are read only if this layout has alpha.
    #[inline(always)]
    pub fn develop(self, colors: &[Color], alphas: &[f32], gain: f32, tonemap: Tonemap, bytes: &mut [u8]) {
        if self != Self::PLAIN || tonemap != Tonemap::Clamp {
            return self.develop_in_full(colors, alphas, gain, tonemap, bytes);
        }
        let srgb = &*SRGB;
        for (pixel, color) in bytes.as_chunks_mut().0.iter_mut().zip(colors) {
            *pixel = [srgb.encode(color.x * gain), srgb.encode(color.y * gain), srgb.encode(color.z * gain)];
        }
    }

    #[inline(never)]
    fn develop_in_full(
        self,
        colors: &[Color],
        alphas: &[f32],
        gain: f32,
        tonemap: Tonemap,
        bytes: &mut [u8],
    ) {
        for ((pixel, &color), &alpha) in bytes.chunks_exact_mut(self.pixel_bytes()).zip(colors).zip(alphas) {
            let (color, alpha) = (color * gain, if self.alpha { alpha } else { 1.0 });
            let straight =
                color.map(|channel| if alpha > 0.0 { tonemap.apply(channel / alpha) } else { 0.0 });
            let stored = match self.precision {
                Precision::Eight => straight.map(|channel| f64::from(SRGB.encode(channel)) / 255.0),
                Precision::Sixteen => straight.map(|channel| encode_srgb(channel.into())),
                Precision::Float => color.map(f64::from),
            };
            self.store([stored.x, stored.y, stored.z, alpha.into()], pixel);
        }
    }
}

/// A rectangle of pixels, from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Region {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Region {
    pub fn whole([width, height]: [u32; 2]) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    pub fn size(self) -> [u32; 2] {
        [self.width, self.height]
    }

    pub fn pixels(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    pub fn fits(self, [width, height]: [u32; 2]) -> bool {
        self.x.saturating_add(self.width) <= width && self.y.saturating_add(self.height) <= height
    }

    /// The least region that holds this one and a pixel.
    pub fn including(self, x: u32, y: u32) -> Self {
        let (left, top) = (self.x.min(x), self.y.min(y));
        let (right, bottom) = ((self.x + self.width).max(x + 1), (self.y + self.height).max(y + 1));
        Self { x: left, y: top, width: right - left, height: bottom - top }
    }
}

/// As `--crop` takes it.
impl fmt::Display for Region {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{},{},{},{}", self.x, self.y, self.width, self.height)
    }
}

/// A picture in sRGB, with straight alpha if its scene is transparent.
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
        self.levels(x, y).map(|level| (level + 0.5) as u8)
    }

    /// A pixel in 8-bit sRGB levels with straight alpha, neither rounded nor clamped.
    pub(crate) fn levels(&self, x: u32, y: u32) -> [f64; 4] {
        let stored = self.stored(x, y);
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

    /// A pixel's numbers as they are kept. Without alpha, the last is that for opaque.
    pub(crate) fn stored(&self, x: u32, y: u32) -> [f32; 4] {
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

    /// Each pixel's place, in reading order.
    pub(crate) fn places(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let width = self.width;
        (0..self.height).flat_map(move |y| (0..width).map(move |x| (x, y)))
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
