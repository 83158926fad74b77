//! Checks values, and notes each wrong one with its place so that all are reported together.

use std::fmt::Display;

use crate::color::Color;
use crate::error::{Diagnostic, Error, Warning};
use crate::limits;
use crate::math::{Vec2, Vec3};
use crate::scene::schema::{self, Pair, Vector};

/// Problems past this many are only counted.
const REPORTED: usize = 50;
/// Warnings past this many are dropped.
const WARNED: usize = 10;

/// No surface's colour is meant to be this bright.
const SURFACE_LEVEL: f64 = 21.0;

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

    fn push(&mut self, problem: Problem) {
        if self.problems.len() < REPORTED {
            self.problems.push(problem);
        } else {
            self.unreported += 1;
        }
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

/// Each method takes the name of a field of the current value, and gives `None` once it has noted
/// a problem. Callers check all their fields before they use `?`.
#[derive(Default)]
pub struct Check {
    pub path: Vec<Step>,
    pub findings: Findings,
}

impl Check {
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

    /// A problem with a field, or with the current value if it has no such field.
    #[cold]
    pub fn report<T>(&mut self, field: &'static str, diagnostic: Diagnostic) -> Option<T> {
        let path = self.path.iter().cloned().chain([Step::Field(field)]).collect();
        self.findings.push(Problem { path, diagnostic });
        None
    }

    #[cold]
    pub fn fail<T>(&mut self, field: &'static str, message: impl Display) -> Option<T> {
        self.report(field, Diagnostic::new(message.to_string()))
    }

    /// Something about a field that is probably not meant.
    #[cold]
    pub fn warn(&mut self, field: &'static str, diagnostic: impl FnOnce() -> Diagnostic) {
        if self.findings.doubts.len() < WARNED {
            let path = self.path.iter().cloned().chain([Step::Field(field)]).collect();
            self.findings.doubts.push(Problem { path, diagnostic: diagnostic() });
        }
    }

    /// The current object has nothing to draw.
    #[cold]
    pub fn sliver<T>(&mut self) -> Option<T> {
        if self.findings.slivers == 0 {
            self.findings.first_sliver = self.path.clone();
        }
        self.findings.slivers += 1;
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

    /// A multiplier of light.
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

    /// As a unit vector.
    pub fn direction(&mut self, field: &'static str, vector: Vector) -> Option<Vec3> {
        self.vector(field, vector)?
            .direction()
            .or_else(|| self.fail(field, format_args!("`{field}` has zero length, so it gives no direction")))
    }

    pub fn color(&mut self, field: &'static str, color: &schema::Color) -> Option<Color> {
        match color {
            &schema::Color::Linear((red, green, blue)) => {
                if red.max(green).max(blue) >= SURFACE_LEVEL {
                    self.doubt_levels(field, [red, green, blue]);
                }
                Some(Color::new(
                    self.factor(field, red)?,
                    self.factor(field, green)?,
                    self.factor(field, blue)?,
                ))
            }
            schema::Color::Srgb(text) => srgb(text).or_else(|| {
                let names = csscolorparser::NAMED_COLORS.keys().map(|name| name.as_str());
                let help = crate::error::suggest(text, names)
                    .unwrap_or_else(|| "write \"#rgb\", \"#rrggbb\", a CSS name or (r, g, b)".into());
                self.report(field, Diagnostic::new(format!("unknown colour \"{text}\"")).help(help))
            }),
        }
    }

    /// Warns of whole numbers up to 255, which are far more often sRGB levels than linear light.
    #[cold]
    fn doubt_levels(&mut self, field: &'static str, channels: [f64; 3]) {
        // Lights that fall off do need tens.
        let least = if self.path.contains(&Step::Field("lights")) { 128.0 } else { SURFACE_LEVEL };
        let [red, green, blue] = channels.map(|channel| channel as u8);
        if [red, green, blue].map(f64::from) == channels && channels.iter().any(|&channel| channel >= least) {
            self.warn(field, || {
                Diagnostic::new(format!(
                    "({red}, {green}, {blue}) is far brighter than white, which is (1, 1, 1)"
                ))
                .help(format!("for levels from 0 to 255, write `\"#{red:02x}{green:02x}{blue:02x}\"`"))
            });
        }
    }

    /// `default` where the field is left out.
    pub fn color_or(
        &mut self,
        field: &'static str,
        color: &Option<schema::Color>,
        default: Color,
    ) -> Option<Color> {
        color.as_ref().map_or(Some(default), |color| self.color(field, color))
    }
}

/// The parser also takes forms with alpha, and hex without `#`, which a typo could pass for.
fn srgb(text: &str) -> Option<Color> {
    let known = if text.starts_with('#') {
        matches!(text.len(), 4 | 7)
    } else {
        csscolorparser::NAMED_COLORS.contains_key(text.into())
    };
    let [red, green, blue, _] = csscolorparser::parse(text).ok().filter(|_| known)?.to_rgba8();
    Some(Color::from_levels([red, green, blue]))
}
