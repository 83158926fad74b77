//! Renders one tile at a time, with one sample for each pixel or with antialiasing.

use super::RenderJob;
use super::antialias::{Antialiaser, SharedSamplers};
use super::edge_sampler::EdgeSampler;
use super::monitor::Monitor;
use super::noise_sampler::NoiseSampler;
use super::tile::{TILE_SIZE, Tile, TilePixels, z_order};
use crate::film::Gamma;
use crate::integrator::{Integrator, RayCounts, SampleBlock};
use crate::math::lanes::{F64x8, Simd, SimdLevel, with_simd};
use crate::math::{Mask, Real};
use crate::parallel::{self, PerThread};
use crate::rays::{BLOCK, BLOCKS, boxed_array};

/// This many tiles for each thread, the last, may have their samples shared among threads. Before them no
/// thread is idle, and a thread that keeps to its own tile finds more in its caches.
const SHARED_TILES_PER_THREAD: usize = 32;

/// Renders `tile(0)` to `tile(count - 1)` on all cores, and hands each to `finish` with its index. That
/// returns how many pixels the monitor is to count as done.
pub fn render_tiles(
    job: &RenderJob,
    count: usize,
    tile: &(dyn Fn(usize) -> Tile + Sync),
    monitor: &dyn Monitor,
    finish: &(dyn Fn(usize, Tile, &TilePixels) -> u64 + Sync),
) -> RayCounts {
    // The probes are found once, before every thread would ask for them.
    job.probes();
    let (threads, samplers, helpers) = (parallel::thread_count(), SharedSamplers::new(), PerThread::new());
    let stride = if monitor.is_watched() && job.sample_pattern.len() > 1 { golden_stride(count) } else { 1 };
    let counts = parallel::distribute(count, |turns| {
        // In a batch the other threads are busy, and a worker often finds no tile left.
        let (mut renderer, mut noise_sampler) = (None, None);
        for turn in turns.take_while(|_| !monitor.is_cancelled()) {
            let index = (turn as u64 * stride % count as u64) as usize;
            let (tile, is_shared) =
                (tile(index), threads > 1 && count - turn <= SHARED_TILES_PER_THREAD * threads);
            let restored = monitor.restore(tile);
            let pixels = if let Some(pixels) = &restored {
                pixels
            } else if job.measures_noise() {
                let (sampler, pixels) =
                    noise_sampler.get_or_insert_with(|| (NoiseSampler::new(job), TilePixels::new()));
                sampler.render(tile, is_shared.then_some(&helpers), pixels);
                &**pixels
            } else {
                renderer
                    .get_or_insert_with(|| TileRenderer::new(job))
                    .render(tile, is_shared.then_some(&samplers))
            };
            monitor.finish(tile, pixels, finish(index, tile, pixels), restored.is_some());
        }
        renderer.map(|renderer| renderer.counts()).or(noise_sampler.map(|(sampler, _)| sampler.counts()))
    });
    counts.into_iter().flatten().sum()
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
    ((0.618_034 * count as f64) as u64..=count as u64).find(is_coprime).unwrap_or(1)
}

/// One thread's working memory for rendering tiles.
pub struct TileRenderer<'a> {
    integrator: Integrator<'a>,
    samples: Box<[SampleBlock; BLOCKS]>,
    antialiaser: Option<Antialiaser<'a>>,
    edge_sampler: Option<EdgeSampler<'a>>,
    alpha: bool,
    gamma: Option<Gamma>,
    simd: SimdLevel,
    pixels: Box<TilePixels>,
}

