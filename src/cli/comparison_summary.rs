//! Presents the result of a comparison for `compare` and `test`.

use std::fmt;

use serde::Serialize;

use crate::compare::{self, Comparison, Criteria, Difference};
use crate::film::Image;

/// The result of a comparison in the form that is printed, as text or as JSON.
#[derive(Serialize)]
pub struct ComparisonSummary {
    #[serde(rename = "match")]
    pub passed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    mismatch: Option<String>,
    #[serde(flatten)]
    pub difference: Option<Difference>,
    /// Any one of these sets of flags would pass, in place of the thresholds that were given.
    would_pass: Vec<String>,
}

impl ComparisonSummary {
    pub fn new(reference: &Image, actual: &Image, criteria: &Criteria) -> Self {
        let Comparison { passed, result } = compare::compare(reference, actual, criteria);
        let would_pass =
            result.ok().filter(|_| !passed).map(|difference| passing_flags(&difference, criteria));
        let mismatch = result.err().map(|mismatch| mismatch.to_string());
        Self { passed, mismatch, difference: result.ok(), would_pass: would_pass.unwrap_or_default() }
    }
}

fn passing_flags(difference: &Difference, criteria: &Criteria) -> Vec<String> {
    let tolerance = (difference.max_difference <= 255.0)
        .then(|| format!("--tolerance {}", round_up(difference.max_difference, 2)));
    let pixels = match criteria
        .tolerance
        .filter(|&tolerance| tolerance > 0.0 && difference.beyond_tolerance > 0)
    {
        Some(tolerance) => format!("--tolerance {tolerance} --max-pixels {}", difference.beyond_tolerance),
        None => format!("--max-pixels {}", difference.differing),
    };
    let flip = difference.flip.map(|flip| format!("--flip {}", round_up(flip, 6)));
    [tolerance, Some(pixels), flip].into_iter().flatten().collect()
}

/// Rounds to `decimals` places, and never returns less than `value`.
fn round_up(value: f64, decimals: u32) -> f64 {
    let scale = f64::from(10u32.pow(decimals));
    ((value * scale).ceil() / scale).max(value)
}

impl fmt::Display for ComparisonSummary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(mismatch) = &self.mismatch {
            return write!(formatter, "{mismatch}\nno threshold accepts that");
        }
        self.difference.iter().try_for_each(|difference| difference.fmt(formatter))?;
        if !self.would_pass.is_empty() {
            write!(formatter, "\nwould pass with: {}", self.would_pass.join(", or "))?;
        }
        Ok(())
    }
}
