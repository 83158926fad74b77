//! Renders some of an image's tiles, and joins such tiles again.

use std::sync::Mutex;

use super::tile::{SIDE, TileRenderer};
use super::tiled_image::{Grid, TiledImage};
use super::{RenderJob, Shard};
use crate::film::{Image, Layout, Precision, Region};
use crate::integrator::RayCounts;
use crate::parallel;

/// Tiles one below the other, each padded with zeros to its full size.
#[derive(Default)]
pub struct TileStrip {
    /// In the job's layout.
    pub developed: Vec<u8>,
    /// The same as floats, if they were asked for.
    pub linear: Vec<u8>,
}

impl TileStrip {
    /// In pixels, and the height of each tile too.
    pub const WIDTH: u32 = SIDE as u32;

    pub fn tile_bytes(layout: Layout) -> usize {
        SIDE * SIDE * layout.pixel_bytes()
    }

    /// How many tiles touch `region` of an image of size `full`.
    pub fn tile_count(region: Region, full: [u32; 2]) -> usize {
        Grid::new(region, full).tiles()
    }

    /// The image of `region`, from each tile's number and its bytes in a strip.
    pub fn assemble<'a>(
        region: Region,
        full: [u32; 2],
        layout: Layout,
        tiles: impl Iterator<Item = (u32, &'a [u8])>,
    ) -> Image {
        let (mut image, size) = (Image::new(region.size(), layout), layout.pixel_bytes());
        let tiled_image = TiledImage::new(&mut image, region, full);
        for (number, tile) in tiles {
            tiled_image.paint(tiled_image.grid.tile(number as usize), |run, bytes| {
                bytes.copy_from_slice(&tile[run.start * size..run.end * size]);
            });
        }
        image
    }
}

impl RenderJob<'_> {
    /// The numbers of a shard's tiles. Every shard traces the same few rays in each tile, and so
    /// comes to the same deal.
    pub fn deal(&self, shard: Shard) -> Vec<u32> {
        let grid = Grid::new(self.region, self.size);
        let mut costs = vec![0; grid.tiles()];
        let estimates = parallel::distribute(grid.tiles(), |tiles| {
            let mut renderer = TileRenderer::new(self);
            tiles.map(|index| (index, renderer.estimate(grid.tile(index)))).collect::<Vec<_>>()
        });
        estimates.into_iter().flatten().for_each(|(index, cost)| costs[index] = cost);
        shard.share_by_cost(&costs)
    }

    /// Renders just these tiles, and tells `progress` the number of pixels in each.
    pub fn run_tiles(
        &self,
        tiles: &[u32],
        keep_linear: bool,
        progress: &(dyn Fn(u64) + Sync),
    ) -> (TileStrip, RayCounts) {
        let grid = Grid::new(self.region, self.size);
        let float = Layout { precision: Precision::Float, ..self.layout };
        let blank = |layout, tiles| Mutex::new(vec![0; tiles * TileStrip::tile_bytes(layout)]);
        let developed = blank(self.layout, tiles.len());
        let linear = blank(float, if keep_linear { tiles.len() } else { 0 });
        let counts = parallel::distribute(tiles.len(), |places| {
            let (mut renderer, mut bytes) = (TileRenderer::new(self), Vec::new());
            for place in places {
                let tile = grid.tile(tiles[place] as usize);
                let pixels = renderer.render(tile);
                let layers = [(self.layout, &developed)].into_iter();
                for (layout, strip) in layers.chain(keep_linear.then_some((float, &linear))) {
                    bytes.clear();
                    bytes.resize(TileStrip::tile_bytes(layout), 0);
                    for (y, row) in
                        bytes.chunks_mut(SIDE * layout.pixel_bytes()).take(tile.height).enumerate()
                    {
                        let run = y * SIDE..y * SIDE + tile.width;
                        layout.encode(
                            &pixels.colors[run.clone()],
                            &pixels.alphas[run],
                            self.gain,
                            self.tonemap,
                            row,
                        );
                    }
                    strip.lock().expect("no tile panicked")[place * bytes.len()..][..bytes.len()]
                        .copy_from_slice(&bytes);
                }
                progress((tile.width * tile.height) as u64);
            }
            renderer.counts()
        });
        let [developed, linear] =
            [developed, linear].map(|strip| strip.into_inner().expect("no tile panicked"));
        (TileStrip { developed, linear }, counts.into_iter().sum())
    }
}
