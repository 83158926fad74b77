//! All points within `radius` of its frame's Z axis from 0 to `length`.

use std::f64::consts::PI;

use super::{Face, Gather, Shape, SurfaceGeometry, cone, mapping};
use crate::math::{Affine, Bounds, Frame, Interval, Quadratic, Ray, Real, Vec2, Vec3};

#[derive(Clone, Debug)]
pub struct Capsule {
    frame: Frame,
    length: f64,
    radius: f64,
}

impl Capsule {
    pub fn new(world_from_local: &Affine, length: f64, radius: f64) -> Self {
        Self { frame: Frame::new(world_from_local), length, radius }
    }

    /// The point's height, held within the axis, and its offset from there.
    fn axial_split(&self, point: Vec3) -> (f64, Vec3) {
        let point = self.frame.point(point);
        let height = point.z.clamp(0.0, self.length);
        (height, point - Vec3::Z * height)
    }
}

#[inline(always)]
fn ball<R: Real>(offset: Vec3<R>, direction: Vec3<R>, radius: R) -> Interval<R> {
    let ball = Quadratic::of_sphere(&Ray { origin: offset, direction }, radius);
    ball.between(ball.roots())
}

#[inline(always)]
fn span<'a, R: Real>(capsule: impl Gather<R, &'a Capsule>, ray: &Ray<R>) -> Interval<R> {
    let ray = Frame::gather(capsule, |capsule| capsule.frame).ray(ray);
    let (length, radius) =
        (capsule.number(|capsule| capsule.length), capsule.number(|capsule| capsule.radius));
    let side = Quadratic::of_cone(&ray, radius, radius.zero());
    let tube = side.between(side.roots()).intersect(Interval::of_slab(
        ray.origin.z,
        ray.direction.z,
        length.zero(),
        length,
    ));
    let from_top = Vec3 { z: ray.origin.z - length, ..ray.origin };
    tube.hull(ball(ray.origin, ray.direction, radius)).hull(ball(from_top, ray.direction, radius))
}

impl Shape for &Capsule {
    #[inline(always)]
    fn intersect<R: Real>(capsule: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        span(capsule, ray).first_endpoint(range)
    }

    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        let normal = self.axial_split(ray.at(t)).1;
        self.frame.geometry_at(
            if normal == Vec3::ZERO { -self.frame.ray(ray).direction } else { normal },
            Face::SIDE,
        )
    }

    /// v is the distance over the surface from tip to tip.
    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        let (height, offset) = self.axial_split(point);
        let arc = height + self.radius * libm::atan2(mapping::radial(offset), -offset.z);
        Vec2::new(mapping::turn(offset.x, offset.y), arc / (self.length + PI * self.radius))
    }

    fn oriented_bounds(self) -> Option<(Frame, Bounds)> {
        Some((
            self.frame,
            Bounds::of_points([Vec3::ZERO, Vec3::Z * self.length]).expanded(Vec3::splat(self.radius)),
        ))
    }

    fn bounds(self) -> Bounds {
        self.split_bounds(0, 1)
    }

    fn solid_bounds(self) -> Option<Bounds> {
        Some(self.bounds())
    }

    fn intervals(self, ray: &Ray, spans: &mut Vec<Interval>) {
        spans.push(span(self, ray));
    }

    fn split_count(self) -> usize {
        cone::rod_split_count(&self.frame, self.length, self.radius)
    }

    fn split_bounds(self, index: usize, count: usize) -> Bounds {
        let map = self.frame.world_from_local();
        let ball = |step: usize| {
            Bounds::of_sphere(&map, Vec3::Z * (self.length * (step as f64 / count as f64)), self.radius)
        };
        ball(index).union(ball(index + 1))
    }
}
