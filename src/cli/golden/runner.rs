//! Runs one test case: renders its image, compares it with the golden one, and updates the files.

use std::fs;
use std::path::Path;
use std::time::Instant;

use super::report_images::ReportImages;
use super::results::{CaseOutcome, CaseResult};
use super::suite::TestCase;
use crate::cli::ExitStatus;
use crate::cli::batch::Batch;
use crate::cli::comparison_summary::ComparisonSummary;
use crate::cli::files::{self, InputFiles};
use crate::compare::{self, Criteria};
use crate::error::Error;
use crate::film::Image;
use crate::paths::folder_of;
use crate::scene::Scene;

pub struct CaseRunner<'a> {
    pub batch: &'a Batch<'a>,
    pub inputs: InputFiles,
    pub criteria: Criteria,
    pub update: bool,
    /// Images are kept in memory only if an HTML report will show them.
    pub keep_report_images: bool,
}

impl CaseRunner<'_> {
    pub fn run(&self, case: TestCase, scene: &mut Scene) -> CaseResult {
        let start = Instant::now();
        if let Some(frame) = case.frame {
            scene.seek(frame);
        }
        match self.render_and_compare(&case, scene) {
            Ok((outcome, comparison, report_images)) => CaseResult {
                case,
                outcome,
                comparison,
                error: None,
                report_images,
                seconds: start.elapsed().as_secs_f64(),
            },
            Err(error) => CaseResult::broken(case, error),
        }
    }

    fn render_and_compare(
        &self,
        case: &TestCase,
        scene: &Scene,
    ) -> Result<(CaseOutcome, Option<ComparisonSummary>, ReportImages), Error> {
        let (job, scene_inputs) = (self.batch.job(&case.scene, scene)?, InputFiles::from_iter(&scene.files));
        case.written_files(self.update).try_for_each(|file| {
            scene_inputs.check_not_input(file).and_then(|()| self.inputs.check_not_input(file))
        })?;
        let golden = match case.golden.try_exists() {
            Ok(false) => None,
            // `--update` replaces a damaged golden image.
            _ if self.update => compare::read(&case.golden).ok(),
            _ => Some(compare::read(&case.golden)?),
        };
        let actual = case.aov.map_or_else(|| self.batch.render(&job).0, |aov| job.aov(aov));
        let comparison =
            golden.as_ref().map(|golden| ComparisonSummary::new(golden, &actual, &self.criteria));
        let outcome = match &comparison {
            Some(comparison) if comparison.passed => CaseOutcome::Passed,
            _ if self.update => CaseOutcome::Updated,
            Some(_) => CaseOutcome::Failed,
            None => CaseOutcome::Missing,
        };
        let changed = golden.filter(|_| outcome != CaseOutcome::Passed).map(|golden| {
            let diff = compare::diff_image(&golden, &actual, &self.criteria);
            (golden, diff)
        });

        if outcome == CaseOutcome::Updated {
            save_or_remove(Some(&actual), &case.golden)?;
        }
        let failed = outcome.status() == ExitStatus::ImagesDiffer;
        save_or_remove(failed.then_some(&actual), &case.actual)?;
        save_or_remove(changed.as_ref().filter(|_| failed).map(|(_, diff)| diff), &case.diff)?;
        let report_images = match &changed {
            _ if !self.keep_report_images => ReportImages::None,
            Some((golden, diff)) => ReportImages::changed([golden, &actual, diff]),
            None if outcome == CaseOutcome::Passed => ReportImages::thumbnail(&actual),
            None => ReportImages::new_image(&actual),
        };
        Ok((outcome, comparison, report_images))
    }
}

/// Saves the image. Without one, removes any file from an earlier run, which would now mislead.
fn save_or_remove(image: Option<&Image>, path: &Path) -> Result<(), Error> {
    match image {
        Some(image) => files::create_folder(folder_of(path)).and_then(|()| image.save(path)),
        None if path.is_file() => fs::remove_file(path).map_err(|cause| Error::io("remove", path, cause)),
        None => Ok(()),
    }
}
