//! The list of primitives, and the enums and tables made from it.

use super::{Face, ShadingNormal, Shape, SurfaceGeometry, Triangle, Triangles};
use crate::math::{Bounds, Frame, Interval, Ray, Vec2, Vec3};

/// Code to be compiled once for each kind of primitive.
pub trait TableVisitor {
    type Output: Default;

    /// `get` gives the primitives of the kind by index.
    fn visit<T: Shape>(self, get: impl Fn(usize) -> T + Copy) -> Self::Output;
}

macro_rules! forward {
    ([$($name:ident)*] fn $method:ident $parameters:tt $(-> $result:ty)?; $($rest:tt)*) => {
        forward!(@one [$($name)*] $method $parameters $parameters $(-> $result)?);
        forward!([$($name)*] $($rest)*);
    };
    ([$($name:ident)*]) => {};
    (@one $names:tt $method:ident ($($argument:ident: $type:ty),*) $parameters:tt $(-> $result:ty)?) => {
        #[inline(always)]
        pub fn $method(self, $($argument: $type),*) $(-> $result)? {
            forward!(@match self $names $method ($($argument),*))
        }
    };
    (@match $self:ident [$($name:ident)*] $method:ident $arguments:tt) => {
        match $self {
            $(Self::$name(shape) => shape.$method $arguments,)*
        }
    };
}

macro_rules! primitives {
    ($($name:ident in $table:ident),* $(,)?) => {
        /// Primitives, then the two things that hold primitives.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            Triangle,
            $($name,)*
            Solid,
            Instance,
        }

        impl Kind {
            pub const ALL: &[Self] = &[Self::Triangle, $(Self::$name,)* Self::Solid, Self::Instance];

            /// [`Shape::FLAT`].
            #[inline(always)]
            pub fn is_flat(self) -> bool {
                match self {
                    Self::Triangle => Triangle::FLAT,
                    $(Self::$name => <&super::$name>::FLAT,)*
                    Self::Solid | Self::Instance => false,
                }
            }
        }

        /// Any primitive that stands alone, which a triangle does not.
        #[derive(Clone, Debug)]
        #[expect(clippy::large_enum_variant, reason = "passed on at once, except by operands of solids")]
        pub enum Primitive {
            $($name(super::$name),)*
        }

        $(impl From<super::$name> for Primitive {
            fn from(shape: super::$name) -> Self {
                Self::$name(shape)
            }
        })*

        impl Primitive {
            pub fn shape(&self) -> ShapeRef<'_> {
                match self {
                    $(Self::$name(shape) => ShapeRef::$name(shape),)*
                }
            }
        }

        /// A [`Shape`] of any kind.
        #[derive(Clone, Copy)]
        pub enum ShapeRef<'a> {
            Triangle(Triangle<'a>),
            $($name(&'a super::$name),)*
        }

        impl ShapeRef<'_> {
            forward! {
                [Triangle $($name)*]
                fn geometry_at(ray: &Ray, t: f64) -> SurfaceGeometry;
                fn uv(point: Vec3, face: Face) -> Vec2;
                fn uv_bounded() -> [bool; 2];
                fn bounds() -> Bounds;
                fn support(from: Vec3, direction: Vec3) -> f64;
                fn oriented_bounds() -> Option<(Frame, Bounds)>;
                fn shading_normal(point: Vec3) -> Option<ShadingNormal>;
                fn solid_bounds() -> Option<Bounds>;
                fn intervals(ray: &Ray, spans: &mut Vec<Interval>);
                fn split_count() -> usize;
                fn split_bounds(index: usize, count: usize) -> Bounds;
            }

            /// [`Shape::intersect`] for one ray.
            #[cfg(test)]
            pub fn intersect(self, ray: &Ray, range: Interval) -> f64 {
                match self {
                    Self::Triangle(shape) => Triangle::intersect(shape, ray, range),
                    $(Self::$name(shape) => <&super::$name>::intersect(shape, ray, range),)*
                }
            }
        }

        /// Primitives stored by kind.
        #[derive(Default)]
        pub struct PrimitiveTables {
            pub triangles: Triangles,
            $($table: Vec<super::$name>,)*
        }

        impl PrimitiveTables {
            /// Adds to the end of the table for the kind that it returns.
            #[inline(always)]
            pub fn push(&mut self, primitive: Primitive) -> Kind {
                match primitive {
                    $(Primitive::$name(shape) => {
                        self.$table.push(shape);
                        Kind::$name
                    })*
                }
            }

            pub fn append(&mut self, mut other: Self) {
                self.triangles.append(other.triangles);
                $(self.$table.append(&mut other.$table);)*
            }

            /// `None` for the kinds that are not primitives.
            #[inline(always)]
            pub fn get(&self, kind: Kind, index: usize) -> Option<ShapeRef<'_>> {
                match kind {
                    Kind::Triangle => Some(ShapeRef::Triangle(self.triangles.get(index))),
                    $(Kind::$name => Some(ShapeRef::$name(&self.$table[index])),)*
                    Kind::Solid | Kind::Instance => None,
                }
            }

            /// Gives the default for the kinds that are not primitives.
            #[inline(always)]
            pub fn visit<V: TableVisitor>(&self, kind: Kind, visitor: V) -> V::Output {
                match kind {
                    Kind::Triangle => visitor.visit(|index| self.triangles.get(index)),
                    $(Kind::$name => {
                        let table = &self.$table[..];
                        visitor.visit(move |index| &table[index])
                    })*
                    Kind::Solid | Kind::Instance => V::Output::default(),
                }
            }
        }
    };
}

primitives! {
    Sphere in spheres,
    Cone in cones,
    Capsule in capsules,
    Cuboid in cuboids,
    Plane in planes,
    Disk in disks,
    Polygon in polygons,
    Quadric in quadrics,
    Torus in tori,
    Polyhedron in polyhedra,
}
