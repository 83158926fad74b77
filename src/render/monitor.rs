//! How a caller follows a render, stops it, and keeps its tiles.

use super::tile::{Tile, TilePixels};

/// The methods are called from all threads, and none of them can change a pixel.
pub trait Monitor: Sync {
    /// Counts the work for this many pixels as done. A whole render adds up to its region's pixels.
    fn advance(&self, pixels: u64);

    /// Tells whether to begin no more tiles, which leaves the image incomplete.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Tells whether someone is watching. Tiles then come in a scattered order, so that those done are a
    /// fair sample of the picture and of its cost.
    fn is_watched(&self) -> bool {
        false
    }

    /// Returns a tile that an earlier run has rendered.
    fn restore(&self, _tile: Tile) -> Option<Box<TilePixels>> {
        None
    }

    /// Is given each tile that was rendered or restored, before any denoising. `work` is its share of the
    /// pixels that are to be counted.
    fn finish(&self, _tile: Tile, _pixels: &TilePixels, work: u64, _is_restored: bool) {
        self.advance(work);
    }
}

/// A monitor that only reports progress.
pub struct Progress<'a>(pub &'a (dyn Fn(u64) + Sync));

impl Monitor for Progress<'_> {
    fn advance(&self, pixels: u64) {
        self.0(pixels);
    }
}
