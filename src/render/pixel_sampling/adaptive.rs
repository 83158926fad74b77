//! Adaptive antialiasing: a pixel takes all its samples only where the image has contrast.
//!
//! Every pixel of a tile, and of its border, starts with about an eighth of the samples, at positions that
//! differ from its neighbours'. In each later round, a pixel whose samples differ, among themselves or from a
//! neighbour's, doubles its count. Its neighbours are then examined again, so a line too thin for the first
//! samples is followed from wherever it was once seen. Where secondary rays make samples costly, a budget for
//! the tile keeps only the refinements with the highest priority.
//!
//! A pixel that holds a feature too small for its first samples has a pilot aimed at that feature. If the pilot
//! differs from the samples, the pixel takes them all.
//!
//! The thresholds and the budget are heuristics, with no derivation. `tests/rendering/antialiasing.rs` bounds
//! the light that they may lose and the rays that they may cost.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use super::feature_segments::Occupancy;
use super::feature_targets::FeatureTarget;
use super::padded_tile::{Padded, PixelId};
use super::policy::{Pilot, Policy, Request, Rgba, Sample, mean_of};
use crate::integrator::RayCounts;
use crate::math::Vec2;
use crate::rays::{BATCH, boxed_array};
use crate::render::RenderJob;
use crate::render::tile::{TILE_PIXELS, Tile};

/// A pixel starts with `samples / FIRST_ROUND_DIVISOR`, rounded up to a power of two so that they are stratified.
pub const FIRST_ROUND_DIVISOR: u32 = 8;
/// A pixel is refined while `contrast > CONTRAST_THRESHOLD * taken / samples`.
const CONTRAST_THRESHOLD: f32 = 0.3;
/// From this many samples on, `contrast = max(own, NEIGHBOR_WEIGHT * neighborhood)`. Before, it is the
/// neighbourhood's.
const OWN_CONTRAST_SAMPLES: u32 = 4;
const NEIGHBOR_WEIGHT: f32 = 0.35;
/// With `b` reflected and refracted rays for each eye ray, a tile may take a fraction
/// `min(1, BUDGET_FRACTION * (1 + BUDGET_BOUNCES / b))` of its samples.
const BUDGET_FRACTION: f32 = 0.23;
const BUDGET_BOUNCES: f32 = 0.2;
/// A pixel with a pilot takes all its samples if its own contrast exceeds this.
const PILOT_CONTRAST_THRESHOLD: f32 = 0.04;
/// Contrast counts exposed values up to this. Those above white dominate an average, so they are not cut off at 1.
const MAX_CONTRAST_VALUE: f32 = 4.0;

/// The range of some samples in each channel.
#[derive(Clone, Copy)]
struct SampleRange {
    min: Rgba,
    max: Rgba,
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

    /// Returns the largest `√max − √min` of any channel, after exposure. The root is close to sRGB's curve.
    #[inline(always)]
    fn contrast<S: Simd>(self, simd: S, gain: f32) -> f32 {
        let gain = f32x4::load_array(simd, [gain, gain, gain, 1.0]);
        let (min, max) = (f32x4::load_array(simd, self.min) * gain, f32x4::load_array(simd, self.max) * gain);
        (max.min(MAX_CONTRAST_VALUE).sqrt() - min.min(MAX_CONTRAST_VALUE).sqrt()).reduce_max()
    }
}

#[derive(Clone, Copy, Default)]
pub struct AdaptivePixel {
    range: SampleRange,
    sum: Rgba,
    /// This counts the samples that have been requested.
    count: u32,
    /// This is set if the pixel holds a small feature.
    feature: Option<Occupancy>,
}

/// More samples that one pixel needs, if the budget allows.
#[derive(Clone, Copy)]
struct Refinement {
    pixel: PixelId,
    count: u32,
    priority: f32,
}

impl Refinement {
    /// Returns a key that orders refinements by priority, and differs for each pixel.
    fn sort_key(&self) -> u64 {
        u64::from(self.priority.to_bits()) << 16 | self.pixel.index() as u64
    }
}

pub struct Adaptive<'a> {
    job: &'a RenderJob<'a>,
    first_samples: u32,
    targets: Vec<FeatureTarget>,
    refinements: Vec<Refinement>,
    /// These pixels had low contrast, and nothing around them has changed since.
    converged: Box<Padded<bool>>,
    /// The tile may take this many more samples. That is known once the first round is done.
    budget: Option<u32>,
}

impl<'a> Adaptive<'a> {
    pub fn new(job: &'a RenderJob<'a>) -> Self {
        Self {
            job,
            first_samples: (job.settings.samples / FIRST_ROUND_DIVISOR).next_power_of_two(),
            targets: Vec::new(),
            refinements: Vec::new(),
            converged: boxed_array(),
            budget: None,
        }
    }

    /// Returns how many more samples the tile may take, judging by the `rays` that its first ones needed.
    fn initial_budget(&self, rays: RayCounts) -> u32 {
        let bounces_per_sample = (rays.reflect + rays.refract) as f32 / rays.eye as f32;
        let fraction = (BUDGET_FRACTION * (1.0 + BUDGET_BOUNCES / bounces_per_sample)).min(1.0);
        ((fraction * self.job.settings.samples as f32 - self.first_samples as f32) * TILE_PIXELS as f32)
            as u32
    }

