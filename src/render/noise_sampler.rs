//! Samples a tile while measuring its noise, for a noise limit or for the denoiser.
//!
//! Samples come in rounds. One task takes all of a pixel's samples in a round, in order, and a tile reads
//! nothing of any other, so its pixels are the same on any thread or shard.

use super::RenderJob;
use super::pixel_sums::PixelSums;
use super::stopping::StoppingRule;
use super::tile::{TILE_SIZE, Tile, TilePixels, z_order};
use crate::color::Color;
use crate::film::{FilmPixel, Gamma, NoiseEstimate};
use crate::integrator::{Integrator, RayCounts, SampleBlock};
use crate::math::lanes::with_simd;
use crate::parallel::{self, PerThread};
use crate::rays::{BATCH, BLOCK, BLOCKS, boxed_array};
use crate::sampling::index_scramble;

/// A shared round is cut into tasks of about this many samples.
const TASK_SAMPLES: usize = 4 * BATCH;

/// One thread's working memory.
pub struct NoiseSampler<'a> {
    job: &'a RenderJob<'a>,
    integrator: Integrator<'a>,
    /// These samples are queued for tracing, and `owners` has the index of each one's pixel.
    samples: Box<[SampleBlock; BLOCKS]>,
    owners: Vec<u16>,
}

impl<'a> NoiseSampler<'a> {
    pub fn new(job: &'a RenderJob<'a>) -> Self {
        let mut integrator = Integrator::new(&job.scene);
        if job.denoise {
            integrator.prepare_for_denoising(job.sample_pattern.len() as u32);
        }
        Self { job, integrator, samples: boxed_array(), owners: Vec::new() }
    }

    pub fn counts(&self) -> RayCounts {
        self.integrator.counts()
    }

    /// Renders a tile. If there are `helpers`, large rounds are shared among all threads.
    pub fn render(&mut self, tile: Tile, helpers: Option<&PerThread<Self>>, result: &mut TilePixels) {
        let RenderJob { exposure_scale, tonemap, .. } = *self.job;
        let max_samples = self.job.sample_pattern.len() as u32;
        let rule =
            self.job.noise.map(|max_error| StoppingRule { max_error, max_samples, exposure_scale, tonemap });
        let first_round = rule.map_or(max_samples, StoppingRule::min_samples);
        let start = |index: usize| {
            let (x, y) = (index % TILE_SIZE, index / TILE_SIZE);
            let mut pixel = PixelSums::new([(tile.x + x) as u32, (tile.y + y) as u32]);
            if x < tile.width && y < tile.height {
                pixel.request(first_round);
            }
            pixel
        };
        let mut pixels: Vec<PixelSums> = (0..BATCH).map(start).collect();
        while self.take_round(&mut pixels, helpers)
            && let Some(rule) = rule
        {
            rule.request_more(&mut pixels);
        }

        let camera = &self.job.scene.camera;
        let depth = |distance: f64| {
            let scaled = if camera.position().is_some() { libm::log(distance) } else { distance };
            (scaled / camera.pixel_width(1.0)).clamp(-1e12, 1e12)
        };
        result.film = vec![FilmPixel::default(); if self.job.denoise { BATCH } else { 0 }];
        for (index, pixel) in pixels.iter().enumerate().filter(|(_, pixel)| pixel.count > 0) {
            let [red, green, blue, alpha] = pixel.mean();
            (result.colors[index], result.alphas[index]) = (Color::new(red, green, blue), alpha);
            if let Some(film_pixel) = result.film.get_mut(index) {
                *film_pixel = pixel.film_pixel(depth);
            }
        }
        if let Some(gamma) = self.job.scene.gamma {
            self.decode(gamma, result);
        }
    }

    /// Turns a tile that was shaded in display values into linear light.
    fn decode(&self, gamma: Gamma, TilePixels { colors, alphas, film }: &mut TilePixels) {
        let mut albedos: Vec<Color> = film.iter().map(|pixel| pixel.albedo.into()).collect();
        with_simd!(self.job.simd, simd => {
            gamma.decode(simd, colors, self.job.layout.alpha.then_some(&alphas[..]));
            gamma.decode(simd, &mut albedos, None);
        });
        // An error grows by the curve's slope, which for a power is the exponent times output over input.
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

    /// Takes all pending samples, and returns whether there were any.
    fn take_round(&mut self, pixels: &mut [PixelSums], helpers: Option<&PerThread<Self>>) -> bool {
        let mut by_row: Vec<_> = pixels.iter_mut().map(Some).collect();
        let in_z_order = (0..BATCH).map(z_order).filter_map(|(x, y)| by_row[y * TILE_SIZE + x].take());
        let mut pending: Vec<&mut PixelSums> =
            in_z_order.filter(|pixel| !pixel.pending().is_empty()).collect();
        let (job, total) = (self.job, pending.iter().map(|pixel| pixel.pending().len()).sum::<usize>());
        match helpers.filter(|_| total >= 2 * TASK_SAMPLES) {
            None => self.take_samples(&mut pending),
            Some(helpers) => {
                let task_pixels = pending.len().div_ceil(total / TASK_SAMPLES);
                let counts = parallel::map(pending.chunks_mut(task_pixels), |pixels| {
                    helpers.with(
                        || Self::new(job),
                        |helper| {
                            helper.take_samples(pixels);
                            std::mem::take(helper.integrator.counts_mut())
                        },
                    )
                });
                *self.integrator.counts_mut() = self.counts() + counts.into_iter().sum();
            }
        }
        total > 0
    }

    fn take_samples(&mut self, pixels: &mut [&mut PixelSums]) {
        let pattern = &self.job.sample_pattern[..];
        for owner in 0..pixels.len() {
            let [x, y] = pixels[owner].position;
            let scramble = index_scramble(x, y, pattern.len());
            for sample_index in pixels[owner].pending().map(|sample| sample ^ scramble) {
                let (queued, offset) = (self.owners.len(), pattern[sample_index as usize]);
                let (block, lane) = (&mut self.samples[queued / BLOCK], queued % BLOCK);
                (block.x[lane], block.y[lane]) = (f64::from(x) + offset.x, f64::from(y) + offset.y);
                block.sample_index[lane] = sample_index;
                self.owners.push(owner as u16);
                if self.owners.len() == BATCH {
                    self.trace(pixels);
                }
            }
        }
        if !self.owners.is_empty() {
            self.trace(pixels);
        }
    }

    /// Traces the queued samples, and adds them to their pixels.
    #[inline(never)]
    fn trace(&mut self, pixels: &mut [&mut PixelSums]) {
        let (job, count) = (self.job, self.owners.len());
        let samples = &mut self.samples[..count.div_ceil(BLOCK)];
        for (index, block) in samples.iter_mut().enumerate() {
            block.live = u8::MAX >> ((index + 1) * BLOCK).saturating_sub(count);
        }
        let backdrop = f64::from(FilmPixel::BACKDROP / job.exposure_scale);
        with_simd!(job.simd, simd => {
            self.integrator.trace(simd, samples);
            let (blocks, guides) = self.integrator.results();
            for (index, &owner) in self.owners.iter().enumerate() {
                let (block, lane) = (&blocks[index / BLOCK], index % BLOCK);
                let sample =
                    if job.layout.alpha { block.premultiplied(lane) } else { block.color.get(lane).extend(1.0) };
                pixels[usize::from(owner)].add(sample, backdrop, guides.get(index));
            }
        });
        self.owners.clear();
    }
}
