//! Describes the simple shapes.

use super::context::{transforms, tuple};
use crate::description::{Color, Object};
use crate::formats::pov::model::Shape;
use crate::math::Affine;

/// Describes a shape that is neither a mesh, a compound nor a light.
pub fn describe(
    shape: &Shape,
    map: Option<&Affine>,
    material: Option<String>,
    color: Option<Color>,
) -> Option<Object> {
    let (name, transform) = (None, transforms(map));
    Some(match *shape {
        Shape::Sphere { center, radius } => {
            Object::Sphere { center: tuple(center), radius, material, color, name, transform }
        }
        Shape::Cone { ends, radii: [radius, top_radius], is_open: open } => {
            let [from, to] = ends.map(tuple);
            match radius == top_radius {
                true => Object::Cylinder { from, to, radius, open, material, color, name, transform },
                false => {
                    Object::Cone { from, to, radius, top_radius, open, material, color, name, transform }
                }
            }
        }
        Shape::Box { min, max } => {
            Object::Box { min: tuple(min), max: tuple(max), material, color, name, transform }
        }
        Shape::Plane { normal, distance } => Object::Plane {
            point: tuple(normal * distance),
            normal: tuple(normal),
            material,
            color,
            name,
            transform,
        },
        Shape::Torus { major, minor } => Object::Torus {
            center: (0.0, 0.0, 0.0),
            axis: (0.0, 1.0, 0.0),
            major,
            minor,
            material,
            color,
            name,
            transform,
        },
        Shape::Disc { center, normal, radius, hole } => {
            let (center, normal, hole) = (tuple(center), tuple(normal), hole.min(radius));
            Object::Disk { center, normal, radius, hole, material, color, name, transform }
        }
        Shape::Quadric(ref terms) => {
            let ([xx, yy, zz, xy, xz, yz, x, y, z, constant], matrix, clip) = (**terms, None, None);
            Object::Quadric {
                xx,
                yy,
                zz,
                xy,
                xz,
                yz,
                x,
                y,
                z,
                constant,
                matrix,
                clip,
                material,
                color,
                name,
                transform,
            }
        }
        Shape::Polygon(ref points) => {
            let vertices = points.iter().copied().map(tuple).collect();
            Object::Polygon { vertices, normals: None, uvs: None, material, color, name, transform }
        }
        Shape::Mesh(_) | Shape::Compound(..) | Shape::Light(_) => return None,
    })
}

/// Makes an object of one of the kinds that hold others.
macro_rules! holder {
    ($kind:ident { $($field:ident: $value:expr),* }) => {
        Object::$kind { $($field: $value,)* material: None, color: None, name: None, transform: None }
    };
}
pub(super) use holder;
