//! Antialiasing of edges alone, for an image that sets `contrast`.
//!
//! Every pixel of a tile, and of a one-pixel border around it, takes one sample through its centre. A pixel
//! whose centre differs from a neighbour's then takes four samples in its place, and doubles their count
//! for as long as they differ among themselves. What no centre meets is missed, which is the price of about
//! a third as many rays as [`super::antialias`] takes.

use super::RenderJob;
use super::tile::{TILE_SIZE, Tile, TilePixels, z_order};
use crate::color::Color;
use crate::integrator::{ColorBlock, Integrator, SampleBlock};
use crate::math::Vec2;
use crate::math::lanes::Simd;
use crate::rays::{BATCH, BLOCK, BLOCKS, boxed_array};
use crate::sampling::hash;

const PADDED_SIZE: usize = TILE_SIZE + 2;
const PADDED_PIXELS: usize = PADDED_SIZE * PADDED_SIZE;
const FIRST_ROUND: usize = 4;

/// A premultiplied colour, and alpha if the image has that.
type Sample = [f32; 4];

/// A pixel that is taking more samples.
#[derive(Clone, Copy)]
struct EdgePixel {
    index: u16,
    sum: Sample,
    min: Sample,
    max: Sample,
}

pub struct EdgeSampler<'a> {
    job: &'a RenderJob<'a>,
    threshold: f32,
    /// This lists the tile's pixels in Z order, then the border's.
    order: Vec<u16>,
    values: Box<[Sample; PADDED_PIXELS]>,
    /// These are the centres' values, roughly as displayed.
    displayed: Box<[Sample; PADDED_PIXELS]>,
    edges: Vec<EdgePixel>,
    samples: Box<[SampleBlock; BLOCKS]>,
}

impl<'a> EdgeSampler<'a> {
    pub fn new(job: &'a RenderJob<'a>, threshold: f32) -> Self {
        let inner = (0..BATCH).map(z_order).map(|(x, y)| (x + 1, y + 1));
        let rows = [0, PADDED_SIZE - 1].into_iter().flat_map(|y| (1..=TILE_SIZE).map(move |x| (x, y)));
        let border = rows.clone().chain(rows.map(|(x, y)| (y, x)));
        let order = inner.chain(border).map(|(x, y)| (y * PADDED_SIZE + x) as u16).collect();
        Self {
            job,
            threshold,
            order,
            values: boxed_array(),
            displayed: boxed_array(),
            edges: Vec::new(),
            samples: boxed_array(),
        }
    }

