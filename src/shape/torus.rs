//! All points within `minor` of the circle of radius `major` about its frame's Z axis.

use super::{Face, Gather, Shape, SurfaceGeometry, mapping};
use crate::math::{Affine, Bounds, Frame, Interval, Ray, Real, Vec2, Vec3, quartic_roots};

#[derive(Clone, Debug)]
pub struct Torus {
    frame: Frame,
    major: f64,
    minor: f64,
}

impl Torus {
    pub fn new(world_from_local: &Affine, major: f64, minor: f64) -> Self {
        Self { frame: Frame::new(world_from_local), major, minor }
    }

    /// The stretches of the line inside, in order.
    fn inside(&self, ray: &Ray) -> impl Iterator<Item = Interval> {
        // Measured from the line's nearest point to the centre, the quartic has no cubic term and
        // no coefficient that grows with the ray's distance.
        let local = self.frame.ray(ray);
        let pace = 1.0 / local.direction.length();
        let d = local.direction * pace;
        let shift = -local.origin.dot(d);
        let o = local.origin + d * shift;
        let (outer, square) = (self.major + self.minor, self.major * self.major);
        let p = 2.0 * (o.dot(o) + square - self.minor * self.minor) - 4.0 * square * (d.x * d.x + d.y * d.y);
        let q = -8.0 * square * (o.x * d.x + o.y * d.y);
        // In factors it does not cancel for a thin tube. Where the tube overlaps itself the second
        // factor is negative, and its absolute value leaves out the inner surface.
        let value = |t: f64| {
            let point = o + d * t;
            let (radial, rest) = (mapping::radial(point), point.z * point.z - self.minor * self.minor);
            let [near, far] = [radial - self.major, radial + self.major].map(|offset| offset * offset + rest);
            near * far.abs()
        };
        let range = Interval { enter: -1.25 * outer, exit: 1.25 * outer };
        let roots =
            if o.dot(o) <= outer * outer { quartic_roots(p, q, range, value) } else { Default::default() };
        (0..roots.as_slice().len() / 2).map(move |pair| {
            let [enter, exit] = [0, 1].map(|end| (roots.as_slice()[2 * pair + end] + shift) * pace);
            Interval { enter, exit }
        })
    }
}

impl Shape for &Torus {
    #[inline(always)]
    fn intersect<R: Real>(torus: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        torus.each(range.is_nonempty(), |torus, lane| {
            let range = range.lane(lane);
            torus.inside(&ray.lane(lane)).map(|span| span.first_endpoint(range)).fold(f64::INFINITY, f64::min)
        })
    }

    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        let point = self.frame.point(ray.at(t));
        let spine = Vec3 { z: 0.0, ..point }.try_normalize().unwrap_or(Vec3::ZERO) * self.major;
        let normal = if point == spine { -self.frame.ray(ray).direction } else { point - spine };
        self.frame.geometry_at(normal, Face::SIDE)
    }

    /// v goes round the tube, from the outer equator toward the axis's direction.
    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        let point = self.frame.point(point);
        Vec2::new(
            mapping::turn(point.x, point.y),
            mapping::turn(mapping::radial(point) - self.major, point.z),
        )
    }

    fn uv_bounded(self) -> [bool; 2] {
        [false; 2]
    }

    fn oriented_bounds(self) -> Option<(Frame, Bounds)> {
        Some((
            self.frame,
            Bounds::around(Vec3::ZERO, Vec3::new(self.major, self.major, 0.0) + Vec3::splat(self.minor)),
        ))
    }

    fn bounds(self) -> Bounds {
        let map = self.frame.world_from_local();
        Bounds::of_circle(&map, 0.0, self.major)
            .expanded(Vec3::from(map.linear.0).map(|row| self.minor * row.length()))
    }

    fn solid_bounds(self) -> Option<Bounds> {
        Some(self.bounds())
    }

    fn intervals(self, ray: &Ray, spans: &mut Vec<Interval>) {
        spans.extend(self.inside(ray));
    }
}
