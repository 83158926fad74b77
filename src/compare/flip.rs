//! FLIP (Andersson et al., 2020 and 2021) measures how different two images look when flipped between.

use flip_rs::{DEFAULT_PPD, HdrOptions, RgbImage, hdr_flip, ldr_flip};

use super::has_transparency;
use crate::film::{Image, Precision};

/// Returns the mean error, from 0 to 1, or `None` where it is not defined, as for infinite values.
pub fn mean(reference: &Image, actual: &Image) -> Option<f64> {
    let over_black = mean_over(0.0, reference, actual)?;
    // FLIP knows no alpha. What is hidden on black shows on white.
    let over_white = if has_transparency(reference) { mean_over(1.0, reference, actual)? } else { 0.0 };
    Some(over_black.max(over_white).into())
}

fn mean_over(background: f32, reference: &Image, actual: &Image) -> Option<f32> {
    let linear = [reference, actual].iter().all(|image| image.layout().precision == Precision::Float);
    let flatten = |image: &Image| {
        let pixel = |(x, y)| {
            let [red, green, blue, alpha] = if linear {
                image.raw_pixel(x, y)
            } else {
                image.levels(x, y).map(|level| level as f32 / 255.0)
            };
            let weight = if linear { 1.0 } else { alpha };
            [red, green, blue].map(|channel| channel * weight + background * (1.0 - alpha))
        };
        RgbImage::new(
            image.width() as usize,
            image.height() as usize,
            image.coordinates().flat_map(pixel).collect(),
        )
        .ok()
    };
    let (reference, actual) = (flatten(reference)?, flatten(actual)?);
    let errors = if linear {
        let mut automatic = HdrOptions::default();
        automatic.return_exposure_map = false;
        // A black reference has no automatic exposure range, so a fixed one is the fallback.
        let mut fixed = automatic;
        (fixed.start_exposure, fixed.stop_exposure) = (Some(0.0), Some(0.0));
        hdr_flip(&reference, &actual, automatic)
            .or_else(|_| hdr_flip(&reference, &actual, fixed))
            .ok()?
            .error_map
    } else {
        ldr_flip(&reference, &actual, DEFAULT_PPD).ok()?
    };
    Some(errors.statistics().mean).filter(|mean| mean.is_finite())
}
