//! Lights, the sky and fog.

mod distribution;
mod environment;
mod fog;
mod rig;
mod tree;

pub use environment::{Background, BackgroundEval, Environment};
pub use fog::Fog;
pub use tree::{LightBounds, LightTree, SampledLight};

use crate::color::Color;
use crate::math::{Bounds, Interval, Quadratic, Ray, Real, Vec3};
use crate::sampling::warp;

/// A light that rays cannot hit. At full strength, a matte surface facing it shows its colour.
#[derive(Clone, Copy, Debug)]
pub struct Light {
    pub source: LightKind,
    /// Colour times intensity.
    pub color: Color,
}

#[derive(Clone, Copy, Debug)]
pub enum LightKind {
    PositionalLight(PositionalLight),
    /// `toward` is the unit vector to the light, and `height` that of its cap of the sky.
    Directional {
        toward: Vec3,
        height: f64,
    },
}

/// A light with a place.
#[derive(Clone, Copy, Debug)]
pub struct PositionalLight {
    pub position: Vec3,
    pub body: LightShape,
    pub cone: Option<SpotCone>,
    pub falloff: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightShape {
    Point,
    Ball {
        radius: f64,
    },
    /// A parallelogram with these sides, centred on the lamp's position.
    Panel([Vec3; 2]),
}

/// A spot's cone.
#[derive(Clone, Copy, Debug)]
pub struct SpotCone {
    pub axis: Vec3,
    /// The cosines of the angles at which it is dark, and at full strength.
    pub outer: f64,
    pub inner: f64,
}

/// A point of a light, as seen from elsewhere.
pub struct IncidentLight<R> {
    pub direction: Vec3<R>,
    pub distance: R,
    /// What falloff and the beam leave of the light's colour.
    pub strength: R,
}

impl Light {
    /// Whether its shadows are soft, so that [`Self::sample`] uses its numbers.
    #[inline(always)]
    pub fn is_soft(&self) -> bool {
        match &self.source {
            LightKind::PositionalLight(lamp) => !matches!(lamp.body, LightShape::Point),
            LightKind::Directional { height, .. } => *height > 0.0,
        }
    }

    #[inline(always)]
    pub fn sample<R: Real>(&self, point: Vec3<R>, pair: [R; 2]) -> IncidentLight<R> {
        let one = point.x.constant(1.0);
        let lamp = match &self.source {
            LightKind::PositionalLight(lamp) => lamp,
            LightKind::Directional { toward, height } => {
                let mut direction = toward.broadcast(one);
                if *height > 0.0 {
                    direction = (warp::orthonormal_basis(direction).transpose()
                        * warp::uniform_cone(pair, one.constant(*height)))
                    .normalize();
                }
                return IncidentLight { direction, distance: one.infinity(), strength: one };
            }
        };
        let to_center = lamp.position.broadcast(one) - point;
        let offset = match &lamp.body {
            LightShape::Point => to_center,
            LightShape::Ball { radius } => {
                let ([x, y], [across, up, _]) =
                    (warp::concentric_disk(pair), warp::orthonormal_basis(to_center.normalize()).0);
                to_center + (across * x + up * y) * one.constant(*radius)
            }
            LightShape::Panel([u, v]) => {
                to_center
                    + u.broadcast(one) * (pair[0] - one.constant(0.5))
                    + v.broadcast(one) * (pair[1] - one.constant(0.5))
            }
        };
        let distance = offset.length();
        let inverse = distance.recip();
        let mut strength = one;
        if lamp.falloff {
            let blur = if let LightShape::Ball { radius } = lamp.body { radius } else { 0.0 };
            let square = if blur > 0.0 {
                to_center.dot(to_center).max(one.constant(blur * blur)).recip()
            } else {
                inverse * inverse
            };
            strength = square.min(one.constant(1e30));
        }
        if let Some(SpotCone { axis, outer, inner }) = &lamp.cone {
            let inside = -to_center.normalize().dot(axis.broadcast(one)) - one.constant(*outer);
            let ramp = (inside / one.constant(inner - outer)).max(one.zero()).min(one);
            strength = strength * ramp * ramp * (one.constant(3.0) - ramp - ramp);
        }
        IncidentLight { direction: offset * inverse, distance, strength }
    }

    /// The stretch of a ray outside which the light is dark.
    #[inline(always)]
    pub fn lit_interval<R: Real>(&self, ray: &Ray<R>) -> Interval<R> {
        let like = ray.origin.x;
        match self.source {
            // A beam of 90 degrees or more is no cone to be inside of.
            LightKind::PositionalLight(PositionalLight {
                position,
                cone: Some(SpotCone { axis, outer, .. }),
                ..
            }) if outer > 1e-6 => {
                let frame = warp::orthonormal_basis(axis).broadcast(like);
                let local = Ray {
                    origin: frame * (ray.origin - position.broadcast(like)),
                    direction: frame * ray.direction,
                };
                let side = Quadratic::of_cone(
                    &local,
                    like.zero(),
                    like.constant((1.0 - outer * outer).sqrt() / outer),
                );
                side.nappe(local.direction.z.positive())
                    .intersect(Interval::of_half_space(-local.origin.z, -local.direction.z))
            }
            _ => Interval { enter: -like.infinity(), exit: like.infinity() },
        }
    }

    /// Empty for a light infinitely far away.
    pub fn bounds(&self) -> Bounds {
        let LightKind::PositionalLight(PositionalLight { position, body, .. }) = self.source else {
            return Bounds::EMPTY;
        };
        let half_size = match body {
            LightShape::Point => Vec3::ZERO,
            LightShape::Ball { radius } => Vec3::splat(radius),
            LightShape::Panel([u, v]) => (u.abs() + v.abs()) * 0.5,
        };
        Bounds::around(position, half_size)
    }

    pub fn light_bounds(&self) -> LightBounds {
        let power = f64::from(self.color.max_channel());
        match self.source {
            LightKind::PositionalLight(PositionalLight { falloff: true, .. }) => {
                LightBounds { bounds: self.bounds(), fading: power, steady: 0.0 }
            }
            _ => LightBounds { bounds: self.bounds(), fading: 0.0, steady: power },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spots_span_holds_exactly_the_lit_points() {
        let (mut rng, axis) = (fastrand::Rng::with_seed(1), Vec3::new(0.0, -0.6, 0.8));
        let cone = Some(SpotCone { axis, outer: 0.9, inner: 0.9 });
        let light = Light {
            source: LightKind::PositionalLight(PositionalLight {
                position: Vec3::X,
                body: LightShape::Point,
                cone,
                falloff: false,
            }),
            color: Color::WHITE,
        };
        let mut vector = || Vec3::new(rng.f64(), rng.f64(), rng.f64()) * 4.0 - Vec3::splat(2.0);
        // From inside, outside and the mirror nappe; along the axis, against it and across.
        for index in 0..3000 {
            let origin = [vector(), Vec3::X + axis, Vec3::X - axis][index % 3];
            let ray = Ray {
                origin,
                direction: [vector().normalize(), axis, -axis, vector().normalize()][index % 4],
            };
            let span = light.lit_interval(&ray);
            for t in (0..40).map(|step| 0.17 * f64::from(step)) {
                assert_eq!(
                    light.sample(ray.at(t), [0.5; 2]).strength > 0.0,
                    span.contains(t),
                    "{ray:?} at {t}"
                );
            }
        }
    }
}
