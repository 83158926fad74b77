//! Collects a scene's errors and warnings by path, so that all are reported together.

use crate::description::Step;
use crate::error::{Diagnostic, Error, Place, Warning};

/// Problems past this many are only counted.
const MAX_PROBLEMS: usize = 50;
/// Warnings past this many are dropped.
const MAX_WARNINGS: usize = 10;

#[derive(Clone, Debug)]
pub struct Problem {
    pub path: Vec<Step>,
    pub diagnostic: Diagnostic,
}

impl Problem {
    pub(super) fn new(parent: &[Step], field: &'static str, diagnostic: Diagnostic) -> Self {
        Self { path: parent.iter().cloned().chain([Step::Field(field)]).collect(), diagnostic }
    }
}

#[derive(Default)]
pub struct Findings {
    problems: Vec<Problem>,
    unreported: usize,
    warnings: Vec<Problem>,
    /// This counts the objects and faces with nothing to draw.
    degenerate_count: usize,
    first_degenerate: Vec<Step>,
}

impl Findings {
    pub fn append(&mut self, other: Self) {
        other.problems.into_iter().for_each(|problem| self.push(problem));
        self.unreported += other.unreported;
        self.warnings.extend(other.warnings.into_iter().take(MAX_WARNINGS - self.warnings.len()));
        if self.degenerate_count == 0 {
            self.first_degenerate = other.first_degenerate;
        }
        self.degenerate_count += other.degenerate_count;
    }

    pub(super) fn push(&mut self, problem: Problem) {
        if self.problems.len() < MAX_PROBLEMS {
            self.problems.push(problem);
        } else {
            self.unreported += 1;
        }
    }

    /// Adds a warning, which is only made if there is room for it.
    pub(super) fn push_warning(&mut self, warning: impl FnOnce() -> Problem) {
        self.warnings.extend((self.warnings.len() < MAX_WARNINGS).then(warning));
    }

    pub(super) fn count_degenerate(&mut self, path: &[Step]) {
        if self.degenerate_count == 0 {
            self.first_degenerate = path.to_vec();
        }
        self.degenerate_count += 1;
    }

    pub(super) fn into_first_problem(self) -> Option<Diagnostic> {
        self.problems.into_iter().next().map(|problem| problem.diagnostic)
    }

    /// Returns the warnings, or the error if there is any problem. `place` finds where a path was
    /// written.
    pub fn into_result(mut self, place: impl Fn(&[Step]) -> Place) -> Result<Vec<Warning>, Error> {
        // A file that is used twice is at fault only once.
        let distinct = |problems: Vec<Problem>| {
            problems.into_iter().map(|Problem { path, diagnostic }| diagnostic.placed(place(&path))).fold(
                Vec::new(),
                |mut distinct, diagnostic| {
                    distinct.extend((!distinct.contains(&diagnostic)).then_some(diagnostic));
                    distinct
                },
            )
        };
        if !self.problems.is_empty() {
            let rest = (self.unreported > 0)
                .then(|| Diagnostic::new(format!("and {} more wrong values", self.unreported)));
            return Err(Error { diagnostics: distinct(self.problems).into_iter().chain(rest).collect() });
        }
        let skipped = match self.degenerate_count {
            0 => None,
            1 => Some("skipped 1 degenerate shape, with no length, radius or area".to_owned()),
            count => Some(format!(
                "skipped {count} degenerate shapes, with no length, radius or area; this is the first"
            )),
        };
        self.warnings.extend(
            skipped
                .map(|message| Problem { path: self.first_degenerate, diagnostic: Diagnostic::new(message) }),
        );
        Ok(distinct(self.warnings).into_iter().map(Warning).collect())
    }
}
