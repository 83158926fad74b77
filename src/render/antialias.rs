//! Adaptive antialiasing: a pixel takes all its samples only where the image has contrast.
//!
//! Every pixel of a tile, and of a one-pixel border around it, starts with about an eighth of the
//! samples, at positions that differ from its neighbours'. In each later round, a pixel whose samples
//! differ, among themselves or from a neighbour's, doubles its count. Its neighbours are then examined
//! again, so a line too thin for the first samples is followed from wherever it was once seen. Where
//! secondary rays make samples costly, a budget for the tile keeps only the requests with the highest
//! priority. A tile reads nothing of any other, so its pixels are the same on any thread or shard.
//!
//! A pixel that holds something too small for its first samples has a probe, a ray aimed at that thing. If
//! the probe differs from the samples, the pixel takes them all.
//!
//! A large round may be shared among threads. One task takes all of a pixel's samples in that round, in
//! order, so the sums are the same.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use super::RenderJob;
use super::probes::Probe;
use super::streaks::Aim;
use super::tile::{TILE_SIZE, Tile, TilePixels, z_order};
use crate::color::Color;
use crate::integrator::{ColorBlock, Integrator, RayCounts, SampleBlock};
use crate::math::lanes::with_simd;
use crate::parallel::{self, PerThread};
use crate::rays::{BATCH, BLOCK, BLOCKS, boxed_array};
use crate::sampling::index_scramble;

/// A tile is padded with a border of one pixel, so that edges are seen from both sides.
const PADDED_SIZE: usize = TILE_SIZE + 2;
/// A pixel takes more samples while its contrast exceeds this times the fraction that it has taken.
const CONTRAST_THRESHOLD: f32 = 0.3;
/// Once a pixel has four samples, the contrast with its neighbours is weighted by this.
const NEIGHBOR_WEIGHT: f32 = 0.35;
/// Reflected and refracted rays are costly. Where there are many, a tile takes about this fraction of
/// its samples, and spends them on its strongest edges.
const BOUNCE_BUDGET_FRACTION: f32 = 0.23;
/// A pixel with a probe takes all its samples if its contrast exceeds this.
const PROBE_THRESHOLD: f32 = 0.04;
/// A shared round is cut into tasks of up to this many samples, or of one pixel that wants more.
const TASK_SAMPLES: u32 = 4 * BATCH as u32;

/// Each thread's working memory for its tasks of shared rounds.
pub type SharedSamplers<'a> = PerThread<(Antialiaser<'a>, Integrator<'a>)>;

/// The range of some samples in each channel. The last is alpha, or 0 if the image has none.
#[derive(Clone, Copy)]
struct SampleRange {
    min: [f32; 4],
    max: [f32; 4],
}

impl Default for SampleRange {
    fn default() -> Self {
        Self { min: [f32::INFINITY; 4], max: [0.0; 4] }
    }
}

impl SampleRange {
    #[inline(always)]
    fn union<S: Simd>(self, simd: S, other: Self) -> Self {
        Self {
            min: f32x4::load_array(simd, self.min).min(other.min).to_array(),
            max: f32x4::load_array(simd, self.max).max(other.max).to_array(),
        }
    }

    /// Returns the largest range of any channel, roughly as displayed. Values above white still count,
    /// because they dominate an average.
    #[inline(always)]
    fn contrast<S: Simd>(self, simd: S, gain: f32) -> f32 {
        let gain = f32x4::load_array(simd, [gain, gain, gain, 1.0]);
        let (min, max) = (f32x4::load_array(simd, self.min) * gain, f32x4::load_array(simd, self.max) * gain);
        (max.min(4.0).sqrt() - min.min(4.0).sqrt()).reduce_max()
    }
}

#[derive(Clone, Copy, Default)]
struct Pixel {
    range: SampleRange,
    sum: [f32; 4],
    sample_count: u32,
    probe: Option<Aim>,
}

/// A request for more samples of one pixel.
#[derive(Clone, Copy)]
struct SampleRequest {
    pixel: u16,
    count: u32,
    priority: f32,
}

impl SampleRequest {
    /// Returns a key that orders requests by priority, and differs for each pixel.
    fn sort_key(&self) -> u64 {
        u64::from(self.priority.to_bits()) << 16 | u64::from(self.pixel)
    }
}

