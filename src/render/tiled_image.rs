//! Shares an image among threads, by the tiles of the full image's grid.
//!
//! Adaptive sampling looks at a whole tile, so a crop renders whole tiles and keeps its part.

use std::ops::Range;
use std::sync::Mutex;

use super::tile::{SIDE, Tile};
use crate::film::{Image, Region};

/// The tiles that touch a region of an image.
pub struct Grid {
    /// The region's pixels.
    columns: Range<usize>,
    rows: Range<usize>,
    full: [usize; 2],
    /// Rows of tiles.
    bands: usize,
}

impl Grid {
    pub fn new(region: Region, full: [u32; 2]) -> Self {
        let span = |start: u32, length: u32| start as usize..(start + length) as usize;
        let (columns, rows) = (span(region.x, region.width), span(region.y, region.height));
        let bands = rows.end.div_ceil(SIDE) - rows.start / SIDE;
        Self { columns, rows, full: full.map(|side| side as usize), bands }
    }

    pub fn tiles(&self) -> usize {
        (self.columns.end.div_ceil(SIDE) - self.columns.start / SIDE) * self.bands
    }

    /// Numbered down first, so that threads seldom want the same band.
    pub fn tile(&self, index: usize) -> Tile {
        let x = (self.columns.start / SIDE + index / self.bands) * SIDE;
        let y = (self.rows.start / SIDE + index % self.bands) * SIDE;
        Tile { x, y, width: SIDE.min(self.full[0] - x), height: SIDE.min(self.full[1] - y) }
    }
}

pub struct TiledImage<'a> {
    pub grid: Grid,
    /// The image's rows, in one piece for each row of tiles.
    bands: Vec<Mutex<&'a mut [u8]>>,
    pixel_bytes: usize,
}

impl<'a> TiledImage<'a> {
    /// `image` is to hold `region` of an image of size `full`.
    pub fn new(image: &'a mut Image, region: Region, full: [u32; 2]) -> Self {
        let grid = Grid::new(region, full);
        let (row_bytes, pixel_bytes) = (image.row_bytes(), image.layout().pixel_bytes());
        let (first, rest) =
            image.bytes_mut().split_at_mut((SIDE - grid.rows.start % SIDE).min(grid.rows.len()) * row_bytes);
        let bands = std::iter::once(first).chain(rest.chunks_mut(SIDE * row_bytes)).map(Mutex::new).collect();
        Self { grid, bands, pixel_bytes }
    }

    /// Has `fill` write each run of the tile's pixels that is kept, given their indices in rows of
    /// [`SIDE`]. Returns how many pixels that was.
    #[inline(always)]
    pub fn paint(&self, tile: Tile, mut fill: impl FnMut(Range<usize>, &mut [u8])) -> u64 {
        let Grid { columns, rows, .. } = &self.grid;
        let (left, top) = (tile.x.max(columns.start), tile.y.max(rows.start));
        let width = (tile.x + tile.width).min(columns.end) - left;
        let mut band = self.bands[tile.y / SIDE - rows.start / SIDE].lock().expect("no tile panicked");
        let mut painted = 0;
        for (row, y) in band.chunks_mut(columns.len() * self.pixel_bytes).zip(top - tile.y..) {
            let first = y * SIDE + left - tile.x;
            let bytes = &mut row[(left - columns.start) * self.pixel_bytes..][..width * self.pixel_bytes];
            fill(first..first + width, bytes);
            painted += width as u64;
        }
        painted
    }
}
