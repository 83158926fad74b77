//! Removes sampling noise from a film.
//!
//! The filter is an edge-avoiding à-trous wavelet, after Dammertz et al.: in each of a few passes, a pixel
//! becomes a weighted mean of itself, its raw value and eight neighbours at some distance. A small network
//! chooses the weights, from how the neighbours differ in colour, measured against their noise, and in albedo,
//! normal and depth. It also chooses how far to carry the pixel's own albedo through the mean, which keeps
//! textures sharp. The result is thus always a blend of nearby light, and never invented.
//!
//! `training/train.py` holds the same formulas, and fits the networks. The two must change together. The
//! scales and floors in `pass` are that script's: the weights were fitted with them, and hold for no others.
//!
//! A pixel depends on the film within [`APRON`] of it, and on nothing else, so blocks can be denoised apart.

mod network;
mod pass;
mod planes;
mod shrinkage;

use super::{FilmPixel, Region};
use crate::color::Color;
use crate::math::lanes::{SimdLevel, with_simd};
use network::{NETWORKS, STRIDES};
use planes::{Planes, fixed, state};
use shrinkage::Shrinkage;

/// This is the sum of [`STRIDES`]. The shrinkage then reads a window around each filtered pixel.
const REACH: usize = 20;
const APRON: usize = REACH + shrinkage::RADIUS;
/// Exposed colours are clamped to this for the filter, so that squares stay finite. Any excess is added back.
const MAX_RADIANCE: f32 = 1e6;
/// [`Denoiser::keeps_raw_value`] and [`Denoiser::within_range`] read the pixels up to this far away.
const NEAR_RADIUS: u32 = 2;

/// One thread's working memory for denoising an image.
pub struct Denoiser {
    size: [u32; 2],
    exposure_scale: f32,
    has_alpha: bool,
    simd: SimdLevel,
    fixed: Planes,
    /// A pass reads the first of these, and writes the second.
    states: [Planes; 2],
}

impl Denoiser {
    pub fn new(size: [u32; 2], exposure_scale: f32, has_alpha: bool, simd: SimdLevel) -> Self {
        Self { size, exposure_scale, has_alpha, simd, fixed: Planes::default(), states: Default::default() }
    }

    /// Returns the pixels of an image of `size` that are needed to denoise `region`.
    pub fn with_apron(region: Region, size: [u32; 2]) -> Region {
        region.grown(APRON as u32, size)
    }

    /// Returns the colours and the alphas of a block, by rows. `film` is asked for the block and its apron.
    pub fn run(&mut self, block: Region, film: &dyn Fn(u32, u32) -> FilmPixel) -> (Vec<Color>, Vec<f32>) {
        let mut surroundings = block.grown(NEAR_RADIUS, self.size).coordinates();
        let shrinkage = (!surroundings.all(|(x, y)| film(x, y).is_plain_background())).then(|| {
            self.load(block, film);
            self.filter(block);
            let size = block.size().map(|side| side as usize + 2 * shrinkage::RADIUS);
            Shrinkage::new(&self.fixed, &self.states[0], REACH, size)
        });

        let finish = |(x, y): (u32, u32)| {
            let raw = film(x, y);
            let Some(shrinkage) = shrinkage.as_ref().filter(|_| !self.keeps_raw_value(x, y, film)) else {
                return (Color::from(raw.color), raw.alpha);
            };
            let (column, row) = ((x - block.x) as usize, (y - block.y) as usize);
            let share = 1.0 - shrinkage.raw_share(column, row);
            let (color, alpha) = self.filtered(&raw, column + APRON, row + APRON, share);

            if self.has_alpha { self.within_range(x, y, (color, alpha), film) } else { (color, alpha) }
        };
        block.coordinates().map(finish).unzip()
    }

    /// Tells whether a pixel is plain background with no noisy background nearby. Beside fog or a caught
    /// shadow, its samples may have agreed by chance.
    fn keeps_raw_value(&self, x: u32, y: u32, film: &dyn Fn(u32, u32) -> FilmPixel) -> bool {
        film(x, y).is_plain_background() && !self.near(x, y).any(|(x, y)| film(x, y).is_noisy_background())
    }

    /// Lists the pixels of the image within [`NEAR_RADIUS`] of one.
    fn near(&self, x: u32, y: u32) -> impl Iterator<Item = (u32, u32)> {
        (Region { x, y, width: 1, height: 1 }).grown(NEAR_RADIUS, self.size).coordinates()
    }

