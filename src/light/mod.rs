//! Lights, the sky and fog.

mod distribution;
mod environment;
mod fog;
mod rig;
pub mod studio;
mod tree;

pub use environment::{Background, BackgroundEval, Environment};
pub use fog::Fog;
pub use tree::{LightBounds, LightTree, SampledLights};

use crate::color::Color;
use crate::math::{Bounds, Interval, Quadratic, Ray, Real, Vec3};
use crate::sampling::warp;

/// A light that rays cannot hit. At full strength, a matte surface facing it shows its colour.
#[derive(Clone, Copy, Debug)]
pub struct Light {
    pub kind: LightKind,
    /// This is the colour times the intensity.
    pub color: Color,
}

#[derive(Clone, Copy, Debug)]
pub enum LightKind {
    Positional(PositionalLight),
    /// A distant light, given by the unit vector to it and by 1 − cos θmax of the cone that it
    /// subtends.
    Directional {
        to_light: Vec3,
        one_minus_cos_theta_max: f64,
    },
}

/// A point, spot or area light at a finite position.
#[derive(Clone, Copy, Debug)]
pub struct PositionalLight {
    pub position: Vec3,
    pub shape: LightShape,
    pub cone: Option<SpotCone>,
    /// If this is set, the light falls off with the square of the distance.
    pub falloff: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightShape {
    Point,
    Sphere {
        radius: f64,
    },
    /// A parallelogram with these sides, centred on the light's position.
    Parallelogram([Vec3; 2]),
}

/// A spotlight's cone.
#[derive(Clone, Copy, Debug)]
pub struct SpotCone {
    pub axis: Vec3,
    /// These are the cosines of the angles at which the light is dark, and at full strength.
    pub cos_falloff_end: f64,
    pub cos_falloff_start: f64,
}

/// A sampled point of a light, as seen from the point that it lights.
pub struct IncidentLight<R> {
    pub direction: Vec3<R>,
    pub distance: R,
    /// Distance falloff and the spot cone scale the light's colour by this factor.
    pub attenuation: R,
}

impl Light {
    /// Tells whether the light casts soft shadows, so that [`Self::sample`] depends on its uniform
    /// sample.
    #[inline(always)]
    pub fn is_soft(&self) -> bool {
        match &self.kind {
            LightKind::Positional(light) => !matches!(light.shape, LightShape::Point),
            LightKind::Directional { one_minus_cos_theta_max: height, .. } => *height > 0.0,
        }
    }

    /// Samples the light as seen from `point`. A spherical light is sampled as the disk that faces the
    /// point.
    #[inline(always)]
    pub fn sample<R: Real>(&self, point: Vec3<R>, u: [R; 2]) -> IncidentLight<R> {
        let one = point.x.constant(1.0);
        let light = match &self.kind {
            LightKind::Positional(light) => light,
            LightKind::Directional { to_light: toward, one_minus_cos_theta_max: height } => {
                let mut direction = toward.broadcast(one);
                if *height > 0.0 {
                    direction = (warp::orthonormal_basis(direction).transpose()
                        * warp::uniform_cone(u, one.constant(*height)))
                    .normalize();
                }
                return IncidentLight { direction, distance: one.infinity(), attenuation: one };
            }
        };
        let to_center = light.position.broadcast(one) - point;
        let offset = match &light.shape {
            LightShape::Point => to_center,
            LightShape::Sphere { radius } => {
                let ([x, y], [tangent, bitangent, _]) =
                    (warp::concentric_disk(u), warp::orthonormal_basis(to_center.normalize()).0);
                to_center + (tangent * x + bitangent * y) * one.constant(*radius)
            }
            LightShape::Parallelogram([edge_u, edge_v]) => {
                to_center
                    + edge_u.broadcast(one) * (u[0] - one.constant(0.5))
                    + edge_v.broadcast(one) * (u[1] - one.constant(0.5))
            }
        };
        let distance = offset.length();
        let inv_distance = distance.recip();
        let mut strength = one;
        if light.falloff {
            let min_distance = if let LightShape::Sphere { radius } = light.shape { radius } else { 0.0 };
            let inverse_square = if min_distance > 0.0 {
                to_center.dot(to_center).max(one.constant(min_distance * min_distance)).recip()
            } else {
                inv_distance * inv_distance
            };
            strength = inverse_square.min(one.constant(1e30));
        }
        if let Some(SpotCone { axis, cos_falloff_end: outer, cos_falloff_start: inner }) = &light.cone {
            let cos_margin = -to_center.normalize().dot(axis.broadcast(one)) - one.constant(*outer);
            let ramp = (cos_margin / one.constant(inner - outer)).max(one.zero()).min(one);
            strength = strength * ramp * ramp * (one.constant(3.0) - ramp - ramp);
        }
        IncidentLight { direction: offset * inv_distance, distance, attenuation: strength }
    }

