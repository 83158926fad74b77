//! Tables of how much light GGX microfacets return after scattering it once.
//!
//! The BSDFs use them to restore the light that scatters more often. A row holds one roughness, and for
//! glass one relative index, at all view angles. Each is integrated when it is first needed, so a scene
//! pays only for the few rows about its own materials. Rows are spaced evenly in √alpha and entries in
//! √cos θ, which resolves the loss that smooth surfaces have at grazing angles alone.

use std::sync::OnceLock;

use super::inputs::Flag;
use super::lanes::{LaneLobes, Lanes};
use super::microfacet::{Refraction, reflect, sample_visible_normal, schlick_weight, smith_g1};
use crate::math::{Mask, Real, Vec3, set_bits};

const ANGLE_STEPS: usize = 48;
const ROUGHNESS_STEPS: usize = 32;
const ETA_STEPS: usize = 256;
/// An entry is integrated over the lattice of these two consecutive Fibonacci numbers.
const LATTICE: [usize; 2] = [233, 377];
/// Between nearly equal indices, most grazing light comes from a few facets, which take more points to find.
const FINE_LATTICE: [usize; 2] = [1597, 2584];

/// The albedo of reflecting microfacets, for any Fresnel term of Schlick's form.
#[derive(Clone, Copy)]
pub struct ReflectionAlbedo<R> {
    /// Perfect mirrors fail to return this share of the light at the first bounce.
    pub loss: R,
    /// This is the albedo if the reflectance at normal incidence is 0.
    schlick: R,
}

impl<R: Lanes> ReflectionAlbedo<R> {
    #[inline(always)]
    pub fn zero(token: R) -> Self {
        Self { loss: token.zero(), schlick: token.zero() }
    }

    /// Looks up the albedo for a view angle. It is zero outside `lanes`.
    #[inline(always)]
    pub fn at(alpha: R, cos_theta: R, lanes: R::Mask) -> Self {
        let (rows, angles) = (Axis::roughness(alpha), Axis::angle(cos_theta));
        let (mut left, mut right) = ([[0.0; 2]; 8], [[0.0; 2]; 8]);
        let mut remaining = lanes.bits();
        while remaining != 0 {
            let (group, [near, far], down) = rows.take_group(alpha, &mut remaining);
            for lane in set_bits(group).map(|lane| lane % 8) {
                let (entry, _) = angles.cell(lane);
                left[lane] = lerp(near.entries[entry], far.entries[entry], down);
                right[lane] = lerp(near.entries[entry + 1], far.entries[entry + 1], down);
            }
        }
        let (left, right) = (Self::load(alpha, &left), Self::load(alpha, &right));
        let across = alpha.load_singles(&angles.fractions);
        Self {
            loss: left.loss + (right.loss - left.loss) * across,
            schlick: left.schlick + (right.schlick - left.schlick) * across,
        }
    }

    /// Looks up the cosine-weighted mean of [`Self::at`].
    #[inline(always)]
    pub fn mean(alpha: R, lanes: R::Mask) -> Self {
        let (rows, mut mean) = (Axis::roughness(alpha), Self::zero(alpha));
        let mut remaining = lanes.bits();
        while remaining != 0 {
            let (group, [near, far], down) = rows.take_group(alpha, &mut remaining);
            let [loss, schlick] = lerp(near.mean, far.mean, down).map(f64::from);
            let within = lanes & alpha.equals(alpha.constant(alpha.lane(group.trailing_zeros() as usize)));
            mean.loss = R::select(within, alpha.constant(loss), mean.loss);
            mean.schlick = R::select(within, alpha.constant(schlick), mean.schlick);
        }
        mean
    }

    #[inline(always)]
    fn load(token: R, pairs: &[[f32; 2]; 8]) -> Self {
        let [a, b, c, d, e, f, g, h] = pairs;
        Self {
            loss: token.load_singles(&[a[0], b[0], c[0], d[0], e[0], f[0], g[0], h[0]]),
            schlick: token.load_singles(&[a[1], b[1], c[1], d[1], e[1], f[1], g[1], h[1]]),
        }
    }

    /// Returns the albedo for the reflectance `f0` at normal incidence.
    #[inline(always)]
    pub fn with_f0(self, f0: R) -> R {
        let one = f0.constant(1.0);
        f0 * (one - self.loss) + (one - f0) * self.schlick
    }
}

