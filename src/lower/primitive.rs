//! Lowers the objects that are one primitive each.

use super::Checker;
use super::check::optional;
use crate::description::{Clip, Object, Row, Step, Vector};
use crate::limits;
use crate::math::{Affine, Bounds, Matrix, Vec3};
use crate::shape::{
    Capsule, Coefficients, Cone, Cuboid, Disk, HalfSpace, Plane, Polyhedron, Primitive, Quadric, Sphere,
    Torus,
};

/// A shape with a length below this is degenerate, as the length cannot be squared safely. It mirrors the
/// limit on magnitude, so that fourth powers neither overflow nor vanish.
const MIN_LENGTH: f64 = 1.0 / limits::MAGNITUDE;

/// A pattern for the objects that [`lower`] takes. Matches use it in place of a wildcard, so that the
/// compiler asks about a new kind of object until it is listed here or handled there.
macro_rules! any_primitive {
    () => {
        Object::Sphere { .. }
            | Object::Cylinder { .. }
            | Object::Cone { .. }
            | Object::Capsule { .. }
            | Object::Paraboloid { .. }
            | Object::Hyperboloid { .. }
            | Object::Box { .. }
            | Object::Plane { .. }
            | Object::Disk { .. }
            | Object::Torus { .. }
            | Object::Ellipsoid { .. }
            | Object::Saddle { .. }
            | Object::Quadric { .. }
            | Object::Polyhedron { .. }
    };
}
pub(super) use any_primitive;

/// Returns the primitive, or `None` after reporting an object that is wrong or degenerate.
#[inline]
pub fn lower(check: &mut Checker, object: &Object, transform: &Option<Affine>) -> Option<Primitive> {
    let &Object::Sphere { center, radius, .. } = object else {
        return lower_with_frame(check, object, transform);
    };
    let (center, radius) = check.vector("center", center).zip(check.non_negative("radius", radius))?;
    require_nondegenerate(check, [radius])?;
    let Some(map) = transform else { return Some(Sphere { center, radius }.into()) };
    Some(match map.linear.uniform_scale() {
        Some(scale) => Sphere { center: map.point(center), radius: radius * scale }.into(),
        None => Quadric::ellipsoid(&(*map * ellipsoid_transform(center, Vec3::splat(radius)))).into(),
    })
}

