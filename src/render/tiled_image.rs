//! Shares an image among threads, by the tiles of the full image's grid.
//!
//! Adaptive sampling looks at a whole tile, so a crop renders whole tiles and keeps its part.

use std::ops::Range;
use std::sync::Mutex;

use super::tile::{TILE_SIZE, Tile};
use crate::film::{Image, Region};

/// The tiles that touch a region of an image.
pub struct TileGrid {
    /// The region covers these columns and rows of pixels.
    columns: Range<usize>,
    rows: Range<usize>,
    full_size: [usize; 2],
    /// The region touches this many rows of tiles.
    bands: usize,
}

impl TileGrid {
    pub fn new(region: Region, full_size: [u32; 2]) -> Self {
        let range = |start: u32, length: u32| start as usize..(start + length) as usize;
        let (columns, rows) = (range(region.x, region.width), range(region.y, region.height));
        let bands = rows.end.div_ceil(TILE_SIZE) - rows.start / TILE_SIZE;
        Self { columns, rows, full_size: full_size.map(|side| side as usize), bands }
    }

    pub fn tile_count(&self) -> usize {
        (self.columns.end.div_ceil(TILE_SIZE) - self.columns.start / TILE_SIZE) * self.bands
    }

    /// Returns the index of the tile that holds a pixel.
    pub fn number_at(&self, x: usize, y: usize) -> usize {
        (x / TILE_SIZE - self.columns.start / TILE_SIZE) * self.bands + y / TILE_SIZE
            - self.rows.start / TILE_SIZE
    }

    /// Returns a tile by its index. Indices run down the columns, so that threads seldom lock the same
    /// band.
    pub fn tile(&self, index: usize) -> Tile {
        let x = (self.columns.start / TILE_SIZE + index / self.bands) * TILE_SIZE;
        let y = (self.rows.start / TILE_SIZE + index % self.bands) * TILE_SIZE;
        Tile {
            x,
            y,
            width: TILE_SIZE.min(self.full_size[0] - x),
            height: TILE_SIZE.min(self.full_size[1] - y),
        }
    }
}

pub struct TiledImage<'a> {
    pub grid: TileGrid,
    /// The image's rows are locked in bands, one for each row of tiles.
    bands: Vec<Mutex<&'a mut [u8]>>,
    pixel_bytes: usize,
}

impl<'a> TiledImage<'a> {
    /// Wraps an `image` that is to hold `region` of an image of `full_size`.
    pub fn new(image: &'a mut Image, region: Region, full_size: [u32; 2]) -> Self {
        let grid = TileGrid::new(region, full_size);
        let (row_bytes, pixel_bytes) = (image.row_bytes(), image.layout().pixel_bytes());
        let (first, rest) = image
            .bytes_mut()
            .split_at_mut((TILE_SIZE - grid.rows.start % TILE_SIZE).min(grid.rows.len()) * row_bytes);
        let bands =
            std::iter::once(first).chain(rest.chunks_mut(TILE_SIZE * row_bytes)).map(Mutex::new).collect();
        Self { grid, bands, pixel_bytes }
    }

    /// Calls `fill` to write each run of the tile's pixels within the region, given their indices in
    /// rows of [`TILE_SIZE`]. Returns how many pixels were written.
    #[inline(always)]
    pub fn write_tile(&self, tile: Tile, mut fill: impl FnMut(Range<usize>, &mut [u8])) -> u64 {
        let TileGrid { columns, rows, .. } = &self.grid;
        let (left, top) = (tile.x.max(columns.start), tile.y.max(rows.start));
        let width = (tile.x + tile.width).min(columns.end).saturating_sub(left);
        if width == 0 || top >= (tile.y + tile.height).min(rows.end) {
            return 0;
        }
        let mut band =
            self.bands[tile.y / TILE_SIZE - rows.start / TILE_SIZE].lock().expect("no tile panicked");
        let mut written = 0;
        for (row, y) in band.chunks_mut(columns.len() * self.pixel_bytes).zip(top - tile.y..) {
            let first = y * TILE_SIZE + left - tile.x;
            let bytes = &mut row[(left - columns.start) * self.pixel_bytes..][..width * self.pixel_bytes];
            fill(first..first + width, bytes);
            written += width as u64;
        }
        written
    }
}
