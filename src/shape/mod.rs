//! The primitives: a file for each, with its hit test, bounds, normal and (u, v) map.

mod capsule;
mod cone;
mod cuboid;
mod disk;
mod frame;
mod gather;
mod kinds;
mod mapping;
mod plane;
mod polygon;
mod polyhedron;
mod quadric;
mod sphere;
mod torus;
mod triangle;

pub use capsule::Capsule;
pub use cone::Cone;
pub use cuboid::Cuboid;
pub use disk::Disk;
pub use gather::{Broadcast, Gather, PerLane};
pub use kinds::{Kind, Primitive, PrimitiveTables, ShapeRef, TableVisitor};
pub use plane::Plane;
pub use polygon::Polygon;
pub use polyhedron::{HalfSpace, Polyhedron};
pub use quadric::{Coefficients, Quadric};
pub use sphere::Sphere;
pub use torus::Torus;
pub use triangle::{Triangle, Triangles};

use crate::math::lanes::{F64x4, Simd, SimdLevel, with_simd};
use crate::math::{Bounds, Frame, Interval, Mask, Ray, Real, Vec2, Vec3};

/// A handle on a primitive. Rays have unit directions.
pub trait Shape: Copy {
    /// This is true if a ray crosses the surface at most once.
    const FLAT: bool = false;

    /// Returns, for each lane, the smallest t in `range` at which the ray hits the shape, or infinity.
    fn intersect<R: Real>(shape: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R;

    /// Returns [`Self::intersect`] as a closure, having done the work that is the same for all rays.
    #[inline(always)]
    fn prepare<R: Real>(shape: impl Gather<R, Self>) -> impl Fn(&Ray<R>, Interval<R>) -> R {
        #[inline(always)]
        move |ray, range| Self::intersect(shape, ray, range)
    }

    /// Describes the surface at the hit that `ray` was found to have at `t`.
    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry;

    /// Returns a point's (u, v). The mapping extends smoothly to points near the face.
    fn uv(self, point: Vec3, face: Face) -> Vec2;

    /// Tells, for u and for v, whether it ends at 0 and 1 rather than wrapping round or going on.
    fn uv_bounded(self) -> [bool; 2] {
        [false, true]
    }

    /// Bounds the surface in world coordinates.
    fn bounds(self) -> Bounds;

    /// Evaluates the support function, as [`Bounds::support`] does, of the shape or of a box around it.
    fn support(self, from: Vec3, direction: Vec3) -> f64 {
        let Some((frame, local_bounds)) = self.oriented_bounds() else {
            return self.bounds().support(from, direction);
        };
        local_bounds.support(frame.point(from), frame.world_from_local().linear.transpose() * direction)
    }

    /// Returns the shape's frame and its bounds there, if those are tighter than world-aligned ones.
    fn oriented_bounds(self) -> Option<(Frame, Bounds)> {
        None
    }

    /// Interpolates the vertex normals, if the shape has any.
    #[inline(always)]
    fn shading_normal(self, _point: Vec3) -> Option<ShadingNormal> {
        None
    }

    /// Bounds the inside, or returns `None` for a surface that encloses no solid.
    fn solid_bounds(self) -> Option<Bounds> {
        None
    }

    /// Passes the intervals in which four whole lines are inside to `visit`. Some may be empty, and those
    /// outside `range` may be left out.
    #[inline(always)]
    fn intervals<S: Simd>(
        self,
        _simd: S,
        _ray: &Ray<F64x4<S>>,
        _range: Interval<F64x4<S>>,
        _visit: impl FnMut(Interval<F64x4<S>>),
    ) {
    }

    /// Tells whether a point is in the solid or on its surface. A surface that encloses no solid contains
    /// nothing. A shape need only replace this to be quicker.
    fn contains(self, point: Vec3) -> bool {
        self.contains_by_intervals(point)
    }

    /// Answers [`Self::contains`] from the intervals of a line through the point.
    fn contains_by_intervals(self, point: Vec3) -> bool {
        if self.solid_bounds().is_none() {
            return false;
        }
        let mut is_inside = false;
        with_simd!(SimdLevel::Baseline, simd => {
            let zero = F64x4::splat(simd, 0.0);
            let ray = Ray { origin: point.broadcast(zero), direction: Vec3::X.broadcast(zero) };
            self.intervals(simd, &ray, Interval { enter: zero, exit: zero.infinity() }, |inside| {
                is_inside |= (inside.enter.at_most(zero) & zero.at_most(inside.exit)).any();
            });
        });
        is_inside
    }

    /// Returns true only if the solid contains all of a finite box. False is always a safe answer.
    fn surely_contains(self, _bounds: Bounds) -> bool {
        false
    }

    /// Returns the number of BVH leaves to split the shape into, where one box would be mostly empty.
    fn split_count(self) -> usize {
        1
    }

    /// Bounds piece `index` out of `count`.
    fn split_bounds(self, _index: usize, _count: usize) -> Bounds {
        self.bounds()
    }
}

/// Which of a shape's smooth parts was hit. The numbering is the shape's own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Face(pub usize);

impl Face {
    const SIDE: Self = Self(0);
    const CAP: Self = Self(1);
}

/// The local geometry of a surface at a hit.
#[derive(Clone, Copy, Debug)]
pub struct SurfaceGeometry {
    /// The geometric normal points out of the solid, or to the front. It has any length but zero.
    pub normal: Vec3,
    /// This is the magnitude of the shape's numbers that went into the hit. With the ray's, it bounds
    /// how far rounding can leave the point from the surface.
    pub magnitude: f64,
    pub face: Face,
}

impl SurfaceGeometry {
    /// Normalizes the normal. If it is too large or small to have a direction, `ray` counts as hitting
    /// head on.
    pub fn unit_normal(&self, ray: &Ray) -> Vec3 {
        self.normal.try_normalize().unwrap_or(-ray.direction)
    }
}

/// The smooth surface that a flat face approximates.
#[derive(Clone, Copy, Debug)]
pub struct ShadingNormal {
    /// The interpolated normal has any length, and may be on either side.
    pub normal: Vec3,
    /// The smooth surface lies this far along the normal. Shadow rays start there, or the faces would
    /// shade each other in steps where the light grazes them.
    pub terminator_offset: f64,
}
