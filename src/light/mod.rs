//! Lights, the sky and fog.

mod chart;
mod environment;
mod fog;
mod rig;
mod tree;

pub use environment::{Environment, Glimpse, Sky};
pub use fog::Fog;
pub use tree::{Cluster, LightTree, Pick};

use crate::color::Color;
use crate::math::{Bounds, Quadratic, Ray, Real, Span, Vec3};
use crate::sampling::warp;

/// A light that rays cannot hit. At full strength, a matte surface facing it shows its colour.
#[derive(Clone, Copy, Debug)]
pub struct Light {
    pub source: Source,
    /// Colour times intensity.
    pub color: Color,
}

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Lamp(Lamp),
    /// `toward` is the unit vector to the light, and `height` that of its cap of the sky.
    Directional {
        toward: Vec3,
        height: f64,
    },
}

/// A light with a place.
#[derive(Clone, Copy, Debug)]
pub struct Lamp {
    pub position: Vec3,
    pub body: Body,
    pub beam: Option<Beam>,
    pub falloff: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Body {
    Point,
    Ball {
        radius: f64,
    },
    /// A parallelogram with these sides, centred on the lamp's position.
    Panel([Vec3; 2]),
}

/// A spot's cone.
#[derive(Clone, Copy, Debug)]
pub struct Beam {
    pub axis: Vec3,
    /// The cosines of the angles at which it is dark, and at full strength.
    pub outer: f64,
    pub inner: f64,
}

/// A point of a light, as seen from elsewhere.
pub struct Incident<R> {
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
            Source::Lamp(lamp) => !matches!(lamp.body, Body::Point),
            Source::Directional { height, .. } => *height > 0.0,
        }
    }

    #[inline(always)]
    pub fn sample<R: Real>(&self, point: Vec3<R>, pair: [R; 2]) -> Incident<R> {
        let one = point.x.constant(1.0);
        let lamp = match &self.source {
            Source::Lamp(lamp) => lamp,
            Source::Directional { toward, height } => {
                let mut direction = toward.spread(one);
                if *height > 0.0 {
                    direction =
                        (warp::basis(direction).transpose() * warp::cap(pair, one.constant(*height))).unit();
                }
                return Incident { direction, distance: one.infinity(), strength: one };
            }
        };
        let to_center = lamp.position.spread(one) - point;
        let offset = match &lamp.body {
            Body::Point => to_center,
            Body::Ball { radius } => {
                let ([x, y], [across, up, _]) = (warp::disk(pair), warp::basis(to_center.unit()).0);
                to_center + (across * x + up * y) * one.constant(*radius)
            }
            Body::Panel([u, v]) => {
                to_center
                    + u.spread(one) * (pair[0] - one.constant(0.5))
                    + v.spread(one) * (pair[1] - one.constant(0.5))
            }
        };
        let distance = offset.length();
        let inverse = distance.recip();
        let mut strength = one;
        if lamp.falloff {
            let blur = if let Body::Ball { radius } = lamp.body { radius } else { 0.0 };
            let square = if blur > 0.0 {
                to_center.dot(to_center).greatest(one.constant(blur * blur)).recip()
            } else {
                inverse * inverse
            };
            strength = square.least(one.constant(1e30));
        }
        if let Some(Beam { axis, outer, inner }) = &lamp.beam {
            let inside = -to_center.unit().dot(axis.spread(one)) - one.constant(*outer);
            let ramp = (inside / one.constant(inner - outer)).greatest(one.zero()).least(one);
            strength = strength * ramp * ramp * (one.constant(3.0) - ramp - ramp);
        }
        Incident { direction: offset * inverse, distance, strength }
    }

    /// The stretch of a ray outside which the light is dark.
    #[inline(always)]
    pub fn lit_span<R: Real>(&self, ray: &Ray<R>) -> Span<R> {
        let like = ray.origin.x;
        match self.source {
            // A beam of 90 degrees or more is no cone to be inside of.
            Source::Lamp(Lamp { position, beam: Some(Beam { axis, outer, .. }), .. }) if outer > 1e-6 => {
                let frame = warp::basis(axis).spread(like);
                let local = Ray {
                    origin: frame * (ray.origin - position.spread(like)),
                    direction: frame * ray.direction,
                };
                let side = Quadratic::of_cone(
                    &local,
                    like.zero(),
                    like.constant((1.0 - outer * outer).sqrt() / outer),
                );
                side.nappe(local.direction.z.positive())
                    .overlap(Span::of_half_space(-local.origin.z, -local.direction.z))
            }
            _ => Span { enter: -like.infinity(), exit: like.infinity() },
        }
    }

    /// Empty for a light infinitely far away.
    pub fn bounds(&self) -> Bounds {
        let Source::Lamp(Lamp { position, body, .. }) = self.source else { return Bounds::EMPTY };
        let half_size = match body {
            Body::Point => Vec3::ZERO,
            Body::Ball { radius } => Vec3::all(radius),
            Body::Panel([u, v]) => (u.abs() + v.abs()) * 0.5,
        };
        Bounds::around(position, half_size)
    }

    pub fn cluster(&self) -> Cluster {
        let power = f64::from(self.color.brightest());
        match self.source {
            Source::Lamp(Lamp { falloff: true, .. }) => {
                Cluster { bounds: self.bounds(), fading: power, steady: 0.0 }
            }
            _ => Cluster { bounds: self.bounds(), fading: 0.0, steady: power },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spots_span_holds_exactly_the_lit_points() {
        let (mut rng, axis) = (fastrand::Rng::with_seed(1), Vec3::new(0.0, -0.6, 0.8));
        let beam = Some(Beam { axis, outer: 0.9, inner: 0.9 });
        let light = Light {
            source: Source::Lamp(Lamp { position: Vec3::X, body: Body::Point, beam, falloff: false }),
            color: Color::WHITE,
        };
        let mut vector = || Vec3::new(rng.f64(), rng.f64(), rng.f64()) * 4.0 - Vec3::all(2.0);
        // From inside, outside and the mirror nappe; along the axis, against it and across.
        for index in 0..3000 {
            let origin = [vector(), Vec3::X + axis, Vec3::X - axis][index % 3];
            let ray = Ray { origin, direction: [vector().unit(), axis, -axis, vector().unit()][index % 4] };
            let span = light.lit_span(&ray);
            for t in (0..40).map(|step| 0.17 * f64::from(step)) {
                assert_eq!(
                    light.sample(ray.at(t), [0.5; 2]).strength > 0.0,
                    span.admits(t),
                    "{ray:?} at {t}"
                );
            }
        }
    }
}
