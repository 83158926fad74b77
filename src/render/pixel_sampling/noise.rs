//! The policy that measures each pixel's noise, for a noise limit or for the denoiser.

use super::padded_tile::{Padded, PixelId};
use super::pixel_sums::PixelSums;
use super::policy::{Pilot, Policy, Request, Rgba, Sample};
use super::stopping::StoppingRule;
use crate::film::FilmPixel;
use crate::integrator::RayCounts;
use crate::math::lanes::Simd;
use crate::render::RenderJob;
use crate::render::tile::{TILE_PIXELS, TILE_SIZE, Tile, z_order};

/// Depths are clamped to this, so that their differences stay finite in single precision.
const MAX_DEPTH: f64 = 1e12;

pub struct Noise<'a> {
    job: &'a RenderJob<'a>,
    /// Without a rule, every pixel takes all its samples in one round.
    rule: Option<StoppingRule>,
    /// This is [`FilmPixel::BACKDROP`] before exposure.
    backdrop: f64,
}

impl<'a> Noise<'a> {
    pub fn new(job: &'a RenderJob<'a>, max_error: Option<f32>) -> Self {
        let settings = &job.settings;
        let rule = max_error.map(|max_error| StoppingRule {
            max_error,
            max_samples: settings.samples,
            exposure_scale: settings.exposure_scale,
            tonemap: settings.tonemap,
        });
        Self { job, rule, backdrop: f64::from(FilmPixel::BACKDROP / settings.exposure_scale) }
    }

    /// Takes a distance to the scale of [`FilmPixel::depth`].
    fn depth(&self, distance: f64) -> f64 {
        let camera = &self.job.scene.camera;
        let scaled = if camera.position().is_some() { libm::log(distance) } else { distance };
        (scaled / camera.pixel_width(1.0)).clamp(-MAX_DEPTH, MAX_DEPTH)
    }
}

impl Policy for Noise<'_> {
    type Pixel = PixelSums;

    fn begin(&mut self, _tile: Tile, pixels: &mut Padded<PixelSums>, _pilots: &mut Vec<Pilot>) {
        pixels.fill(PixelSums::default());
    }

    #[inline(always)]
    fn first_round<S: Simd>(
        &mut self,
        _simd: S,
        tile: Tile,
        pixels: &mut Padded<PixelSums>,
        round: &mut Vec<Request>,
    ) {
        let end = self.rule.map_or(self.job.settings.samples, StoppingRule::min_samples);
        for &pixel in PixelId::inner() {
            if pixel.is_in_image(tile, self.job.settings.size) {
                pixels[pixel.index()].prepare_for(end);
                round.push(Request { pixel, first: 0, end });
            }
        }
    }

    #[inline(always)]
    fn add<S: Simd>(&self, _simd: S, pixel: &mut PixelSums, sample: Sample) {
        pixel.add(sample.value, self.backdrop, sample.guides);
    }

    #[inline(always)]
    fn next_round<S: Simd>(
        &mut self,
        _simd: S,
        _rays: RayCounts,
        pixels: &mut Padded<PixelSums>,
        round: &mut Vec<Request>,
    ) {
        let Some(rule) = self.rule else { return };
        let is_noisy = rule.find_noisy(pixels);
        for (x, y) in (0..TILE_PIXELS).map(z_order) {
            if is_noisy[y * TILE_SIZE + x] {
                let pixel = PixelId::at(x, y);
                let first = pixels[pixel.index()].count;
                let end = (2 * first).min(rule.max_samples);
                pixels[pixel.index()].prepare_for(end);
                round.push(Request { pixel, first, end });
            }
        }
    }

    fn mean(&self, pixels: &Padded<PixelSums>, id: PixelId) -> Rgba {
        let pixel = &pixels[id.index()];
        if pixel.count > 0 { pixel.mean() } else { [0.0; 4] }
    }

    fn film(&self, pixels: &Padded<PixelSums>) -> Vec<FilmPixel> {
        if !self.job.sampling.is_denoised() {
            return Vec::new();
        }
        let film_pixel = |index: usize| {
            let pixel = &pixels[PixelId::in_rows(index).index()];
            if pixel.count > 0 {
                pixel.film_pixel(|distance| self.depth(distance))
            } else {
                FilmPixel::default()
            }
        };
        (0..TILE_PIXELS).map(film_pixel).collect()
    }
}
