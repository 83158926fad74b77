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

use crate::math::{Bounds, Frame, Interval, Ray, Real, Vec2, Vec3};

/// A handle on a primitive. Rays have unit directions.
pub trait Shape: Copy {
    /// Whether a ray crosses the surface at most once.
    const FLAT: bool = false;

    /// For each lane, the least distance in `range` at which the ray meets the shape, else infinity.
    fn intersect<R: Real>(shape: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R;

    /// [`Self::intersect`] with the work that is the same for all rays done once.
    #[inline(always)]
    fn prepare<R: Real>(shape: impl Gather<R, Self>) -> impl Fn(&Ray<R>, Interval<R>) -> R {
        #[inline(always)]
        move |ray, range| Self::intersect(shape, ray, range)
    }

    /// The surface where `ray` was found to meet it.
    fn geometry_at(self, ray: &Ray, t: f64) -> SurfaceGeometry;

    /// The inverse mapping. It extends smoothly to points near the face.
    fn uv(self, point: Vec3, face: Face) -> Vec2;

    /// Whether u and v end at 0 and 1, where they might go round or on.
    fn uv_bounded(self) -> [bool; 2] {
        [false, true]
    }

    /// Of the surface.
    fn bounds(self) -> Bounds;

    /// [`Bounds::support`] of the shape itself, or of a box around it.
    fn support(self, from: Vec3, direction: Vec3) -> f64 {
        let Some((frame, extent)) = self.oriented_bounds() else {
            return self.bounds().support(from, direction);
        };
        extent.support(frame.point(from), frame.world_from_local().linear.transpose() * direction)
    }

    /// Its frame and its bounds there, where those are tighter than a box along the world's axes.
    fn oriented_bounds(self) -> Option<(Frame, Bounds)> {
        None
    }

    /// Where the vertices have normals.
    #[inline(always)]
    fn shading_normal(self, _point: Vec3) -> Option<ShadingNormal> {
        None
    }

    /// Of the inside. `None` for a surface that has none.
    fn solid_bounds(self) -> Option<Bounds> {
        None
    }

    /// Appends the stretches of the whole line that are inside, in order. Some may be empty.
    fn intervals(self, _ray: &Ray, _spans: &mut Vec<Interval>) {}

    /// Into how many pieces to cut the shape, where one box would hold mostly air.
    fn split_count(self) -> usize {
        1
    }

    /// The bounds of piece `index` out of `count`.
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

/// A surface at a hit.
#[derive(Clone, Copy, Debug)]
pub struct SurfaceGeometry {
    /// Out of the solid, or to the front. Of any length but zero.
    pub normal: Vec3,
    /// The size of the shape's own numbers that went into the hit. With the ray's, it bounds how
    /// far rounding can leave the point from the surface.
    pub magnitude: f64,
    pub face: Face,
}

impl SurfaceGeometry {
    /// Where the normal is too large or small to have a direction, `ray` meets the surface head on.
    pub fn unit_normal(&self, ray: &Ray) -> Vec3 {
        self.normal.try_normalize().unwrap_or(-ray.direction)
    }
}

/// The curved surface that a flat face stands for.
#[derive(Clone, Copy, Debug)]
pub struct ShadingNormal {
    /// Of any length, and on either side.
    pub normal: Vec3,
    /// How far along the normal that surface is. Shadow rays start there, or the faces would
    /// shade each other in steps where the light grazes them.
    pub terminator_offset: f64,
}
