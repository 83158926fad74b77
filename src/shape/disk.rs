//! A disk or ring in the plane z = 0 of its frame.

use super::{Face, Gather, Shape, SurfaceGeometry, mapping, plane};
use crate::math::{Affine, Bounds, Frame, Interval, Ray, Real, Vec2, Vec3};

#[derive(Clone, Debug)]
pub struct Disk {
    frame: Frame,
    radius: f64,
    inner_radius: f64,
}

impl Disk {
    pub fn new(world_from_local: &Affine, radius: f64, inner_radius: f64) -> Self {
        Self { frame: Frame::new(world_from_local), radius, inner_radius }
    }
}

impl Shape for &Disk {
    const FLAT: bool = true;

    #[inline(always)]
    fn intersect<R: Real>(disk: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        let ray = Frame::gather(disk, |disk| disk.frame).ray(ray);
        let t = plane::intersect_xy_plane(&ray);
        let Vec3 { x, y, .. } = ray.at(t);
        let (distance_squared, radius, inner_radius) =
            (x * x + y * y, disk.scalar(|disk| disk.radius), disk.scalar(|disk| disk.inner_radius));
        range.hit(
            t,
            distance_squared.at_most(radius * radius)
                & (inner_radius * inner_radius).at_most(distance_squared),
        )
    }

    fn geometry_at(self, _: &Ray, _: f64) -> SurfaceGeometry {
        self.frame.geometry_at(Vec3::Z, Face::SIDE)
    }

    fn uv(self, point: Vec3, _: Face) -> Vec2 {
        mapping::circle(self.frame.point(point), self.radius)
    }

    fn oriented_bounds(self) -> Option<(Frame, Bounds)> {
        Some((self.frame, Bounds::around(Vec3::ZERO, Vec3::new(self.radius, self.radius, 0.0))))
    }

    fn support(self, from: Vec3, direction: Vec3) -> f64 {
        self.frame.circle_support(0.0, self.radius, from, direction)
    }

    fn bounds(self) -> Bounds {
        Bounds::of_circle(&self.frame.world_from_local(), 0.0, self.radius)
    }
}
