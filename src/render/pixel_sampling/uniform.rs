//! The policy under which every pixel takes all its samples, in one round.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use super::padded_tile::{Padded, PixelId};
use super::policy::{Pilot, Policy, Request, Rgba, Sample, mean_of};
use crate::integrator::RayCounts;
use crate::render::RenderJob;
use crate::render::tile::Tile;

pub struct Uniform {
    size: [u32; 2],
    samples: u32,
}

impl Uniform {
    pub fn new(job: &RenderJob) -> Self {
        Self { size: job.settings.size, samples: job.settings.samples }
    }
}

impl Policy for Uniform {
    /// This is the sum of the pixel's samples.
    type Pixel = Rgba;

    const SCRAMBLE_OFFSET: i32 = 1;

    fn begin(&mut self, _tile: Tile, sums: &mut Padded<Rgba>, _pilots: &mut Vec<Pilot>) {
        sums.fill([0.0; 4]);
    }

    #[inline(always)]
    fn first_round<S: Simd>(
        &mut self,
        _simd: S,
        tile: Tile,
        _sums: &mut Padded<Rgba>,
        round: &mut Vec<Request>,
    ) {
        for &pixel in PixelId::inner() {
            if pixel.is_in_image(tile, self.size) {
                round.push(Request { pixel, first: 0, end: self.samples });
            }
        }
    }

    #[inline(always)]
    fn add<S: Simd>(&self, simd: S, sum: &mut Rgba, sample: Sample) {
        *sum = (f32x4::load_array(simd, *sum) + f32x4::load_array(simd, sample.value)).to_array();
    }

    #[inline(always)]
    fn next_round<S: Simd>(&mut self, _: S, _: RayCounts, _: &mut Padded<Rgba>, _: &mut Vec<Request>) {}

    #[inline(always)]
    fn mean(&self, sums: &Padded<Rgba>, id: PixelId) -> Rgba {
        mean_of(sums[id.index()], self.samples)
    }
}