    /// Lists a refinement for each pixel whose contrast is too high for its sample count.
    #[inline(always)]
    fn find_refinements<S: Simd>(&mut self, simd: S, pixels: &Padded<AdaptivePixel>) {
        let (max_samples, gain) = (self.job.settings.samples, self.job.settings.exposure_scale);
        self.refinements.clear();
        for &pixel in PixelId::inner() {
            if self.converged[pixel.index()] {
                continue;
            }
            let AdaptivePixel { range, count, feature, .. } = pixels[pixel.index()];
            let [left, right, above, below] = pixel.neighbors();
            let across = pixels[left.index()].range.union(simd, pixels[right.index()].range);
            let down = pixels[above.index()].range.union(simd, pixels[below.index()].range);
            let neighborhood = across.union(simd, down).union(simd, range).contrast(simd, gain);
            let own = range.contrast(simd, gain);
            let contrast = if count < OWN_CONTRAST_SAMPLES {
                neighborhood
            } else {
                own.max(NEIGHBOR_WEIGHT * neighborhood)
            };
            let may_show_feature = match feature {
                None => false,
                Some(Occupancy::CoversAxis) => own > PILOT_CONTRAST_THRESHOLD,
                Some(Occupancy::Unknown) => true,
            };
            if (may_show_feature || contrast * max_samples as f32 > CONTRAST_THRESHOLD * count as f32)
                && (1..max_samples).contains(&count)
            {
                let priority = contrast / count as f32;
                self.refinements.push(Refinement { pixel, count: count.min(max_samples - count), priority });
            } else {
                self.converged[pixel.index()] = true;
            }
        }
        for refinement in &self.refinements {
            for neighbor in refinement.pixel.neighbors() {
                self.converged[neighbor.index()] = false;
            }
        }
    }

    /// Keeps the refinements with the highest priority that fit in half of `budget`, since later rounds may find
    /// greater need. Up to half a batch is spent at once. Returns what is left of the budget.
    fn fit_to_budget(&mut self, budget: u32) -> u32 {
        let allowed = (budget / 2).max(budget.min(BATCH as u32 / 2));
        if self.refinement_samples() > allowed {
            let mut sorted = self.refinements.clone();
            sorted.sort_unstable_by_key(|refinement| std::cmp::Reverse(refinement.sort_key()));
            let mut total = 0;
            let first_rejected = sorted.iter().find(|refinement| {
                total += refinement.count;
                total > allowed
            });
            let cutoff = first_rejected.map(Refinement::sort_key);
            self.refinements.retain(|refinement| Some(refinement.sort_key()) > cutoff);
        }
        budget - self.refinement_samples()
    }

    fn refinement_samples(&self) -> u32 {
        self.refinements.iter().map(|refinement| refinement.count).sum()
    }
}

impl Policy for Adaptive<'_> {
    type Pixel = AdaptivePixel;

    const SCRAMBLE_OFFSET: i32 = 1;

    fn begin(&mut self, tile: Tile, pixels: &mut Padded<AdaptivePixel>, pilots: &mut Vec<Pilot>) {
        pixels.fill(AdaptivePixel::default());
        self.converged.fill(false);
        self.budget = None;
        self.job.feature_targets().get(tile, &mut self.targets);
        for target in &self.targets {
            let (x, y) = target.pixel();
            let pixel = PixelId::at(x, y);
            pixels[pixel.index()].feature = Some(target.occupancy);
            if target.occupancy == Occupancy::CoversAxis {
                let corner = Vec2::new((tile.x + x) as f64, (tile.y + y) as f64);
                pilots.push(Pilot { pixel, position: corner + target.offset() });
            }
        }
    }

    /// A pilot is aimed, so it counts toward the contrast but would bias the colour.
    #[inline(always)]
    fn add_pilot<S: Simd>(&mut self, simd: S, pixels: &mut Padded<AdaptivePixel>, id: PixelId, value: Rgba) {
        let range = &mut pixels[id.index()].range;
        *range = range.union(simd, SampleRange { min: value, max: value });
    }

    #[inline(always)]
    fn first_round<S: Simd>(
        &mut self,
        _simd: S,
        tile: Tile,
        pixels: &mut Padded<AdaptivePixel>,
        round: &mut Vec<Request>,
    ) {
        let (size, count) = (self.job.settings.size, self.first_samples);
        for &pixel in PixelId::with_border() {
            if pixel.is_in_image(tile, size) {
                pixels[pixel.index()].count = count;
                round.push(Request { pixel, first: 0, end: count });
            }
        }
    }

    #[inline(always)]
    fn add<S: Simd>(&self, simd: S, pixel: &mut AdaptivePixel, Sample { value, .. }: Sample) {
        pixel.sum = (f32x4::load_array(simd, pixel.sum) + f32x4::load_array(simd, value)).to_array();
        pixel.range = pixel.range.union(simd, SampleRange { min: value, max: value });
    }

    #[inline(always)]
    fn next_round<S: Simd>(
        &mut self,
        simd: S,
        rays: RayCounts,
        pixels: &mut Padded<AdaptivePixel>,
        round: &mut Vec<Request>,
    ) {
        let budget = self.budget.unwrap_or_else(|| self.initial_budget(rays));
        self.find_refinements(simd, pixels);
        self.budget = Some(self.fit_to_budget(budget));
        for &Refinement { pixel, count, .. } in &self.refinements {
            let taken = &mut pixels[pixel.index()].count;
            round.push(Request { pixel, first: *taken, end: *taken + count });
            *taken += count;
        }
    }

    #[inline(always)]
    fn mean(&self, pixels: &Padded<AdaptivePixel>, id: PixelId) -> Rgba {
        mean_of(pixels[id.index()].sum, pixels[id.index()].count)
    }
}
