//! A cone or cylinder, with or without caps, along its frame's Z axis from 0 to `length`.

use super::{Broadcast, Face, Gather, Shape, SurfaceGeometry, mapping};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Affine, Bounds, Frame, Interval, Quadratic, Ray, Real, Vec2, Vec3, rounding};

#[derive(Clone, Debug)]
#[repr(C)]
pub struct Cone {
    frame: Frame,
    length: f64,
    radius: f64,
    /// The radius changes by this much per unit of length.
    slope: f64,
    /// The side of an open cone runs this rounding error past each end, so that no ray slips through an
    /// apex or between two that are stacked. It is zero for a capped cone.
    overhang: f64,
}

impl Cone {
    pub fn new(world_from_local: &Affine, length: f64, [radius, top_radius]: [f64; 2], open: bool) -> Self {
        let overhang = if open { length * rounding::POSITION } else { 0.0 };
        Self {
            frame: Frame::new(world_from_local),
            length,
            radius,
            slope: (top_radius - radius) / length,
            overhang,
        }
    }

    fn capped(&self) -> bool {
        self.overhang == 0.0
    }

    fn radius_at(&self, height: f64) -> f64 {
        (self.radius + self.slope * height).max(0.0)
    }
}

/// A ray's intervals inside the infinite cone's true nappe, and between the planes of the ends.
struct ConeIntervals<R: Real> {
    nappe: Interval<R>,
    slab: Interval<R>,
    capped: R::Mask,
}

#[inline(always)]
fn cone_intervals<'a, R: Real>(cone: impl Gather<R, &'a Cone>, ray: &Ray<R>) -> Option<ConeIntervals<R>> {
    let ray = Frame::gather(cone, |cone| cone.frame).ray(ray);
    let [length, radius, slope, overhang] =
        cone.row(|cone| [cone.length, cone.radius, cone.slope, cone.overhang]);
    let side = Quadratic::of_cone(&ray, radius, slope);
    if cone.all_miss(side.a.negative() | !side.discriminant.negative()) {
        return None;
    }
    Some(ConeIntervals {
        nappe: side.nappe((slope * ray.direction.z).positive()),
        slab: Interval::of_slab(ray.origin.z, ray.direction.z, -overhang, length + overhang),
        capped: overhang.equals(length.zero()),
    })
}

impl Shape for &Cone {
    #[inline(always)]
    fn intersect<R: Real>(cone: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        match cone_intervals(cone, ray) {
            Some(ConeIntervals { nappe, slab, capped }) => nappe.first_clipped_endpoint(slab, capped, range),
            None => range.exit.infinity(),
        }
    }

    #[inline(always)]
    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        let point = self.frame.point(ray.at(t));
        if self.capped()
            && let Some(ConeIntervals { nappe, slab, .. }) = cone_intervals(self, ray)
            && slab.distance_to_endpoint(t) <= nappe.distance_to_endpoint(t)
        {
            return self.frame.geometry_at(Vec3::Z * (2.0 * point.z - self.length).signum(), Face::CAP);
        }
        let radius = if self.slope == 0.0 { self.radius } else { mapping::radial(point) };
        let normal = match Vec3::new(point.x, point.y, -self.slope * radius) {
            Vec3::ZERO if self.slope == 0.0 => -self.frame.ray(ray).direction,
            Vec3::ZERO => Vec3::Z * -self.slope,
            normal => normal,
        };
        self.frame.geometry_at(normal, Face::SIDE)
    }

    fn uv(self, point: Vec3, face: Face) -> Vec2 {
        let point = self.frame.point(point);
        if face == Face::SIDE {
            return mapping::axial(point, self.length);
        }
        mapping::circle(point, self.radius_at(if 2.0 * point.z < self.length { 0.0 } else { self.length }))
    }

    fn oriented_bounds(self) -> Option<(Frame, Bounds)> {
        let radius = self.radius.max(self.radius_at(self.length));
        Some((
            self.frame,
            Bounds::of_points([Vec3::ZERO, Vec3::Z * self.length]).expanded(Vec3::new(radius, radius, 0.0)),
        ))
    }

    fn support(self, from: Vec3, direction: Vec3) -> f64 {
        let rim = |height: f64| self.frame.circle_support(height, self.radius_at(height), from, direction);
        rim(0.0).max(rim(self.length))
    }

    fn bounds(self) -> Bounds {
        self.split_bounds(0, 1)
    }

    fn solid_bounds(self) -> Option<Bounds> {
        self.capped().then(|| self.bounds())
    }

    #[inline(always)]
    fn contains(self, point: Vec3) -> bool {
        let Vec3 { x, y, z } = self.frame.point(point);
        let radius = self.radius + self.slope * z;
        (0.0..=self.length).contains(&z) && x * x + y * y <= radius * radius && self.capped()
    }

    #[inline(always)]
    fn intervals<S: Simd>(
        self,
        simd: S,
        ray: &Ray<F64x4<S>>,
        _: Interval<F64x4<S>>,
        mut visit: impl FnMut(Interval<F64x4<S>>),
    ) {
        if let Some(ConeIntervals { nappe, slab, .. }) = cone_intervals(Broadcast(simd, self), ray) {
            visit(nappe.intersect(slab));
        }
    }

    fn split_count(self) -> usize {
        rod_split_count(&self.frame, self.length, self.radius.max(self.radius_at(self.length)))
    }

    fn split_bounds(self, index: usize, count: usize) -> Bounds {
        let transform = self.frame.world_from_local();
        let rim = |step: usize| {
            let height = self.length * (step as f64 / count as f64);
            Bounds::of_circle(&transform, height, self.radius_at(height))
        };
        rim(index).union(rim(index + 1))
    }
}

/// Returns enough pieces that none strays from the nearest world axis by more than three thicknesses.
/// Past 16, building costs more than tracing saves.
pub(super) fn rod_split_count(frame: &Frame, length: f64, radius: f64) -> usize {
    let [x_axis, _, z_axis] = frame.world_from_local().linear.transpose().0;
    let mut extents = (z_axis.abs() * length).to_array();
    extents.sort_by(f64::total_cmp);
    (extents[1] / (6.0 * radius * x_axis.length())).ceil().clamp(1.0, 16.0) as usize
}
