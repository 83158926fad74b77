//! The primitives: a file for each, with its hit test, bounds, normal and (u, v) map.

mod capsule;
mod cone;
mod cuboid;
mod disk;
mod fetch;
mod frame;
mod kinds;
mod mapping;
mod outline;
mod plane;
mod polygon;
mod polyhedron;
mod quadric;
mod sphere;
mod torus;
mod triangle;
mod vertices;

pub use capsule::Capsule;
pub use cone::Cone;
pub use cuboid::Cuboid;
pub use disk::Disk;
pub use fetch::{Fetch, Four, Shared};
pub use frame::Frame;
pub use kinds::{Kind, Primitive, ShapeRef, TableVisitor, Tables};
pub use outline::{Division, Outline};
pub use plane::Plane;
pub use polygon::Polygon;
pub use polyhedron::{HalfSpace, Polyhedron};
pub use quadric::{Coefficients, Quadric};
pub use sphere::Sphere;
pub use torus::Torus;
pub use triangle::{Tiling, Triangle, Triangles};
pub use vertices::{Vertices, unit_or_zero};

use crate::math::{Bounds, Ray, Real, Span, Vec2, Vec3};

/// A handle on a primitive. Rays have unit directions.
pub trait Shape: Copy {
    /// Whether a ray crosses the surface at most once.
    const FLAT: bool = false;

    /// For each lane, the least distance in `range` at which the ray meets the shape, else infinity.
    fn distance<R: Real>(shape: impl Fetch<R, Self>, ray: &Ray<R>, range: Span<R>) -> R;

    /// [`Self::distance`] with the work that is the same for all rays done once.
    #[inline(always)]
    fn prepare<R: Real>(shape: impl Fetch<R, Self>) -> impl Fn(&Ray<R>, Span<R>) -> R {
        #[inline(always)]
        move |ray, range| Self::distance(shape, ray, range)
    }

    /// The surface where `ray` was found to meet it.
    fn facet(self, ray: &Ray, t: f64) -> Facet;

    /// The inverse mapping. It extends smoothly to points near the face.
    fn uv(self, point: Vec3, face: Face) -> Vec2;

    /// Whether u and v end at 0 and 1, where they might go round or on.
    fn uv_ends(self) -> [bool; 2] {
        [false, true]
    }

    /// Of the surface.
    fn bounds(self) -> Bounds;

    /// [`Bounds::reach`] of the shape itself, or of a box around it.
    fn reach(self, from: Vec3, direction: Vec3) -> f64 {
        let Some((frame, extent)) = self.own_box() else { return self.bounds().reach(from, direction) };
        extent.reach(frame.point(from), frame.world_from_local().linear.transpose() * direction)
    }

    /// Its frame and its bounds there, where those are tighter than a box along the world's axes.
    fn own_box(self) -> Option<(Frame, Bounds)> {
        None
    }

    /// Where the vertices have normals.
    #[inline(always)]
    fn smooth(self, _point: Vec3) -> Option<Smooth> {
        None
    }

    /// Of the inside. `None` for a surface that has none.
    fn solid_bounds(self) -> Option<Bounds> {
        None
    }

    /// Appends the stretches of the whole line that are inside, in order. Some may be empty.
    fn spans(self, _ray: &Ray, _spans: &mut Vec<Span>) {}

    /// Into how many pieces to cut the shape, where one box would hold mostly air.
    fn piece_count(self) -> usize {
        1
    }

    /// The bounds of piece `index` out of `count`.
    fn piece(self, _index: usize, _count: usize) -> Bounds {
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
pub struct Facet {
    /// Out of the solid, or to the front. Of any length but zero.
    pub normal: Vec3,
    /// The size of the shape's own numbers that went into the hit. With the ray's, it bounds how
    /// far rounding can leave the point from the surface.
    pub magnitude: f64,
    pub face: Face,
}

impl Facet {
    /// Where the normal is too large or small to have a direction, `ray` meets the surface head on.
    pub fn unit_normal(&self, ray: &Ray) -> Vec3 {
        self.normal.direction().unwrap_or(-ray.direction)
    }
}

/// The curved surface that a flat face stands for.
#[derive(Clone, Copy, Debug)]
pub struct Smooth {
    /// Of any length, and on either side.
    pub normal: Vec3,
    /// How far along the normal that surface is. Shadow rays start there, or the faces would
    /// shade each other in steps where the light grazes them.
    pub rise: f64,
}
