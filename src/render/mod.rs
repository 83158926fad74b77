//! Renders an image tile by tile on all cores, and casts single rays.

mod antialias;
mod aov;
mod cast;
mod edge_sampler;
mod probes;
mod shard;
mod streaks;
mod strip;
mod tile;
mod tile_renderer;
mod tiled_image;

pub use aov::Aov;
pub use cast::{Hit, cast};
pub use shard::Shard;
pub use strip::TileStrip;

use crate::film::{Image, Layout, Region, Tonemap};
use crate::integrator::{RayCounts, RenderScene};
use crate::math::Vec2;
use crate::math::lanes::{SimdLevel, with_simd};
use crate::world::Cached;
use probes::ProbeMap;
use tile_renderer::render_tiles;
use tiled_image::TiledImage;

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

    /// Renders the image, and calls `progress` with the number of pixels in each finished tile.
    pub fn run(&self, progress: &(dyn Fn(u64) + Sync)) -> (Image, RayCounts) {
        let mut image = Image::new(self.region.size(), self.layout);
        let tiled_image = TiledImage::new(&mut image, self.region, self.size);
        let grid = &tiled_image.grid;
        let counts = render_tiles(self, grid.tile_count(), &|index| grid.tile(index), &|_, tile, pixels| {
            progress(with_simd!(self.simd, _simd => {
                tiled_image.write_tile(tile, #[inline(always)] |run, bytes| {
                    self.layout.encode(&pixels.colors[run.clone()], &pixels.alphas[run], self.exposure_scale, self.tonemap, bytes);
                })
            }));
        });
        (image, counts)
    }
}
