//! Renders one image, judges it, and keeps or clears the evidence.

use std::fs;
use std::path::Path;
use std::time::Instant;

use super::report_images::Exhibits;
use super::results::{Finding, Outcome};
use super::suite::Case;
use crate::cli::Status;
use crate::cli::batch::Batch;
use crate::cli::files::{self, Inputs};
use crate::cli::verdict::Verdict;
use crate::compare::{self, Criteria};
use crate::error::Error;
use crate::film::Image;
use crate::paths::folder_of;
use crate::scene::Scene;

pub struct Judge<'a> {
    pub batch: &'a Batch<'a>,
    pub inputs: Inputs,
    pub criteria: Criteria,
    pub update: bool,
    /// Whether to keep pictures for the report.
    pub exhibit: bool,
}

impl Judge<'_> {
    pub fn judge(&self, case: Case, scene: &mut Scene) -> Finding {
        let start = Instant::now();
        if let Some(frame) = case.frame {
            scene.seek(frame);
        }
        match self.examine(&case, scene) {
            Ok((outcome, verdict, exhibits)) => Finding {
                case,
                outcome,
                verdict,
                error: None,
                exhibits,
                seconds: start.elapsed().as_secs_f64(),
            },
            Err(error) => Finding::broken(case, error),
        }
    }

    fn examine(&self, case: &Case, scene: &Scene) -> Result<(Outcome, Option<Verdict>, Exhibits), Error> {
        let (job, own) = (self.batch.job(&case.scene, scene)?, Inputs::from_iter(&scene.files));
        case.written(self.update)
            .try_for_each(|file| own.protect(file).and_then(|()| self.inputs.protect(file)))?;
        let golden = match case.golden.try_exists() {
            Ok(false) => None,
            // A damaged one is replaced.
            _ if self.update => compare::read(&case.golden).ok(),
            _ => Some(compare::read(&case.golden)?),
        };
        let actual = case.aov.map_or_else(|| self.batch.render(&job).0, |aov| job.aov(aov));
        let verdict = golden.as_ref().map(|golden| Verdict::new(golden, &actual, &self.criteria));
        let outcome = match &verdict {
            Some(verdict) if verdict.passed => Outcome::Passed,
            _ if self.update => Outcome::Updated,
            Some(_) => Outcome::Failed,
            None => Outcome::Missing,
        };
        let changed = golden.filter(|_| outcome != Outcome::Passed).map(|golden| {
            let diff = compare::picture(&golden, &actual, &self.criteria);
            (golden, diff)
        });

        if outcome == Outcome::Updated {
            keep(Some(&actual), &case.golden)?;
        }
        let failed = outcome.status() == Status::Differ;
        keep(failed.then_some(&actual), &case.actual)?;
        keep(changed.as_ref().filter(|_| failed).map(|(_, diff)| diff), &case.diff)?;
        let exhibits = match &changed {
            _ if !self.exhibit => Exhibits::None,
            Some((golden, diff)) => Exhibits::changed([golden, &actual, diff]),
            None if outcome == Outcome::Passed => Exhibits::thumbnail(&actual),
            None => Exhibits::new_image(&actual),
        };
        Ok((outcome, verdict, exhibits))
    }
}

/// Without an image, removes what an earlier run left, which would now mislead.
fn keep(image: Option<&Image>, path: &Path) -> Result<(), Error> {
    match image {
        Some(image) => files::create_folder(folder_of(path)).and_then(|()| image.save(path)),
        None if path.is_file() => fs::remove_file(path).map_err(|cause| Error::io("remove", path, cause)),
        None => Ok(()),
    }
}
