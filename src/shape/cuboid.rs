//! A box that is aligned with its frame's axes.

use super::{Face, Gather, Shape, SurfaceGeometry};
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

impl Shape for &Cuboid {
    #[inline(always)]
    fn intersect<R: Real>(cuboid: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        interval(cuboid, ray).first_endpoint(range)
    }

    /// Faces are numbered −X, +X, −Y, +Y, −Z, +Z.
    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        let ray = self.frame.ray(ray);
        let slabs = Interval::of_slabs(&ray, self.local_bounds.min, self.local_bounds.max);
        let axis = (-Vec3::from(slabs).map(|slab| slab.distance_to_endpoint(t))).max_axis();
        let entering = (t - slabs[axis].enter).abs() <= (t - slabs[axis].exit).abs();
        let max_side = entering == (ray.direction[axis] < 0.0);
        self.frame.geometry_at(
            Vec3::AXES[axis] * if max_side { 1.0 } else { -1.0 },
            Face(2 * axis + usize::from(max_side)),
        )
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

    fn intervals(self, ray: &Ray, intervals: &mut Vec<Interval>) {
        intervals.push(interval(self, ray));
    }
}
