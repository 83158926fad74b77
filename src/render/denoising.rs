//! Denoises an image in bands, so that only a band of its film is ever in memory.

use super::tile::{TILE_SIZE, Tile};
use super::tiled_image::{TileGrid, TiledImage};
use crate::film::{Denoiser, FilmPixel, Image, Layout, Region, Response, Tonemap};
use crate::math::lanes::SimdLevel;
use crate::parallel;

/// A band has at most about this many tiles, which at 64 KB each take 256 MB, and this many rows of blocks.
const BAND_TILES: usize = 4096;
const BAND_BLOCKS: usize = 16;
/// One task denoises a square of this many pixels a side.
const BLOCK_SIZE: usize = 4 * TILE_SIZE;

/// A tile's pixels, in rows of [`TILE_SIZE`].
pub type FilmTile = Vec<FilmPixel>;

/// The settings that denoising and encoding need. A merge of parts has these, but no scene.
#[derive(Clone, Copy)]
pub struct DenoiseJob {
    pub size: [u32; 2],
    pub region: Region,
    pub layout: Layout,
    pub exposure_scale: f32,
    pub tonemap: Tonemap,
    pub simd: SimdLevel,
}

impl DenoiseJob {
    /// Makes the image. `fetch` gives the tiles with some numbers in the grid of the region with its apron,
    /// and is asked for each once. `finish` is told of each tile that is done, and returns whether to go on.
    ///
    /// Returns `None` if `fetch` does, or if `finish` has refused.
    pub fn run(
        &self,
        fetch: &mut dyn FnMut(&[u32]) -> Option<Vec<FilmTile>>,
        finish: &(dyn Fn(Tile) -> bool + Sync),
    ) -> Option<Image> {
        let grid = TileGrid::new(Denoiser::with_apron(self.region, self.size), self.size);
        let mut film: Vec<Option<FilmTile>> = vec![None; grid.tile_count()];
        let mut image = Image::new(self.region.size(), self.layout);
        let tiled_image = TiledImage::new(&mut image, self.region, self.size);
        let blocks_across = (self.region.width as usize).div_ceil(BLOCK_SIZE);
        let band_blocks =
            (BAND_TILES / (BLOCK_SIZE / TILE_SIZE).pow(2) / blocks_across).clamp(1, BAND_BLOCKS);
        for band in self.region.split([u32::MAX, (band_blocks * BLOCK_SIZE) as u32]) {
            let (needed, mut missing) = (Denoiser::with_apron(band, self.size), Vec::new());
            for (number, tile) in film.iter_mut().enumerate() {
                if needed.intersection(grid.tile(number).region()).is_none() {
                    *tile = None;
                } else if tile.is_none() {
                    missing.push(number as u32);
                }
            }
            for (tile, &number) in fetch(&missing)?.into_iter().zip(&missing) {
                film[number as usize] = Some(tile);
            }
            let pixel = |x: u32, y: u32| {
                let (x, y) = (x as usize, y as usize);
                let tile = film[grid.number_at(x, y)].as_ref().expect("the band and its apron are there");
                tile[y % TILE_SIZE * TILE_SIZE + x % TILE_SIZE]
            };
            let blocks: Vec<Region> = band.split([BLOCK_SIZE as u32; 2]).collect();
            let completed = parallel::distribute(blocks.len(), |indices| {
                let mut denoiser =
                    Denoiser::new(self.size, self.exposure_scale, self.layout.alpha, self.simd);
                indices.map(|index| blocks[index]).all(|block| {
                    self.denoise_block(&mut denoiser, block, &pixel, &tiled_image);
                    let tiles = TileGrid::new(block, self.size);
                    (0..tiles.tile_count()).all(|number| finish(tiles.tile(number)))
                })
            });
            if completed.contains(&false) {
                return None;
            }
        }
        Some(image)
    }

    fn denoise_block(
        &self,
        denoiser: &mut Denoiser,
        block: Region,
        film: &dyn Fn(u32, u32) -> FilmPixel,
        image: &TiledImage,
    ) {
        let ((colors, alphas), tiles) = (denoiser.run(block, film), TileGrid::new(block, self.size));
        let response = Response { gain: self.exposure_scale, tonemap: self.tonemap, keeps_highlights: true };
        for tile in (0..tiles.tile_count()).map(|number| tiles.tile(number)) {
            image.write_tile(tile, |run, bytes| {
                let (x, y) = (tile.x + run.start % TILE_SIZE, tile.y + run.start / TILE_SIZE);
                let start = (y - block.y as usize) * block.width as usize + x - block.x as usize;
                let run = start..start + run.len();
                self.layout.encode(&colors[run.clone()], &alphas[run], response, bytes);
            });
        }
    }
}
