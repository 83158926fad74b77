//! Antialiasing of edges alone, for an image that sets `contrast`.
//!
//! Every pixel of a tile, and of its border, has a pilot through its centre, which is its one sample unless it
//! takes others. A pixel whose centre differs from a neighbour's takes four samples in its place, and doubles
//! their count for as long as any differs from the centre. If they find something at the side of a pixel that
//! its centre missed, the neighbour on that side does the same, so a thin line is followed from wherever it is
//! seen. What no sample meets is missed, which is the price of half as many rays as `adaptive` takes.

use std::mem::take;

use super::padded_tile::{Padded, PixelId};
use super::policy::{Pilot, Policy, Request, Rgba, Sample, mean_of, zip_channels};
use crate::integrator::RayCounts;
use crate::math::lanes::Simd;
use crate::math::{Vec2, set_bits};
use crate::rays::boxed_array;
use crate::render::RenderJob;
use crate::render::tile::Tile;

/// Four stratified samples are the fewest that have one in each quarter of the pixel.
const FIRST_ROUND_SAMPLES: u32 = 4;
/// A sample is at a side of its pixel if it is at most this far from that. It is a heuristic, which leaves out
/// the middle fifth.
const SIDE_WIDTH: f64 = 0.4;

/// A pixel that is taking more samples than its centre.
#[derive(Clone, Copy, Default)]
pub struct EdgePixel {
    sum: Rgba,
    displayed_center: Rgba,
    /// This counts the samples that have been requested.
    count: u32,
    /// This is true once a sample has differed from the centre.
    differs: bool,
    /// A bit is set for each side at which one has, in the order of [`PixelId::neighbors`].
    sides: u8,
}

pub struct Contrast {
    size: [u32; 2],
    max_samples: u32,
    exposure_scale: f32,
    threshold: f32,
    /// Each position of the sample pattern has a bit here for each side that it is at.
    pattern_sides: Vec<u8>,
    /// These are the pilots of a tile at the image's corner.
    centers: Vec<Pilot>,
    /// Each pixel has its centre's value here, or else the mean of its samples so far.
    values: Box<Padded<Rgba>>,
    displayed_centers: Box<Padded<Rgba>>,
    /// This is true for the tile's pixels that have only their centres so far.
    has_only_center: Box<Padded<bool>>,
    /// These pixels are taking more samples. Only their [`EdgePixel`]s are in use.
    edges: Vec<PixelId>,
}

impl Contrast {
    pub fn new(job: &RenderJob, threshold: f32) -> Self {
        Self {
            size: job.settings.size,
            max_samples: job.settings.samples,
            exposure_scale: job.settings.exposure_scale,
            threshold,
            pattern_sides: job.sample_pattern.iter().map(sides_of).collect(),
            centers: PixelId::with_border().iter().map(|&pixel| center_of(pixel)).collect(),
            values: boxed_array(),
            displayed_centers: boxed_array(),
            has_only_center: boxed_array(),
            edges: Vec::new(),
        }
    }

    /// Makes a pixel an edge, unless it has been one or is outside the tile.
    #[inline(always)]
    fn add_edge(&mut self, pixels: &mut Padded<EdgePixel>, id: PixelId) {
        if take(&mut self.has_only_center[id.index()]) {
            let displayed_center = self.displayed_centers[id.index()];
            pixels[id.index()] = EdgePixel { displayed_center, ..EdgePixel::default() };
            self.edges.push(id);
        }
    }

    /// Doubles the samples of each edge, or gives it its first ones.
    #[inline(always)]
    fn request_edges(&self, pixels: &mut Padded<EdgePixel>, round: &mut Vec<Request>) {
        for &pixel in &self.edges {
            let first = pixels[pixel.index()].count;
            let end = (2 * first).max(FIRST_ROUND_SAMPLES).min(self.max_samples);
            pixels[pixel.index()].count = end;
            round.push(Request { pixel, first, end });
        }
    }
}

impl Policy for Contrast {
    type Pixel = EdgePixel;

