//! Antialiasing of edges alone, for an image that sets `contrast`.
//!
//! Every pixel of a tile, and of a one-pixel border around it, takes one sample through its centre. A pixel
//! whose centre differs from a neighbour's then takes four samples in its place, and doubles their count
//! for as long as any differs from the centre. If they find something at the side of a pixel that its centre
//! missed, the neighbour on that side does the same, so a thin line is followed from wherever it is seen.
//! What no sample meets is missed, which is the price of half as many rays as `antialias` takes.

use std::mem::take;

use super::RenderJob;
use super::tile::{TILE_SIZE, Tile, TilePixels, z_order};
use crate::color::Color;
use crate::integrator::{ColorBlock, Integrator, SampleBlock};
use crate::math::lanes::Simd;
use crate::math::{Vec2, set_bits};
use crate::rays::{BATCH, BLOCK, BLOCKS, boxed_array};
use crate::sampling::index_scramble;

const PADDED_SIZE: usize = TILE_SIZE + 2;
const PADDED_PIXELS: usize = PADDED_SIZE * PADDED_SIZE;
const FIRST_ROUND: u32 = 4;
/// A sample is at a side of its pixel if it is at most this far from that.
const SIDE_WIDTH: f64 = 0.4;
/// These steps lead to the neighbours at the left, the right, the top and the bottom.
const NEIGHBORS: [isize; 4] = [-1, 1, -(PADDED_SIZE as isize), PADDED_SIZE as isize];

/// A premultiplied colour, and alpha if the image has that.
type Sample = [f32; 4];

/// A pixel that is taking more samples.
#[derive(Clone, Copy)]
struct EdgePixel {
    index: u16,
    /// A bit is set for each side at which a sample has differed from the centre.
    sides: u8,
    is_uniform: bool,
    count: u32,
    sum: Sample,
}

