//! The options that say how much difference `compare` and `test` accept.

use crate::compare::{Allowance, Criteria};

#[derive(clap::Args)]
pub struct ThresholdArgs {
    /// Ignore differences of up to this many 8-bit levels in a channel [default: 0]
    #[arg(long, value_name = "LEVELS", value_parser = |text: &str| parse_number(text, 255.0))]
    tolerance: Option<f64>,

    /// Allow this many pixels, or this share of them, beyond the tolerance [default: 0]
    #[arg(long, value_name = "N|P%", value_parser = parse_allowance)]
    max_pixels: Option<Allowance>,

    /// Allow a mean perceptual (FLIP) error up to this, from 0 to 1
    #[arg(long, value_name = "MEAN", value_parser = |text: &str| parse_number(text, 1.0))]
    flip: Option<f64>,
}

impl ThresholdArgs {
    pub fn criteria(&self) -> Criteria {
        Criteria { tolerance: self.tolerance, max_pixels: self.max_pixels, flip: self.flip }
    }
}

fn parse_number(text: &str, max: f64) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value| (0.0..=max).contains(value))
        .ok_or(format!("expected a number from 0 to {max}"))
}

fn parse_allowance(text: &str) -> Result<Allowance, String> {
    match text.strip_suffix('%') {
        Some(percent) => parse_number(percent, 100.0).map(Allowance::Percent),
        None => text
            .parse()
            .map(Allowance::Pixels)
            .map_err(|_| "expected a count or a share, such as 20 or 0.5%".into()),
    }
}
