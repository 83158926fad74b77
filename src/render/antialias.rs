//! Takes several samples of each pixel, and all of them only where the picture is uneven.
//!
//! The pattern is dealt into rounds, each evenly spread. Every pixel takes one, chosen by its
//! place, so that between them neighbours try all positions. A pixel whose samples differ, among
//! themselves or from a neighbour's, takes more, and whatever that finds spreads to the next
//! pixel: a line too thin for the first round is followed from wherever it was once seen.

use super::Job;
use super::tile::{SIDE, Tile, z_order};
use crate::color::Color;
use crate::integrator::{Wave, Whitted};
use crate::math::lanes::{F64x8, Simd};
use crate::math::Vec3;
use crate::rays::{BATCH, BLOCK, boxed};
use crate::sampling::hash;

/// A tile with a border of one pixel, so that edges are seen from both sides.
const SPAN: usize = SIDE + 2;

fn knob(name: &str, default: f32) -> f32 { std::env::var(name).map_or(default, |v| v.parse().unwrap()) }

#[derive(Clone, Copy, Default)]
struct Pixel {
    sum: Color,
    /// The range of its samples, roughly as they would be displayed.
    darkest: Color,
    lightest: Color,
    taken: u32,
}

/// Samples that a pixel is to take.
#[derive(Clone, Copy)]
struct Request {
    pixel: u16,
    /// How many it will then have.
    until: u32,
}

pub struct Antialiaser<'a> {
    job: &'a Job<'a>,
    pixels: Box<[Pixel; SPAN * SPAN]>,
    /// The tile's own pixels in Z order, then the border's.
    order: Vec<u16>,
    requests: Vec<Request>,
    places: Box<[[f64; BATCH]; 2]>,
    owners: Box<[u16; BATCH]>,
    first: u32, mid: u32, t1: f32, t2: f32, t3: f32,
}