pub struct EdgeSampler<'a> {
    job: &'a RenderJob<'a>,
    threshold: f32,
    /// This lists the tile's pixels in Z order, then the border's.
    order: Vec<u16>,
    values: Box<[Sample; PADDED_PIXELS]>,
    /// These are the centres' values, roughly as displayed.
    displayed: Box<[Sample; PADDED_PIXELS]>,
    /// This is true for the tile's pixels that have only their centres so far.
    is_plain: Box<[bool; PADDED_PIXELS]>,
    edges: Vec<EdgePixel>,
    /// Each position of the sample pattern has a bit here for each side that it is at.
    pattern_sides: Vec<u8>,
    /// Each of the queued `samples` has the index of its edge pixel here.
    owners: Box<[u16; BATCH]>,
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
            is_plain: boxed_array(),
            edges: Vec::new(),
            pattern_sides: job.sample_pattern.iter().map(sides_of).collect(),
            owners: boxed_array(),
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
                while !self.edges.is_empty() {
                    self.sample_edges(simd, tile, integrator);
                    self.end_round();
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
                    self.values[usize::from(pixel)] = value_of(self.job, block, lane);
                }
            }
        }
    }

    #[inline(always)]
    fn find_edges(&mut self, tile: Tile) {
        for (shown, &value) in self.displayed.iter_mut().zip(self.values.iter()) {
            *shown = displayed(value, self.job.exposure_scale);
        }
        self.is_plain.fill(false);
        self.is_plain
            .chunks_mut(PADDED_SIZE)
            .skip(1)
            .take(tile.height)
            .for_each(|row| row[1..=tile.width].fill(true));
        for &index in &self.order[..BATCH] {
            let (pixel, shown) = (usize::from(index), &self.displayed);
            let stands_out = |side: usize| {
                differ(shown[pixel], shown[pixel.wrapping_add_signed(NEIGHBORS[side])], self.threshold)
            };
            if (stands_out(0) | stands_out(1) | stands_out(2) | stands_out(3))
                && take(&mut self.is_plain[pixel])
            {
                self.edges.push(EdgePixel::new(pixel));
            }
        }
    }

    /// Doubles the samples of each edge pixel, or gives it its first ones.
    #[inline(always)]
    fn sample_edges<S: Simd>(&mut self, simd: S, tile: Tile, integrator: &mut Integrator) {
        let (pattern, mut queued) = (&self.job.sample_pattern, 0);
        for owner in 0..self.edges.len() {
            let EdgePixel { index, count: first, .. } = self.edges[owner];
            let (corner, end) = (corner(tile, index), (2 * first).max(FIRST_ROUND).min(pattern.len() as u32));
            let scramble = index_scramble(corner.x as u32, corner.y as u32, pattern.len());
            self.edges[owner].count = end;
            for sample in (first..end).map(|sample| sample ^ scramble) {
                let (position, block, lane) =
                    (corner + pattern[sample as usize], &mut self.samples[queued / BLOCK], queued % BLOCK);
                (block.x[lane], block.y[lane], block.sample_index[lane]) = (position.x, position.y, sample);
                (block.live, self.owners[queued]) = (u8::MAX >> (BLOCK - 1 - lane), owner as u16);
                queued += 1;
                if queued == BATCH {
                    self.add_samples(simd, integrator, take(&mut queued));
                }
            }
        }
        if queued > 0 {
            self.add_samples(simd, integrator, queued);
        }
    }

    #[inline(always)]
    fn add_samples<S: Simd>(&mut self, simd: S, integrator: &mut Integrator, count: usize) {
        let colors = trace(simd, integrator, &self.samples[..count.div_ceil(BLOCK)]);
        for ((block, samples), owners) in
            colors.iter().zip(self.samples.iter()).zip(self.owners[..count].chunks(BLOCK))
        {
            for (lane, &owner) in owners.iter().enumerate() {
                let (pixel, value) =
                    (&mut self.edges[usize::from(owner)], value_of(self.job, block, lane % BLOCK));
                let differs = differ(
                    displayed(value, self.job.exposure_scale),
                    self.displayed[usize::from(pixel.index)],
                    self.threshold,
                );
                pixel.sum = zip(pixel.sum, value, |sum, value| sum + value);
                pixel.sides |=
                    self.pattern_sides[samples.sample_index[lane % BLOCK] as usize] * u8::from(differs);
                pixel.is_uniform &= !differs;
            }
        }
    }

    /// Stores the means so far, and keeps the pixels that need more samples with the neighbours that they lead to.
    fn end_round(&mut self) {
        for owner in 0..self.edges.len() {
            let EdgePixel { index, sides, count, sum, .. } = self.edges[owner];
            self.values[usize::from(index)] = zip(sum, [count as f32; 4], |sum, count| sum / count);
            for neighbor in
                set_bits(sides).map(|side| usize::from(index).wrapping_add_signed(NEIGHBORS[side % 4]))
            {
                if take(&mut self.is_plain[neighbor]) {
                    self.edges.push(EdgePixel::new(neighbor));
                }
            }
        }
        let total = self.job.sample_pattern.len() as u32;
        self.edges.retain(|pixel| pixel.count == 0 || (pixel.count < total && !pixel.is_uniform));
    }
}

impl EdgePixel {
    fn new(index: usize) -> Self {
        Self { index: index as u16, sides: 0, is_uniform: true, count: 0, sum: [0.0; 4] }
    }
}

fn sides_of(&Vec2 { x, y }: &Vec2) -> u8 {
    (0..).zip([x, 1.0 - x, y, 1.0 - y]).map(|(side, distance)| u8::from(distance <= SIDE_WIDTH) << side).sum()
}

#[inline(always)]
fn value_of(job: &RenderJob, block: &ColorBlock, lane: usize) -> Sample {
    if job.layout.alpha { block.premultiplied(lane) } else { block.color.get(lane).extend(0.0) }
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
