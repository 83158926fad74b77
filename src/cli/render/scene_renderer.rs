//! Renders and writes the outputs of one loaded scene.

use std::mem::take;
use std::path::Path;
use std::time::Instant;

use super::plan::{Plan, PlannedOutput};
use super::provenance;
use super::record::{RenderSummary, Timings};
use crate::cli::batch::Batch;
use crate::cli::destination;
use crate::error::Error;
use crate::integrator::RayCounts;
use crate::output::part::Part;
use crate::render::{RenderJob, Shard};
use crate::scene::Scene;

pub struct SceneRenderer<'a> {
    pub plan: &'a Plan<'a>,
    pub batch: &'a Batch<'a>,
    pub path: &'a Path,
    pub scene: Scene,
}

/// The rays and the time spent on an output, without its encoding and writing.
#[derive(Default)]
struct RenderStats {
    rays: RayCounts,
    seconds: f64,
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
        let (start, mut stats) = (Instant::now(), RenderStats::default());
        match output.part {
            Some(shard) => self.write_part(output, shard, &mut stats)?,
            None => self.write_images(output, &mut stats)?,
        }
        // Only a scene's first file is charged for its loading.
        let [parse, build] =
            [&mut self.scene.parse_time, &mut self.scene.build_time].map(|time| take(time).as_secs_f64());
        let write = start.elapsed().as_secs_f64() - stats.seconds;
        let [width, height] = self.scene.region(&self.plan.options).size();
        Ok(RenderSummary {
            width,
            height,
            rays: stats.rays,
            seconds: Timings { parse, build, render: stats.seconds, write },
        })
    }

    fn write_images(&mut self, output: &PlannedOutput, stats: &mut RenderStats) -> Result<(), Error> {
        let Self { plan, batch, .. } = *self;
        // The colour image comes last, so that a script that waits for it finds the AOVs too.
        for (aov, path) in &output.aovs {
            destination::write(path, plan.aov_format().into(), output.playback, |index| {
                self.render_frame(output, index, stats, |job| (job.aov(*aov), RayCounts::default()))
            })?;
        }
        destination::write(&output.path, plan.encoder, output.playback, |index| {
            self.render_frame(output, index, stats, |job| batch.render(job))
        })
    }

    fn write_part(
        &mut self,
        output: &PlannedOutput,
        shard: Shard,
        stats: &mut RenderStats,
    ) -> Result<(), Error> {
        let provenance = provenance::for_output(&self.scene, output, self.plan)?;
        let (batch, keep_linear) = (self.batch, provenance.has_linear());
        let mut part = Part::new(shard, provenance);
        for index in 0..output.playback.frames {
            let (tiles, strip) = self.render_frame(output, index, stats, |job| {
                // Rotating the shards from frame to frame evens out the leftover tiles.
                let tiles = job.assign_tiles(shard.rotated(index));
                let progress = |pixels| batch.advance(pixels * u64::from(shard.count()));
                let (strip, rays) = job.run_tiles(&tiles, keep_linear, &progress);
                ((tiles, strip), rays)
            })?;
            part.add_frame(tiles, strip);
        }
        part.save(&output.path)
    }

    /// Moves the scene to the output's frame `index`, from 0, runs `work` on it, and adds to `stats`.
    fn render_frame<T>(
        &mut self,
        output: &PlannedOutput,
        index: u32,
        stats: &mut RenderStats,
        work: impl FnOnce(&RenderJob) -> (T, RayCounts),
    ) -> Result<T, Error> {
        let start = Instant::now();
        if let Some(first) = output.first_frame {
            self.scene.seek(first + index);
        }
        let (result, rays) = work(&self.batch.job(self.path, &self.scene)?);
        *stats =
            RenderStats { rays: stats.rays + rays, seconds: stats.seconds + start.elapsed().as_secs_f64() };
        Ok(result)
    }
}
