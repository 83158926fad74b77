//! `--preview` keeps a file up to date with the picture so far.

use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::error::Error;
use crate::film::{Image, Precision};
use crate::output::{Encoder, Format};
use crate::render::{RenderJob, Tile, TilePixels};
use crate::scene::{RenderOptions, Scene};

/// The file is written at most this often, and writing it takes at most a tenth of a thread's time.
const MIN_INTERVAL: Duration = Duration::from_secs(2);
/// The draft takes a sample for this many of the render's, from 1 to [`MAX_DRAFT_SAMPLES`].
const SAMPLES_PER_DRAFT_SAMPLE: u32 = 64;
const MAX_DRAFT_SAMPLES: u32 = 4;

/// A quick draft of the whole picture, over which the finished tiles are drawn.
pub struct Preview<'a> {
    path: &'a Path,
    encoder: Encoder,
    /// The time is when the file is next due. There is none while a thread is writing it.
    state: Mutex<(Image, Option<Instant>)>,
}

impl<'a> Preview<'a> {
    /// Renders and writes the draft for a `job` that was made from `scene` and `options`.
    pub fn start(
        path: &'a Path,
        scene: &Scene,
        options: &RenderOptions,
        job: &RenderJob,
    ) -> Result<Self, Error> {
        let format = Format::of(path)?;
        let samples = (job.settings.samples / SAMPLES_PER_DRAFT_SAMPLE).clamp(1, MAX_DRAFT_SAMPLES);
        let options = RenderOptions {
            samples: Some(samples),
            denoise: Some(false),
            precision: if format == Format::Exr { Precision::Float } else { Precision::Eight },
            ..options.clone()
        };
        let (draft, _) = scene.job(&options)?.run(&|_| ());
        let state = Mutex::new((draft, Some(Instant::now() + MIN_INTERVAL)));
        let preview = Self { path, encoder: format.into(), state };
        preview.save().map(|()| preview)
    }

    /// Draws a tile, and writes the file if that is due.
    pub fn draw(&self, job: &RenderJob, tile: Tile, pixels: &TilePixels) -> Result<(), Error> {
        let start = Instant::now();
        let is_due = {
            let (image, due) = &mut *self.state.lock().expect("no tile panicked");
            job.draw(tile, pixels, image);
            due.take_if(|due| *due <= start).is_some()
        };
        if is_due {
            self.save()?;
            self.state.lock().expect("no tile panicked").1 =
                Some(start + MIN_INTERVAL.max(10 * start.elapsed()));
        }
        Ok(())
    }

    pub fn save(&self) -> Result<(), Error> {
        // The encoder forks, so the lock must be free.
        let image = self.state.lock().expect("no tile panicked").0.clone();
        self.encoder.save(&image, self.path)
    }
}
