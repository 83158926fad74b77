//! Takes several samples of each pixel, and all of them only where the picture is uneven.
//!
//! Every pixel starts with a few, at places that differ from its neighbours'. One whose samples
//! differ, among themselves or from a neighbour's, doubles its count, and what that finds spreads
//! on: a line too thin for the first samples is followed from wherever it was once seen.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use super::RenderJob;
use super::tile::{SIDE, Tile, TilePixels, z_order};
use crate::color::Color;
use crate::integrator::{ColorBlock, Integrator, RayCounts, SampleBlock};
use crate::rays::{BATCH, BLOCK, BLOCKS, boxed_array};
use crate::sampling::hash;

/// A tile with a border of one pixel, so that edges are seen from both sides.
const SPAN: usize = SIDE + 2;
/// A pixel takes more samples while its contrast exceeds this times the share that it has taken.
const CONTRAST: f32 = 0.3;
/// Once a pixel has four samples they mostly speak for it, and its neighbours count for this much.
const HEARSAY: f32 = 0.35;
/// Reflected and refracted rays are dear. Where there are many, a tile takes about this share of
/// its samples, and spends them on its strongest edges.
const SHARE_WITH_BOUNCES: f32 = 0.23;

/// The range of some samples in each channel. The last is alpha, or 0 if the image has none.
#[derive(Clone, Copy)]
struct Spread {
    darkest: [f32; 4],
    lightest: [f32; 4],
}

impl Default for Spread {
    fn default() -> Self {
        Self { darkest: [f32::INFINITY; 4], lightest: [0.0; 4] }
    }
}

impl Spread {
    #[inline(always)]
    fn join<S: Simd>(self, simd: S, other: Self) -> Self {
        Self {
            darkest: f32x4::load_array(simd, self.darkest).min(other.darkest).to_array(),
            lightest: f32x4::load_array(simd, self.lightest).max(other.lightest).to_array(),
        }
    }

    /// Roughly as displayed. Brighter than white still counts, because it bleeds far into an average.
    #[inline(always)]
    fn contrast<S: Simd>(self, simd: S, gain: f32) -> f32 {
        let gain = f32x4::load_array(simd, [gain, gain, gain, 1.0]);
        let (darkest, lightest) =
            (f32x4::load_array(simd, self.darkest) * gain, f32x4::load_array(simd, self.lightest) * gain);
        (lightest.min(4.0).sqrt() - darkest.min(4.0).sqrt()).reduce_max()
    }
}

#[derive(Clone, Copy, Default)]
struct Pixel {
    spread: Spread,
    sum: [f32; 4],
    taken: u32,
}

/// Samples that a pixel is to take.
#[derive(Clone, Copy)]
struct Request {
    pixel: u16,
    count: u32,
    urgency: f32,
}

impl Request {
    /// By urgency, and different for each pixel.
    fn rank(&self) -> u64 {
        u64::from(self.urgency.to_bits()) << 16 | u64::from(self.pixel)
    }
}

pub struct Antialiaser<'a> {
    job: &'a RenderJob<'a>,
    pixels: Box<[Pixel; SPAN * SPAN]>,
    /// The tile's own pixels in Z order, then the border's.
    order: Vec<u16>,
    requests: Vec<Request>,
    /// The pixels that were found even, and around which nothing has changed since.
    settled: Box<[bool; SPAN * SPAN]>,
    /// About to be traced, and their pixels.
    samples: Box<[SampleBlock; BLOCKS]>,
    owners: Box<[u16; BATCH]>,
}

