//! A torus: all points within the minor radius of a circle about its frame's Z axis.
//!
//! A ray meets it at the roots of a quartic. The ray is normalized and its origin moved to its point
//! nearest the centre, so the quartic has no cubic term and no coefficient that grows with the ray's
//! distance. The coefficients only serve to bracket the roots. Those are refined on a factored form,
//! which stays accurate for a thin tube.

use super::{Face, Gather, Shape, SurfaceGeometry, mapping};
use crate::math::{Affine, Bounds, Frame, Interval, Ray, Real, Vec2, Vec3, quartic_roots};

#[derive(Clone, Debug)]
pub struct Torus {
    frame: Frame,
    major_radius: f64,
    minor_radius: f64,
}

impl Torus {
    pub fn new(world_from_local: &Affine, major_radius: f64, minor_radius: f64) -> Self {
        Self { frame: Frame::new(world_from_local), major_radius, minor_radius }
    }

    /// Returns the intervals of the whole line that are inside, in order.
    fn inside_intervals(&self, ray: &Ray) -> impl Iterator<Item = Interval> {
        let local = self.frame.ray(ray);
        let inv_length = 1.0 / local.direction.length();
        let d = local.direction * inv_length;
        let t_closest = -local.origin.dot(d);
        let o = local.origin + d * t_closest;
        let (outer_radius, major_squared) =
            (self.major_radius + self.minor_radius, self.major_radius * self.major_radius);
        let p = 2.0 * (o.dot(o) + major_squared - self.minor_radius * self.minor_radius)
            - 4.0 * major_squared * (d.x * d.x + d.y * d.y);
        let q = -8.0 * major_squared * (o.x * d.x + o.y * d.y);
        // The factored form does not cancel for a thin tube. Where the tube overlaps itself the second
        // factor is negative, and its absolute value leaves out the inner surface.
        let quartic = |t: f64| {
            let point = o + d * t;
            let (radial, z_term) =
                (mapping::radial(point), point.z * point.z - self.minor_radius * self.minor_radius);
            let [near, far] = [radial - self.major_radius, radial + self.major_radius]
                .map(|offset| offset * offset + z_term);
            near * far.abs()
        };
        let range = Interval { enter: -1.25 * outer_radius, exit: 1.25 * outer_radius };
        let roots = if o.dot(o) <= outer_radius * outer_radius {
            quartic_roots(p, q, range, quartic)
        } else {
            Default::default()
        };
        (0..roots.as_slice().len() / 2).map(move |pair| {
            let [enter, exit] = [0, 1].map(|end| (roots.as_slice()[2 * pair + end] + t_closest) * inv_length);
            Interval { enter, exit }
        })
    }
}

impl Shape for &Torus {
    #[inline(always)]
    fn intersect<R: Real>(torus: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        torus.per_lane(range.is_nonempty(), |torus, lane| {
            let range = range.lane(lane);
            torus
                .inside_intervals(&ray.lane(lane))
                .map(|interval| interval.first_endpoint(range))
                .fold(f64::INFINITY, f64::min)
        })
    }

    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        let point = self.frame.point(ray.at(t));
        let circle_point = Vec3 { z: 0.0, ..point }.try_normalize().unwrap_or(Vec3::ZERO) * self.major_radius;
        let normal =
            if point == circle_point { -self.frame.ray(ray).direction } else { point - circle_point };
        self.frame.geometry_at(normal, Face::SIDE)
    }

    /// v goes round the tube, from the outer equator toward the axis's direction.
    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        let point = self.frame.point(point);
        Vec2::new(
            mapping::azimuth(point.x, point.y),
            mapping::azimuth(mapping::radial(point) - self.major_radius, point.z),
        )
    }

    fn uv_bounded(self) -> [bool; 2] {
        [false; 2]
    }

    fn oriented_bounds(self) -> Option<(Frame, Bounds)> {
        Some((
            self.frame,
            Bounds::around(
                Vec3::ZERO,
                Vec3::new(self.major_radius, self.major_radius, 0.0) + Vec3::splat(self.minor_radius),
            ),
        ))
    }

    fn bounds(self) -> Bounds {
        let transform = self.frame.world_from_local();
        Bounds::of_circle(&transform, 0.0, self.major_radius)
            .expanded(Vec3::from(transform.linear.0).map(|row| self.minor_radius * row.length()))
    }

    fn solid_bounds(self) -> Option<Bounds> {
        Some(self.bounds())
    }

    fn intervals(self, ray: &Ray, intervals: &mut Vec<Interval>) {
        intervals.extend(self.inside_intervals(ray));
    }
}
