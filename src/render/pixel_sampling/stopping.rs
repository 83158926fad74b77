//! Decides which pixels of a tile are still too noisy.
//!
//! A pixel's variance overstates the error of stratified samples. The difference between its two halves does
//! not, but is itself very noisy. So the halves of a whole neighbourhood calibrate the variance. A pixel also
//! takes on a share of its neighbours' variance: light that few samples find, such as a caustic, is then
//! followed from wherever it was seen, and a pixel does not stop just because its own samples happened to be
//! dark, which would bias it. A pixel with `n` samples takes more while
//!
//! ```text
//! max(1, TRUSTED_SAMPLES / n) · stratified · variance / n > max_error²
//! variance   = (1 − NEIGHBORHOOD_SHARE) · its own + NEIGHBORHOOD_SHARE · the neighbourhood's mean
//! stratified = the neighbourhood's variance by halves / that by samples, from 1 / MAX_STRATIFICATION_GAIN to 1
//! ```
//!
//! The constants were chosen by trial.

use super::padded_tile::{Padded, PixelId};
use super::pixel_sums::{Estimate, PixelSums};
use crate::film::Tonemap;
use crate::render::tile::{TILE_PIXELS, TILE_SIZE};

/// A pixel starts with `MIN_SAMPLES_FACTOR / max_error` samples, clamped to this range.
const MIN_SAMPLES_FACTOR: f32 = 0.03;
const MIN_SAMPLES_RANGE: [f32; 2] = [8.0, 1024.0];
/// A neighbourhood reaches this many pixels from its centre, within the tile.
const RADIUS: usize = 2;
const NEIGHBORHOOD_SHARE: f32 = 0.3;
/// Two halves can agree by chance, so stratification is taken to divide the variance by at most this.
const MAX_STRATIFICATION_GAIN: f32 = 8.0;
/// Below this many samples an estimate is less certain. The margin there also makes a pixel's count proportional
/// to its standard deviation, which gives the least error for the cost.
const TRUSTED_SAMPLES: f32 = 128.0;

/// What decides whether a pixel has enough samples.
#[derive(Clone, Copy)]
pub struct StoppingRule {
    /// This error is allowed, on the displayed scale.
    pub max_error: f32,
    pub max_samples: u32,
    pub exposure_scale: f32,
    pub tonemap: Tonemap,
}

/// Two estimates of one sample's variance on the displayed scale, `count · error²`, each summed over some pixels.
#[derive(Clone, Copy, Default)]
struct Spread {
    by_variance: f32,
    by_halves: f32,
    pixels: f32,
}

impl StoppingRule {
    /// Returns how many samples every pixel takes. A stricter limit must find rarer light.
    pub fn min_samples(self) -> u32 {
        let [low, high] = MIN_SAMPLES_RANGE;
        ((MIN_SAMPLES_FACTOR / self.max_error).clamp(low, high) as u32)
            .next_power_of_two()
            .min(self.max_samples)
    }

    /// Tells which of the tile's pixels, in rows of [`TILE_SIZE`], need more samples and may take them. Those
    /// outside the image have no samples.
    pub fn find_noisy(self, pixels: &Padded<PixelSums>) -> Vec<bool> {
        let pixel = |index: usize| &pixels[PixelId::in_rows(index).index()];
        let own: Vec<Spread> = (0..TILE_PIXELS).map(|index| self.spread(pixel(index))).collect();
        let near = sum_along(&sum_along(&own, 1), TILE_SIZE);
        (0..TILE_PIXELS).map(|index| self.is_noisy(pixel(index).count, own[index], near[index])).collect()
    }

    fn is_noisy(self, count: u32, own: Spread, near: Spread) -> bool {
        if !(1..self.max_samples).contains(&count) || near.by_variance == 0.0 {
            return false;
        }
        let count = count as f32;
        let stratified = (near.by_halves / near.by_variance).clamp(1.0 / MAX_STRATIFICATION_GAIN, 1.0);
        let variance = (1.0 - NEIGHBORHOOD_SHARE) * own.by_variance
            + NEIGHBORHOOD_SHARE * near.by_variance / near.pixels;
        let margin = (TRUSTED_SAMPLES / count).max(1.0);
        margin * stratified * variance / count > self.max_error * self.max_error
    }

    fn spread(self, pixel: &PixelSums) -> Spread {
        if pixel.count == 0 {
            return Spread::default();
        }
        // The square root is close to sRGB's curve.
        let display =
            |linear: f64| self.tonemap.apply((linear as f32 * self.exposure_scale).max(0.0)).min(1.0).sqrt();
        let Estimate { mean, standard_error, half_difference } = pixel.shown();
        let mut spread = Spread { pixels: 1.0, ..Spread::default() };
        for ((mean, error), difference) in mean.into_iter().zip(standard_error).zip(half_difference) {
            if error > 0.0 {
                let shown = 0.5 * (display(mean + error) - display(mean - error));
                let (variance, ratio) =
                    (shown * shown * pixel.count as f32 / 3.0, (difference / error) as f32);
                spread.by_variance += variance;
                spread.by_halves += variance * ratio * ratio;
            }
        }
        spread
    }
}

/// Sums over the neighbours along a row, if `step` is 1, or along a column.
fn sum_along(spreads: &[Spread], step: usize) -> Vec<Spread> {
    let sum_around = |index: usize| {
        let place = index / step % TILE_SIZE;
        let places = place.saturating_sub(RADIUS)..(place + RADIUS + 1).min(TILE_SIZE);
        places.map(|other| spreads[index - place * step + other * step]).fold(
            Spread::default(),
            |sum, next| Spread {
                by_variance: sum.by_variance + next.by_variance,
                by_halves: sum.by_halves + next.by_halves,
                pixels: sum.pixels + next.pixels,
            },
        )
    };
    (0..spreads.len()).map(sum_around).collect()
}
