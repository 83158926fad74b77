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

    /// Iterates over the coordinates of all its pixels, in scanline order.
    pub fn coordinates(self) -> impl Iterator<Item = (u32, u32)> {
        (self.y..self.y + self.height).flat_map(move |y| (self.x..self.x + self.width).map(move |x| (x, y)))
    }

    /// Adds a margin on all sides, as far as an image of the given size has room.
    pub fn grown(self, margin: u32, [width, height]: [u32; 2]) -> Self {
        let (x, y) = (self.x.saturating_sub(margin), self.y.saturating_sub(margin));
        let (right, bottom) =
            (width.min(self.x + self.width + margin), height.min(self.y + self.height + margin));
        Self { x, y, width: right - x, height: bottom - y }
    }

    /// Returns the pixels that both regions hold, if there are any.
    pub fn intersection(self, other: Self) -> Option<Self> {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let right = (self.x + self.width).min(other.x.saturating_add(other.width));
        let bottom = (self.y + self.height).min(other.y.saturating_add(other.height));
        (x < right && y < bottom).then(|| Self { x, y, width: right - x, height: bottom - y })
    }

    /// Cuts the region along a grid that begins at the image's corner and has cells of the given size.
    pub fn split(self, [width, height]: [u32; 2]) -> impl Iterator<Item = Self> {
        let starts = |start: u32, length: u32, step: u32| {
            (start - start % step..start + length).step_by(step as usize)
        };
        starts(self.y, self.height, height).flat_map(move |y| {
            starts(self.x, self.width, width)
                .filter_map(move |x| self.intersection(Self { x, y, width, height }))
        })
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