pub struct Antialiaser<'a> {
    job: &'a RenderJob<'a>,
    pixels: Box<[Pixel; PADDED_SIZE * PADDED_SIZE]>,
    /// This lists the tile's pixels in Z order, then the border's.
    order: Vec<u16>,
    requests: Vec<SampleRequest>,
    probes: Vec<Probe>,
    /// These pixels had low contrast, and nothing around them has changed since.
    converged: Box<[bool; PADDED_SIZE * PADDED_SIZE]>,
    /// These samples are queued for tracing, and `sample_pixels` has the pixel of each.
    samples: Box<[SampleBlock; BLOCKS]>,
    sample_pixels: Box<[u16; BATCH]>,
}

impl<'a> Antialiaser<'a> {
    pub fn new(job: &'a RenderJob<'a>) -> Self {
        let inner = (0..TILE_SIZE * TILE_SIZE).map(z_order).map(|(x, y)| (x + 1, y + 1));
        let rows = [0, PADDED_SIZE - 1].into_iter().flat_map(|y| (1..=TILE_SIZE).map(move |x| (x, y)));
        let border = rows.clone().chain(rows.map(|(x, y)| (y, x)));
        let order = inner.chain(border).map(|(x, y)| (y * PADDED_SIZE + x) as u16).collect();
        Self {
            job,
            pixels: boxed_array(),
            order,
            requests: Vec::new(),
            probes: Vec::new(),
            converged: boxed_array(),
            samples: boxed_array(),
            sample_pixels: boxed_array(),
        }
    }

    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        tile: Tile,
        integrator: &mut Integrator,
        samplers: Option<&SharedSamplers<'a>>,
        result: &mut TilePixels,
    ) {
        let max_samples = self.job.sample_pattern.len() as u32;
        let probe_map = self.job.probes();
        let adaptive = probe_map.is_some();
        let (pixels, count) = if adaptive {
            (self.order.len(), (max_samples / 8).next_power_of_two())
        } else {
            (TILE_SIZE * TILE_SIZE, max_samples)
        };
        self.request_initial_samples(tile, pixels, count);
        let (before, mut budget) = (integrator.counts(), None);
        if let Some(probe_map) = probe_map {
            probe_map.get(tile, &mut self.probes);
            self.trace_probes(simd, tile, integrator);
        }
        while !self.requests.is_empty() {
            match samplers.filter(|_| self.requested_samples() >= 2 * TASK_SAMPLES) {
                Some(samplers) => self.share_samples(tile, samplers, integrator.counts_mut()),
                None => self.take_samples(simd, tile, integrator),
            }
            if adaptive {
                let budget = budget.get_or_insert_with(|| self.budget(before, integrator.counts(), count));
                self.request_refinement(simd);
                self.apply_budget(budget);
            }
        }
        let inner =
            |index: usize| &self.pixels[(index / TILE_SIZE + 1) * PADDED_SIZE + index % TILE_SIZE + 1];
        if self.job.layout.alpha {
            result.alphas =
                std::array::from_fn(|index| inner(index).sum[3] / inner(index).sample_count as f32);
        }
        for (index, color) in result.colors.iter_mut().enumerate() {
            let pixel = inner(index);
            *color = Color::new(pixel.sum[0], pixel.sum[1], pixel.sum[2])
                .map(|sum| sum / pixel.sample_count as f32);
        }
    }

    /// Resets the tile, and requests `count` samples of each of the first `pixels` that is in the
    /// image.
    fn request_initial_samples(&mut self, tile: Tile, pixels: usize, count: u32) {
        self.pixels.fill(Pixel::default());
        self.converged.fill(false);
        let [width, height] = self.job.size.map(|side| side as usize);
        let in_image = |&&pixel: &&u16| {
            (1..=width).contains(&(tile.x + usize::from(pixel) % PADDED_SIZE))
                && (1..=height).contains(&(tile.y + usize::from(pixel) / PADDED_SIZE))
        };
        self.requests.extend(self.order[..pixels].iter().filter(in_image).map(|&pixel| SampleRequest {
            pixel,
            count,
            priority: 0.0,
        }));
    }

    /// Adds the probes to their pixels' ranges. They are aimed, so they do not count toward the colours.
    #[inline(always)]
    fn trace_probes<S: Simd>(&mut self, simd: S, tile: Tile, integrator: &mut Integrator) {
        let mut queued = 0;
        for probe in &self.probes {
            let ((x, y), offset) = (probe.pixel(), probe.offset());
            let pixel = (y + 1) * PADDED_SIZE + x + 1;
            self.pixels[pixel].probe = Some(probe.aim);
            if probe.aim == Aim::Sure {
                let (block, lane) = (&mut self.samples[queued / BLOCK], queued % BLOCK);
                (block.x[lane], block.y[lane]) =
                    ((tile.x + x) as f64 + offset.x, (tile.y + y) as f64 + offset.y);
                (block.sample_index[lane], self.sample_pixels[queued]) = (0, pixel as u16);
                queued += 1;
            }
        }
        if queued > 0 {
            self.trace(simd, queued, integrator);
        }
        self.sample_pixels[..queued].iter().for_each(|&pixel| self.pixels[usize::from(pixel)].sum = [0.0; 4]);
    }

    /// Returns how many more samples the tile may take, judging by the rays that its initial samples
    /// needed.
    fn budget(&self, before: RayCounts, after: RayCounts, initial_samples: u32) -> u32 {
        let bounces_per_sample = (after.reflect + after.refract - before.reflect - before.refract) as f32
            / (after.eye - before.eye) as f32;
        let fraction = (BOUNCE_BUDGET_FRACTION * (1.0 + 0.2 / bounces_per_sample)).min(1.0);
        ((fraction * self.job.sample_pattern.len() as f32 - initial_samples as f32)
            * (TILE_SIZE * TILE_SIZE) as f32) as u32
    }

    /// Requests more samples for each pixel whose contrast is too high for its sample count.
    #[inline(always)]
    fn request_refinement<S: Simd>(&mut self, simd: S) {
        let max_samples = self.job.sample_pattern.len() as u32;
        for &pixel in &self.order[..TILE_SIZE * TILE_SIZE] {
            let index = usize::from(pixel);
            if self.converged[index] {
                continue;
            }
            let (pixels, Pixel { range, sample_count, probe, .. }) = (&self.pixels, self.pixels[index]);
            let neighborhood = pixels[index - 1].range.union(simd, pixels[index + 1].range).union(
                simd,
                pixels[index - PADDED_SIZE].range.union(simd, pixels[index + PADDED_SIZE].range),
            );
            let neighborhood = neighborhood.union(simd, range).contrast(simd, self.job.exposure_scale);
            let own = range.contrast(simd, self.job.exposure_scale);
            let contrast =
                if sample_count < 4 { neighborhood } else { own.max(NEIGHBOR_WEIGHT * neighborhood) };
            let holds_speck = probe.is_some_and(|aim| aim == Aim::Unsure || own > PROBE_THRESHOLD);
            if (holds_speck || contrast * max_samples as f32 > CONTRAST_THRESHOLD * sample_count as f32)
                && (1..max_samples).contains(&sample_count)
            {
                self.requests.push(SampleRequest {
                    pixel,
                    count: sample_count.min(max_samples - sample_count),
                    priority: contrast / sample_count as f32,
                });
            } else {
                self.converged[index] = true;
            }
        }
        for index in self.requests.iter().map(|request| usize::from(request.pixel)) {
            for neighbor in [index - 1, index + 1, index - PADDED_SIZE, index + PADDED_SIZE] {
                self.converged[neighbor] = false;
            }
        }
    }

    /// Deducts the requests from `budget`. If they would take more than half of it, only those with the
    /// highest priority are kept, since later rounds may find greater need.
    fn apply_budget(&mut self, budget: &mut u32) {
        let allowed = (*budget / 2).max((*budget).min(BATCH as u32 / 2));
        if self.requested_samples() > allowed {
            let mut sorted = self.requests.clone();
            sorted.sort_unstable_by_key(|request| std::cmp::Reverse(request.sort_key()));
            let mut total = 0;
            let first_rejected = sorted.iter().find(|request| {
                total += request.count;
                total > allowed
            });
            let cutoff = first_rejected.map(SampleRequest::sort_key);
            self.requests.retain(|request| Some(request.sort_key()) > cutoff);
        }
        *budget -= self.requested_samples();
    }

    fn requested_samples(&self) -> u32 {
        self.requests.iter().map(|request| request.count).sum()
    }

    /// Takes the requested samples on all threads, and adds their rays to `counts`.
    #[inline(never)]
    fn share_samples(&mut self, tile: Tile, samplers: &SharedSamplers<'a>, counts: &mut RayCounts) {
        let (job, mut rest) = (self.job, &self.requests[..]);
        let tasks = std::iter::from_fn(|| {
            let mut total = 0;
            let fitting = rest.iter().take_while(|request| {
                total += request.count;
                total <= TASK_SAMPLES
            });
            rest.split_off(..fitting.count().max(1))
        });
        let results = parallel::map(tasks, |requests| {
            let indices = || requests.iter().map(|request| usize::from(request.pixel));
            samplers.with(
                || (Self::new(job), Integrator::new(&job.scene)),
                |(sampler, integrator)| {
                    indices().for_each(|index| sampler.pixels[index] = self.pixels[index]);
                    sampler.requests.extend(requests);
                    with_simd!(job.simd, simd => sampler.take_samples(simd, tile, integrator));
                    let pixels: Vec<_> = indices().map(|index| (index, sampler.pixels[index])).collect();
                    (pixels, std::mem::take(integrator.counts_mut()))
                },
            )
        });
        for (pixels, rays) in results {
            pixels.into_iter().for_each(|(index, pixel)| self.pixels[index] = pixel);
            *counts = *counts + rays;
        }
        self.requests.clear();
    }

    #[inline(always)]
    fn take_samples<S: Simd>(&mut self, simd: S, tile: Tile, integrator: &mut Integrator) {
        let (pattern, mut queued) = (&self.job.sample_pattern[..], 0);
        for index in 0..self.requests.len() {
            let SampleRequest { pixel, count, .. } = self.requests[index];
            let (x, y) = (
                tile.x as u32 + u32::from(pixel % PADDED_SIZE as u16),
                tile.y as u32 + u32::from(pixel / PADDED_SIZE as u16),
            );
            let scramble = index_scramble(x, y, pattern.len()) as usize;
            let first = self.pixels[usize::from(pixel)].sample_count;
            self.pixels[usize::from(pixel)].sample_count += count;
            for sample in first..first + count {
                let (sample_index, block, lane) =
                    (sample as usize ^ scramble, &mut self.samples[queued / BLOCK], queued % BLOCK);
                (block.x[lane], block.y[lane]) = (
                    f64::from(x) - 1.0 + pattern[sample_index].x,
                    f64::from(y) - 1.0 + pattern[sample_index].y,
                );
                block.sample_index[lane] = sample_index as u32;
                self.sample_pixels[queued] = pixel;
                queued += 1;
                if queued == BATCH {
                    self.trace(simd, std::mem::take(&mut queued), integrator);
                }
            }
        }
        self.requests.clear();
        self.trace(simd, queued, integrator);
    }

    #[inline(always)]
    fn trace<S: Simd>(&mut self, simd: S, count: usize, integrator: &mut Integrator) {
        let samples = &mut self.samples[..count.div_ceil(BLOCK)];
        for (index, block) in samples.iter_mut().enumerate() {
            block.live = u8::MAX >> ((index + 1) * BLOCK).saturating_sub(count);
        }
        let blocks = integrator.trace(simd, samples);
        if self.job.layout.alpha {
            self.accumulate::<S, true>(simd, blocks, count);
        } else {
            self.accumulate::<S, false>(simd, blocks, count);
        }
    }

    /// Adds samples to their pixels. With `ALPHA`, one that saw only the background adds nothing.
    #[inline(always)]
    fn accumulate<S: Simd, const ALPHA: bool>(&mut self, simd: S, blocks: &[ColorBlock], count: usize) {
        for (block, sample_pixels) in blocks.iter().zip(self.sample_pixels[..count].chunks(BLOCK)) {
            for (lane, &pixel_index) in sample_pixels.iter().enumerate() {
                let color = block.color.get(lane % BLOCK);
                let sample = match ALPHA {
                    false => color.extend(0.0),
                    true => block.premultiplied(lane % BLOCK),
                };
                let pixel = &mut self.pixels[usize::from(pixel_index)];
                pixel.sum = (f32x4::load_array(simd, pixel.sum) + f32x4::load_array(simd, sample)).to_array();
                pixel.range = pixel.range.union(simd, SampleRange { min: sample, max: sample });
            }
        }
    }
}