impl<'a> TileRenderer<'a> {
    pub fn new(job: &'a RenderJob<'a>) -> Self {
        let is_antialiased = job.sample_pattern.len() > 1;
        let edge_sampler = job
            .contrast
            .filter(|_| is_antialiased && job.adaptive)
            .map(|contrast| EdgeSampler::new(job, contrast));
        let antialiaser = (is_antialiased && edge_sampler.is_none()).then(|| Antialiaser::new(job));
        Self {
            integrator: Integrator::new(&job.scene),
            samples: boxed_array(),
            antialiaser,
            edge_sampler,
            alpha: job.layout.alpha,
            gamma: job.scene.gamma,
            simd: job.simd,
            pixels: TilePixels::new(),
        }
    }

    fn counts(&self) -> RayCounts {
        self.integrator.counts()
    }

    fn render(&mut self, tile: Tile, samplers: Option<&SharedSamplers<'a>>) -> &TilePixels {
        with_simd!(self.simd, simd => match &mut self.antialiaser {
            Some(antialiaser) => antialiaser.render(simd, tile, &mut self.integrator, samplers, &mut self.pixels),
            None if let Some(edges) = &mut self.edge_sampler => edges.render(simd, tile, &mut self.integrator, &mut self.pixels),
            None => self.sample_centers(simd, tile),
        });
        if let Some(gamma) = self.gamma {
            let TilePixels { colors, alphas, .. } = &mut *self.pixels;
            with_simd!(self.simd, simd => gamma.decode(simd, colors, self.alpha.then_some(&alphas[..])));
        }
        &self.pixels
    }

    /// Estimates the tile's relative cost from the rays that 16 samples of it need.
    pub fn estimate_cost(&mut self, tile: Tile) -> u64 {
        const PROBES: usize = 2 * BLOCK;
        for probe in 0..PROBES {
            // The probes form a lattice with one in each of 16 rows and columns.
            let position =
                |step: usize, side: usize| ((step % PROBES) as f64 + 0.5) / PROBES as f64 * side as f64;
            let (block, lane) = (&mut self.samples[probe / BLOCK], probe % BLOCK);
            block.x[lane] = tile.x as f64 + position(7 * probe + 2, tile.width);
            block.y[lane] = tile.y as f64 + position(probe, tile.height);
            block.live = u8::MAX;
        }
        let total = |rays: RayCounts| rays.eye + rays.reflect + rays.refract + rays.shadow;
        let before = total(self.counts());
        with_simd!(self.simd, simd => {
            self.integrator.trace(simd, &self.samples[..PROBES / BLOCK]);
        });
        (total(self.counts()) - before) * (tile.width * tile.height) as u64
    }

    #[inline(always)]
    fn sample_centers<S: Simd>(&mut self, simd: S, tile: Tile) {
        let lanes_x = F64x8::load(simd, &std::array::from_fn(|lane| z_order(lane).0 as f64 + 0.5));
        let lanes_y = F64x8::load(simd, &std::array::from_fn(|lane| z_order(lane).1 as f64 + 0.5));
        let to_f64 = |value: usize| value as u32 as f64;
        let (right, bottom) =
            (lanes_x.constant(to_f64(tile.x + tile.width)), lanes_x.constant(to_f64(tile.y + tile.height)));
        for (block, samples) in self.samples.iter_mut().enumerate() {
            let (x, y) = z_order(block * BLOCK);
            let (x, y) = (
                lanes_x + lanes_x.constant(to_f64(tile.x + x)),
                lanes_y + lanes_x.constant(to_f64(tile.y + y)),
            );
            (samples.x, samples.y, samples.live) =
                (x.array(), y.array(), (x.less(right) & y.less(bottom)).bits());
        }
        let blocks = self.integrator.trace(simd, &*self.samples);
        for (block, colors) in blocks.iter().enumerate() {
            let (left, top) = z_order(block * BLOCK);
            for lane in 0..BLOCK {
                let (x, y) = z_order(lane);
                self.pixels.colors[((top + y) * TILE_SIZE + left + x) % (TILE_SIZE * TILE_SIZE)] =
                    colors.color.get(lane);
            }
        }
        if self.alpha {
            self.pixels.mask_background(blocks);
        }
    }
}