    #[inline(never)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        tile: Tile,
        integrator: &mut Integrator,
        result: &mut TilePixels,
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                self.sample_centers(simd, tile, integrator);
                self.find_edges(tile);
                let (total, mut taken) = (self.job.sample_pattern.len(), 0);
                while !self.edges.is_empty() {
                    let count = taken.max(FIRST_ROUND).min(total - taken);
                    self.sample_edges(simd, tile, integrator, taken, count);
                    taken += count;
                    let (gain, threshold, values) =
                        (self.job.exposure_scale, self.threshold, &mut self.values);
                    self.edges.retain(|pixel| {
                        values[usize::from(pixel.index)] = pixel.sum.map(|sum| sum / taken as f32);
                        taken < total
                            && differ(displayed(pixel.min, gain), displayed(pixel.max, gain), threshold)
                    });
                }
                for index in 0..BATCH {
                    let [red, green, blue, alpha] =
                        self.values[(index / TILE_SIZE + 1) * PADDED_SIZE + index % TILE_SIZE + 1];
                    (result.colors[index], result.alphas[index]) = (Color::new(red, green, blue), alpha);
                }
            },
        );
    }

    /// Samples every pixel's centre. One outside the image takes that of the nearest within it.
    #[inline(always)]
    fn sample_centers<S: Simd>(&mut self, simd: S, tile: Tile, integrator: &mut Integrator) {
        let [width, height] = self.job.size.map(f64::from);
        for pixels in self.order.chunks(BATCH) {
            for (block, pixels) in self.samples.iter_mut().zip(pixels.as_chunks::<BLOCK>().0) {
                for (lane, &pixel) in pixels.iter().enumerate() {
                    let corner = corner(tile, pixel);
                    block.x[lane] = (corner.x + 0.5).clamp(0.5, width - 0.5);
                    block.y[lane] = (corner.y + 0.5).clamp(0.5, height - 0.5);
                }
                (block.sample_index, block.live) = ([0; BLOCK], u8::MAX);
            }
            let colors = trace(simd, integrator, &self.samples[..pixels.len() / BLOCK]);
            for (block, pixels) in colors.iter().zip(pixels.as_chunks::<BLOCK>().0) {
                for (lane, &pixel) in pixels.iter().enumerate() {
                    let value = if self.job.layout.alpha {
                        block.premultiplied(lane)
                    } else {
                        block.color.get(lane).extend(0.0)
                    };
                    self.values[usize::from(pixel)] = value;
                }
            }
        }
    }

    #[inline(always)]
    fn find_edges(&mut self, tile: Tile) {
        for (shown, &value) in self.displayed.iter_mut().zip(self.values.iter()) {
            *shown = displayed(value, self.job.exposure_scale);
        }
        for &index in &self.order[..BATCH] {
            let (pixel, shown) = (usize::from(index), &self.displayed);
            let stands_out = |other: usize| differ(shown[pixel], shown[other], self.threshold);
            let is_edge = stands_out(pixel - 1)
                | stands_out(pixel + 1)
                | stands_out(pixel - PADDED_SIZE)
                | stands_out(pixel + PADDED_SIZE);
            if is_edge && pixel % PADDED_SIZE <= tile.width && pixel / PADDED_SIZE <= tile.height {
                self.edges.push(EdgePixel {
                    index,
                    sum: [0.0; 4],
                    min: self.values[pixel],
                    max: self.values[pixel],
                });
            }
        }
    }

    /// Adds to each edge pixel `count` samples of the pattern, from `first` on.
    #[inline(always)]
    fn sample_edges<S: Simd>(
        &mut self,
        simd: S,
        tile: Tile,
        integrator: &mut Integrator,
        first: usize,
        count: usize,
    ) {
        let (pattern, total) = (&self.job.sample_pattern, self.edges.len() * count);
        let (mut queued, mut added) = ((0, 0), (0, 0));
        let next = |(pixel, sample): (usize, usize)| {
            if sample + 1 == count { (pixel + 1, 0) } else { (pixel, sample + 1) }
        };
        for start in (0..total).step_by(BATCH) {
            let length = BATCH.min(total - start);
            for slot in 0..length {
                let corner = corner(tile, self.edges[queued.0].index);
                // XOR-scrambling the indices keeps aligned runs together, and so keeps them stratified.
                let scramble = hash((corner.y as u32) << 16 ^ corner.x as u32) as usize
                    & ((1 << pattern.len().trailing_zeros()) - 1);
                let (index, block, lane) =
                    ((first + queued.1) ^ scramble, &mut self.samples[slot / BLOCK], slot % BLOCK);
                (block.x[lane], block.y[lane]) = (corner.x + pattern[index].x, corner.y + pattern[index].y);
                (block.sample_index[lane], block.live) = (index as u32, u8::MAX >> (BLOCK - 1 - lane));
                queued = next(queued);
            }
            let colors = trace(simd, integrator, &self.samples[..length.div_ceil(BLOCK)]);
            for slot in 0..length {
                let (block, lane, pixel) = (&colors[slot / BLOCK], slot % BLOCK, &mut self.edges[added.0]);
                let value = if self.job.layout.alpha {
                    block.premultiplied(lane)
                } else {
                    block.color.get(lane).extend(0.0)
                };
                pixel.sum = zip(pixel.sum, value, |sum, value| sum + value);
                pixel.min = zip(pixel.min, value, |min, value| if value < min { value } else { min });
                pixel.max = zip(pixel.max, value, |max, value| if value > max { value } else { max });
                added = next(added);
            }
        }
    }
}

/// This is out of line so that there is only one more copy of the integrator's entry.
#[inline(never)]
fn trace<'a, S: Simd>(simd: S, integrator: &'a mut Integrator, samples: &[SampleBlock]) -> &'a [ColorBlock] {
    simd.vectorize(
        #[inline(always)]
        move || integrator.trace(simd, samples),
    )
}

/// Returns the top left corner of a pixel of the padded tile, in the image.
#[inline(always)]
fn corner(tile: Tile, pixel: u16) -> Vec2 {
    let (column, row) = (pixel % PADDED_SIZE as u16, pixel / PADDED_SIZE as u16);
    Vec2::new(f64::from(tile.x as i32 + i32::from(column) - 1), f64::from(tile.y as i32 + i32::from(row) - 1))
}

#[inline(always)]
fn zip(a: Sample, b: Sample, operator: impl Fn(f32, f32) -> f32) -> Sample {
    [operator(a[0], b[0]), operator(a[1], b[1]), operator(a[2], b[2]), operator(a[3], b[3])]
}

#[inline(always)]
fn displayed(value: Sample, gain: f32) -> Sample {
    zip(value, [gain, gain, gain, 1.0], |channel, gain| (channel * gain).abs().sqrt())
}

#[inline(always)]
fn differ(a: Sample, b: Sample, threshold: f32) -> bool {
    let [red, green, blue, alpha] = zip(a, b, |a, b| (a - b).abs());
    (red + green) + (blue + alpha) > threshold
}
