//! A convex polyhedron: the points common to some half spaces.

use super::{Broadcast, Face, Gather, Shape, SurfaceGeometry};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Affine, Bounds, Frame, Interval, Matrix, Ray, Real, Vec2, Vec3, rounding};

/// The points p where normal · p + offset ≤ 0. The normal is a unit vector.
#[derive(Clone, Copy, Debug)]
pub struct HalfSpace {
    pub normal: Vec3,
    pub offset: f64,
}

impl HalfSpace {
    fn signed_distance(&self, point: Vec3) -> f64 {
        self.normal.dot(point) + self.offset
    }

    /// Tells whether the half space, in the coordinates of `frame`, contains a box in the world's.
    pub(super) fn contains_box(&self, frame: &Frame, bounds: Bounds) -> bool {
        let normal = frame.world_normal(self.normal);
        bounds.support(Vec3::ZERO, normal) + (self.offset - normal.dot(frame.origin)) <= 0.0
    }

    #[inline(always)]
    fn interval<R: Real>(&self, ray: &Ray<R>) -> Interval<R> {
        let normal = self.normal.broadcast(ray.origin.x);
        Interval::of_half_space(
            normal.dot(ray.origin) + normal.x.constant(self.offset),
            normal.dot(ray.direction),
        )
    }

    /// Clips a convex polygon to the half space, which is widened by `tolerance`.
    fn clip(&self, polygon: &[Vec3], tolerance: f64) -> Vec<Vec3> {
        let mut clipped = Vec::with_capacity(polygon.len() + 1);
        for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let (distance_a, distance_b) =
                (self.signed_distance(a) - tolerance, self.signed_distance(b) - tolerance);
            if distance_a <= 0.0 {
                clipped.push(a);
            }
            if (distance_a <= 0.0) != (distance_b <= 0.0) {
                clipped.push(a + (b - a) * (distance_a / (distance_a - distance_b)));
            }
        }
        clipped
    }
}

#[derive(Clone, Debug)]
pub struct Polyhedron {
    frame: Frame,
    faces: Box<[HalfSpace]>,
    bounds: Bounds,
}

impl Polyhedron {
    pub fn new(world_from_local: &Affine, faces: Vec<HalfSpace>) -> Self {
        Self {
            frame: Frame::new(world_from_local),
            bounds: bounds(world_from_local, &faces),
            faces: faces.into(),
        }
    }

    /// Returns where a ray in the polyhedron's frame is inside.
    #[inline(always)]
    fn interval<R: Real>(&self, local: &Ray<R>) -> Interval<R> {
        let infinity = local.origin.x.infinity();
        let mut inside = Interval { enter: -infinity, exit: infinity };
        for face in &self.faces {
            inside = inside.intersect(face.interval(local));
        }
        inside
    }
}

/// Bounds the polyhedron by clipping, for each face, a huge square in its plane to all the half spaces.
/// What remains is the face itself. The square reaches 10⁵ times as far as the farthest plane. If any vertex is
/// still far out, the solid counts as unbounded.
fn bounds(world_from_local: &Affine, faces: &[HalfSpace]) -> Bounds {
    let max_offset = faces.iter().map(|face| face.offset.abs()).fold(0.0, f64::max);
    let half_size = if max_offset > 0.0 { 1e5 * max_offset } else { 1.0 };
    let tolerance = rounding::POSITION * half_size;
    let mut bounds = Bounds::EMPTY;
    for face in faces {
        let local_from_face = Affine::frame_at(face.normal * -face.offset, face.normal);
        let square = [
            (-half_size, -half_size),
            (half_size, -half_size),
            (half_size, half_size),
            (-half_size, half_size),
        ]
        .map(|(x, y)| local_from_face.point(Vec3::new(x, y, 0.0)));
        let mut corners = square.to_vec();
        for other in faces {
            if corners.iter().any(|&corner| other.signed_distance(corner) > tolerance) {
                corners = other.clip(&corners, tolerance);
            }
        }
        for corner in corners {
            if corner.length() > 0.5 * half_size {
                return Bounds::EVERYTHING;
            }
            bounds = bounds.union(Bounds::of_sphere(world_from_local, corner, tolerance));
        }
    }
    bounds
}

impl Shape for &Polyhedron {
    #[inline(always)]
    fn intersect<R: Real>(polyhedron: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
        polyhedron.per_lane(range.is_nonempty(), |polyhedron, lane| {
            polyhedron.interval(&polyhedron.frame.ray(&ray.lane(lane))).first_endpoint(range.lane(lane))
        })
    }

    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry {
        let ray = self.frame.ray(ray);
        let distances = self.faces.iter().map(|face| face.interval(&ray).distance_to_endpoint(t));
        let index = distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
        self.frame.geometry_at(self.faces[index].normal, Face(index))
    }

    /// Maps each face as a plane, from its point nearest the origin.
    fn uv(self, point: Vec3, face: Face) -> Vec2 {
        let point = Matrix::frame_from_z(self.faces[face.0].normal).transpose() * self.frame.point(point);
        Vec2::new(point.x, point.y)
    }

    fn uv_bounded(self) -> [bool; 2] {
        [false; 2]
    }

    fn bounds(self) -> Bounds {
        self.bounds
    }

    fn solid_bounds(self) -> Option<Bounds> {
        Some(self.bounds)
    }

    #[inline(always)]
    fn contains(self, point: Vec3) -> bool {
        let point = self.frame.point(point);
        self.faces.iter().all(|face| face.signed_distance(point) <= 0.0)
    }

    fn surely_contains(self, bounds: Bounds) -> bool {
        self.faces.iter().all(|face| face.contains_box(&self.frame, bounds))
    }

    #[inline(always)]
    fn intervals<S: Simd>(
        self,
        simd: S,
        ray: &Ray<F64x4<S>>,
        _: Interval<F64x4<S>>,
        mut visit: impl FnMut(Interval<F64x4<S>>),
    ) {
        visit(self.interval(
            &Frame::gather(Broadcast(simd, self), |polyhedron: &Polyhedron| polyhedron.frame).ray(ray),
        ));
    }
}
