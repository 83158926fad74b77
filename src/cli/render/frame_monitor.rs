//! Passes a frame's finished tiles to the progress bar, the checkpoint and the preview.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::preview::Preview;
use crate::cli::batch::Batch;
use crate::cli::console;
use crate::error::Error;
use crate::output::checkpoint::Checkpoint;
use crate::render::{Monitor, RenderJob, Tile, TilePixels};

/// Each of these is set once its file could not be written.
#[derive(Default)]
pub struct WriteFailures {
    checkpoint: OnceLock<()>,
    preview: OnceLock<()>,
}

pub struct FrameMonitor<'a> {
    pub job: &'a RenderJob<'a>,
    /// This is the frame's index in its file.
    pub frame: u32,
    pub batch: &'a Batch<'a>,
    /// The bar is this long. Restored tiles shorten it, since they say nothing of the time left.
    pub total_pixels: &'a AtomicU64,
    /// A pixel counts this many times, since a shard renders only its share.
    pub pixel_weight: u64,
    pub checkpoint: Option<&'a Checkpoint>,
    pub preview: Option<Preview<'a>>,
    pub failures: &'a WriteFailures,
}

impl FrameMonitor<'_> {
    /// Tries to `write` until it first fails. That is reported, but is no reason to lose the render.
    fn attempt(&self, failure: &OnceLock<()>, write: impl FnOnce() -> Result<(), Error>) {
        if failure.get().is_none()
            && let Err(error) = write()
            && failure.set(()).is_ok()
        {
            self.batch.suspend(|| {
                console::error(&error);
                console::note("the render goes on without it");
            });
        }
    }

    /// Writes the preview with all its tiles.
    pub fn close(self) {
        if let Some(preview) = &self.preview {
            self.attempt(&self.failures.preview, || preview.save());
        }
    }
}

impl Monitor for FrameMonitor<'_> {
    fn advance(&self, pixels: u64) {
        if self.batch.shows_progress() {
            self.batch.advance(pixels * self.pixel_weight);
        }
    }

    fn is_watched(&self) -> bool {
        self.batch.shows_progress() || self.preview.is_some() || self.checkpoint.is_some()
    }

    fn restore(&self, tile: Tile) -> Option<Box<TilePixels>> {
        self.checkpoint?.restore(self.frame, tile)
    }

    fn finish(&self, tile: Tile, pixels: &TilePixels, work: u64, is_restored: bool) {
        if is_restored {
            let skipped = work * self.pixel_weight;
            let total = self.total_pixels.update(Relaxed, Relaxed, |total| total.saturating_sub(skipped));
            self.batch.set_total_pixels(total.saturating_sub(skipped));
        } else {
            self.advance(work);
            if let Some(checkpoint) = self.checkpoint {
                self.attempt(&self.failures.checkpoint, || checkpoint.append(self.frame, tile, pixels));
            }
        }
        if let Some(preview) = &self.preview {
            self.attempt(&self.failures.preview, || preview.draw(self.job, tile, pixels));
        }
    }
}
