//! One pass of the filter, over eight pixels of a row at a time.

use std::ops::Range;

use super::network::{INPUTS, Network};
use super::planes::{Planes, fixed, state};
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Real, Vec3, exp_neg, neg_ln};

/// A neighbour is at `(entry − 1) · stride` from the pixel, along x and y.
const NEIGHBORS: [[usize; 2]; 8] = [[0, 0], [1, 0], [2, 0], [0, 1], [2, 1], [0, 2], [1, 2], [2, 2]];
/// The network has this many inputs for each neighbour. Those for the pixel itself follow.
const PAIR_INPUTS: usize = 10;
/// The network's first outputs are the logits of the neighbours and of the raw pixel. These follow.
const RAW: usize = 8;
const KEEP_ALBEDO: usize = 9;
const VARIANCE_SCALE: usize = 10;
const HIDDEN: usize = 11;
const RESTORE_ALBEDO: usize = 16;
/// These keep ratios of dark albedos, and of no variances, finite.
const ALBEDO_FLOOR: f64 = 0.03;
const MODULATION_FLOOR: f64 = 0.005;
const VARIANCE_FLOOR: f64 = 1e-11;
/// A smaller weight is dropped, so that nothing leaks from a bright lamp.
const MIN_WEIGHT: f64 = 1e-5;

/// The values of eight pixels from which the network's inputs are computed.
struct Pixels<S: Simd> {
    color: Vec3<F32x8<S>>,
    luma: F32x8<S>,
    log_luma: F32x8<S>,
    variance: F32x8<S>,
    half_difference: F32x8<S>,
    albedo: Vec3<F32x8<S>>,
    mean_albedo: F32x8<S>,
    normal: Vec3<F32x8<S>>,
    depth: F32x8<S>,
}

impl<S: Simd> Pixels<S> {
    #[inline(always)]
    fn load(simd: S, fixed: &Planes, source: &Planes, x: usize, y: usize) -> Self {
        let (color, albedo) =
            (load3(simd, source, x, y, state::COLOR), load3(simd, source, x, y, state::ALBEDO));
        let luma = mean(color);
        Self {
            color,
            luma,
            log_luma: -neg_ln(luma + luma.constant(0.002)),
            variance: floored(source.load(simd, x, y, state::VARIANCE), luma),
            half_difference: source.load(simd, x, y, state::HALF_DIFFERENCE),
            albedo,
            mean_albedo: mean(albedo) + luma.constant(ALBEDO_FLOOR),
            normal: load3(simd, fixed, x, y, fixed::NORMAL),
            depth: fixed.load(simd, x, y, fixed::DEPTH),
        }
    }

    /// Returns the network's inputs for a neighbour, but for the last, and a factor for its weight:
    /// `1 / (1 + (difference / 4σ)²)`, where σ² is the sum of their variances. So the filter fades away as the
    /// samples converge.
    #[inline(always)]
    fn compare(&self, other: &Self, stride: usize) -> ([F32x8<S>; PAIR_INPUTS - 1], F32x8<S>) {
        let variance = self.variance + other.variance;
        let (error, difference) = (variance.sqrt(), other.luma - self.luma);
        let difference_in_light = other.luma * self.mean_albedo / other.mean_albedo - self.luma;
        let chroma = mean((other.color - self.color - Vec3::splat(difference)).abs());
        let (albedo, turn) = (mean((other.albedo - self.albedo).abs()), other.normal - self.normal);
        let inputs = [
            squash(difference, error.times(2.0)),
            squash(other.log_luma - self.log_luma, error.constant(0.5)).times(2.0),
            squash(chroma, error),
            squash(albedo, (self.mean_albedo + other.mean_albedo).times(0.05)),
            squash(turn.dot(turn).sqrt(), error.constant(0.2)),
            squash(other.depth - self.depth, error.constant(4.0 * stride as f64)),
            (other.variance - self.variance) / variance,
            squash(difference_in_light, error.times(2.0)),
            squash((other.half_difference - self.half_difference).abs(), error),
        ];
        // The neighbour's variance is capped by this pixel's own scale. At the edge of a bright lamp it is huge,
        // and would let the lamp's light spread.
        let floored_luma = self.luma + error.constant(0.02);
        let capped_variance = other.variance.min((self.variance + floored_luma * floored_luma).times(1000.0));
        let least_difference = difference.abs().min(difference_in_light.abs());
        let limit = (self.variance + capped_variance).times(16.0);

        (inputs, limit / (limit + least_difference * least_difference))
    }
}