impl<'a> Antialiaser<'a> {
    pub fn new(job: &'a Job<'a>) -> Self {
        let inner = (0..SIDE * SIDE).map(z_order).map(|(x, y)| (x + 1, y + 1));
        let rows = [0, SPAN - 1].into_iter().flat_map(|y| (1..=SIDE).map(move |x| (x, y)));
        let border = rows.clone().chain(rows.map(|(x, y)| (y, x)));
        let order = inner.chain(border).map(|(x, y)| (y * SPAN + x) as u16).collect();
        Self { job, pixels: boxed(), order, requests: Vec::new(), places: Box::new([[0.0; BATCH]; 2]), owners: boxed(),
          first: knob("FIRST", 2.0) as u32, mid: knob("MID", 4.0) as u32, t1: knob("T1", 0.03), t2: knob("T2", 0.06), t3: knob("T3", 0.06) }
    }

    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, tile: Tile, integrator: &mut Whitted, wave: &mut Wave, colors: &mut [Color; SIDE * SIDE]) {
        let all = self.job.pattern.len() as u32;
        let adaptive = self.job.adaptive && all > 4;
        let (first, mid) = (self.first, self.mid);
        self.pixels.fill(Pixel { darkest: Color::all(f32::INFINITY), ..Pixel::default() });
        let [width, height] = self.job.size.map(|side| side as usize);
        let in_image = |pixel: u16| {
            let (x, y) = (tile.x + usize::from(pixel) % SPAN, tile.y + usize::from(pixel) / SPAN);
            (1..=width).contains(&x) && (1..=height).contains(&y)
        };
        let (wanted, until) = if adaptive { (self.order.len(), first) } else { (SIDE * SIDE, all) };
        self.requests.extend(self.order[..wanted].iter().filter(|&&pixel| in_image(pixel)).map(|&pixel| Request { pixel, until }));
        while !self.requests.is_empty() {
            self.take_samples(simd, tile, integrator, wave);
            if adaptive {
                for &pixel in &self.order[..SIDE * SIDE] {
                    let own = &self.pixels[usize::from(pixel)];
                    if own.taken == 0 || own.taken == all { continue; }
                    let (mut lo, mut hi) = (own.darkest, own.lightest);
                    let mine = (hi - lo).map(f64::from).largest() as f32;
                    for n in [pixel - 1, pixel + 1, pixel - SPAN as u16, pixel + SPAN as u16] {
                        let n = &self.pixels[usize::from(n)];
                        lo = Vec3::new(lo.x.min(n.darkest.x), lo.y.min(n.darkest.y), lo.z.min(n.darkest.z));
                        hi = Vec3::new(hi.x.max(n.lightest.x), hi.y.max(n.lightest.y), hi.z.max(n.lightest.z));
                    }
                    let around = (hi - lo).map(f64::from).largest() as f32;
                    if own.taken < mid { if around > self.t1 { self.requests.push(Request { pixel, until: mid }); } }
                    else if mine > self.t2 * own.taken as f32 / 4.0 || around > self.t3 * own.taken as f32 / 4.0 { self.requests.push(Request { pixel, until: (own.taken * 2).min(all) }); }
                }
            }
        }
        for (index, color) in colors.iter_mut().enumerate() {
            let pixel = &self.pixels[(index / SIDE + 1) * SPAN + index % SIDE + 1];
            *color = pixel.sum * (1.0 / pixel.taken as f32);
        }
    }

    #[inline(always)]
    fn take_samples<S: Simd>(&mut self, simd: S, tile: Tile, integrator: &mut Whitted, wave: &mut Wave) {
        let pattern = &self.job.pattern[..];
        let mut count = 0;
        for index in 0..self.requests.len() {
            let Request { pixel, until } = self.requests[index];
            let (x, y) = ((tile.x + usize::from(pixel) % SPAN) as u32, (tile.y + usize::from(pixel) / SPAN) as u32);
            let shuffle = hash(y << 16 ^ x) as usize & ((1 << pattern.len().trailing_zeros()) - 1);
            for sample in std::mem::replace(&mut self.pixels[usize::from(pixel)].taken, until)..until {
                let offset = pattern[sample as usize ^ shuffle];
                (self.places[0][count], self.places[1][count]) = (f64::from(x) - 1.0 + offset.x, f64::from(y) - 1.0 + offset.y);
                self.owners[count] = pixel;
                count += 1;
                if count == BATCH {
                    self.trace(simd, std::mem::take(&mut count), integrator, wave);
                }
            }
        }
        self.requests.clear();
        self.trace(simd, count, integrator, wave);
    }

    #[inline(always)]
    fn trace<S: Simd>(&mut self, simd: S, count: usize, integrator: &mut Whitted, wave: &mut Wave) {
        wave.clear(1);
        for block in 0..count.div_ceil(BLOCK) {
            let (x, y) = (F64x8::load(simd, &self.places[0].as_chunks().0[block]), F64x8::load(simd, &self.places[1].as_chunks().0[block]));
            wave.push_eye_rays(simd, &self.job.stage.camera.ray(x, y), u8::MAX >> ((block + 1) * BLOCK).saturating_sub(count));
        }
        let colors = integrator.trace(simd, wave);
        for (sample, &owner) in self.owners[..count].iter().enumerate() {
            let (pixel, color) = (&mut self.pixels[usize::from(owner)], colors[sample / BLOCK].get(sample % BLOCK));
            let shown = color.map(|c| (c * self.job.gain).min(4.0).sqrt());
            pixel.sum = pixel.sum + color;
            let (lo, hi) = (pixel.darkest, pixel.lightest);
            pixel.darkest = Vec3::new(lo.x.min(shown.x), lo.y.min(shown.y), lo.z.min(shown.z));
            pixel.lightest = Vec3::new(hi.x.max(shown.x), hi.y.max(shown.y), hi.z.max(shown.z));
        }
    }
}
