//! Renders an image tile by tile on all cores, and casts single rays.

mod aov;
mod cast;
mod denoising;
mod monitor;
mod pixel_sampling;
mod settings;
mod shard;
mod strip;
mod tile;
mod tile_cost;
mod tile_renderer;
mod tiled_image;

pub use aov::Aov;
pub use cast::{Hit, cast};
pub use denoising::{DenoiseJob, FilmTile};
pub use monitor::Monitor;
pub use settings::{OcclusionSettings, Settings};
pub use shard::Shard;
pub use strip::TileStrip;
pub use tile::{Tile, TilePixels};

use std::ops::Range;
use std::sync::Mutex;

use crate::film::{Denoiser, Image, Layout, Region, Response};
use crate::integrator::{RayCounts, RenderScene};
use crate::math::Vec2;
use crate::math::lanes::{SimdLevel, with_simd};
use crate::sampling::pixel_pattern;
use crate::world::Cached;
use monitor::Progress;
use pixel_sampling::{Sampling, TargetMap};
use tile_renderer::render_tiles;
use tiled_image::{TileGrid, TiledImage};

/// Denoising a pixel takes about as long as this many of its samples. Only the progress bar depends on it.
const DENOISING_COST: u64 = 4;

/// A scene with the settings for rendering one image of it.
pub struct RenderJob<'a> {
    pub scene: RenderScene<'a>,
    pub settings: Settings,
    /// Only this region of the full image is kept.
    pub region: Region,
    pub layout: Layout,
    pub sampling: Sampling,
    pub simd: SimdLevel,
    /// The samples lie at these positions within each pixel.
    sample_pattern: Vec<Vec2>,
    feature_targets: Cached<TargetMap>,
}

impl<'a> RenderJob<'a> {
    pub fn new(
        scene: RenderScene<'a>,
        settings: Settings,
        region: Region,
        layout: Layout,
        simd: SimdLevel,
    ) -> Self {
        Self {
            sampling: Sampling::choose(&settings, scene.is_noisy()),
            sample_pattern: pixel_pattern(settings.samples, settings.seed),
            feature_targets: Cached::default(),
            scene,
            settings,
            region,
            layout,
            simd,
        }
    }

    /// Returns where the small features are. The first call finds them, on all cores.
    fn feature_targets(&self) -> &TargetMap {
        self.feature_targets.get(|| TargetMap::new(self.scene.world, &self.scene.camera, self.settings.size))
    }

    /// Returns the tiles that must be sampled, which include the denoiser's apron.
    fn grid(&self) -> TileGrid {
        let size = self.settings.size;
        let sampled =
            if self.sampling.is_denoised() { Denoiser::with_apron(self.region, size) } else { self.region };
        TileGrid::new(sampled, size)
    }

    /// Renders the image, and calls `progress` with the number of pixels in each finished tile.
    pub fn run(&self, progress: &(dyn Fn(u64) + Sync)) -> (Image, RayCounts) {
        self.run_with(&Progress(progress)).expect("nothing cancels it")
    }

    /// Renders the image, or returns `None` if the monitor cancels it.
    pub fn run_with(&self, monitor: &dyn Monitor) -> Option<(Image, RayCounts)> {
        if self.sampling.is_denoised() {
            return self.run_denoised(monitor);
        }
        let mut image = Image::new(self.region.size(), self.layout);
        let tiled_image = TiledImage::new(&mut image, self.region, self.settings.size);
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
        let Self { region, layout, simd, .. } = *self;
        let Settings { size, samples, exposure_scale, tonemap, .. } = self.settings;
        let (grid, mut counts) = (self.grid(), RayCounts::default());
        let denoising_work =
            |tile: Tile| tile.pixels_within(region) * DENOISING_COST / (DENOISING_COST + u64::from(samples));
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
        TiledImage::new(image, self.region, self.settings.size)
            .write_tile(tile, |run, bytes| self.encode(layout, pixels, run, bytes));
    }

    #[inline(always)]
    fn encode(&self, layout: Layout, pixels: &TilePixels, run: Range<usize>, bytes: &mut [u8]) {
        let response = Response {
            gain: self.settings.exposure_scale,
            tonemap: self.settings.tonemap,
            // With a gamma, `TilePixels::decode` has seen to that.
            keeps_highlights: self.scene.gamma.is_none(),
        };
        layout.encode(&pixels.colors[run.clone()], &pixels.alphas[run], response, bytes);
    }
}
