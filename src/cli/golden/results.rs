//! The results of test cases, as the console and the reports read them.

use std::borrow::Cow;
use std::path::PathBuf;

use serde::Serialize;

use super::report_images::Exhibits;
use super::suite::Case;
use crate::cli::Status;
use crate::cli::verdict::Verdict;
use crate::error::Error;

/// In the order of the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Failed,
    /// There is no golden image.
    Missing,
    /// The scene or a file gave an error.
    Broken,
    Updated,
    Passed,
}

impl Outcome {
    /// In the order of the summary.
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

    pub(in crate::cli) fn status(self) -> Status {
        match self {
            Self::Passed | Self::Updated => Status::Done,
            Self::Failed | Self::Missing => Status::Differ,
            Self::Broken => Status::Trouble,
        }
    }
}

pub struct Finding {
    pub case: Case,
    pub outcome: Outcome,
    pub verdict: Option<Verdict>,
    pub error: Option<Error>,
    pub exhibits: Exhibits,
    pub seconds: f64,
}

#[derive(Serialize)]
pub struct Line<'a> {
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
    verdict: Option<&'a Verdict>,
}

impl Finding {
    pub fn broken(case: Case, error: Error) -> Self {
        let (verdict, exhibits) = (None, Exhibits::None);
        Self { case, outcome: Outcome::Broken, verdict, error: Some(error), exhibits, seconds: 0.0 }
    }

    /// What happened, in lines. The first can stand alone.
    pub fn details(&self) -> String {
        let [golden, actual, diff] =
            [&self.case.golden, &self.case.actual, &self.case.diff].map(|path| path.display());
        match (self.outcome, &self.verdict) {
            (Outcome::Broken, _) => self.error.iter().map(Error::to_string).collect(),
            (Outcome::Missing, _) => {
                format!("there is no {golden}; run with --update to make it\nactual: {actual}")
            }
            (Outcome::Failed, Some(verdict)) => {
                format!(
                    "{verdict}\ngolden: {golden}\nactual: {actual}\ndifference: {diff}\nif the change is meant, run with --update"
                )
            }
            (_, Some(verdict)) => verdict.to_string(),
            (_, None) => format!("wrote {golden}"),
        }
    }

    pub fn line(&self) -> Line<'_> {
        Line {
            scene: self.case.scene.to_string_lossy(),
            frame: self.case.frame,
            golden: self.case.golden.to_string_lossy(),
            status: self.outcome.name(),
            actual: (self.outcome.status() == Status::Differ).then(|| self.case.actual.to_string_lossy()),
            diff: (self.outcome == Outcome::Failed).then(|| self.case.diff.to_string_lossy()),
            error: self.error.as_ref().map(Error::to_string),
            verdict: self.verdict.as_ref(),
        }
    }
}

/// All that a run found.
pub struct Results {
    pub findings: Vec<Finding>,
    pub orphans: Vec<PathBuf>,
    pub seconds: f64,
}

impl Results {
    pub fn count(&self, outcome: Outcome) -> usize {
        self.findings.iter().filter(|finding| finding.outcome == outcome).count()
    }

    /// Such as "3 passed, 1 failed".
    pub fn summary(&self) -> String {
        let told = Outcome::ALL.into_iter().filter(|&outcome| {
            matches!(outcome, Outcome::Passed | Outcome::Failed) || self.count(outcome) > 0
        });
        told.map(|outcome| format!("{} {}", self.count(outcome), outcome.name()))
            .collect::<Vec<_>>()
            .join(", ")
    }
}
