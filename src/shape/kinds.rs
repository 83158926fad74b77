//! The list of primitives, and the enums and tables made from it.
//!
//! A BVH leaf has only a few bits for its [`Kind`], so the list at the end of this file has two
//! sections. Each shape in `dedicated` has a kind and a table to itself, and may be tested in SIMD lanes.
//! The shapes in `other`, of which there may be any number, share [`Kind::Other`] and one table of
//! enums, and are tested one lane at a time. [`Primitive`] and [`ShapeRef`] have a variant for every
//! shape, so other modules need not know which section it is in.

use super::{Face, Gather, ShadingNormal, Shape, SurfaceGeometry, Triangle, Triangles};
use crate::math::lanes::{F64x4, Simd};
use crate::math::{Bounds, Frame, Interval, Ray, Real, Vec2, Vec3};

/// Code to be compiled once for each kind of primitive.
pub trait TableVisitor<'a> {
    type Output: Default;

    /// Runs on one kind, whose primitives `get` finds in any tables by index.
    fn visit<T: Shape>(self, get: impl Fn(&'a PrimitiveTables, usize) -> T + Copy) -> Self::Output;
}

/// Defines the methods of [`Shape`] that take `self`, for an enum whose variants each hold a shape.
macro_rules! forward_shape_methods {
    (@match $self:ident $enum:ident [$($variant:ident)*] $method:ident $arguments:tt) => {
        match $self {
            $($enum::$variant(shape) => shape.$method $arguments,)*
        }
    };
    (@define $vis:vis $enum:ident $variants:tt
        $(fn $method:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*
    ) => {$(
        #[inline(always)]
        $vis fn $method(self, $($argument: $type),*) $(-> $result)? {
            forward_shape_methods!(@match self $enum $variants $method ($($argument),*))
        }
    )*};
    ($vis:vis $enum:ident $variants:tt) => {
        #[inline(always)]
        $vis fn intervals<S: Simd>(
            self,
            simd: S,
            ray: &Ray<F64x4<S>>,
            range: Interval<F64x4<S>>,
            visit: impl FnMut(Interval<F64x4<S>>),
        ) {
            forward_shape_methods!(@match self $enum $variants intervals (simd, ray, range, visit))
        }

        forward_shape_methods! {
            @define $vis $enum $variants
            fn geometry_at(ray: &Ray, t: f64) -> SurfaceGeometry;
            fn uv(point: Vec3, face: Face) -> Vec2;
            fn uv_bounded() -> [bool; 2];
            fn bounds() -> Bounds;
            fn support(from: Vec3, direction: Vec3) -> f64;
            fn oriented_bounds() -> Option<(Frame, Bounds)>;
            fn shading_normal(point: Vec3) -> Option<ShadingNormal>;
            fn solid_bounds() -> Option<Bounds>;
            fn contains(point: Vec3) -> bool;
            fn surely_contains(bounds: Bounds) -> bool;
            fn split_count() -> usize;
            fn split_bounds(index: usize, count: usize) -> Bounds;
        }
    };
}

macro_rules! primitives {
    (dedicated { $($name:ident in $table:ident,)* } other { $($other:ident,)+ }) => {
        /// The table that a BVH leaf indexes: one of primitives, of solids or of instances.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            Triangle,
            $($name,)*
            Other,
            Solid,
            Instance,
        }

        impl Kind {
            pub const ALL: &[Self] =
                &[Self::Triangle, $(Self::$name,)* Self::Other, Self::Solid, Self::Instance];

            /// Tells whether every shape of this kind is [`Shape::FLAT`].
            #[inline(always)]
            pub fn is_flat(self) -> bool {
                match self {
                    Self::Triangle => Triangle::FLAT,
                    $(Self::$name => <&super::$name>::FLAT,)*
                    Self::Other => <&OtherPrimitive>::FLAT,
                    Self::Solid | Self::Instance => false,
                }
            }
        }

        /// Any primitive that stands alone, which a triangle does not.
        #[derive(Clone, Debug)]
        #[expect(clippy::large_enum_variant, reason = "passed on at once, except by operands of solids")]
        pub enum Primitive {
            $($name(super::$name),)*
            $($other(super::$other),)+
        }

        $(impl From<super::$name> for Primitive {
            fn from(shape: super::$name) -> Self {
                Self::$name(shape)
            }
        })*

        $(impl From<super::$other> for Primitive {
            fn from(shape: super::$other) -> Self {
                Self::$other(shape)
            }
        })+

        impl Primitive {
            #[inline(always)]
            pub fn shape(&self) -> ShapeRef<'_> {
                match self {
                    $(Self::$name(shape) => ShapeRef::$name(shape),)*
                    $(Self::$other(shape) => ShapeRef::$other(shape),)+
                }
            }

            /// Runs [`Shape::contains`]. It is not inlined, so that a walk over many primitives stays small.
            #[inline(never)]
            pub fn contains(&self, point: Vec3) -> bool {
                self.shape().contains(point)
            }
        }

        /// A [`Shape`] of any kind.
        #[derive(Clone, Copy)]
        pub enum ShapeRef<'a> {
            Triangle(Triangle<'a>),
            $($name(&'a super::$name),)*
            $($other(&'a super::$other),)+
        }

        impl ShapeRef<'_> {
            forward_shape_methods!(pub ShapeRef [Triangle $($name)* $($other)+]);

            #[cfg(test)]
            pub fn contains_by_intervals(self, point: Vec3) -> bool {
                forward_shape_methods!(
                    @match self ShapeRef [Triangle $($name)* $($other)+] contains_by_intervals (point)
                )
            }

            /// Runs [`Shape::intersect`] for one ray.
            #[cfg(test)]
            pub fn intersect(self, ray: &Ray, range: Interval) -> f64 {
                match self {
                    Self::Triangle(shape) => Triangle::intersect(shape, ray, range),
                    $(Self::$name(shape) => <&super::$name>::intersect(shape, ray, range),)*
                    $(Self::$other(shape) => <&super::$other>::intersect(shape, ray, range),)+
                }
            }
        }

        /// An entry in the table of [`Kind::Other`].
        #[allow(clippy::large_enum_variant, reason = "boxing would cost every test a pointer chase")]
        enum OtherPrimitive {
            $($other(super::$other),)+
        }

        impl Shape for &OtherPrimitive {
            const FLAT: bool = $(<&super::$other>::FLAT)&&+;

            /// The lanes may hold different variants, so each runs its shape's scalar test.
            #[inline(always)]
            fn intersect<R: Real>(shape: impl Gather<R, Self>, ray: &Ray<R>, range: Interval<R>) -> R {
                shape.per_lane(range.is_nonempty(), |shape, lane| {
                    let (ray, range) = (ray.lane(lane), range.lane(lane));
                    match shape {
                        $(OtherPrimitive::$other(shape) => <&super::$other>::intersect(shape, &ray, range),)+
                    }
                })
            }

            forward_shape_methods!(OtherPrimitive [$($other)+]);
        }

        /// Primitives stored by kind.
        #[derive(Default)]
        pub struct PrimitiveTables {
            pub triangles: Triangles,
            $($table: Vec<super::$name>,)*
            others: Vec<OtherPrimitive>,
        }

        impl PrimitiveTables {
            /// Appends a primitive to the table of its kind, and returns that kind.
            #[inline(always)]
            pub fn push(&mut self, primitive: Primitive) -> Kind {
                match primitive {
                    $(Primitive::$name(shape) => {
                        self.$table.push(shape);
                        Kind::$name
                    })*
                    $(Primitive::$other(shape) => {
                        self.others.push(OtherPrimitive::$other(shape));
                        Kind::Other
                    })+
                }
            }

            pub fn append(&mut self, mut other: Self) {
                self.triangles.append(other.triangles);
                $(self.$table.append(&mut other.$table);)*
                self.others.append(&mut other.others);
            }

            /// Looks up a primitive, or returns `None` for the kinds that are not primitives.
            #[inline(always)]
            pub fn get(&self, kind: Kind, index: usize) -> Option<ShapeRef<'_>> {
                match kind {
                    Kind::Triangle => Some(ShapeRef::Triangle(self.triangles.get(index))),
                    $(Kind::$name => Some(ShapeRef::$name(&self.$table[index])),)*
                    Kind::Other => Some(match &self.others[index] {
                        $(OtherPrimitive::$other(shape) => ShapeRef::$other(shape),)+
                    }),
                    Kind::Solid | Kind::Instance => None,
                }
            }

            /// Runs `visitor` for the primitives of `kind`. Kinds that are not primitives give the default.
            #[inline(always)]
            pub fn visit<'a, V: TableVisitor<'a>>(kind: Kind, visitor: V) -> V::Output {
                match kind {
                    Kind::Triangle => visitor.visit(|tables, index| tables.triangles.get(index)),
                    $(Kind::$name => visitor.visit(|tables, index| &tables.$table[index]),)*
                    Kind::Other => visitor.visit(|tables, index| &tables.others[index]),
                    Kind::Solid | Kind::Instance => V::Output::default(),
                }
            }
        }
    };
}

primitives! {
    dedicated {
        Sphere in spheres,
        Cone in cones,
        Capsule in capsules,
        Cuboid in cuboids,
        Plane in planes,
        Disk in disks,
        Polygon in polygons,
        Quadric in quadrics,
        Torus in tori,
    }
    other {
        Polyhedron,
    }
}
