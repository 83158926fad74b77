//! Renders an image tile by tile on all cores, and casts single rays.

mod antialias;
mod cast;
mod tile;

use std::sync::Mutex;

pub use cast::{Hit, cast};

use crate::film::{Image, develop};
use crate::integrator::{RayCounts, Stage};
use crate::math::Vec2;
use crate::math::lanes::{SimdLevel, with_simd};
use crate::parallel;
use tile::{SIDE, Tile, TileRenderer};

/// How to make an image of a stage.
pub struct Job<'a> {
    pub stage: Stage<'a>,
    pub size: [u32; 2],
    /// Where the samples lie in each pixel.
    pub pattern: Vec<Vec2>,
    /// Whether even pixels may do with fewer samples.
    pub adaptive: bool,
    pub gain: f32,
    pub simd: SimdLevel,
}

impl Job<'_> {
    /// Tells `progress` the number of pixels in each tile that is done.
    pub fn run(&self, progress: &(dyn Fn(u64) + Sync)) -> (Image, RayCounts) {
        let mut image = Image::new(self.size);
        let [width, height] = self.size.map(|side| side as usize);
        let (across, row_bytes) = (width.div_ceil(SIDE), image.row_bytes());
        let bands: Vec<_> = image.bytes_mut().chunks_mut(SIDE * row_bytes).map(Mutex::new).collect();
        let counts = parallel::share_out(across * bands.len(), |tiles| {
            let mut renderer = TileRenderer::new(self);
            for index in tiles {
                // Down first, so that threads seldom want the same band.
                let (x, y) = (index / bands.len() * SIDE, index % bands.len() * SIDE);
                let tile = Tile { x, y, width: SIDE.min(width - x), height: SIDE.min(height - y) };
                with_simd!(self.simd, simd => {
                    let pixels = renderer.render(simd, tile);
                    let mut band = bands[y / SIDE].lock().expect("no tile panicked");
                    for (row, colors) in band.chunks_mut(row_bytes).zip(pixels.chunks(SIDE)) {
                        develop(&colors[..tile.width], self.gain, &mut row[x * Image::CHANNELS..]);
                    }
                });
                progress((tile.width * tile.height) as u64);
            }
            renderer.counts()
        });
        (image, counts.into_iter().fold(RayCounts::default(), |sum, counts| sum + counts))
    }
}
