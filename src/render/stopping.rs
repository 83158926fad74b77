//! Decides which pixels of a tile are still too noisy.
//!
//! A pixel's variance tells how hard it is, but overstates the error of stratified samples. The difference
//! between its two halves does not, but is itself very noisy. So the halves of a whole neighbourhood
//! calibrate the variance. A pixel also takes on a share of its neighbours' variance: light that few samples
//! find, such as a caustic, is then followed from wherever it was seen, and a pixel does not stop just because
//! its own samples happened to be dark, which would bias it.

use super::pixel_sums::{Estimate, PixelSums};
use super::tile::TILE_SIZE;
use crate::film::Tonemap;

pub fn knob(index: usize, default: f32) -> f32 {
    static KNOBS: std::sync::LazyLock<Vec<Option<f32>>> = std::sync::LazyLock::new(|| {
        std::env::var("KNOBS").unwrap_or_default().split(',').map(|text| text.parse().ok()).collect()
    });
    KNOBS.get(index).copied().flatten().unwrap_or(default)
}

/// What decides whether a pixel has enough samples.
#[derive(Clone, Copy)]
pub struct StoppingRule {
    /// This error is allowed, on the displayed scale.
    pub max_error: f32,
    pub max_samples: u32,
    pub exposure_scale: f32,
    pub tonemap: Tonemap,
}

/// Sums over pixels of squared errors on the displayed scale, each times its pixel's sample count.
#[derive(Clone, Copy, Default)]
struct Spread {
    by_variance: f32,
    by_halves: f32,
    pixels: f32,
}

impl StoppingRule {
    /// Returns how many samples every pixel takes. A stricter limit must find rarer light.
    pub fn min_samples(self) -> u32 {
        ((knob(0, 0.03) / self.max_error).clamp(knob(1, 8.0), 1024.0) as u32)
            .next_power_of_two()
            .min(self.max_samples)
    }

    /// Doubles the request of each pixel that is too noisy. `pixels` are in rows of [`TILE_SIZE`], and those
    /// outside the image have no samples.
    pub fn request_more(self, pixels: &mut [PixelSums]) {
        let own: Vec<Spread> = pixels.iter().map(|pixel| self.spread(pixel)).collect();
        let radius = knob(2, 2.0) as usize;
        let near = sum_along(&sum_along(&own, 1, radius), TILE_SIZE, radius);
        let (share, floor, trusted, own_share) = (knob(3, 0.5), knob(4, 0.1), knob(5, 64.0), knob(6, 0.5));
        for ((pixel, own), near) in pixels.iter_mut().zip(own).zip(near) {
            if !(1..self.max_samples).contains(&pixel.count) || near.by_variance == 0.0 {
                continue;
            }
            let count = pixel.count as f32;
            let stratified = (near.by_halves / near.by_variance).clamp(floor, 1.0);
            let variance = own_share * own.by_variance + share * near.by_variance / near.pixels;
            // An estimate from few samples must clear the limit by more, and more are then cheap.
            let margin = (trusted / count).max(1.0);
            if margin * stratified * variance / count > self.max_error * self.max_error {
                pixel.request((2 * pixel.count).min(self.max_samples));
            }
        }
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
fn sum_along(spreads: &[Spread], step: usize, radius: usize) -> Vec<Spread> {
    let sum_around = |index: usize| {
        let place = index / step % TILE_SIZE;
        let places = place.saturating_sub(radius)..(place + radius + 1).min(TILE_SIZE);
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
