//! What a way of sampling pixels must decide.

use super::padded_tile::{Padded, PixelId};
use crate::film::FilmPixel;
use crate::integrator::{Guides, RayCounts};
use crate::math::Vec2;
use crate::math::lanes::Simd;
use crate::render::tile::Tile;

/// A premultiplied colour and its alpha, which is 1 unless the image is transparent.
pub type Rgba = [f32; 4];

/// Asks for a pixel's samples numbered `first..end`.
#[derive(Clone, Copy)]
pub struct Request {
    pub pixel: PixelId,
    pub first: u32,
    pub end: u32,
}

/// One ray through a chosen place, traced before the first round to find where samples are needed.
#[derive(Clone, Copy)]
pub struct Pilot {
    pub pixel: PixelId,
    /// This is in pixels from the full image's top left corner.
    pub position: Vec2,
}

/// A sample that has been traced.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub value: Rgba,
    /// The sample lies at this entry of the job's pattern.
    pub pattern_index: u32,
    /// Only a job that is denoised has guides.
    pub guides: Option<&'a Guides>,
}

/// Names the samples of one tile after another. The methods are called in the order in which they stand here.
/// Those that are generic over `Simd` must be `#[inline(always)]`.
pub trait Policy: Sync {
    /// What is kept of one pixel's samples. Other threads may add to a copy.
    type Pixel: Copy + Default + Send + Sync;

    /// A pixel's samples are shuffled by a hash of its column and row, each plus this. Any value is as good,
    /// but another would change the images of earlier releases.
    const SCRAMBLE_OFFSET: i32 = 0;

    /// Forgets the last tile, and lists this one's pilots.
    fn begin(&mut self, tile: Tile, pixels: &mut Padded<Self::Pixel>, pilots: &mut Vec<Pilot>);

    /// Takes what a pilot has found.
    #[inline(always)]
    fn add_pilot<S: Simd>(
        &mut self,
        _simd: S,
        _pixels: &mut Padded<Self::Pixel>,
        _id: PixelId,
        _value: Rgba,
    ) {
    }

    /// Lists the first samples. A round has at most one request for each pixel.
    fn first_round<S: Simd>(
        &mut self,
        simd: S,
        tile: Tile,
        pixels: &mut Padded<Self::Pixel>,
        round: &mut Vec<Request>,
    );

    /// Adds a sample to its pixel. A pixel's samples arrive in order.
    fn add<S: Simd>(&self, simd: S, pixel: &mut Self::Pixel, sample: Sample);

    /// Lists the next samples, or none if the tile is done. The tile has needed `rays` so far.
    fn next_round<S: Simd>(
        &mut self,
        simd: S,
        rays: RayCounts,
        pixels: &mut Padded<Self::Pixel>,
        round: &mut Vec<Request>,
    );

    /// Returns the mean of a pixel's samples.
    fn mean(&self, pixels: &Padded<Self::Pixel>, id: PixelId) -> Rgba;

    /// Returns the tile's pixels in rows for the denoiser, if the job is denoised.
    fn film(&self, _pixels: &Padded<Self::Pixel>) -> Vec<FilmPixel> {
        Vec::new()
    }
}

#[inline(always)]
pub fn zip_channels(a: Rgba, b: Rgba, operator: impl Fn(f32, f32) -> f32) -> Rgba {
    [operator(a[0], b[0]), operator(a[1], b[1]), operator(a[2], b[2]), operator(a[3], b[3])]
}

#[inline(always)]
pub fn mean_of(sum: Rgba, count: u32) -> Rgba {
    zip_channels(sum, [count as f32; 4], |sum, count| sum / count)
}