    /// Returns a pixel's colour as the filter sees it: exposed, and over the backdrop.
    fn exposed(&self, pixel: &FilmPixel) -> [f32; 3] {
        let backdrop = (1.0 - pixel.alpha) * FilmPixel::BACKDROP;
        pixel.color.map(|channel| (channel * self.exposure_scale + backdrop).clamp(0.0, MAX_RADIANCE))
    }

    /// Fills the planes, in which the block lies [`APRON`] from the corner.
    fn load(&mut self, block: Region, film: &dyn Fn(u32, u32) -> FilmPixel) {
        let size = block.size().map(|side| side as usize + 2 * APRON);
        self.fixed.reset(size, fixed::COUNT);
        self.states.iter_mut().for_each(|planes| planes.reset(size, state::COUNT));
        for (x, y) in Self::with_apron(block, self.size).coordinates() {
            let pixel = film(x, y);
            let (x, y) = (x as usize + APRON - block.x as usize, y as usize + APRON - block.y as usize);
            let expose = |value: f32| (value * self.exposure_scale).clamp(-MAX_RADIANCE, MAX_RADIANCE);
            let (color, error) = (self.exposed(&pixel), expose(pixel.color_noise.standard_error));
            let raw = [
                color[0],
                color[1],
                color[2],
                pixel.alpha,
                error * error,
                expose(pixel.color_noise.half_difference),
            ];
            // A path's throughput, which weighs the guides, can be far above 1.
            let albedo = pixel.albedo.map(|channel| channel.clamp(0.0, 4.0));
            let albedo_noise = [pixel.albedo_noise.standard_error, pixel.albedo_noise.half_difference.abs()];
            self.states[0].set(x, y, state::COLOR, &raw);
            self.states[0].set(x, y, state::ALBEDO, &albedo);
            self.fixed.set(x, y, state::COLOR, &raw);
            self.fixed.set(x, y, state::ALBEDO, &albedo);
            self.fixed.set(x, y, fixed::NORMAL, &pixel.normal.map(|component| component.clamp(-4.0, 4.0)));
            self.fixed.set(x, y, fixed::DEPTH, &[pixel.depth]);
            self.fixed.set(x, y, fixed::INSIDE, &[1.0]);
            self.fixed.set(x, y, fixed::INVERSE_ROOT_SAMPLES, &[2.0 / (pixel.samples + 1.0).sqrt()]);
            self.fixed.set(x, y, fixed::ALBEDO_NOISE, &albedo_noise.map(|noise| noise / (noise + 0.02)));
        }
    }

    fn filter(&mut self, block: Region) {
        let mut reach = APRON;
        for (network, stride) in NETWORKS.iter().zip(STRIDES) {
            // Only what later passes will read is computed.
            reach -= stride;
            let area = block.grown(reach as u32, self.size);

            let span = |start: u32, length: u32, origin: u32| {
                let start = start as usize + APRON - origin as usize;
                start..start + length as usize
            };
            let (columns, rows) = (span(area.x, area.width, block.x), span(area.y, area.height, block.y));
            let [source, target] = &mut self.states;
            with_simd!(self.simd, simd => pass::run(simd, network, stride, [columns, rows], &self.fixed, source, target));
            self.states.swap(0, 1);
        }
    }

    /// Returns a pixel on the film's own scale, with a `share` of the change that the filter has made.
    fn filtered(&self, raw: &FilmPixel, x: usize, y: usize, share: f32) -> (Color, f32) {
        let seen = self.exposed(raw);
        let alpha = raw.alpha + share * (self.states[0].get(x, y, state::ALPHA) - raw.alpha);

        let color = std::array::from_fn(|channel| {
            let change = share * (self.states[0].get(x, y, state::COLOR + channel) - seen[channel]);
            (raw.color[channel] + (change + (alpha - raw.alpha) * FilmPixel::BACKDROP) / self.exposure_scale)
                .max(0.0)
        });
        (Color::from(color), alpha)
    }

    /// Clamps alpha to the range of the raw pixels nearby, so that an opaque area stays opaque. If those are all
    /// black and not all opaque, as in a caught shadow, the colour is black too.
    fn within_range(
        &self,
        x: u32,
        y: u32,
        (color, alpha): (Color, f32),
        film: &dyn Fn(u32, u32) -> FilmPixel,
    ) -> (Color, f32) {
        let (mut low, mut high, mut is_black) = (f32::INFINITY, f32::NEG_INFINITY, true);
        for (x, y) in self.near(x, y) {
            let pixel = film(x, y);
            (low, high) = (low.min(pixel.alpha), high.max(pixel.alpha));
            is_black &= pixel.color == [0.0; 3];
        }
        (if is_black && low < 1.0 { Color::BLACK } else { color }, alpha.max(low).min(high).min(1.0))
    }
}