impl<'a> Antialiaser<'a> {
    pub fn new(job: &'a RenderJob<'a>) -> Self {
        let inner = (0..SIDE * SIDE).map(z_order).map(|(x, y)| (x + 1, y + 1));
        let rows = [0, SPAN - 1].into_iter().flat_map(|y| (1..=SIDE).map(move |x| (x, y)));
        let border = rows.clone().chain(rows.map(|(x, y)| (y, x)));
        let order = inner.chain(border).map(|(x, y)| (y * SPAN + x) as u16).collect();
        Self {
            job,
            pixels: boxed_array(),
            order,
            requests: Vec::new(),
            settled: boxed_array(),
            samples: boxed_array(),
            owners: boxed_array(),
        }
    }

    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        tile: Tile,
        integrator: &mut Integrator,
        result: &mut TilePixels,
    ) {
        let all = self.job.pattern.len() as u32;
        let adaptive = self.job.adaptive && all > 8;
        let (pixels, count) =
            if adaptive { (self.order.len(), (all / 8).next_power_of_two()) } else { (SIDE * SIDE, all) };
        self.begin(tile, pixels, count);
        let (before, mut budget) = (integrator.counts(), None);
        while !self.requests.is_empty() {
            self.take_samples(simd, tile, integrator);
            if adaptive {
                let budget = budget.get_or_insert_with(|| self.budget(before, integrator.counts(), count));
                self.find_uneven(simd);
                self.ration(budget);
            }
        }
        let inner = |index: usize| &self.pixels[(index / SIDE + 1) * SPAN + index % SIDE + 1];
        if self.job.layout.alpha {
            result.alphas = std::array::from_fn(|index| inner(index).sum[3] / inner(index).taken as f32);
        }
        for (index, color) in result.colors.iter_mut().enumerate() {
            let pixel = inner(index);
            *color = Color::new(pixel.sum[0], pixel.sum[1], pixel.sum[2]).map(|sum| sum / pixel.taken as f32);
        }
    }

    /// Asks for `count` samples of each of the first `pixels` that is in the image.
    fn begin(&mut self, tile: Tile, pixels: usize, count: u32) {
        self.pixels.fill(Pixel::default());
        self.settled.fill(false);
        let [width, height] = self.job.size.map(|side| side as usize);
        let in_image = |&&pixel: &&u16| {
            (1..=width).contains(&(tile.x + usize::from(pixel) % SPAN))
                && (1..=height).contains(&(tile.y + usize::from(pixel) / SPAN))
        };
        self.requests.extend(self.order[..pixels].iter().filter(in_image).map(|&pixel| Request {
            pixel,
            count,
            urgency: 0.0,
        }));
    }

    /// How many more samples the tile may take, from the rays that its `first` ones needed.
    fn budget(&self, before: RayCounts, after: RayCounts, first: u32) -> u32 {
        let bounces = (after.reflect + after.refract - before.reflect - before.refract) as f32
            / (after.eye - before.eye) as f32;
        let share = (SHARE_WITH_BOUNCES * (1.0 + 0.2 / bounces)).min(1.0);
        ((share * self.job.pattern.len() as f32 - first as f32) * (SIDE * SIDE) as f32) as u32
    }

    #[inline(always)]
    fn find_uneven<S: Simd>(&mut self, simd: S) {
        let all = self.job.pattern.len() as u32;
        for &pixel in &self.order[..SIDE * SIDE] {
            let at = usize::from(pixel);
            if self.settled[at] {
                continue;
            }
            let (pixels, Pixel { spread, taken, .. }) = (&self.pixels, self.pixels[at]);
            let around = pixels[at - 1]
                .spread
                .join(simd, pixels[at + 1].spread)
                .join(simd, pixels[at - SPAN].spread.join(simd, pixels[at + SPAN].spread));
            let around = around.join(simd, spread).contrast(simd, self.job.gain);
            let contrast =
                if taken < 4 { around } else { spread.contrast(simd, self.job.gain).max(HEARSAY * around) };
            if contrast * all as f32 > CONTRAST * taken as f32 && (1..all).contains(&taken) {
                self.requests.push(Request {
                    pixel,
                    count: taken.min(all - taken),
                    urgency: contrast / taken as f32,
                });
            } else {
                self.settled[at] = true;
            }
        }
        for at in self.requests.iter().map(|request| usize::from(request.pixel)) {
            for neighbour in [at - 1, at + 1, at - SPAN, at + SPAN] {
                self.settled[neighbour] = false;
            }
        }
    }

    /// If the requests would take more than half of `budget`, keeps the most urgent: later rounds
    /// may find greater need.
    fn ration(&mut self, budget: &mut u32) {
        let allowed = (*budget / 2).max((*budget).min(BATCH as u32 / 2));
        if self.requests.iter().map(|request| request.count).sum::<u32>() > allowed {
            let mut ranked = self.requests.clone();
            ranked.sort_unstable_by_key(|request| std::cmp::Reverse(request.rank()));
            let mut total = 0;
            let first_refused = ranked.iter().find(|request| {
                total += request.count;
                total > allowed
            });
            let bar = first_refused.map(Request::rank);
            self.requests.retain(|request| Some(request.rank()) > bar);
        }
        *budget -= self.requests.iter().map(|request| request.count).sum::<u32>();
    }

    #[inline(always)]
    fn take_samples<S: Simd>(&mut self, simd: S, tile: Tile, integrator: &mut Integrator) {
        let (pattern, mut waiting) = (&self.job.pattern[..], 0);
        for index in 0..self.requests.len() {
            let Request { pixel, count, .. } = self.requests[index];
            let (x, y) = (
                tile.x as u32 + u32::from(pixel % SPAN as u16),
                tile.y as u32 + u32::from(pixel / SPAN as u16),
            );
            // Flipping bits of the samples' numbers keeps aligned runs together, and so even.
            let shuffle = hash(y << 16 ^ x) as usize & ((1 << pattern.len().trailing_zeros()) - 1);
            let first = self.pixels[usize::from(pixel)].taken;
            self.pixels[usize::from(pixel)].taken += count;
            for sample in first..first + count {
                let (number, block, lane) =
                    (sample as usize ^ shuffle, &mut self.samples[waiting / BLOCK], waiting % BLOCK);
                (block.x[lane], block.y[lane]) =
                    (f64::from(x) - 1.0 + pattern[number].x, f64::from(y) - 1.0 + pattern[number].y);
                block.number[lane] = number as u32;
                self.owners[waiting] = pixel;
                waiting += 1;
                if waiting == BATCH {
                    self.trace(simd, std::mem::take(&mut waiting), integrator);
                }
            }
        }
        self.requests.clear();
        self.trace(simd, waiting, integrator);
    }

    #[inline(always)]
    fn trace<S: Simd>(&mut self, simd: S, count: usize, integrator: &mut Integrator) {
        let samples = &mut self.samples[..count.div_ceil(BLOCK)];
        for (index, block) in samples.iter_mut().enumerate() {
            block.live = u8::MAX >> ((index + 1) * BLOCK).saturating_sub(count);
        }
        let blocks = integrator.trace(simd, samples);
        if self.job.layout.alpha {
            self.gather::<S, true>(simd, blocks, count);
        } else {
            self.gather::<S, false>(simd, blocks, count);
        }
    }

    /// Adds samples to their pixels. With `ALPHA`, one that saw only the background adds nothing.
    #[inline(always)]
    fn gather<S: Simd, const ALPHA: bool>(&mut self, simd: S, blocks: &[ColorBlock], count: usize) {
        for (block, owners) in blocks.iter().zip(self.owners[..count].chunks(BLOCK)) {
            for (lane, &owner) in owners.iter().enumerate() {
                let color = block.color.get(lane % BLOCK);
                let sample = match ALPHA {
                    false => color.extend(0.0),
                    true if block.covered >> lane & 1 != 0 => color.extend(1.0),
                    true => [0.0; 4],
                };
                let pixel = &mut self.pixels[usize::from(owner)];
                pixel.sum = (f32x4::load_array(simd, pixel.sum) + f32x4::load_array(simd, sample)).to_array();
                pixel.spread = pixel.spread.join(simd, Spread { darkest: sample, lightest: sample });
            }
        }
    }
}