fn lower_with_frame(check: &mut Checker, object: &Object, transform: &Option<Affine>) -> Option<Primitive> {
    let to_world = |local: Affine| transform.map_or(local, |map| map * local);
    Some(match *object {
        Object::Cylinder { from, to, radius, open, .. } => {
            let (axis, length, radius) = axial_shape(check, from, to, radius)?;
            require_nondegenerate(check, [length, radius])?;
            Cone::new(&to_world(axis), length, [radius; 2], open).into()
        }
        Object::Cone { from, to, radius, top_radius, open, .. } => {
            let ((axis, length, radius), top_radius) =
                axial_shape(check, from, to, radius).zip(check.non_negative("top_radius", top_radius))?;
            require_nondegenerate(check, [length, radius.max(top_radius)])?;
            Cone::new(&to_world(axis), length, [radius, top_radius], open).into()
        }
        Object::Capsule { from, to, radius, .. } => {
            let (axis, length, radius) = axial_shape(check, from, to, radius)?;
            require_nondegenerate(check, [radius])?;
            Capsule::new(&to_world(axis), length, radius).into()
        }
        Object::Paraboloid { from, to, radius, open, .. } => {
            let (axis, length, radius) = axial_shape(check, from, to, radius)?;
            require_nondegenerate(check, [length, radius])?;
            Quadric::paraboloid(&to_world(axis), length, radius, open).into()
        }
        Object::Hyperboloid { from, to, radius, waist, open, .. } => {
            let ((axis, length, radius), waist) =
                axial_shape(check, from, to, radius).zip(check.non_negative("waist", waist))?;
            at_most(check, ("waist", waist), ("radius", radius))?;
            require_nondegenerate(check, [length, radius])?;
            Quadric::hyperboloid(
                &to_world(axis * Affine::translation(Vec3::Z * (0.5 * length))),
                length,
                radius,
                waist,
                open,
            )
            .into()
        }
        Object::Box { min, max, .. } => {
            let extent = extent(check, min, max)?;
            let size = extent.size();
            require_nondegenerate(check, [size.x.max(size.y), size.y.max(size.z), size.z.max(size.x)])?;
            Cuboid::new(&to_world(Affine::IDENTITY), extent).into()
        }
        Object::Plane { point, normal, .. } => {
            Plane::new(&to_world(oriented_frame(check, ("point", point), ("normal", normal))?)).into()
        }
        Object::Disk { center, normal, radius, hole, .. } => {
            let frame = oriented_frame(check, ("center", center), ("normal", normal));
            let (frame, (radius, hole)) =
                frame.zip(check.non_negative("radius", radius).zip(check.non_negative("hole", hole)))?;
            at_most(check, ("hole", hole), ("radius", radius))?;
            require_nondegenerate(check, [radius - hole])?;
            Disk::new(&to_world(frame), radius, hole).into()
        }
        Object::Torus { center, axis, major, minor, .. } => {
            let frame = oriented_frame(check, ("center", center), ("axis", axis));
            let (frame, (major, minor)) =
                frame.zip(check.non_negative("major", major).zip(check.non_negative("minor", minor)))?;
            require_nondegenerate(check, [minor])?;
            Torus::new(&to_world(frame), major, minor).into()
        }
        Object::Ellipsoid { center, radii: (x, y, z), .. } => {
            let center = check.vector("center", center);
            let radii = [
                check.non_negative("radii", x)?,
                check.non_negative("radii", y)?,
                check.non_negative("radii", z)?,
            ];
            require_nondegenerate(check, radii)?;
            Quadric::ellipsoid(&to_world(ellipsoid_transform(center?, radii.into()))).into()
        }
        Object::Saddle { center, a, b, size, .. } => {
            let (center, a, b, size) = (
                check.vector("center", center),
                check.positive("a", a),
                check.positive("b", b),
                check.non_negative("size", size),
            );
            require_nondegenerate(check, [a?, b?, size?])?;
            Quadric::saddle(&to_world(Affine::translation(center?)), a?, b?, size?).into()
        }
        Object::Quadric { ref clip, .. } => {
            let coefficients = quadric_coefficients(check, object);
            let clip = optional(clip.as_deref(), |&Clip { min, max }| {
                check.within([Step::Field("clip")], |check| extent(check, min, max))
            });
            Quadric::general(&to_world(Affine::IDENTITY), coefficients?, clip?).into()
        }
        Object::Polyhedron { ref planes, .. } => {
            if !(1..=limits::POLYHEDRON_PLANES).contains(&planes.len()) {
                return check.fail(
                    "planes",
                    format_args!(
                        "a polyhedron takes from 1 to the limit of {} planes",
                        limits::POLYHEDRON_PLANES
                    ),
                );
            }
            Polyhedron::new(&to_world(Affine::IDENTITY), check.each("planes", planes, half_space)?).into()
        }
        // There is no wildcard, so that the compiler asks for a new shape's checks.
        Object::Sphere { .. }
        | Object::Polygon { .. }
        | Object::Mesh { .. }
        | Object::Group { .. }
        | Object::Clipped { .. }
        | Object::Union { .. }
        | Object::Intersection { .. }
        | Object::Difference { .. }
        | Object::Instance { .. } => unreachable!("a {object} is lowered elsewhere"),
    })
}

#[inline]
fn require_nondegenerate<const N: usize>(check: &mut Checker, lengths: [f64; N]) -> Option<()> {
    if lengths.iter().all(|&length| length > MIN_LENGTH) { Some(()) } else { check.degenerate() }
}

