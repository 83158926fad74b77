//! A sphere, in world coordinates to keep it small.

use super::{Face, Facet, Fetch, Shape, mapping};
use crate::math::{Bounds, Ray, Real, Span, Vec2, Vec3};

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Sphere {
    pub center: Vec3,
    pub radius: f64,
}

/// Half the chord is √(r² − |d × δ|²), which is Skala's split for a sphere and does not cancel
/// however far away it is. A miss gives NaN, and so an empty span.
#[inline(always)]
fn span<'a, R: Real>(sphere: impl Fetch<R, &'a Sphere>, ray: &Ray<R>) -> Span<R> {
    let [x, y, z, radius] = sphere.row(|sphere| sphere.center.and(sphere.radius));
    let to_center = Vec3::new(x, y, z) - ray.origin;
    let moment = ray.direction.cross(to_center);
    let (middle, half) = (to_center.dot(ray.direction), (radius * radius - moment.dot(moment)).sqrt());
    Span { enter: middle - half, exit: middle + half }
}

impl Shape for &Sphere {
    #[inline(always)]
    fn distance<R: Real>(sphere: impl Fetch<R, Self>, ray: &Ray<R>, range: Span<R>) -> R {
        span(sphere, ray).first_end(range)
    }

    #[inline(always)]
    fn facet(self, ray: &Ray, t: f64) -> Facet {
        // A sphere smaller than the rounding of t gives no normal. It is hit head on.
        let normal = (ray.origin - self.center) + ray.direction * t;
        Facet {
            normal: if normal == Vec3::ZERO { -ray.direction } else { normal },
            magnitude: self.radius,
            face: Face::SIDE,
        }
    }

    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        mapping::spherical(point - self.center)
    }

    fn reach(self, from: Vec3, direction: Vec3) -> f64 {
        (self.center - from).dot(direction) + self.radius * direction.length()
    }

    fn bounds(self) -> Bounds {
        Bounds::around(self.center, Vec3::all(self.radius))
    }

    fn solid_bounds(self) -> Option<Bounds> {
        Some(self.bounds())
    }

    fn spans(self, ray: &Ray, spans: &mut Vec<Span>) {
        spans.push(span(self, ray));
    }
}
