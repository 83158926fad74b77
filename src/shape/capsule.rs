//! A capsule: all points within `radius` of its frame's Z axis from 0 to `length`.

use std::f64::consts::PI;

use super::{Broadcast, Face, Gather, Shape, SurfaceGeometry, cone, mapping};
use crate::math::lanes::{F64x4, Simd};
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

    /// Returns the height of the nearest point of the axis, and the offset from there to `point`.
    fn project_on_axis(&self, point: Vec3) -> (f64, Vec3) {
        let point = self.frame.point(point);
        let height = point.z.clamp(0.0, self.length);
        (height, point - Vec3::Z * height)
    }
}

#[inline(always)]
fn sphere_interval<R: Real>(offset: Vec3<R>, direction: Vec3<R>, radius: R) -> Interval<R> {
    let sphere = Quadratic::of_sphere(&Ray { origin: offset, direction }, radius);
    sphere.between(sphere.roots())
}

/// Returns the ray's interval inside. A capsule is convex, so that is the hull of those in its cylinder
/// and two spheres.
#[inline(always)]
fn interval<'a, R: Real>(capsule: impl Gather<R, &'a Capsule>, ray: &Ray<R>) -> Interval<R> {
    let ray = Frame::gather(capsule, |capsule| capsule.frame).ray(ray);
    let (length, radius) =
        (capsule.scalar(|capsule| capsule.length), capsule.scalar(|capsule| capsule.radius));
    let side = Quadratic::of_cone(&ray, radius, radius.zero());
    let cylinder = side.between(side.roots()).intersect(Interval::of_slab(
        ray.origin.z,
        ray.direction.z,
        length.zero(),
        length,
    ));
    let from_top = Vec3 { z: ray.origin.z - length, ..ray.origin };
    cylinder.hull(sphere_interval(ray.origin, ray.direction, radius)).hull(sphere_interval(
        from_top,
        ray.direction,
        radius,
    ))
}

impl Shape for &Capsule {
    #[inline(always)]
    fn intersect<R: Real>(capsule: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        interval(capsule, ray).first_endpoint(range)
    }

    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        let normal = self.project_on_axis(ray.at(t)).1;
        self.frame.geometry_at(
            if normal == Vec3::ZERO { -self.frame.ray(ray).direction } else { normal },
            Face::SIDE,
        )
    }

    /// v is the distance over the surface from tip to tip.
    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        let (height, offset) = self.project_on_axis(point);
        let arc = height + self.radius * libm::atan2(mapping::radial(offset), -offset.z);
        Vec2::new(mapping::azimuth(offset.x, offset.y), arc / (self.length + PI * self.radius))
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

    #[inline(always)]
    fn contains(self, point: Vec3) -> bool {
        let (_, offset) = self.project_on_axis(point);
        offset.dot(offset) <= self.radius * self.radius
    }

    #[inline(always)]
    fn intervals<S: Simd>(
        self,
        simd: S,
        ray: &Ray<F64x4<S>>,
        _: Interval<F64x4<S>>,
        mut visit: impl FnMut(Interval<F64x4<S>>),
    ) {
        visit(interval(Broadcast(simd, self), ray));
    }

    fn split_count(self) -> usize {
        cone::rod_split_count(&self.frame, self.length, self.radius)
    }

    fn split_bounds(self, index: usize, count: usize) -> Bounds {
        let transform = self.frame.world_from_local();
        let sphere_bounds = |step: usize| {
            Bounds::of_sphere(&transform, Vec3::Z * (self.length * (step as f64 / count as f64)), self.radius)
        };
        sphere_bounds(index).union(sphere_bounds(index + 1))
    }
}
