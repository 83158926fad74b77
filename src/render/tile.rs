//! A tile of the image, and its pixels.

use zerocopy::{FromZeros, IntoBytes};

use crate::color::Color;
use crate::film::{FilmPixel, Gamma, NoiseEstimate, Region, holding_highlights};
use crate::math::lanes::{SimdLevel, with_simd};
use crate::rays::BATCH;

/// A tile with one sample for each pixel is one batch of rays.
pub const TILE_SIZE: usize = 32;
pub const TILE_PIXELS: usize = TILE_SIZE * TILE_SIZE;
const _: () = assert!(TILE_PIXELS == BATCH);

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
    pub colors: [Color; TILE_PIXELS],
    /// If the image has alpha, this is the fraction of each pixel that objects cover.
    pub alphas: [f32; TILE_PIXELS],
    /// This is empty unless the image is to be denoised.
    pub film: Vec<FilmPixel>,
}

impl TilePixels {
    pub fn new() -> Box<Self> {
        Box::new(Self { colors: [Color::BLACK; TILE_PIXELS], alphas: [0.0; TILE_PIXELS], film: Vec::new() })
    }

    /// Returns all that the tile holds, as floats in this machine's byte order.
    pub fn to_bytes(&self) -> Vec<u8> {
        if !self.film.is_empty() {
            return self.film.as_bytes().to_vec();
        }
        let pixels = self.colors.iter().zip(self.alphas).map(|(color, alpha)| color.extend(alpha));
        pixels.collect::<Vec<_>>().as_bytes().to_vec()
    }

    /// Undoes [`Self::to_bytes`], or returns `None` if the length is wrong.
    pub fn from_bytes(bytes: &[u8], has_film: bool) -> Option<Box<Self>> {
        let (mut tile, mut pixels) = (Self::new(), vec![[0.0; 4]; TILE_PIXELS]);
        tile.film = vec![FilmPixel::new_zeroed(); if has_film { TILE_PIXELS } else { 0 }];
        let target = if has_film { tile.film.as_mut_bytes() } else { pixels.as_mut_bytes() };
        (target.len() == bytes.len()).then(|| target.copy_from_slice(bytes))?;
        for (index, [red, green, blue, alpha]) in pixels.into_iter().enumerate() {
            let (color, alpha) =
                tile.film.get(index).map_or(([red, green, blue], alpha), |pixel| (pixel.color, pixel.alpha));
            (tile.colors[index], tile.alphas[index]) = (Color::new(color[0], color[1], color[2]), alpha);
        }
        Some(tile)
    }

    /// Sets the pixel at a column and row to a premultiplied colour and its alpha.
    #[inline(always)]
    pub fn set(&mut self, x: usize, y: usize, [red, green, blue, alpha]: [f32; 4]) {
        let index = (y * TILE_SIZE + x) % TILE_PIXELS;
        self.colors[index] = Color::new(red, green, blue);
        self.alphas[index] = alpha;
    }

    /// Turns a tile that was shaded in display values into linear light.
    pub fn decode(&mut self, gamma: Gamma, has_alpha: bool, level: SimdLevel) {
        let Self { colors, alphas, film } = self;
        if has_alpha {
            // The curve acts on straight colours, which would lose the highlights in any format.
            colors
                .iter()
                .zip(&mut *alphas)
                .for_each(|(&color, alpha)| *alpha = holding_highlights(color, *alpha));
        }
        let mut albedos: Vec<Color> = film.iter().map(|pixel| pixel.albedo.into()).collect();
        with_simd!(level, simd => {
            gamma.decode(simd, colors, has_alpha.then_some(&alphas[..]));
            gamma.decode(simd, &mut albedos, None);
        });
        // An error grows by the curve's slope. For y = xᵖ, that is p · y / x.
        let replace = |value: &mut [f32; 3], noise: &mut NoiseEstimate, linear: Color| {
            let slope = gamma.exponent() * linear.max_channel() / Color::from(*value).max_channel().max(1e-9);
            *value = linear.to_array();
            noise.standard_error *= slope;
            noise.half_difference *= slope;
        };
        for ((pixel, &color), albedo) in film.iter_mut().zip(colors.iter()).zip(albedos) {
            replace(&mut pixel.color, &mut pixel.color_noise, color);
            replace(&mut pixel.albedo, &mut pixel.albedo_noise, albedo);
        }
    }
}
