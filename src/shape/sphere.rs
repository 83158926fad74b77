//! A sphere, in world coordinates to keep it small.

use super::{Broadcast, Face, Gather, Shape, SurfaceGeometry, mapping};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Bounds, Interval, Ray, Real, Vec2, Vec3};

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Sphere {
    pub center: Vec3,
    pub radius: f64,
}

/// Returns the ray's interval inside. Half the chord is √(r² − |d × δ|²), which is Skala's split for a
/// sphere and does not cancel however far away it is. A miss gives NaN, and so an empty interval.
#[inline(always)]
fn interval<'a, R: Real>(sphere: impl Gather<R, &'a Sphere>, ray: &Ray<R>) -> Interval<R> {
    let [x, y, z, radius] = sphere.row(|sphere| sphere.center.extend(sphere.radius));
    let to_center = Vec3::new(x, y, z) - ray.origin;
    let moment = ray.direction.cross(to_center);
    let (t_closest, half_chord) =
        (to_center.dot(ray.direction), (radius * radius - moment.dot(moment)).sqrt());
    Interval { enter: t_closest - half_chord, exit: t_closest + half_chord }
}

impl Shape for &Sphere {
    #[inline(always)]
    fn intersect<R: Real>(sphere: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        interval(sphere, ray).first_endpoint(range)
    }

    #[inline(always)]
    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        // A sphere smaller than the rounding of t gives no normal. It is hit head on.
        let normal = (ray.origin - self.center) + ray.direction * t;
        SurfaceGeometry {
            normal: if normal == Vec3::ZERO { -ray.direction } else { normal },
            magnitude: self.radius,
            face: Face::SIDE,
        }
    }

    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        mapping::spherical(point - self.center)
    }

    fn support(self, from: Vec3, direction: Vec3) -> f64 {
        (self.center - from).dot(direction) + self.radius * direction.length()
    }

    fn bounds(self) -> Bounds {
        Bounds::around(self.center, Vec3::splat(self.radius))
    }

    fn solid_bounds(self) -> Option<Bounds> {
        Some(self.bounds())
    }

    #[inline(always)]
    fn contains(self, point: Vec3) -> bool {
        let offset = point - self.center;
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
}
