//! Lists of transforms.

use super::Checker;
use crate::animation::AxisAngle;
use crate::description::Transform;
use crate::limits;
use crate::math::{Affine, Matrix, Vec3};

/// An object's own `steps`, and then its parent's transform.
pub fn transform(check: &mut Checker, steps: &[Transform], parent: Option<Affine>) -> Option<Affine> {
    let own = check
        .each("transform", steps, step)?
        .into_iter()
        .fold(Affine::IDENTITY, |so_far, step| step * so_far);
    let whole = parent.map_or(own, |parent| parent * own);
    let rows = whole.linear.0.into_iter().chain(whole.linear.inverse().0).chain([whole.translation]);
    if rows.flat_map(Vec3::to_array).all(|entry| entry.abs() <= limits::MAGNITUDE) {
        return Some(whole);
    }
    check.fail(
        "transform",
        format_args!(
            "the transforms together scale or move the object past the limit of {:e}",
            limits::MAGNITUDE
        ),
    )
}

fn step(check: &mut Checker, step: &Transform) -> Option<Affine> {
    let map = match *step {
        Transform::Translate(x, y, z) => Affine::translation(check.vector("Translate", (x, y, z))?),
        Transform::Scale(x, y, z) => Affine::linear(Matrix::diagonal(check.vector("Scale", (x, y, z))?)),
        Transform::RotateX(_) | Transform::RotateY(_) | Transform::RotateZ(_) | Transform::Rotate { .. } => {
            let AxisAngle { axis, degrees } = turn(check, step)?;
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

pub fn turn(check: &mut Checker, step: &Transform) -> Option<AxisAngle> {
    let (axis, degrees) = match *step {
        Transform::RotateX(degrees) => (Vec3::X, degrees),
        Transform::RotateY(degrees) => (Vec3::Y, degrees),
        Transform::RotateZ(degrees) => (Vec3::Z, degrees),
        Transform::Rotate { axis, degrees } => (check.try_normalize("axis", axis)?, degrees),
        _ => return check.fail("rotate", "expected `RotateX`, `RotateY`, `RotateZ` or `Rotate`"),
    };
    Some(AxisAngle { axis, degrees: check.number("degrees", degrees)? })
}
