//! Lowers `Clipped` objects, and the solids that clip them.

use std::sync::Arc;

use super::context::Context;
use super::lowering::Lowering;
use super::{Checker, primitive};
use crate::description::{Object, Step};
use crate::math::{Affine, Bounds, Frame, Matrix, Vec3};
use crate::shape::{Coefficients, HalfSpace};
use crate::world::Region;

impl Lowering<'_> {
    /// Returns what is left of the current clip by a `Clipped` object's lists.
    pub(super) fn narrowed_clip(
        &mut self,
        inside: &[Object],
        outside: &[Object],
        context: &Context,
    ) -> Arc<Region> {
        let mut parts = self.regions("inside", inside, context);
        let excluded = self.regions("outside", outside, context);
        parts.extend(excluded.into_iter().map(|region| Region::Complement(Box::new(region))));
        parts.extend(self.clip.as_deref().cloned());
        Arc::new(Region::Intersection(parts))
    }

    /// Tells whether the current clip surely leaves all of an object, which is then quicker without it.
    pub(super) fn is_unclipped(&self, object: &Object, context: &Context) -> bool {
        let of_points = |points: &[_]| {
            let bounds = Bounds::of_points(points.iter().map(|&(x, y, z)| Vec3::new(x, y, z)));
            Some(context.transform.map_or(bounds, |map| bounds.transformed(&map)))
        };
        let bounds = match object {
            Object::Mesh { vertices: Some(vertices), .. } | Object::Polygon { vertices, .. } => {
                of_points(vertices)
            }
            Object::Sphere { .. }
            | Object::Cylinder { .. }
            | Object::Cone { .. }
            | Object::Quadric { .. } => {
                let primitive = primitive::lower(&mut Checker::default(), object, &context.transform);
                primitive.map(|primitive| primitive.shape().bounds())
            }
            _ => None,
        };
        bounds
            .zip(self.clip.as_ref())
            .is_some_and(|(bounds, clip)| bounds.is_finite() && clip.surely_contains(bounds))
    }

    /// Lowers a list of solids. One that is wrong or degenerate is empty.
    fn regions(&mut self, field: &'static str, solids: &[Object], parent: &Context) -> Vec<Region> {
        let mut lower = |(index, solid): (usize, &Object)| {
            self.check.path.extend([Step::Field(field), Step::Index(index)]);
            let region =
                self.context(&solid.shared(), parent).and_then(|context| self.region(solid, &context));
            self.check.path.truncate(self.check.path.len() - 2);
            region.unwrap_or(Region::Union(Vec::new()))
        };
        solids.iter().enumerate().map(&mut lower).collect()
    }

    fn region(&mut self, solid: &Object, context: &Context) -> Option<Region> {
        match solid {
            Object::Group { objects, .. } | Object::Union { objects, .. } => {
                Some(Region::Union(self.regions("objects", objects, context)))
            }
            Object::Intersection { objects, .. } | Object::Difference { objects, .. } => {
                let mut parts = self.regions("objects", objects, context);
                if matches!(solid, Object::Difference { .. }) && parts.len() > 1 {
                    let cutters = Region::Union(parts.split_off(1));
                    parts.push(Region::Complement(Box::new(cutters)));
                }
                (!parts.is_empty()).then_some(Region::Intersection(parts))
            }
            _ => primitive_region(&mut self.check, solid, context.transform.unwrap_or(Affine::IDENTITY)),
        }
    }
}

fn primitive_region(check: &mut Checker, solid: &Object, map: Affine) -> Option<Region> {
    use Object::{Box, Cone, Cylinder, Ellipsoid, Plane, Polyhedron, Quadric, Sphere, Torus};
    let vector = |(x, y, z)| Vec3::new(x, y, z);
    let frame = |origin, axis: Vec3| Frame::new(&(map * Affine::frame_at(vector(origin), axis.normalize())));
    let half_spaces = |frame: &Frame, planes: &mut dyn Iterator<Item = (Vec3, f64)>| -> Vec<Region> {
        planes.map(|(normal, offset)| Region::half_space(frame, HalfSpace { normal, offset })).collect()
    };
    let quadric = |frame, diagonal, linear, constant| Region::Quadric {
        frame,
        terms: Coefficients { quadratic: Matrix::diagonal(diagonal), linear, constant }.into(),
    };
    let ellipsoid = |center, radii: Vec3| {
        quadric(frame(center, Vec3::Z), radii.map(|radius| (radius * radius).recip()), Vec3::ZERO, -1.0)
    };
    let cone = |from, to, [base, top]: [f64; 2]| {
        let axis = vector(to) - vector(from);
        let (frame, slope) = (frame(from, axis), (top - base) / axis.length());
        let mut parts = half_spaces(&frame, &mut [(-Vec3::Z, 0.0), (Vec3::Z, -axis.length())].into_iter());
        parts.push(quadric(
            frame,
            Vec3::new(1.0, 1.0, -slope * slope),
            Vec3::Z * (-base * slope),
            -base * base,
        ));
        Region::Intersection(parts)
    };
    let region = match *solid {
        Sphere { center, radius, .. } => ellipsoid(center, Vec3::splat(radius)),
        Ellipsoid { center, radii, .. } => ellipsoid(center, vector(radii)),
        Cylinder { from, to, radius, open: false, .. } => cone(from, to, [radius; 2]),
        Cone { from, to, radius, top_radius, open: false, .. } => cone(from, to, [radius, top_radius]),
        Plane { point, normal, .. } => {
            Region::half_space(&frame(point, vector(normal)), HalfSpace { normal: Vec3::Z, offset: 0.0 })
        }
        Box { min, max, .. } => {
            let sides = |axis: Vec3| [(axis, -axis.dot(vector(max))), (-axis, axis.dot(vector(min)))];
            Region::Intersection(half_spaces(&Frame::new(&map), &mut Vec3::AXES.into_iter().flat_map(sides)))
        }
        Polyhedron { ref planes, .. } => {
            let mut planes = planes.iter().map(|&(a, b, c, d)| (Vec3::new(a, b, c), d));
            Region::Intersection(half_spaces(&Frame::new(&map), &mut planes))
        }
        Torus { center, axis, major, minor, .. } => {
            Region::Torus { frame: frame(center, vector(axis)), major, minor }
        }
        Quadric { clip: None, .. } => Region::Quadric {
            frame: Frame::new(&map),
            terms: primitive::quadric_coefficients(check, solid)?.into(),
        },
        _ => {
            let message = format!(
                "this `{solid}` cannot clip; use whole spheres, ellipsoids, cylinders, cones, boxes, planes, \
                 polyhedra, tori or quadrics, or solids made of them"
            );
            return check.fail("inside", message);
        }
    };
    primitive::lower(check, solid, &Some(map)).map(|_| region)
}
