//! Renders an image tile by tile on all cores, and casts single rays.

mod antialias;
mod aov;
mod cast;
mod denoising;
mod edge_sampler;
mod monitor;
mod noise_sampler;
mod pixel_sums;
mod probes;
mod shard;
mod stopping;
mod streaks;
mod strip;
mod tile;
mod tile_renderer;
mod tiled_image;

pub use aov::Aov;
pub use cast::{Hit, cast};
pub use denoising::{DenoiseJob, FilmTile};
pub use monitor::Monitor;
pub use shard::Shard;

pub use strip::TileStrip;
pub use tile::{Tile, TilePixels};

use std::ops::Range;
use std::sync::Mutex;

use crate::film::{Denoiser, Image, Layout, Region, Tonemap};
use crate::integrator::{RayCounts, RenderScene};
use crate::math::Vec2;
use crate::math::lanes::{SimdLevel, with_simd};
use crate::world::Cached;
use monitor::Progress;
use probes::ProbeMap;
use tile_renderer::render_tiles;
use tiled_image::{TileGrid, TiledImage};

/// Denoising a pixel takes about as long as this many of its samples.
const DENOISING_COST: u64 = 4;

/// A scene with the settings for rendering one image of it.
pub struct RenderJob<'a> {
    pub scene: RenderScene<'a>,
    /// This is the size of the full image, in pixels.
    pub size: [u32; 2],
    /// Only this region of the full image is kept.
    pub region: Region,
    pub layout: Layout,
    /// The samples lie at these positions within each pixel.
    pub sample_pattern: Vec<Vec2>,
    /// If this is true, pixels with low contrast may take fewer samples.
    pub adaptive: bool,
    /// If this is set, only pixels whose centres differ by more than it take more than one sample.
    pub contrast: Option<f32>,
    /// If this is set, a pixel takes no more samples once its error on the displayed scale is below it.
    pub noise: Option<f32>,
    pub denoise: bool,
    pub exposure_scale: f32,
    pub tonemap: Tonemap,
    pub simd: SimdLevel,
    pub probes: Cached<ProbeMap>,
}

impl RenderJob<'_> {
    /// Returns the probes if sampling is adaptive. The first call finds them, on all cores.
    fn probes(&self) -> Option<&ProbeMap> {
        let find = || ProbeMap::new(self.scene.world, &self.scene.camera, self.size);
        (self.adaptive && self.contrast.is_none() && self.sample_pattern.len() > 8)
            .then(|| self.probes.get(find))
    }

    fn measures_noise(&self) -> bool {
        self.denoise || self.noise.is_some()
    }

    /// Returns the tiles that must be sampled, which include the denoiser's apron.
    fn grid(&self) -> TileGrid {
        TileGrid::new(
            if self.denoise { Denoiser::with_apron(self.region, self.size) } else { self.region },
            self.size,
        )
    }

    /// Renders the image, and calls `progress` with the number of pixels in each finished tile.
    pub fn run(&self, progress: &(dyn Fn(u64) + Sync)) -> (Image, RayCounts) {
        self.run_with(&Progress(progress)).expect("nothing cancels it")
    }

    /// Renders the image, or returns `None` if the monitor cancels it.
    pub fn run_with(&self, monitor: &dyn Monitor) -> Option<(Image, RayCounts)> {
        if self.denoise {
            return self.run_denoised(monitor);
        }
        let mut image = Image::new(self.region.size(), self.layout);
        let tiled_image = TiledImage::new(&mut image, self.region, self.size);
        let grid = &tiled_image.grid;
        let counts = render_tiles(
            self,
            grid.tile_count(),
            &|index| grid.tile(index),
            monitor,
            &|_, tile, pixels| {
                with_simd!(self.simd, _simd => {
                    tiled_image.write_tile(tile, #[inline(always)] |run, bytes| self.encode(self.layout, pixels, run, bytes))
                })
            },
        );
        (!monitor.is_cancelled()).then_some((image, counts))
    }

    fn run_denoised(&self, monitor: &dyn Monitor) -> Option<(Image, RayCounts)> {
        let Self { size, region, layout, exposure_scale, tonemap, simd, .. } = *self;
        let (grid, mut counts) = (self.grid(), RayCounts::default());
        let denoising_work = |tile: Tile| {
            tile.pixels_within(region) * DENOISING_COST / (DENOISING_COST + self.sample_pattern.len() as u64)
        };
        let image = DenoiseJob { size, region, layout, exposure_scale, tonemap, simd }.run(
            &mut |numbers| {
                let film = Mutex::new(vec![FilmTile::new(); numbers.len()]);
                let tile = |slot: usize| grid.tile(numbers[slot] as usize);
                counts = counts
                    + render_tiles(self, numbers.len(), &tile, monitor, &|slot, tile, pixels| {
                        film.lock().expect("no tile panicked")[slot].clone_from(&pixels.film);
                        tile.pixels_within(region) - denoising_work(tile)
                    });
                film.into_inner().ok().filter(|_| !monitor.is_cancelled())
            },
            &|tile| {
                monitor.advance(denoising_work(tile));
                !monitor.is_cancelled()
            },
        )?;
        Some((image, counts))
    }

    /// Draws a tile, as it is before any denoising, into an image of the job's region.
    pub fn draw(&self, tile: Tile, pixels: &TilePixels, image: &mut Image) {
        let layout = image.layout();
        TiledImage::new(image, self.region, self.size)
            .write_tile(tile, |run, bytes| self.encode(layout, pixels, run, bytes));
    }

    #[inline(always)]
    fn encode(&self, layout: Layout, pixels: &TilePixels, run: Range<usize>, bytes: &mut [u8]) {
        layout.encode(
            &pixels.colors[run.clone()],
            &pixels.alphas[run],
            self.exposure_scale,
            self.tonemap,
            bytes,
        );
    }
}