    /// Returns the interval of a ray outside which the light is dark.
    #[inline(always)]
    pub fn lit_interval<R: Real>(&self, ray: &Ray<R>) -> Interval<R> {
        let token = ray.origin.x;
        match self.kind {
            // A half angle of 90 degrees or more makes no convex cone to clip to.
            LightKind::Positional(PositionalLight {
                position,
                cone: Some(SpotCone { axis, cos_falloff_end: outer, .. }),
                ..
            }) if outer > 1e-6 => {
                let frame = warp::orthonormal_basis(axis).broadcast(token);
                let local = Ray {
                    origin: frame * (ray.origin - position.broadcast(token)),
                    direction: frame * ray.direction,
                };
                let side = Quadratic::of_cone(
                    &local,
                    token.zero(),
                    token.constant((1.0 - outer * outer).sqrt() / outer),
                );
                side.nappe(local.direction.z.positive())
                    .intersect(Interval::of_half_space(-local.origin.z, -local.direction.z))
            }
            _ => Interval { enter: -token.infinity(), exit: token.infinity() },
        }
    }

    /// Bounds the light's shape. The bounds are empty for a distant light.
    pub fn bounds(&self) -> Bounds {
        let LightKind::Positional(PositionalLight { position, shape: body, .. }) = self.kind else {
            return Bounds::EMPTY;
        };
        let half_size = match body {
            LightShape::Point => Vec3::ZERO,
            LightShape::Sphere { radius } => Vec3::splat(radius),
            LightShape::Parallelogram([edge_u, edge_v]) => (edge_u.abs() + edge_v.abs()) * 0.5,
        };
        Bounds::around(position, half_size)
    }

    /// Summarizes the light for the [`LightTree`].
    pub fn light_bounds(&self) -> LightBounds {
        let power = f64::from(self.color.max_channel());
        match self.kind {
            LightKind::Positional(PositionalLight { falloff: true, .. }) => {
                LightBounds { bounds: self.bounds(), falloff_power: power, constant_power: 0.0 }
            }
            _ => LightBounds { bounds: self.bounds(), falloff_power: 0.0, constant_power: power },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spots_interval_holds_exactly_the_lit_points() {
        let (mut rng, axis) = (fastrand::Rng::with_seed(1), Vec3::new(0.0, -0.6, 0.8));
        let cone = Some(SpotCone { axis, cos_falloff_end: 0.9, cos_falloff_start: 0.9 });
        let light = Light {
            kind: LightKind::Positional(PositionalLight {
                position: Vec3::X,
                shape: LightShape::Point,
                cone,
                falloff: false,
            }),
            color: Color::WHITE,
        };
        let mut vector = || Vec3::new(rng.f64(), rng.f64(), rng.f64()) * 4.0 - Vec3::splat(2.0);
        // Rays start inside, outside and in the mirror nappe, and run along the axis, against it and
        // across.
        for index in 0..3000 {
            let origin = [vector(), Vec3::X + axis, Vec3::X - axis][index % 3];
            let ray = Ray {
                origin,
                direction: [vector().normalize(), axis, -axis, vector().normalize()][index % 4],
            };
            let interval = light.lit_interval(&ray);
            for t in (0..40).map(|step| 0.17 * f64::from(step)) {
                assert_eq!(
                    light.sample(ray.at(t), [0.5; 2]).attenuation > 0.0,
                    interval.contains(t),
                    "{ray:?} at {t}"
                );
            }
        }
    }
}