/// Filters some columns and rows of `source` into `target`.
#[inline(always)]
pub fn run<S: Simd>(
    simd: S,
    network: &Network,
    stride: usize,
    [columns, rows]: [Range<usize>; 2],
    fixed: &Planes,
    source: &Planes,
    target: &mut Planes,
) {
    let zero = F32x8::splat(simd, 0.0);
    let (mut inputs, mut factors) = ([zero; INPUTS], [zero.constant(1.0); RAW + 1]);
    for y in rows {
        for x in columns.clone().step_by(8) {
            let own = Pixels::load(simd, fixed, source, x, y);
            let places =
                NEIGHBORS.map(|[right, down]| [x + right * stride - stride, y + down * stride - stride]);
            let (pairs, own_inputs) = inputs.split_at_mut(NEIGHBORS.len() * PAIR_INPUTS);
            for (([x, y], pair), factor) in
                places.into_iter().zip(pairs.chunks_mut(PAIR_INPUTS)).zip(&mut factors)
            {
                let inside = fixed.load(simd, x, y, fixed::INSIDE).positive();
                let (differences, similarity) = own.compare(&Pixels::load(simd, fixed, source, x, y), stride);
                for (input, difference) in pair.iter_mut().zip(differences) {
                    *input = difference.masked(inside);
                }
                pair[PAIR_INPUTS - 1] = source.load(simd, x, y, state::HIDDEN).masked(inside);
                *factor = similarity.masked(inside);
            }
            describe(simd, &own, fixed, source, [x, y], own_inputs);
            let outputs = network.evaluate(simd, &inputs);
            let (own_weight, weights) = softmax(&outputs, factors);

            let mut blended = [zero; state::HIDDEN];
            for (channel, blended) in blended.iter_mut().enumerate() {
                let (value, raw) = (source.load(simd, x, y, channel), fixed.load(simd, x, y, channel));
                // Blending differences leaves an even region exactly as it is.
                let is_variance = channel == state::VARIANCE;
                let base = if is_variance { zero } else { value };
                *blended = if is_variance { value * own_weight * own_weight } else { value };
                for (index, weight) in weights.into_iter().enumerate() {
                    let other = match places.get(index) {
                        Some(&[x, y]) => source.load(simd, x, y, channel),
                        None => raw,
                    };
                    *blended = *blended + (other - base) * if is_variance { weight * weight } else { weight };
                }
            }
            let (keep, restore) = (fraction(outputs[KEEP_ALBEDO]), fraction(outputs[RESTORE_ALBEDO]));

            for (channel, own_albedo) in own.albedo.to_array().into_iter().enumerate() {
                let (color, albedo) =
                    (blended[state::COLOR + channel].max(zero), blended[state::ALBEDO + channel]);
                let kept = keep * (own_albedo - albedo);
                let change =
                    kept + restore * (fixed.load(simd, x, y, state::ALBEDO + channel) - albedo - kept);

                blended[state::COLOR + channel] =
                    color + color * change / (albedo + zero.constant(MODULATION_FLOOR));
                blended[state::ALBEDO + channel] = albedo + change;
            }
            let scale = zero.constant(1.0) + squash(outputs[VARIANCE_SCALE], zero.constant(1.0)).times(0.9);
            let variance = blended[state::VARIANCE] * scale * scale;
            // Subnormal numbers are slow.
            blended[state::VARIANCE] = variance.masked(zero.constant(1e-20).less(variance));
            for (channel, value) in blended.into_iter().enumerate() {
                target.store(x, y, channel, value);
            }
            for (channel, &output) in (state::HIDDEN..state::COUNT).zip(&outputs[HIDDEN..]) {
                target.store(x, y, channel, squash(output, zero.constant(1.0)));
            }
        }
    }
}