/// Returns the share of the light that the glass of a sheet reflects. `eta` is the index around the sheet
/// over its own.
#[inline(always)]
pub fn sheet_reflectance<R: Lanes>(lobes: &LaneLobes<R>, cos_theta: R, eta: R) -> R {
    let (one, has_two_faces) = (eta.constant(1.0), lobes.mask(Flag::TwoFaces));
    let face = Refraction::new(eta, cos_theta).fresnel().masked(!eta.equals(one));
    let mut reflectance = R::select(has_two_faces, (face + face) / (one + face), face);
    let is_rough = lobes.mask(Flag::Sheet) & lobes.mask(Flag::Rough) & !has_two_faces & !eta.equals(one);
    if is_rough.any() {
        let contrast = (eta - one) / (eta + one);
        let albedo = ReflectionAlbedo::at(lobes.get(|lobes| lobes.alpha), cos_theta.min(one), is_rough);
        reflectance = R::select(is_rough, albedo.with_f0(contrast * contrast), reflectance);
    }
    reflectance.min(one)
}

/// Looks up the share of the light that rough glass reflects or transmits at the first bounce. `eta` is
/// the index on the viewer's side over that on the other. The result is 1 outside `lanes`.
#[inline(always)]
pub fn glass_albedo<R: Lanes>(alpha: R, eta: R, cos_theta: R, lanes: R::Mask) -> R {
    let (one, mut albedo) = (eta.constant(1.0), [1.0; 8]);
    if !lanes.any() {
        return one;
    }
    // The fourth root spreads out the ratios near 1, where the critical angle moves fastest.
    let contrast = (eta - one) / (eta + one);
    let etas = Axis::<ETA_STEPS>::new((contrast.abs().sqrt().sqrt().copysign(contrast) + one).times(0.5));
    let (rows, angles) = (Axis::roughness(alpha), Axis::angle(cos_theta));
    for lane in set_bits(lanes.bits()) {
        let ((slice, deep), (row, down), (entry, across)) =
            (etas.cell(lane), rows.cell(lane), angles.cell(lane));
        let pair = |slice, row| {
            let entries = glass_row(slice, row);
            [entries[entry], entries[entry + 1]]
        };
        let in_slice = |slice| lerp(pair(slice, row), pair(slice, row + 1), down);
        let [left, right] = lerp(in_slice(slice), in_slice(slice + 1), deep);
        albedo[lane % 8] = left + (right - left) * across;
    }
    one.load_singles(&albedo)
}

/// Each lane's position along an axis of a table, which has `STEPS` intervals.
struct Axis<const STEPS: usize> {
    intervals: [u32; 8],
    fractions: [f32; 8],
}

impl<const STEPS: usize> Axis<STEPS> {
    /// Places fractions from 0 to 1. Any others, and NaN, go to an end.
    #[inline(always)]
    fn new<R: Lanes>(fraction: R) -> Self {
        /// Adding this leaves the nearest whole number in the low bits, more quickly than a cast would.
        const ROUNDER: f32 = 12_582_912.0;
        let position = fraction.max(fraction.zero()).min(fraction.constant(1.0)).times(STEPS as f64);
        let middles =
            (position.min(position.constant(STEPS as f64 - 0.5)) - position.constant(0.5)).to_singles();
        let mut axis = Self { intervals: [0; 8], fractions: position.to_singles() };
        for (lane, middle) in middles.into_iter().enumerate() {
            axis.intervals[lane] = (middle + ROUNDER).to_bits() & 0xffff;
            axis.fractions[lane] -= (middle + ROUNDER) - ROUNDER;
        }
        axis
    }

    /// Returns the interval that a lane lies in, and how far along that.
    #[inline(always)]
    fn cell(&self, lane: usize) -> (usize, f32) {
        ((self.intervals[lane % 8] as usize).min(STEPS - 1), self.fractions[lane % 8])
    }
}

impl Axis<ROUGHNESS_STEPS> {
    #[inline(always)]
    fn roughness<R: Lanes>(alpha: R) -> Self {
        Self::new(alpha.sqrt())
    }

    /// Takes from `lanes` those that share the first one's alpha, as neighbouring hits mostly do. Returns
    /// them with the rows around that alpha, and its fraction between those.
    #[inline(always)]
    fn take_group<R: Lanes>(&self, alpha: R, lanes: &mut u8) -> (u8, [&'static ReflectionRow; 2], f32) {
        let first = lanes.trailing_zeros() as usize;
        let group = *lanes & alpha.equals(alpha.constant(alpha.lane(first))).bits() | 1 << first;
        let (row, down) = self.cell(first);
        *lanes &= !group;
        (group, [ReflectionRow::get(row), ReflectionRow::get(row + 1)], down)
    }
}

impl Axis<ANGLE_STEPS> {
    #[inline(always)]
    fn angle<R: Lanes>(cos_theta: R) -> Self {
        Self::new(cos_theta.sqrt())
    }
}

#[inline(always)]
fn lerp(a: [f32; 2], b: [f32; 2], t: f32) -> [f32; 2] {
    [a[0] + (b[0] - a[0]) * t, a[1] + (b[1] - a[1]) * t]
}

/// The fields of [`ReflectionAlbedo`] for one roughness.
struct ReflectionRow {
    entries: [[f32; 2]; ANGLE_STEPS + 1],
    mean: [f32; 2],
}

impl ReflectionRow {
    #[inline(always)]
    fn get(row: usize) -> &'static Self {
        static ROWS: [OnceLock<Box<ReflectionRow>>; ROUGHNESS_STEPS + 1] =
            [const { OnceLock::new() }; ROUGHNESS_STEPS + 1];
        ROWS[row].get_or_init(|| Box::new(Self::new(row)))
    }

