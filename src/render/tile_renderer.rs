//! Hands an image's tiles to the threads, and finishes each one that they have sampled.

use super::RenderJob;
use super::monitor::Monitor;
use super::pixel_sampling::{Sampling, SharedQueues, tile_sampler};
use super::tile::{Tile, TilePixels};
use crate::integrator::RayCounts;
use crate::parallel;

/// The last `SHARED_TILES_PER_THREAD * threads` tiles may have their samples shared among threads. Before them
/// no thread is idle, and a thread that keeps to its own tile finds more in its caches.
const SHARED_TILES_PER_THREAD: usize = 32;
/// This is (√5 − 1) / 2, whose multiples modulo 1 are the most evenly spread.
const INVERSE_GOLDEN_RATIO: f64 = 0.618_034;

/// Renders `tile(0)` to `tile(count - 1)` on all cores, and hands each to `finish` with its index. That
/// returns how many pixels the monitor is to count as done.
pub fn render_tiles(
    job: &RenderJob,
    count: usize,
    tile: &(dyn Fn(usize) -> Tile + Sync),
    monitor: &dyn Monitor,
    finish: &(dyn Fn(usize, Tile, &TilePixels) -> u64 + Sync),
) -> RayCounts {
    if job.sampling == Sampling::Adaptive {
        // The targets are found once, before every thread would ask for them.
        job.feature_targets();
    }
    let threads = parallel::thread_count();
    let shared_queues = SharedQueues::new();
    let stride = if monitor.is_watched() && job.settings.samples > 1 { golden_stride(count) } else { 1 };
    let counts = parallel::distribute(count, |turns| {
        // The sampler is made at the first tile: in a batch of scenes, a worker often finds none left.
        let mut worker = None;
        let mut rays = RayCounts::default();
        for turn in turns.take_while(|_| !monitor.is_cancelled()) {
            let index = (turn as u64 * stride % count as u64) as usize;
            let tile = tile(index);
            let restored = monitor.restore(tile);
            let pixels = if let Some(pixels) = &restored {
                pixels
            } else {
                let (sampler, pixels) = worker.get_or_insert_with(|| (tile_sampler(job), TilePixels::new()));
                let is_shared = threads > 1 && count - turn <= SHARED_TILES_PER_THREAD * threads;
                rays = rays + sampler.sample(tile, is_shared.then_some(&shared_queues), pixels);
                if let Some(gamma) = job.scene.gamma {
                    pixels.decode(gamma, job.layout.alpha, job.simd);
                }
                &*pixels
            };
            monitor.finish(tile, pixels, finish(index, tile, pixels), restored.is_some());
        }
        rays
    });
    counts.into_iter().sum()
}

/// Returns a step that visits all of `count` indices, and spreads any run of them evenly.
fn golden_stride(count: usize) -> u64 {
    let is_coprime = |&stride: &u64| {
        let (mut a, mut b) = (stride, count as u64);
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a == 1
    };
    ((INVERSE_GOLDEN_RATIO * count as f64) as u64..=count as u64).find(is_coprime).unwrap_or(1)
}
