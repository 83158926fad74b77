//! Checks numbers and vectors, and tracks the path to the current value.

use std::fmt::Display;

use super::{Findings, Problem};
use crate::description::{Pair, Step, Vector};
use crate::error::Diagnostic;
use crate::limits;
use crate::math::{Vec2, Vec3};

/// Collects the problems of a description. Each method takes the name of a field of the current value,
/// and returns `None` once it has reported a problem. Callers check all their fields before they use `?`.
#[derive(Default)]
pub struct Checker {
    pub path: Vec<Step>,
    pub findings: Findings,
}

impl Checker {
    /// Runs `work` with the path extended by `steps`.
    pub fn within<T>(
        &mut self,
        steps: impl IntoIterator<Item = Step>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let depth = self.path.len();
        self.path.extend(steps);
        let result = work(self);
        self.path.truncate(depth);
        result
    }

    /// Checks each entry of a list.
    pub fn each<I, T>(
        &mut self,
        field: &'static str,
        entries: &[I],
        mut check: impl FnMut(&mut Self, &I) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut checked = Vec::with_capacity(entries.len());
        for (index, entry) in entries.iter().enumerate() {
            checked.extend(self.within([Step::Field(field), Step::Index(index)], |this| check(this, entry)));
        }
        (checked.len() == entries.len()).then_some(checked)
    }

    /// Reports a problem with a field, or with the current value if it has no such field.
    #[cold]
    pub fn report<T>(&mut self, field: &'static str, diagnostic: Diagnostic) -> Option<T> {
        self.findings.push(Problem::new(&self.path, field, diagnostic));
        None
    }

    #[cold]
    pub fn fail<T>(&mut self, field: &'static str, message: impl Display) -> Option<T> {
        self.report(field, Diagnostic::new(message.to_string()))
    }

    /// Warns of something about a field that is probably not meant.
    #[cold]
    pub fn warn(&mut self, field: &'static str, diagnostic: impl FnOnce() -> Diagnostic) {
        self.findings.push_warning(|| Problem::new(&self.path, field, diagnostic()));
    }

    /// Records that the current object has nothing to draw.
    #[cold]
    pub fn degenerate<T>(&mut self) -> Option<T> {
        self.findings.count_degenerate(&self.path);
        None
    }

    #[inline]
    pub fn number(&mut self, field: &'static str, value: f64) -> Option<f64> {
        if value.abs() <= limits::MAGNITUDE {
            Some(value)
        } else if value.is_finite() {
            self.fail(
                field,
                format_args!("`{field}` holds {value:e}, which is past the limit of {:e}", limits::MAGNITUDE),
            )
        } else {
            self.fail(field, format_args!("`{field}` must be finite, but holds {value}"))
        }
    }

    #[inline]
    pub fn non_negative(&mut self, field: &'static str, value: f64) -> Option<f64> {
        if self.number(field, value)? >= 0.0 {
            Some(value)
        } else {
            self.fail(field, format_args!("`{field}` must not be negative, but is {value}"))
        }
    }

    pub fn positive(&mut self, field: &'static str, value: f64) -> Option<f64> {
        if self.number(field, value)? > 0.0 {
            Some(value)
        } else {
            self.fail(field, format_args!("`{field}` must be above 0, but is {value}"))
        }
    }

    pub fn between(&mut self, field: &'static str, value: f64, low: f64, high: f64) -> Option<f64> {
        if (low..=high).contains(&self.number(field, value)?) {
            Some(value)
        } else {
            self.fail(field, format_args!("`{field}` must be from {low} to {high}, but is {value}"))
        }
    }

    /// Checks a factor of light, which must not be negative or past the limit on brightness.
    pub fn factor(&mut self, field: &'static str, value: f64) -> Option<f32> {
        if self.non_negative(field, value)? <= limits::BRIGHTNESS {
            return Some(value as f32);
        }
        self.fail(
            field,
            format_args!("`{field}` holds {value:e}, which is past the limit of {:e}", limits::BRIGHTNESS),
        )
    }

    pub fn pair(&mut self, field: &'static str, (x, y): Pair) -> Option<Vec2> {
        Some(Vec2::new(self.number(field, x)?, self.number(field, y)?))
    }

    #[inline]
    pub fn vector(&mut self, field: &'static str, (x, y, z): Vector) -> Option<Vec3> {
        Some(Vec3::new(self.number(field, x)?, self.number(field, y)?, self.number(field, z)?))
    }

    /// Checks a direction, and normalizes it.
    pub fn direction(&mut self, field: &'static str, vector: Vector) -> Option<Vec3> {
        self.vector(field, vector)?
            .try_normalize()
            .or_else(|| self.fail(field, format_args!("`{field}` has zero length, so it gives no direction")))
    }
}

/// Checks a value if it is there. The outer `None` is a failure.
pub fn optional<I, T>(value: Option<I>, check: impl FnOnce(I) -> Option<T>) -> Option<Option<T>> {
    value.map_or(Some(None), |value| check(value).map(Some))
}
