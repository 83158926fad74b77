//! Gives back some of the raw pixel where the filter has changed more than noise can explain.
//!
//! If a window's squared changes add up to R, and its noise accounts for V of that, the rest is the filter's own
//! error. A share 1 − V / R of the raw pixel then does best, as in James and Stein's estimator. So the result is
//! no worse than the samples once there are enough of them to measure their noise, whatever the network does.

use super::planes::{Planes, fixed, state};

/// The window reaches this many pixels from its centre.
pub const RADIUS: usize = 2;
/// A pixel with `n` samples allows a squared change of
///
/// ```text
/// MARGIN · noise² + w · (2 · variance + w · luma² / 4),  where w = FEW_SAMPLES / (n + 1)
/// ```
///
/// The margin is there because a window's estimate of its noise is noisy too, and the terms in `w` because few
/// samples may miss rare light that their neighbours found. The factors are heuristics, with no derivation.
const MARGIN: f32 = 1.5;
const FEW_SAMPLES: f32 = 16.0;
/// Both squares are divided by `(luma + LUMA_FLOOR)²`, which the floor keeps above zero.
const LUMA_FLOOR: f32 = 0.02;

pub struct Shrinkage {
    /// Each pixel has its squared change here, and how much of that is allowed, both relative to its brightness.
    terms: Vec<[f32; 2]>,
    width: usize,
}

impl Shrinkage {
    /// Measures the planes' pixels in a rectangle of some size, whose corner is `first` from both edges.
    pub fn new(fixed: &Planes, filtered: &Planes, first: usize, [width, height]: [usize; 2]) -> Self {
        let term = |x: usize, y: usize| {
            let sum = |planes: &Planes, first: usize, value: fn(f32) -> f32| {
                (first..first + 3).map(|channel| value(planes.get(x, y, channel))).sum::<f32>()
            };
            let variance = fixed.get(x, y, state::VARIANCE);
            // Plain background is not filtered, and beyond the image's edges all is zero too.
            if variance == 0.0 && sum(fixed, fixed::NORMAL, f32::abs) == 0.0 {
                return [0.0; 2];
            }
            let [raw, luma] = [fixed, filtered].map(|planes| sum(planes, state::COLOR, |value| value) / 3.0);
            let noise = fixed.get(x, y, state::HALF_DIFFERENCE) - filtered.get(x, y, state::HALF_DIFFERENCE);
            let inverse_root_samples = fixed.get(x, y, fixed::INVERSE_ROOT_SAMPLES);
            let few_samples_weight = FEW_SAMPLES * inverse_root_samples * inverse_root_samples / 4.0;
            let unseen_variance =
                few_samples_weight * (2.0 * variance + few_samples_weight * luma * luma / 4.0);
            let allowed = MARGIN * noise * noise + unseen_variance;
            [(raw - luma) * (raw - luma), allowed]
                .map(|term| term / ((luma + LUMA_FLOOR) * (luma + LUMA_FLOOR)))
        };
        let rows = (first..first + height).flat_map(|y| (first..first + width).map(move |x| term(x, y)));
        Self { terms: rows.collect(), width }
    }

    /// Returns the raw pixel's share, for the window whose corner is at `x`, `y` in the rectangle.
    pub fn raw_share(&self, x: usize, y: usize) -> f32 {
        let (mut change, mut allowed) = (0.0, 0.0);
        for row in y..=y + 2 * RADIUS {
            for term in &self.terms[row * self.width + x..][..=2 * RADIUS] {
                (change, allowed) = (change + term[0], allowed + term[1]);
            }
        }
        if change > allowed { 1.0 - allowed / change } else { 0.0 }
    }
}
