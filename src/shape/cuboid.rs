//! A box that is aligned with its frame's axes.

use std::hint::select_unpredictable;

use super::{Broadcast, Face, Gather, HalfSpace, Shape, SurfaceGeometry};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Affine, Bounds, Frame, Interval, Ray, Real, Vec2, Vec3};

#[derive(Clone, Debug)]
pub struct Cuboid {
    frame: Frame,
    local_bounds: Bounds,
}

impl Cuboid {
    pub fn new(world_from_local: &Affine, local_bounds: Bounds) -> Self {
        Self { frame: Frame::new(world_from_local), local_bounds }
    }
}

#[inline(always)]
fn interval<'a, R: Real>(cuboid: impl Gather<R, &'a Cuboid>, ray: &Ray<R>) -> Interval<R> {
    let ray = Frame::gather(cuboid, |cuboid| cuboid.frame).ray(ray);
    Interval::of_box(
        &ray,
        cuboid.vector(|cuboid| cuboid.local_bounds.min),
        cuboid.vector(|cuboid| cuboid.local_bounds.max),
    )
}

/// Tells whether a point is in a box or on its surface.
#[inline(always)]
pub(super) fn is_within(Bounds { min, max }: Bounds, point: Vec3) -> bool {
    (min.x..=max.x).contains(&point.x)
        && (min.y..=max.y).contains(&point.y)
        && (min.z..=max.z).contains(&point.z)
}

impl Shape for &Cuboid {
    #[inline(always)]
    fn intersect<R: Real>(cuboid: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        interval(cuboid, ray).first_endpoint(range)
    }

    /// Faces are numbered −X, +X, −Y, +Y, −Z, +Z.
    #[inline(always)]
    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        let (Ray { origin, direction }, Bounds { min, max }) = (self.frame.ray(ray), self.local_bounds);
        // The face is the one whose plane the ray crosses nearest to `t`. Nothing here branches, since
        // neighbouring hits are on unrelated faces.
        let (mut face, mut least_gap) = (0, f64::INFINITY);
        for axis in 0..3 {
            let gap = |plane: f64| ((plane - origin[axis]) / direction[axis] - t).abs();
            let (low, high) = (gap(min[axis]), gap(max[axis]));
            let is_high = (high < low) | ((high == low) & (direction[axis] < 0.0));
            let gap = select_unpredictable(is_high, high, low);
            face = select_unpredictable(gap < least_gap, 2 * axis + usize::from(is_high), face);
            least_gap = Real::min(gap, least_gap);
        }
        self.frame.geometry_at(Vec3::AXES[face / 2] * [-1.0, 1.0][face % 2], Face(face))
    }

    fn uv(self, point: Vec3, face: Face) -> Vec2 {
        let size = self.local_bounds.size().map(|size| if size > 0.0 { 1.0 / size } else { 0.0 });
        let Vec3 { x, y, z } = (self.frame.point(point) - self.local_bounds.min).component_mul(size);
        let (u, v) = [(z, y), (1.0 - z, y), (x, z), (x, 1.0 - z), (1.0 - x, y), (x, y)][face.0];
        Vec2::new(u, v)
    }

    fn uv_bounded(self) -> [bool; 2] {
        [true; 2]
    }

    fn oriented_bounds(self) -> Option<(Frame, Bounds)> {
        Some((self.frame, self.local_bounds))
    }

    fn bounds(self) -> Bounds {
        self.local_bounds.transformed(&self.frame.world_from_local())
    }

    fn solid_bounds(self) -> Option<Bounds> {
        Some(self.bounds())
    }

    #[inline(always)]
    fn contains(self, point: Vec3) -> bool {
        is_within(self.local_bounds, self.frame.point(point))
    }

    fn surely_contains(self, bounds: Bounds) -> bool {
        let Bounds { min, max } = self.local_bounds;
        Vec3::AXES.into_iter().all(|axis| {
            let below_max = HalfSpace { normal: axis, offset: -axis.dot(max) };
            let above_min = HalfSpace { normal: -axis, offset: axis.dot(min) };
            below_max.contains_box(&self.frame, bounds) && above_min.contains_box(&self.frame, bounds)
        })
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