    #[cold]
    fn new(row: usize) -> Self {
        let entries = integrate(row, LATTICE, |alpha, wo, wm| {
            let wi = reflect(wo, wm);
            let returned = smith_g1(alpha, wi).masked(wi.z > 0.0);
            [1.0 - returned, returned * schlick_weight(wo.dot(wm))]
        });
        // The mean is that of the interpolated entries, so that lobes made of both are normalized.
        const POINTS: usize = 16 * ANGLE_STEPS;
        let mut mean = [0.0; 2];
        for point in 0..POINTS {
            let root = (point as f32 + 0.5) / POINTS as f32;
            let position = root * ANGLE_STEPS as f32;
            let entry = lerp(entries[position as usize], entries[position as usize + 1], position.fract());
            let weight = 4.0 * root * root * root / POINTS as f32;
            mean = [mean[0] + entry[0] * weight, mean[1] + entry[1] * weight];
        }
        Self { entries, mean }
    }
}

fn glass_row(slice: usize, row: usize) -> &'static [f32; ANGLE_STEPS + 1] {
    type Slice = [OnceLock<Box<[f32; ANGLE_STEPS + 1]>>; ROUGHNESS_STEPS + 1];
    static SLICES: [OnceLock<Box<Slice>>; ETA_STEPS + 1] = [const { OnceLock::new() }; ETA_STEPS + 1];
    SLICES[slice].get_or_init(|| Box::new([const { OnceLock::new() }; _]))[row].get_or_init(|| {
        let root = (2.0 * slice as f64 / ETA_STEPS as f64 - 1.0).clamp(-0.9999, 0.9999);
        let contrast = root * root * root * root.abs();
        let eta = (1.0 + contrast) / (1.0 - contrast);
        let lattice = if contrast.abs() < 0.05 { FINE_LATTICE } else { LATTICE };
        let entries = integrate(row, lattice, |alpha, wo, wm| {
            let refraction = Refraction::new(eta, wo.dot(wm));
            let (fresnel, reflected, refracted) =
                (refraction.fresnel(), reflect(wo, wm), refraction.refract(wo, wm));
            [(fresnel * smith_g1(alpha, reflected)).masked(reflected.z > 0.0)
                + ((1.0 - fresnel) * smith_g1(alpha, refracted)).masked(refracted.z < 0.0)]
        });
        Box::new(entries.map(|[albedo]| albedo))
    })
}

/// Averages `integrand(alpha, wo, wm)` over the visible normals, at each view angle of a row.
fn integrate<const N: usize>(
    row: usize,
    [stride, count]: [usize; 2],
    integrand: impl Fn(f64, Vec3, Vec3) -> [f64; N],
) -> [[f32; N]; ANGLE_STEPS + 1] {
    let squared_fraction = |step: usize, steps: usize| (step * step) as f64 / (steps * steps) as f64;
    let alpha = squared_fraction(row, ROUGHNESS_STEPS);
    std::array::from_fn(|entry| {
        let cos_theta = squared_fraction(entry, ANGLE_STEPS).max(1e-5);
        let (wo, mut sums) = (Vec3::new((1.0 - cos_theta * cos_theta).sqrt(), 0.0, cos_theta), [0.0; N]);
        for index in 0..count {
            let u = [index, index * stride % count].map(|step| (step as f64 + 0.5) / count as f64);
            let values = integrand(alpha, wo, sample_visible_normal(alpha, wo, u));
            sums = std::array::from_fn(|channel| sums[channel] + values[channel]);
        }
        sums.map(|sum| (sum / count as f64) as f32)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At alpha 1 the normals are uniform, and the albedo head on is ∫ μ / (1 + μ) dμ.
    #[test]
    fn the_roughest_mirror_returns_one_minus_ln_2() {
        let albedo = ReflectionAlbedo::at(1.0, 1.0, true).with_f0(1.0);
        assert!((albedo - (1.0 - std::f64::consts::LN_2)).abs() < 3e-3, "{albedo}");
    }

    #[test]
    fn a_smooth_surface_follows_schlick() {
        let at_60_degrees = ReflectionAlbedo::at(0.0, 0.5, true).with_f0(0.04);
        assert!((at_60_degrees - (0.04 + 0.96 / 32.0)).abs() < 1e-3);
        assert!((ReflectionAlbedo::mean(0.0, true).with_f0(0.0) - 1.0 / 21.0).abs() < 1e-3);
    }
}
