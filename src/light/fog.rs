//! A ball of even fog.

use super::{Light, LightKind, PositionalLight};
use crate::color::Color;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Interval, Quadratic, Ray, Real, Vec3, exp_neg};

#[derive(Clone, Copy, Debug)]
pub struct Fog {
    /// The share of light that a unit of length takes out of a ray.
    pub density: f64,
    /// The share of that which is scattered and not absorbed.
    pub color: Color,
    /// Above 0 it scatters forward.
    pub anisotropy: f64,
    /// Points at which each light is sampled along an eye ray.
    pub steps: u32,
    pub center: Vec3,
    pub radius: f64,
}

impl Fog {
    /// The stretch of a ray that is in the fog, from its origin to `far`.
    #[inline(always)]
    pub fn span<R: Real>(&self, ray: &Ray<R>, far: R) -> Interval<R> {
        let ball = Quadratic::of_sphere(
            &Ray { origin: ray.origin - self.center.broadcast(far), ..*ray },
            far.constant(self.radius),
        );
        ball.between(ball.roots()).intersect(Interval { enter: far.zero(), exit: far })
    }

    /// The share of light that passes along a ray as far as `far`.
    #[inline(always)]
    pub fn transmittance<S: Simd>(&self, ray: &Ray<F64x8<S>>, far: F64x8<S>) -> F32x8<S> {
        let span = self.span(ray, far);
        self.through((span.exit - span.enter).max(far.zero()))
    }

    /// The share of light that passes through `length` of it.
    #[inline(always)]
    pub fn through<S: Simd>(&self, length: F64x8<S>) -> F32x8<S> {
        exp_neg(length.times(self.density).narrow())
    }

    /// A distance in `span` at which to sample `light`, and 1 over its density.
    ///
    /// The density goes as 1 / (width + |t − peak|)². For a light with falloff that is within a
    /// factor of 2 of its inverse square. For others it follows the fog's own fading.
    #[inline(always)]
    pub fn step<R: Real>(&self, light: &Light, ray: &Ray<R>, span: Interval<R>, even: R) -> (R, R) {
        let (peak, width) = match light.source {
            LightKind::PositionalLight(PositionalLight { position, falloff: true, .. }) => {
                let offset = position.broadcast(even) - ray.origin;
                let least = (span.exit - span.enter).times(1e-6)
                    + even.constant(0.5 * light.bounds().size().max_component());
                (offset.dot(ray.direction), offset.cross(ray.direction).length().max(least))
            }
            _ => (span.enter, even.constant(2.0 / self.density).min((span.exit - span.enter).times(1e3))),
        };
        let (from, to) = (span.enter - peak, span.exit - peak);
        let (low, high) = (from / (width + from.abs()), to / (width + to.abs()));
        let share = low + (high - low) * even;
        let along = width * share / (even.constant(1.0) - share.abs());
        let reach = width + along.abs();
        (peak + along, (high - low) * reach * reach / width)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::light::LightShape;

    /// The mean of f over the density is the integral of f.
    #[test]
    fn steps_have_the_stated_density() {
        let fog = Fog {
            density: 0.7,
            color: Color::WHITE,
            anisotropy: 0.0,
            steps: 1,
            center: Vec3::ZERO,
            radius: 9.0,
        };
        for falloff in [false, true] {
            let light = Light {
                source: LightKind::PositionalLight(PositionalLight {
                    position: Vec3::new(2.0, 0.5, 0.0),
                    body: LightShape::Point,
                    cone: None,
                    falloff,
                }),
                color: Color::WHITE,
            };
            let step = |index: u32| {
                fog.step(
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