/// Sets the network's inputs that depend on no neighbour.
#[inline(always)]
fn describe<S: Simd>(
    simd: S,
    own: &Pixels<S>,
    fixed: &Planes,
    source: &Planes,
    [x, y]: [usize; 2],
    inputs: &mut [F32x8<S>],
) {
    let raw_luma = mean(load3(simd, fixed, x, y, state::COLOR));
    let (raw_variance, error) =
        (floored(fixed.load(simd, x, y, state::VARIANCE), raw_luma), own.variance.sqrt());
    let (raw_error, luma) = (raw_variance.sqrt(), own.luma + error.constant(0.002));
    let described = [
        squash(raw_luma - own.luma, raw_error),
        squash(raw_luma - own.luma, error.times(4.0)),
        squash(error, raw_error.times(0.3)),
        squash(error, luma.times(0.2)),
        squash(error, luma.times(0.01)),
        squash(own.half_difference.abs(), error),
        squash(luma, error.constant(0.3)),
        own.normal.dot(own.normal).sqrt(),
        fixed.load(simd, x, y, fixed::INVERSE_ROOT_SAMPLES),
        fixed.load(simd, x, y, fixed::ALBEDO_NOISE),
        fixed.load(simd, x, y, fixed::ALBEDO_NOISE + 1),
    ];
    let raw_albedo = load3(simd, fixed, x, y, state::ALBEDO);
    let residual_noise = (fixed.load(simd, x, y, state::HALF_DIFFERENCE) - own.half_difference).abs();
    let raw_in_light = raw_luma * own.mean_albedo / (mean(raw_albedo) + error.constant(ALBEDO_FLOOR));
    let residuals = [
        squash(mean((raw_albedo - own.albedo).abs()), error.constant(0.02)),
        squash(residual_noise, raw_error),
        squash((raw_luma - own.luma).abs(), residual_noise + raw_error.times(0.01)),
        squash(raw_in_light - own.luma, raw_error),
    ];
    let (first, rest) = inputs.split_at_mut(described.len());
    let (hidden, last) = rest.split_at_mut(state::COUNT - state::HIDDEN);
    first.copy_from_slice(&described);
    last.copy_from_slice(&residuals);

    for (channel, input) in (state::HIDDEN..).zip(hidden) {
        *input = source.load(simd, x, y, channel);
    }
}

/// Returns the weight of the pixel itself, whose logit is 0, and those of the others. They add up to 1.
#[inline(always)]
fn softmax<S: Simd>(
    logits: &[F32x8<S>],
    mut weights: [F32x8<S>; RAW + 1],
) -> (F32x8<S>, [F32x8<S>; RAW + 1]) {
    let one = logits[0].constant(1.0);
    let mut total = one;
    for (weight, &logit) in weights.iter_mut().zip(logits) {
        // This is exp(min(logit, 6)), as e⁶ · exp(−max(6 − logit, 0)), since `exp_neg` takes no negative argument.
        let unnormalized = *weight * exp_neg((one.constant(6.0) - logit).max(one.zero())).times(403.428_793);
        *weight = unnormalized.masked(one.constant(MIN_WEIGHT).less(unnormalized));
        total = total + *weight;
    }
    let own_weight = total.recip();
    for weight in &mut weights {
        *weight = *weight * own_weight;
    }
    (own_weight, weights)
}

#[inline(always)]
fn load3<S: Simd>(simd: S, planes: &Planes, x: usize, y: usize, first: usize) -> Vec3<F32x8<S>> {
    Vec3::new(
        planes.load(simd, x, y, first),
        planes.load(simd, x, y, first + 1),
        planes.load(simd, x, y, first + 2),
    )
}

#[inline(always)]
fn mean<R: Real>(color: Vec3<R>) -> R {
    (color.x + color.y + color.z).times(1.0 / 3.0)
}

/// Adds a relative error of 10⁻⁴ and a tiny absolute one, so that no variance is zero.
#[inline(always)]
fn floored<R: Real>(variance: R, luma: R) -> R {
    variance + (luma * luma).times(1e-8) + luma.constant(VARIANCE_FLOOR)
}

/// Maps an output to a share. The factor 0.6 is above a half, so that finite outputs reach both 0 and 1.
#[inline(always)]
fn fraction<R: Real>(output: R) -> R {
    let one = output.constant(1.0);
    (squash(output, one).times(0.6) + one.constant(0.5)).max(one.zero()).min(one)
}

/// Maps all values into (−1, 1), and `scale` to a half.
#[inline(always)]
fn squash<R: Real>(value: R, scale: R) -> R {
    value / (value.abs() + scale)
}
