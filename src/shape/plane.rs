//! The infinite plane z = 0 of its frame. As a solid it is z ≤ 0.

use super::{Broadcast, Face, Gather, HalfSpace, Shape, SurfaceGeometry};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Affine, Bounds, Frame, Interval, Ray, Real, Vec2, Vec3};

#[derive(Clone, Debug)]
pub struct Plane {
    frame: Frame,
}

impl Plane {
    pub fn new(world_from_local: &Affine) -> Self {
        Self { frame: Frame::new(world_from_local) }
    }

    /// Returns the solid as a half space in world coordinates.
    pub fn half_space(&self) -> HalfSpace {
        let normal = self.frame.world_normal(Vec3::Z).normalize();
        HalfSpace { normal, offset: -normal.dot(self.frame.origin) }
    }
}

/// Returns the t at which a ray meets z = 0. If it never does, t is infinite or NaN, and is no hit.
#[inline(always)]
pub(super) fn intersect_xy_plane<R: Real>(local: &Ray<R>) -> R {
    -local.origin.z / local.direction.z
}

impl Shape for &Plane {
    const FLAT: bool = true;

    #[inline(always)]
    fn intersect<R: Real>(plane: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        let t = intersect_xy_plane(&Frame::gather(plane, |plane| plane.frame).ray(ray));
        range.hit(t, t.positive())
    }

    #[inline(always)]
    fn geometry_at(self, _: &Ray, _: f64) -> SurfaceGeometry {
        self.frame.geometry_at(Vec3::Z, Face::SIDE)
    }

    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        let point = self.frame.point(point);
        Vec2::new(point.x, point.y)
    }

    fn uv_bounded(self) -> [bool; 2] {
        [false; 2]
    }

    fn bounds(self) -> Bounds {
        Bounds::EVERYTHING
    }

    fn solid_bounds(self) -> Option<Bounds> {
        let below = Bounds { max: Vec3 { z: 0.0, ..Bounds::EVERYTHING.max }, ..Bounds::EVERYTHING };
        Some(below.transformed(&self.frame.world_from_local()))
    }

    #[inline(always)]
    fn contains(self, point: Vec3) -> bool {
        self.frame.point(point).z <= 0.0
    }

    fn surely_contains(self, bounds: Bounds) -> bool {
        HalfSpace { normal: Vec3::Z, offset: 0.0 }.contains_box(&self.frame, bounds)
    }

    #[inline(always)]
    fn intervals<S: Simd>(
        self,
        simd: S,
        ray: &Ray<F64x4<S>>,
        _: Interval<F64x4<S>>,
        mut visit: impl FnMut(Interval<F64x4<S>>),
    ) {
        let ray = Frame::gather(Broadcast(simd, self), |plane: &Plane| plane.frame).ray(ray);
        visit(Interval::of_half_space(ray.origin.z, ray.direction.z));
    }
}
