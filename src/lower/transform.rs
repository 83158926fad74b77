//! Lowers lists of transforms.

use super::Checker;
use crate::animation::AxisAngle;
use crate::description::Transform;
use crate::limits;
use crate::math::{Affine, Matrix, Vec3};

/// Composes an object's `transforms`, in order, and then its parent's.
pub fn transform(check: &mut Checker, transforms: &[Transform], parent: Option<Affine>) -> Option<Affine> {
    let local = check
        .each("transform", transforms, to_affine)?
        .into_iter()
        .fold(Affine::IDENTITY, |product, next| next * product);
    let composed = parent.map_or(local, |parent| parent * local);
    let rows = composed.linear.0.into_iter().chain(composed.linear.inverse().0).chain([composed.translation]);
    if rows.flat_map(Vec3::to_array).all(|entry| entry.abs() <= limits::MAGNITUDE) {
        return Some(composed);
    }
    check.fail(
        "transform",
        format_args!(
            "the transforms together scale or move the object past the limit of {:e}",
            limits::MAGNITUDE
        ),
    )
}

fn to_affine(check: &mut Checker, transform: &Transform) -> Option<Affine> {
    let map = match *transform {
        Transform::Translate(x, y, z) => Affine::translation(check.vector("Translate", (x, y, z))?),
        Transform::Scale(x, y, z) => Affine::linear(Matrix::diagonal(check.vector("Scale", (x, y, z))?)),
        Transform::RotateX(_) | Transform::RotateY(_) | Transform::RotateZ(_) | Transform::Rotate { .. } => {
            let AxisAngle { axis, degrees } = axis_angle(check, transform)?;
            Affine::linear(Matrix::rotation(axis, degrees))
        }
        Transform::Matrix((x, y, z)) => {
            let mut row = |(a, b, c, _)| check.vector("Matrix", (a, b, c));
            Affine {
                linear: Matrix([row(x)?, row(y)?, row(z)?]),
                translation: check.vector("Matrix", (x.3, y.3, z.3))?,
            }
        }
    };
    if map.linear.is_singular() {
        check.fail("transform", "this transform is singular: it flattens the object to zero thickness")
    } else {
        Some(map)
    }
}

pub fn axis_angle(check: &mut Checker, transform: &Transform) -> Option<AxisAngle> {
    let (axis, degrees) = match *transform {
        Transform::RotateX(degrees) => (Vec3::X, degrees),
        Transform::RotateY(degrees) => (Vec3::Y, degrees),
        Transform::RotateZ(degrees) => (Vec3::Z, degrees),
        Transform::Rotate { axis, degrees } => (check.direction("axis", axis)?, degrees),
        _ => return check.fail("rotate", "expected `RotateX`, `RotateY`, `RotateZ` or `Rotate`"),
    };
    Some(AxisAngle { axis, degrees: check.number("degrees", degrees)? })
}