    /// A pixel outside the image takes the centre of the nearest within it.
    #[inline(always)]
    fn begin(&mut self, tile: Tile, _pixels: &mut Padded<EdgePixel>, pilots: &mut Vec<Pilot>) {
        self.has_only_center.fill(false);
        for y in 0..tile.height {
            self.has_only_center[PixelId::at(0, y).index()..][..tile.width].fill(true);
        }
        let (left, top) = (tile.x as f64, tile.y as f64);
        let [right, bottom] = self.size.map(|side| f64::from(side) - 0.5);
        pilots.extend(self.centers.iter().map(|&Pilot { pixel, position }| {
            let x = (left + position.x).clamp(0.5, right);
            let y = (top + position.y).clamp(0.5, bottom);
            Pilot { pixel, position: Vec2::new(x, y) }
        }));
    }

    #[inline(always)]
    fn add_pilot<S: Simd>(&mut self, _simd: S, _pixels: &mut Padded<EdgePixel>, id: PixelId, value: Rgba) {
        self.values[id.index()] = value;
    }

    #[inline(always)]
    fn first_round<S: Simd>(
        &mut self,
        _simd: S,
        _tile: Tile,
        pixels: &mut Padded<EdgePixel>,
        round: &mut Vec<Request>,
    ) {
        let (gain, threshold) = (self.exposure_scale, self.threshold);
        for (center, &value) in self.displayed_centers.iter_mut().zip(self.values.iter()) {
            *center = displayed(value, gain);
        }
        for &id in PixelId::inner() {
            let centers = &*self.displayed_centers;
            let differs_from =
                |other: PixelId| differ(centers[id.index()], centers[other.index()], threshold);
            let [left, right, above, below] = id.neighbors();
            if differs_from(left) | differs_from(right) | differs_from(above) | differs_from(below) {
                self.add_edge(pixels, id);
            }
        }
        self.request_edges(pixels, round);
    }

    #[inline(always)]
    fn add<S: Simd>(&self, _simd: S, pixel: &mut EdgePixel, sample: Sample) {
        let differs =
            differ(displayed(sample.value, self.exposure_scale), pixel.displayed_center, self.threshold);
        pixel.sum = zip_channels(pixel.sum, sample.value, |sum, value| sum + value);
        pixel.sides |= self.pattern_sides[sample.pattern_index as usize] * u8::from(differs);
        pixel.differs |= differs;
    }

    #[inline(always)]
    fn next_round<S: Simd>(
        &mut self,
        _simd: S,
        _rays: RayCounts,
        pixels: &mut Padded<EdgePixel>,
        round: &mut Vec<Request>,
    ) {
        for edge in 0..self.edges.len() {
            let id = self.edges[edge];
            let EdgePixel { sum, count, sides, .. } = pixels[id.index()];
            self.values[id.index()] = mean_of(sum, count);
            for side in set_bits(sides) {
                self.add_edge(pixels, id.neighbors()[side % 4]);
            }
        }
        self.edges.retain(|id| {
            let EdgePixel { count, differs, .. } = pixels[id.index()];
            count == 0 || (differs && count < self.max_samples)
        });
        self.request_edges(pixels, round);
    }

    #[inline(always)]
    fn mean(&self, _pixels: &Padded<EdgePixel>, id: PixelId) -> Rgba {
        self.values[id.index()]
    }
}

fn center_of(pixel: PixelId) -> Pilot {
    let [x, y] = pixel.offset().map(f64::from);
    Pilot { pixel, position: Vec2::new(x + 0.5, y + 0.5) }
}

fn sides_of(&Vec2 { x, y }: &Vec2) -> u8 {
    (0..).zip([x, 1.0 - x, y, 1.0 - y]).map(|(side, distance)| u8::from(distance <= SIDE_WIDTH) << side).sum()
}

/// Returns the root of each channel after exposure, which is close to sRGB's curve.
#[inline(always)]
fn displayed(value: Rgba, gain: f32) -> Rgba {
    zip_channels(value, [gain, gain, gain, 1.0], |channel, gain| (channel * gain).abs().sqrt())
}

#[inline(always)]
fn differ(a: Rgba, b: Rgba, threshold: f32) -> bool {
    let [red, green, blue, alpha] = zip_channels(a, b, |a, b| (a - b).abs());
    (red + green) + (blue + alpha) > threshold
}