fn at_most(
    check: &mut Checker,
    (field, value): (&'static str, f64),
    (other, limit): (&str, f64),
) -> Option<()> {
    if value <= limit {
        Some(())
    } else {
        check.fail(field, format_args!("`{field}` ({value}) must not be more than `{other}` ({limit})"))
    }
}

fn ellipsoid_transform(center: Vec3, radii: Vec3) -> Affine {
    Affine { linear: Matrix::diagonal(radii), translation: center }
}

/// Checks a shape that lies along an axis, and returns its frame, length and radius.
fn axial_shape(check: &mut Checker, from: Vector, to: Vector, radius: f64) -> Option<(Affine, f64, f64)> {
    let ((from, to), radius) =
        check.vector("from", from).zip(check.vector("to", to)).zip(check.non_negative("radius", radius))?;
    Some((
        Affine::frame_at(from, (to - from).try_normalize().unwrap_or(Vec3::Y)),
        (to - from).length(),
        radius,
    ))
}

fn oriented_frame(
    check: &mut Checker,
    point: (&'static str, Vector),
    normal: (&'static str, Vector),
) -> Option<Affine> {
    let (point, normal) = check.vector(point.0, point.1).zip(check.direction(normal.0, normal.1))?;
    Some(Affine::frame_at(point, normal))
}

fn extent(check: &mut Checker, min: Vector, max: Vector) -> Option<Bounds> {
    let (min, max) = check.vector("min", min).zip(check.vector("max", max))?;
    match (0..3).find(|&axis| min[axis] > max[axis]) {
        Some(axis) => check.fail(
            "min",
            format_args!("`min` is above `max` in {}: {} > {}", ["x", "y", "z"][axis], min[axis], max[axis]),
        ),
        None => Some(Bounds { min, max }),
    }
}

fn half_space(check: &mut Checker, &(a, b, c, d): &Row) -> Option<HalfSpace> {
    let (given, d) = (check.vector("planes", (a, b, c))?, check.number("planes", d)?);
    let normal = given
        .try_normalize()
        .or_else(|| check.fail("planes", "a plane's normal (a, b, c) has zero length"))?;
    Some(HalfSpace { normal, offset: check.number("planes", d / given.dot(normal))? })
}

fn quadric_coefficients(check: &mut Checker, quadric: &Object) -> Option<Coefficients> {
    let Object::Quadric { xx, yy, zz, xy, xz, yz, x, y, z, constant, ref matrix, .. } = *quadric else {
        unreachable!("a {quadric} is not a quadric")
    };
    let terms = [
        ("xx", xx),
        ("yy", yy),
        ("zz", zz),
        ("xy", xy),
        ("xz", xz),
        ("yz", yz),
        ("x", x),
        ("y", y),
        ("z", z),
        ("constant", constant),
    ];
    let values = match matrix.as_deref() {
        Some(_) if terms.iter().any(|term| term.1 != 0.0) => {
            return check.fail("matrix", "a quadric takes coefficients or `matrix`, not both");
        }
        Some(&(x, y, z, w)) => {
            [x.0, y.1, z.2, x.1 + y.0, x.2 + z.0, y.2 + z.1, x.3 + w.0, y.3 + w.1, z.3 + w.2, w.3]
                .into_iter()
                .map(|value| check.number("matrix", value))
                .collect::<Option<Vec<f64>>>()?
        }
        None => terms
            .map(|(field, value)| check.number(field, value))
            .into_iter()
            .collect::<Option<Vec<f64>>>()?,
    };
    let [xx, yy, zz, xy, xz, yz, x, y, z, constant] = values.try_into().ok()?;
    let quadratic = Matrix(
        [[xx, 0.5 * xy, 0.5 * xz], [0.5 * xy, yy, 0.5 * yz], [0.5 * xz, 0.5 * yz, zz]].map(Vec3::from),
    );
    if [xx, yy, zz, xy, xz, yz, x, y, z] == [0.0; 9] {
        return check.fail("matrix", "a quadric needs a term in x, y or z that is not zero");
    }
    Some(Coefficients { quadratic, linear: Vec3::new(x, y, z) * 0.5, constant })
}
