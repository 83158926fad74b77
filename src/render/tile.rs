//! A tile of the image, and its pixels.

use zerocopy::{FromZeros, IntoBytes};

use crate::color::Color;
use crate::film::{FilmPixel, Region};
use crate::integrator::ColorBlock;
use crate::rays::{BATCH, BLOCK};

pub const TILE_SIZE: usize = 32;
const _: () = assert!(TILE_SIZE * TILE_SIZE == BATCH);

#[derive(Clone, Copy)]
pub struct Tile {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl Tile {
    pub fn region(self) -> Region {
        Region { x: self.x as u32, y: self.y as u32, width: self.width as u32, height: self.height as u32 }
    }

    pub fn pixels_within(self, region: Region) -> u64 {
        region.intersection(self.region()).map_or(0, Region::pixels)
    }
}

/// Returns the position of `index` along the Z-order curve, on which every run of rays that is traced
/// together covers a compact patch.
#[inline(always)]
pub const fn z_order(index: usize) -> (usize, usize) {
    const fn even_bits(bits: usize) -> usize {
        let bits = bits & 0x5555;
        let bits = (bits | bits >> 1) & 0x3333;
        let bits = (bits | bits >> 2) & 0x0f0f;
        (bits | bits >> 4) & 0xff
    }
    (even_bits(index), even_bits(index >> 1))
}

/// The pixels of a tile, in rows of [`TILE_SIZE`].
pub struct TilePixels {
    /// The colours are linear, and premultiplied if the image has alpha.
    pub colors: [Color; TILE_SIZE * TILE_SIZE],
    /// If the image has alpha, this is the fraction of each pixel that objects cover.
    pub alphas: [f32; TILE_SIZE * TILE_SIZE],
    /// This is empty unless the image is to be denoised.
    pub film: Vec<FilmPixel>,
}

impl TilePixels {
    pub fn new() -> Box<Self> {
        Box::new(Self { colors: [Color::BLACK; BATCH], alphas: [0.0; BATCH], film: Vec::new() })
    }

    /// Returns all that the tile holds, as floats in this machine's byte order.
    pub fn to_bytes(&self) -> Vec<u8> {
        if !self.film.is_empty() {
            return self.film.as_bytes().to_vec();
        }
        let pixels = self.colors.iter().zip(self.alphas).map(|(color, alpha)| color.extend(alpha));
        pixels.collect::<Vec<_>>().as_bytes().to_vec()
    }

    /// Undoes [`Self::to_bytes`], or returns `None` if it cannot have given so many bytes.
    pub fn from_bytes(bytes: &[u8], has_film: bool) -> Option<Box<Self>> {
        let (mut tile, mut pixels) = (Self::new(), vec![[0.0; 4]; BATCH]);
        tile.film = vec![FilmPixel::new_zeroed(); if has_film { BATCH } else { 0 }];
        let target = if has_film { tile.film.as_mut_bytes() } else { pixels.as_mut_bytes() };
        (target.len() == bytes.len()).then(|| target.copy_from_slice(bytes))?;
        for (index, [red, green, blue, alpha]) in pixels.into_iter().enumerate() {
            let (color, alpha) =
                tile.film.get(index).map_or(([red, green, blue], alpha), |pixel| (pixel.color, pixel.alpha));
            (tile.colors[index], tile.alphas[index]) = (Color::new(color[0], color[1], color[2]), alpha);
        }
        Some(tile)
    }

    /// Makes the background transparent, given one sample for each pixel in Z order.
    #[inline(never)]
    pub fn mask_background(&mut self, blocks: &[ColorBlock]) {
        for index in 0..BATCH {
            let ((x, y), [red, green, blue, alpha]) =
                (z_order(index), blocks[index / BLOCK].premultiplied(index % BLOCK));
            (self.colors[y * TILE_SIZE + x], self.alphas[y * TILE_SIZE + x]) =
                (Color::new(red, green, blue), alpha);
        }
    }
}
