//! Finds the solid that holds the camera, since fog does not reach inside one that is not `hollow`.

use super::context::Context;
use crate::description::{Object, Transform};
use crate::formats::pov::model::inverse;
use crate::math::{Affine, Matrix, Vec3};

/// A solid that keeps fog out.
pub struct Enclosure {
    /// This is its index in the scene's list of objects.
    pub index: usize,
    /// If this is true, its inside is what lies around the object.
    is_inverted: bool,
    pub is_opaque: bool,
}

impl Enclosure {
    pub fn new(index: usize, is_inverted: bool, context: &Context) -> Option<Self> {
        let is_opaque = context.texture.pigment.is_opaque();
        (!context.is_hollow && !context.is_clipped).then_some(Self { index, is_inverted, is_opaque })
    }

    pub fn holds(&self, point: Vec3, objects: &[Object]) -> bool {
        contains(&objects[self.index], point) != self.is_inverted
    }
}

/// Each part of a compound has its whole transform, so all take the same `point`.
fn contains(object: &Object, point: Vec3) -> bool {
    let vector = |(x, y, z)| Vec3::new(x, y, z);
    let local = match object.shared().transform.as_deref() {
        Some(&[Transform::Translate(x, y, z)]) => point - Vec3::new(x, y, z),
        Some(&[Transform::Matrix((x, y, z))]) => {
            let linear = Matrix([x, y, z].map(|(a, b, c, _)| Vec3::new(a, b, c)));
            inverse(&Affine { linear, translation: Vec3::new(x.3, y.3, z.3) }).point(point)
        }
        _ => point,
    };
    let in_cone = |from, to, base: f64, top: f64| {
        let (axis, offset) = (vector(to) - vector(from), local - vector(from));
        let share = offset.dot(axis) / axis.dot(axis);
        (0.0..1.0).contains(&share) && (offset - axis * share).length() < base + (top - base) * share
    };
    let mut parts = object.children().iter().map(|part| contains(part, point));
    match *object {
        Object::Plane { point, normal, .. } => (local - vector(point)).dot(vector(normal)) < 0.0,
        Object::Sphere { center, radius, .. } => (local - vector(center)).length() < radius,
        Object::Box { min, max, .. } => local.max(vector(min)).min(vector(max)) == local,
        Object::Cylinder { from, to, radius, .. } => in_cone(from, to, radius, radius),
        Object::Cone { from, to, radius, top_radius, .. } => in_cone(from, to, radius, top_radius),
        Object::Torus { major, minor, .. } => {
            libm::hypot(libm::hypot(local.x, local.z) - major, local.y) < minor
        }
        Object::Quadric { xx, yy, zz, xy, xz, yz, x, y, z, constant, .. } => {
            let rows = [Vec3::new(xx, xy, xz), Vec3::new(0.0, yy, yz), Vec3::new(0.0, 0.0, zz)];
            local.dot(Matrix(rows) * local + Vec3::new(x, y, z)) + constant < 0.0
        }
        Object::Union { .. } => parts.any(|is_inside| is_inside),
        Object::Intersection { .. } => parts.all(|is_inside| is_inside),
        Object::Difference { .. } => parts.next() == Some(true) && !parts.any(|is_inside| is_inside),
        _ => false,
    }
}
