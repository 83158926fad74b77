//! Renders and writes the outputs of one loaded scene.

use std::mem::take;
use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::time::Instant;

use super::frame_monitor::{FrameMonitor, WriteFailures};
use super::plan::{Plan, PlannedOutput, aov_format};
use super::preview::Preview;
use super::provenance;
use super::record::{RenderSummary, Timings};
use crate::cli::batch::Batch;
use crate::cli::{console, destination};
use crate::error::Error;
use crate::film::Precision;
use crate::integrator::RayCounts;
use crate::output::checkpoint::Checkpoint;
use crate::output::part::{Layer, Part, PartWriter};
use crate::render::{RenderJob, Shard};
use crate::scene::Scene;

/// A part's tiles are rendered this many at a time, which bounds the memory that their layers take.
const PART_BATCH_TILES: usize = 2048;

pub struct SceneRenderer<'a> {
    pub plan: &'a Plan<'a>,
    pub batch: &'a Batch<'a>,
    pub path: &'a Path,
    pub scene: Scene,
    pub resume: bool,
    pub preview: Option<&'a Path>,
    /// This is the length of the progress bar.
    pub total_pixels: AtomicU64,
}

/// What is kept from frame to frame of one output.
#[derive(Default)]
struct OutputState {
    /// The rays and the time leave out encoding and writing.
    rays: RayCounts,
    seconds: f64,
    checkpoint: Option<Checkpoint>,
    failures: WriteFailures,
}

impl SceneRenderer<'_> {
    /// Returns whether the output's files exist. A part must also be intact, and have this render's
    /// provenance.
    pub fn is_done(&self, output: &PlannedOutput) -> bool {
        let is_current = |shard| {
            provenance::for_output(&self.scene, output, self.plan)
                .is_ok_and(|current| Part::is_current(&output.path, shard, &current))
        };
        output.exists() && output.part.is_none_or(is_current)
    }

    pub fn write(&mut self, output: &PlannedOutput) -> Result<RenderSummary, Error> {
        let (start, mut state) = (Instant::now(), OutputState::default());
        if self.resume {
            let provenance = provenance::for_output(&self.scene, output, self.plan)?;
            let checkpoint = Checkpoint::open(Checkpoint::path_for(&output.path), &provenance)?;
            let (name, tiles) = (output.path.display(), checkpoint.restorable_tiles());
            if tiles > 0 && self.batch.shows_progress() {
                self.batch.suspend(|| console::note(&format!("{name}: continuing after {tiles} tiles")));
            }
            state.checkpoint = Some(checkpoint);
        }
        match output.part {
            Some(shard) => self.write_part(output, shard, &mut state)?,
            None => self.write_images(output, &mut state)?,
        }
        state.checkpoint.map_or(Ok(()), Checkpoint::remove)?;
        // Only a scene's first file is charged for its loading.
        let [parse, build] =
            [&mut self.scene.parse_time, &mut self.scene.build_time].map(|time| take(time).as_secs_f64());
        let write = start.elapsed().as_secs_f64() - state.seconds;
        let [width, height] = self.scene.region(&self.plan.options).size();
        Ok(RenderSummary {
            width,
            height,
            rays: state.rays,
            seconds: Timings { parse, build, render: state.seconds, write },
        })
    }

    fn write_images(&mut self, output: &PlannedOutput, state: &mut OutputState) -> Result<(), Error> {
        let plan = self.plan;
        // The colour image comes last, so that a script that waits for it finds the AOVs too.
        for (aov, path) in &output.aovs {
            destination::write(path, aov_format(plan.encoder.format).into(), output.playback, |index| {
                self.render_frame(output, index, None, state, |job, _| {
                    Ok((job.aov(*aov), RayCounts::default()))
                })
            })?;
        }
        destination::write(&output.path, plan.encoder, output.playback, |index| {
            self.render_frame(output, index, self.preview, state, |job, monitor| {
                Ok(job.run_with(monitor).expect("nothing cancels it"))
            })
        })
    }

    fn write_part(
        &mut self,
        output: &PlannedOutput,
        shard: Shard,
        state: &mut OutputState,
    ) -> Result<(), Error> {
        let provenance = provenance::for_output(&self.scene, output, self.plan)?;
        let mut part = PartWriter::new(&output.path, shard, provenance.clone());
        for index in 0..output.playback.frames {
            part.begin_frame();
            self.render_frame(output, index, self.preview, state, |job, monitor| {
                let mut total = RayCounts::default();
                // Rotating the shards from frame to frame evens out the leftover tiles.
                for tiles in job.assign_tiles(shard.rotated(index)).chunks(PART_BATCH_TILES) {
                    let (strip, rays) = job.run_tiles(tiles, provenance.has_linear(), monitor);
                    total = total + rays;
                    part.add_tiles(tiles, strip)?;
                    for &aov in &provenance.aovs {
                        part.add_layer(
                            Layer::Aov(aov),
                            tiles,
                            job.aov_tiles(aov, job.layout.precision, tiles),
                        )?;
                        if provenance.allows_floats() {
                            part.add_layer(
                                Layer::RawAov(aov),
                                tiles,
                                job.aov_tiles(aov, Precision::Float, tiles),
                            )?;
                        }
                    }
                }
                Ok(((), total))
            })?;
        }
        part.save()
    }

    /// Moves the scene to the output's frame `index`, from 0, runs `work` on it, and adds to `state`.
    fn render_frame<T>(
        &mut self,
        output: &PlannedOutput,
        index: u32,
        preview: Option<&Path>,
        state: &mut OutputState,
        work: impl FnOnce(&RenderJob, &FrameMonitor) -> Result<(T, RayCounts), Error>,
    ) -> Result<T, Error> {
        let start = Instant::now();
        if let Some(first) = output.first_frame {
            self.scene.seek(first + index);
        }
        let job = self.batch.job(self.path, &self.scene)?;
        let monitor = FrameMonitor {
            job: &job,
            frame: index,
            batch: self.batch,
            total_pixels: &self.total_pixels,
            pixel_weight: output.part.map_or(1, |shard| shard.count().into()),
            checkpoint: state.checkpoint.as_ref(),
            preview: preview
                .map(|path| Preview::start(path, &self.scene, &self.plan.options, &job))
                .transpose()?,
            failures: &state.failures,
        };
        let (result, rays) = work(&job, &monitor)?;
        monitor.close();
        (state.rays, state.seconds) = (state.rays + rays, state.seconds + start.elapsed().as_secs_f64());
        Ok(result)
    }
}
