//! What `compare` and `test` accept, and how they tell what they found.

use std::fmt;

use serde::Serialize;

use crate::compare::{self, Allowance, Comparison, Criteria, Difference};
use crate::film::Image;
use crate::text::printable;

#[derive(clap::Args)]
pub struct Thresholds {
    /// Ignore differences of up to this many 8-bit levels in a channel [default: 0]
    #[arg(long, value_name = "LEVELS", value_parser = |text: &str| number(text, 255.0))]
    tolerance: Option<f64>,

    /// Allow this many pixels, or this share of them, beyond the tolerance [default: 0]
    #[arg(long, value_name = "N|P%", value_parser = allowance)]
    max_pixels: Option<Allowance>,

    /// Allow a mean perceptual (FLIP) error up to this, from 0 to 1
    #[arg(long, value_name = "MEAN", value_parser = |text: &str| number(text, 1.0))]
    flip: Option<f64>,
}

impl Thresholds {
    pub fn criteria(&self) -> Criteria {
        Criteria { tolerance: self.tolerance, max_pixels: self.max_pixels, flip: self.flip }
    }
}

fn number(text: &str, most: f64) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value| (0.0..=most).contains(value))
        .ok_or(format!("expected a number from 0 to {most}"))
}

fn allowance(text: &str) -> Result<Allowance, String> {
    match text.strip_suffix('%') {
        Some(percent) => number(percent, 100.0).map(Allowance::Percent),
        None => text
            .parse()
            .map(Allowance::Pixels)
            .map_err(|_| "expected a count or a share, such as 20 or 0.5%".into()),
    }
}

/// A comparison as it is told, in words or in JSON.
#[derive(Serialize)]
pub struct Verdict {
    #[serde(rename = "match")]
    pub passed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    mismatch: Option<String>,
    #[serde(flatten)]
    pub difference: Option<Difference>,
    /// Each is enough in place of the thresholds that were given.
    would_pass: Vec<String>,
}

impl Verdict {
    pub fn new(reference: &Image, actual: &Image, criteria: &Criteria) -> Self {
        let Comparison { passed, found } = compare::compare(reference, actual, criteria);
        let would_pass = found.ok().filter(|_| !passed).map(|found| passing_flags(&found, criteria));
        let mismatch = found.err().map(|mismatch| mismatch.to_string());
        Self { passed, mismatch, difference: found.ok(), would_pass: would_pass.unwrap_or_default() }
    }
}

fn passing_flags(found: &Difference, criteria: &Criteria) -> Vec<String> {
    let tolerance =
        (found.max_difference <= 255.0).then(|| format!("--tolerance {}", round_up(found.max_difference, 2)));
    let pixels = match criteria.tolerance.filter(|&tolerance| tolerance > 0.0 && found.beyond_tolerance > 0) {
        Some(tolerance) => format!("--tolerance {tolerance} --max-pixels {}", found.beyond_tolerance),
        None => format!("--max-pixels {}", found.differing),
    };
    let flip = found.flip.map(|flip| format!("--flip {}", round_up(flip, 6)));
    [tolerance, Some(pixels), flip].into_iter().flatten().collect()
}

/// To so many decimals, and never below `value`.
fn round_up(value: f64, decimals: u32) -> f64 {
    let scale = f64::from(10u32.pow(decimals));
    ((value * scale).ceil() / scale).max(value)
}

impl fmt::Display for Verdict {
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

/// A heading, and lines set in below it.
pub fn paragraph(heading: &str, details: &str) -> String {
    printable(&details.lines().fold(heading.to_owned(), |text, line| text + "\n    " + line))
}
