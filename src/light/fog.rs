//! A homogeneous participating medium that fills a sphere.

use super::{Light, LightKind, PositionalLight};
use crate::color::Color;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Interval, Quadratic, Ray, Real, Vec3, exp_neg};

#[derive(Clone, Copy, Debug)]
pub struct Fog {
    /// This is the extinction coefficient σt, per unit of length.
    pub sigma_t: f64,
    /// This is the single-scattering albedo σs / σt.
    pub albedo: Color,
    /// This is the Henyey-Greenstein g. Above 0 the fog scatters forward.
    pub anisotropy: f64,
    /// Each light is sampled at this many points along a camera ray.
    pub light_samples: u32,
    pub center: Vec3,
    pub radius: f64,
}

impl Fog {
    /// Returns the interval of a ray, between its origin and `t_max`, that is in the fog.
    #[inline(always)]
    pub fn interval<R: Real>(&self, ray: &Ray<R>, t_max: R) -> Interval<R> {
        let sphere = Quadratic::of_sphere(
            &Ray { origin: ray.origin - self.center.broadcast(t_max), ..*ray },
            t_max.constant(self.radius),
        );
        sphere.between(sphere.roots()).intersect(Interval { enter: t_max.zero(), exit: t_max })
    }

    /// Returns the transmittance along a ray from its origin to `t_max`.
    #[inline(always)]
    pub fn transmittance<S: Simd>(&self, ray: &Ray<F64x8<S>>, t_max: F64x8<S>) -> F32x8<S> {
        self.transmittance_over(self.length(ray, t_max))
    }

    /// Returns the length of [`Self::interval`].
    #[inline(always)]
    pub fn length<R: Real>(&self, ray: &Ray<R>, t_max: R) -> R {
        let interval = self.interval(ray, t_max);
        (interval.exit - interval.enter).max(t_max.zero())
    }

    /// Returns the transmittance of `length` of fog.
    #[inline(always)]
    pub fn transmittance_over<S: Simd>(&self, length: F64x8<S>) -> F32x8<S> {
        exp_neg(length.times(self.sigma_t).narrow())
    }

    /// Samples a distance t in `interval` at which to gather `light`, and returns it with 1 over its
    /// pdf.
    ///
    /// The pdf is proportional to 1 / (width + |t − peak|)², whose cdf inverts without trigonometry.
    /// For a light with falloff, `peak` is the ray's closest approach and `width` the distance there,
    /// which comes within a factor of 2 of equiangular sampling. For other lights it approximates the
    /// fog's transmittance.
    #[inline(always)]
    pub fn sample_distance<R: Real>(
        &self,
        light: &Light,
        ray: &Ray<R>,
        interval: Interval<R>,
        u: R,
    ) -> (R, R) {
        let (peak, width) = match light.kind {
            LightKind::Positional(PositionalLight { position, falloff: true, .. }) => {
                let offset = position.broadcast(u) - ray.origin;
                let min_width = (interval.exit - interval.enter).times(1e-6)
                    + u.constant(0.5 * light.bounds().size().max_component());
                (offset.dot(ray.direction), offset.cross(ray.direction).length().max(min_width))
            }
            _ => (
                interval.enter,
                u.constant(2.0 / self.sigma_t).min((interval.exit - interval.enter).times(1e3)),
            ),
        };
        let (from, to) = (interval.enter - peak, interval.exit - peak);
        let (cdf_low, cdf_high) = (from / (width + from.abs()), to / (width + to.abs()));
        let cdf = cdf_low + (cdf_high - cdf_low) * u;
        let from_peak = width * cdf / (u.constant(1.0) - cdf.abs());
        let denominator = width + from_peak.abs();
        (peak + from_peak, (cdf_high - cdf_low) * denominator * denominator / width)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::light::LightShape;

    /// The mean of f over the pdf is the integral of f.
    #[test]
    fn sampled_distances_match_their_pdf() {
        let fog = Fog {
            sigma_t: 0.7,
            albedo: Color::WHITE,
            anisotropy: 0.0,
            light_samples: 1,
            center: Vec3::ZERO,
            radius: 9.0,
        };
        for falloff in [false, true] {
            let light = Light {
                adjustments: Default::default(),
                kind: LightKind::Positional(PositionalLight {
                    position: Vec3::new(2.0, 0.5, 0.0),
                    shape: LightShape::Point,
                    cone: None,
                    falloff,
                }),
                color: Color::WHITE,
            };
            let step = |index: u32| {
                fog.sample_distance(
                    &light,
                    &Ray { origin: Vec3::ZERO, direction: Vec3::X },
                    Interval { enter: 1.0, exit: 5.0 },
                    (f64::from(index) + 0.5) / 1e4,
                )
            };
            let integral: f64 = (0..10_000).map(step).map(|(t, weight)| t * t * weight / 1e4).sum();
            assert!((integral - 124.0 / 3.0).abs() < 1e-3, "{integral}");
        }
    }
}
