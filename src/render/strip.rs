//! Renders some of an image's tiles, and joins such tiles again.

use std::sync::Mutex;

use super::denoising::FilmTile;
use super::monitor::Monitor;
use super::tile::{TILE_PIXELS, TILE_SIZE};
use super::tile_cost::estimate_costs;
use super::tile_renderer::render_tiles;
use super::tiled_image::{TileGrid, TiledImage};
use super::{RenderJob, Shard};
use crate::film::{Image, Layout, Precision, Region};
use crate::integrator::RayCounts;

/// Tiles one below the other, each padded with zeros to its full size.
#[derive(Default)]
pub struct TileStrip {
    /// These pixels are encoded in the job's layout, and are not denoised.
    pub encoded: Vec<u8>,
    /// These are the same pixels as linear floats, if they were asked for.
    pub linear: Vec<u8>,
    /// A job that is to be denoised also gives its film.
    pub film: Vec<FilmTile>,
}

impl TileStrip {
    /// A strip is this many pixels wide, and each of its tiles is as high.
    pub const WIDTH: u32 = TILE_SIZE as u32;
    pub const TILE_PIXELS: usize = TILE_PIXELS;

    pub fn tile_bytes(layout: Layout) -> usize {
        Self::TILE_PIXELS * layout.pixel_bytes()
    }

    /// Returns how many tiles touch `region` of an image of `full_size`.
    pub fn tile_count(region: Region, full_size: [u32; 2]) -> usize {
        TileGrid::new(region, full_size).tile_count()
    }

    /// Assembles the image of `region` from each tile's number among those that touch `sampled`, and its
    /// bytes in a strip.
    pub fn assemble<'a>(
        [region, sampled]: [Region; 2],
        full_size: [u32; 2],
        layout: Layout,
        tiles: impl Iterator<Item = (u32, &'a [u8])>,
    ) -> Image {
        let (mut image, size) = (Image::new(region.size(), layout), layout.pixel_bytes());
        let (tiled_image, grid) =
            (TiledImage::new(&mut image, region, full_size), TileGrid::new(sampled, full_size));
        for (number, tile) in tiles {
            tiled_image.write_tile(grid.tile(number as usize), |run, bytes| {
                bytes.copy_from_slice(&tile[run.start * size..run.end * size]);
            });
        }
        image
    }
}

impl RenderJob<'_> {
    /// Returns the numbers of a shard's tiles. Every shard traces the same few rays in each tile to
    /// estimate its cost, and so computes the same assignment.
    pub fn assign_tiles(&self, shard: Shard) -> Vec<u32> {
        shard.assign_by_cost(&estimate_costs(self, &self.grid()))
    }

    /// Renders just these tiles.
    pub fn run_tiles(
        &self,
        tiles: &[u32],
        keep_linear: bool,
        monitor: &dyn Monitor,
    ) -> (TileStrip, RayCounts) {
        let grid = self.grid();
        let float_layout = Layout { precision: Precision::Float, ..self.layout };
        let zeroed_strip = |layout, tiles| Mutex::new(vec![0; tiles * TileStrip::tile_bytes(layout)]);
        let encoded = zeroed_strip(self.layout, tiles.len());
        let linear = zeroed_strip(float_layout, if keep_linear { tiles.len() } else { 0 });
        let film = Mutex::new(vec![FilmTile::new(); tiles.len()]);
        let tile = |slot: usize| grid.tile(tiles[slot] as usize);
        let counts = render_tiles(self, tiles.len(), &tile, monitor, &|slot, tile, pixels| {
            let layers = [(self.layout, &encoded)].into_iter();
            for (layout, strip) in layers.chain(keep_linear.then_some((float_layout, &linear))) {
                let mut bytes = vec![0; TileStrip::tile_bytes(layout)];
                for (y, row) in
                    bytes.chunks_mut(TILE_SIZE * layout.pixel_bytes()).take(tile.height).enumerate()
                {
                    self.encode(layout, pixels, y * TILE_SIZE..y * TILE_SIZE + tile.width, row);
                }
                strip.lock().expect("no tile panicked")[slot * bytes.len()..][..bytes.len()]
                    .copy_from_slice(&bytes);
            }
            film.lock().expect("no tile panicked")[slot].clone_from(&pixels.film);
            tile.pixels_within(self.region)
        });
        let [encoded, linear] = [encoded, linear].map(|strip| strip.into_inner().expect("no tile panicked"));
        (TileStrip { encoded, linear, film: film.into_inner().expect("no tile panicked") }, counts)
    }
}
