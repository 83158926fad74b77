//! The results of test cases, as the console and the reports read them.

use std::borrow::Cow;
use std::path::PathBuf;

use serde::Serialize;

use super::report_images::ReportImages;
use super::suite::TestCase;
use crate::cli::ExitStatus;
use crate::cli::comparison_summary::ComparisonSummary;
use crate::error::Error;

/// How a test case ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseOutcome {
    Failed,
    /// There is no golden image.
    Missing,
    /// The scene or a file gave an error.
    Broken,
    Updated,
    Passed,
}

impl CaseOutcome {
    /// The summary line counts the outcomes in this order.
    pub const ALL: [Self; 5] = [Self::Passed, Self::Failed, Self::Missing, Self::Broken, Self::Updated];

    pub fn name(self) -> &'static str {
        match self {
            Self::Failed => "failed",
            Self::Missing => "missing",
            Self::Broken => "broken",
            Self::Updated => "updated",
            Self::Passed => "passed",
        }
    }

    pub(in crate::cli) fn status(self) -> ExitStatus {
        match self {
            Self::Passed | Self::Updated => ExitStatus::Success,
            Self::Failed | Self::Missing => ExitStatus::ImagesDiffer,
            Self::Broken => ExitStatus::Error,
        }
    }
}

pub struct CaseResult {
    pub case: TestCase,
    pub outcome: CaseOutcome,
    pub comparison: Option<ComparisonSummary>,
    pub error: Option<Error>,
    pub report_images: ReportImages,
    pub seconds: f64,
}

#[derive(Serialize)]
pub struct JsonRecord<'a> {
    scene: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    frame: Option<u32>,
    golden: Cow<'a, str>,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    actual: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    diff: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(flatten)]
    comparison: Option<&'a ComparisonSummary>,
}

impl CaseResult {
    pub fn broken(case: TestCase, error: Error) -> Self {
        let (comparison, report_images) = (None, ReportImages::None);
        Self {
            case,
            outcome: CaseOutcome::Broken,
            comparison,
            error: Some(error),
            report_images,
            seconds: 0.0,
        }
    }

    /// Describes the result in several lines, of which the first can stand alone.
    pub fn details(&self) -> String {
        let [golden, actual, diff] =
            [&self.case.golden, &self.case.actual, &self.case.diff].map(|path| path.display());
        match (self.outcome, &self.comparison) {
            (CaseOutcome::Broken, _) => self.error.iter().map(Error::to_string).collect(),
            (CaseOutcome::Missing, _) => {
                format!("there is no {golden}; run with --update to make it\nactual: {actual}")
            }
            (CaseOutcome::Failed, Some(comparison)) => {
                format!(
                    "{comparison}\ngolden: {golden}\nactual: {actual}\ndifference: {diff}\nif the change is meant, run with --update"
                )
            }
            (_, Some(comparison)) => comparison.to_string(),
            (_, None) => format!("wrote {golden}"),
        }
    }

    pub fn to_json_record(&self) -> JsonRecord<'_> {
        JsonRecord {
            scene: self.case.scene.to_string_lossy(),
            frame: self.case.frame,
            golden: self.case.golden.to_string_lossy(),
            status: self.outcome.name(),
            actual: (self.outcome.status() == ExitStatus::ImagesDiffer)
                .then(|| self.case.actual.to_string_lossy()),
            diff: (self.outcome == CaseOutcome::Failed).then(|| self.case.diff.to_string_lossy()),
            error: self.error.as_ref().map(Error::to_string),
            comparison: self.comparison.as_ref(),
        }
    }
}

/// The results of all cases, and the golden images that belong to no scene.
pub struct SuiteResults {
    pub cases: Vec<CaseResult>,
    pub orphans: Vec<PathBuf>,
    pub seconds: f64,
}

impl SuiteResults {
    pub fn count(&self, outcome: CaseOutcome) -> usize {
        self.cases.iter().filter(|result| result.outcome == outcome).count()
    }

    /// Returns a line such as "3 passed, 1 failed".
    pub fn summary(&self) -> String {
        let shown = CaseOutcome::ALL.into_iter().filter(|&outcome| {
            matches!(outcome, CaseOutcome::Passed | CaseOutcome::Failed) || self.count(outcome) > 0
        });
        shown
            .map(|outcome| format!("{} {}", self.count(outcome), outcome.name()))
            .collect::<Vec<_>>()
            .join(", ")
    }
}
