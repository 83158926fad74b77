//! The loop that samples a tile under any policy.

use super::padded_tile::{Padded, PixelId};
use super::policy::{Pilot, Policy, Request};
use super::queue::{SampleQueue, SharedQueues};
use crate::integrator::RayCounts;
use crate::math::lanes::{Simd, SimdLevel, with_simd};
use crate::rays::boxed_array;
use crate::render::RenderJob;
use crate::render::tile::{TILE_SIZE, Tile, TilePixels};

/// One thread's working memory for sampling tiles.
pub trait TileSampler<'a> {
    /// Sets each pixel of `result` to the mean of its samples, and returns the rays that they needed. If there
    /// are `shared` queues, other threads may help.
    fn sample(&mut self, tile: Tile, shared: Option<&SharedQueues<'a>>, result: &mut TilePixels)
    -> RayCounts;
}

pub struct Rounds<'a, P: Policy> {
    policy: P,
    queue: SampleQueue<'a>,
    simd: SimdLevel,
    pixels: Box<Padded<P::Pixel>>,
    pilots: Vec<Pilot>,
    round: Vec<Request>,
}

impl<'a, P: Policy> Rounds<'a, P> {
    pub fn new(job: &'a RenderJob<'a>, policy: P) -> Self {
        Self {
            policy,
            queue: SampleQueue::new(job),
            simd: job.simd,
            pixels: boxed_array(),
            pilots: Vec::new(),
            round: Vec::new(),
        }
    }

    #[inline(always)]
    fn run<S: Simd>(
        &mut self,
        simd: S,
        tile: Tile,
        shared: Option<&SharedQueues<'a>>,
        result: &mut TilePixels,
    ) {
        let Self { policy, queue, pixels, pilots, round, .. } = self;
        pilots.clear();
        policy.begin(tile, pixels, pilots);
        queue.trace_pilots(simd, policy, pilots, pixels);
        policy.first_round(simd, tile, pixels, round);
        while !round.is_empty() {
            queue.trace_round(simd, policy, tile, round, pixels, shared);
            round.clear();
            policy.next_round(simd, queue.counts(), pixels, round);
        }
        for y in 0..TILE_SIZE {
            for x in 0..TILE_SIZE {
                result.set(x, y, policy.mean(pixels, PixelId::at(x, y)));
            }
        }
        result.film = policy.film(pixels);
    }
}

impl<'a, P: Policy> TileSampler<'a> for Rounds<'a, P> {
    fn sample(
        &mut self,
        tile: Tile,
        shared: Option<&SharedQueues<'a>>,
        result: &mut TilePixels,
    ) -> RayCounts {
        with_simd!(self.simd, simd => self.run(simd, tile, shared, result));
        self.queue.take_counts()
    }
}
