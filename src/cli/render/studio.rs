//! Makes the files of one loaded scene.

use std::mem::take;
use std::path::Path;
use std::time::Instant;

use super::line::{Rendered, Seconds};
use super::plan::{Plan, Shot};
use super::provenance;
use crate::cli::batch::Batch;
use crate::cli::destination;
use crate::error::Error;
use crate::integrator::RayCounts;
use crate::output::part::Part;
use crate::render::{RenderJob, Shard};
use crate::scene::Scene;

pub struct Studio<'a> {
    pub plan: &'a Plan<'a>,
    pub batch: &'a Batch<'a>,
    pub path: &'a Path,
    pub scene: Scene,
}

/// What a shot took, besides writing.
#[derive(Default)]
struct Effort {
    rays: RayCounts,
    seconds: f64,
}

impl Studio<'_> {
    /// A part must also be whole, and of this very job.
    pub fn is_done(&self, shot: &Shot) -> bool {
        let is_current = |shard| {
            provenance::of(&self.scene, shot, self.plan)
                .is_ok_and(|now| Part::is_current(&shot.output, shard, &now))
        };
        shot.exists() && shot.part.is_none_or(is_current)
    }

    pub fn make(&mut self, shot: &Shot) -> Result<Rendered, Error> {
        let (start, mut effort) = (Instant::now(), Effort::default());
        match shot.part {
            Some(shard) => self.make_part(shot, shard, &mut effort)?,
            None => self.make_whole(shot, &mut effort)?,
        }
        // Only a scene's first file is charged for its loading.
        let [parse, build] =
            [&mut self.scene.parse_time, &mut self.scene.build_time].map(|time| take(time).as_secs_f64());
        let write = start.elapsed().as_secs_f64() - effort.seconds;
        let [width, height] = self.scene.region(&self.plan.options).size();
        Ok(Rendered {
            width,
            height,
            rays: effort.rays,
            seconds: Seconds { parse, build, render: effort.seconds, write },
        })
    }

    fn make_whole(&mut self, shot: &Shot, effort: &mut Effort) -> Result<(), Error> {
        let Self { plan, batch, .. } = *self;
        // The picture comes last, so that whoever waits for it finds the rest.
        for (aov, path) in &shot.aovs {
            destination::write(path, plan.aov_format().into(), shot.playback, |index| {
                self.expose(shot, index, effort, |job| (job.aov(*aov), RayCounts::default()))
            })?;
        }
        destination::write(&shot.output, plan.encoder, shot.playback, |index| {
            self.expose(shot, index, effort, |job| batch.render(job))
        })
    }

    fn make_part(&mut self, shot: &Shot, shard: Shard, effort: &mut Effort) -> Result<(), Error> {
        let provenance = provenance::of(&self.scene, shot, self.plan)?;
        let (batch, keep_linear) = (self.batch, provenance.has_linear());
        let mut part = Part::new(shard, provenance);
        for index in 0..shot.playback.frames {
            let (tiles, strip) = self.expose(shot, index, effort, |job| {
                // Taking turns evens out the frames' remainders.
                let tiles = job.assign_tiles(shard.rotated(index));
                let progress = |pixels| batch.advance(pixels * u64::from(shard.count()));
                let (strip, rays) = job.run_tiles(&tiles, keep_linear, &progress);
                ((tiles, strip), rays)
            })?;
            part.add_frame(tiles, strip);
        }
        part.save(&shot.output)
    }

    /// Does `work` on the shot's frame with this index.
    fn expose<T>(
        &mut self,
        shot: &Shot,
        index: u32,
        effort: &mut Effort,
        work: impl FnOnce(&RenderJob) -> (T, RayCounts),
    ) -> Result<T, Error> {
        let start = Instant::now();
        if let Some(first) = shot.first_frame {
            self.scene.seek(first + index);
        }
        let (result, rays) = work(&self.batch.job(self.path, &self.scene)?);
        *effort =
            Effort { rays: effort.rays + rays, seconds: effort.seconds + start.elapsed().as_secs_f64() };
        Ok(result)
    }
}
