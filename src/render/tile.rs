//! A tile of the image, and its pixels.

use crate::color::Color;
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
}

impl TilePixels {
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
