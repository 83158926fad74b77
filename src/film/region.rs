//! A part of an image.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A rectangle of pixels, measured from the image's top left corner.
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

    /// Tests whether the region lies within an image of the given size.
    pub fn fits(self, [width, height]: [u32; 2]) -> bool {
        self.x.saturating_add(self.width) <= width && self.y.saturating_add(self.height) <= height
    }

    /// Returns the smallest region that contains this one and a pixel.
    pub fn including(self, x: u32, y: u32) -> Self {
        let (left, top) = (self.x.min(x), self.y.min(y));
        let (right, bottom) = ((self.x + self.width).max(x + 1), (self.y + self.height).max(y + 1));
        Self { x: left, y: top, width: right - left, height: bottom - top }
    }
}

/// Writes the region in the form that `--crop` takes.
impl fmt::Display for Region {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{},{},{},{}", self.x, self.y, self.width, self.height)
    }
}
