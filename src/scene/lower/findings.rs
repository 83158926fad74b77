//! What is wrong or doubtful in a scene, each by its path, kept so that all is reported together.

use crate::error::{Diagnostic, Error, Warning};

/// Problems past this many are only counted.
const REPORTED: usize = 50;
/// Warnings past this many are dropped.
const WARNED: usize = 10;

/// One step from a value to a part of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// Into one of the scene's files. A path without it is in the main one.
    Chapter(usize),
    Field(&'static str),
    Index(usize),
    Key(String),
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub path: Vec<Step>,
    pub diagnostic: Diagnostic,
}

impl Problem {
    pub(super) fn new(value: &[Step], field: &'static str, diagnostic: Diagnostic) -> Self {
        Self { path: value.iter().cloned().chain([Step::Field(field)]).collect(), diagnostic }
    }
}

#[derive(Default)]
pub struct Findings {
    problems: Vec<Problem>,
    unreported: usize,
    doubts: Vec<Problem>,
    /// Objects and faces with nothing to draw, and the place of the first.
    slivers: usize,
    first_sliver: Vec<Step>,
}

impl Findings {
    pub fn append(&mut self, other: Self) {
        other.problems.into_iter().for_each(|problem| self.push(problem));
        self.unreported += other.unreported;
        self.doubts.extend(other.doubts.into_iter().take(WARNED - self.doubts.len()));
        if self.slivers == 0 {
            self.first_sliver = other.first_sliver;
        }
        self.slivers += other.slivers;
    }

    pub(super) fn push(&mut self, problem: Problem) {
        if self.problems.len() < REPORTED {
            self.problems.push(problem);
        } else {
            self.unreported += 1;
        }
    }

    /// Makes the doubt only if there is room for it.
    pub(super) fn doubt(&mut self, doubt: impl FnOnce() -> Problem) {
        self.doubts.extend((self.doubts.len() < WARNED).then(doubt));
    }

    pub(super) fn sliver(&mut self, path: &[Step]) {
        if self.slivers == 0 {
            self.first_sliver = path.to_vec();
        }
        self.slivers += 1;
    }

    /// The warnings, or the error. `place` points a problem at its source.
    pub fn conclude(mut self, place: impl Fn(Problem) -> Diagnostic) -> Result<Vec<Warning>, Error> {
        // A file that is used twice is at fault only once.
        let distinct = |problems: Vec<Problem>| {
            problems.into_iter().map(&place).fold(Vec::new(), |mut distinct, diagnostic| {
                distinct.extend((!distinct.contains(&diagnostic)).then_some(diagnostic));
                distinct
            })
        };
        if !self.problems.is_empty() {
            let rest = (self.unreported > 0)
                .then(|| Diagnostic::new(format!("and {} more wrong values", self.unreported)));
            return Err(Error { diagnostics: distinct(self.problems).into_iter().chain(rest).collect() });
        }
        let skipped = match self.slivers {
            0 => None,
            1 => Some("skipped 1 degenerate shape, with no length, radius or area".to_owned()),
            count => Some(format!(
                "skipped {count} degenerate shapes, with no length, radius or area; this is the first"
            )),
        };
        self.doubts.extend(
            skipped.map(|message| Problem { path: self.first_sliver, diagnostic: Diagnostic::new(message) }),
        );
        Ok(distinct(self.doubts).into_iter().map(Warning).collect())
    }
}
