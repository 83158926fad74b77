//! The inverse mappings that several shapes share.

use std::f64::consts::{PI, TAU};

use crate::math::{Quadratic, Vec2, Vec3};

/// The angle from +x toward +y, as a fraction of a turn in [0, 1).
pub fn turn(x: f64, y: f64) -> f64 {
    let turn = libm::atan2(y, x) / TAU;
    let turn = if turn < 0.0 { turn + 1.0 } else { turn + 0.0 };
    if turn < 1.0 { turn } else { 0.0 }
}

/// The distance from the Z axis.
pub fn radial(point: Vec3) -> f64 {
    Vec2::new(point.x, point.y).length()
}

/// For a disk about the Z axis.
pub fn circle(point: Vec3, radius: f64) -> Vec2 {
    Vec2::new(turn(point.x, point.y), if radius > 0.0 { radial(point) / radius } else { 0.0 })
}

/// For a surface that runs `length` along the Z axis.
pub fn axial(point: Vec3, length: f64) -> Vec2 {
    Vec2::new(turn(point.x, point.y), point.z / length)
}

/// Longitude and latitude about the Y axis.
pub fn spherical(point: Vec3) -> Vec2 {
    Vec2::new(turn(point.x, -point.z), libm::atan2(Vec2::new(point.x, point.z).length(), -point.y) / PI)
}

/// Inverts the bilinear map of the convex quadrilateral P00, P10, P11, P01.
pub fn bilinear([p00, p10, p11, p01]: [Vec3; 4], point: Vec3) -> Vec2 {
    let normal = (p11 - p00).cross(p01 - p10).try_normalize().unwrap_or(Vec3::Z);
    let area = |a: Vec3, b: Vec3| a.cross(b).dot(normal);
    let (along_u, along_v, twist, offset) = (p10 - p00, p01 - p00, (p11 - p01) - (p10 - p00), point - p00);
    // offset − v·along_v is parallel to along_u + v·twist. Of the two v that make it so, the
    // one inside is where the map's Jacobian, the quadratic's slope, is positive.
    let (a, b, c) =
        (area(twist, along_v), 0.5 * (area(along_u, along_v) + area(offset, twist)), area(offset, along_u));
    let roots = Quadratic { a, b, c, discriminant: b * b - a * c }.roots();
    let v = if a > 0.0 || (a == 0.0 && b > 0.0) { roots.exit } else { roots.enter };
    let across = along_u + twist * v;
    let u = (offset - along_v * v).dot(across) / across.dot(across);
    Vec2::new(finite_or_zero(u), finite_or_zero(v))
}

/// The weights of a triangle's corners at the point's projection onto it.
#[inline(always)]
pub fn barycentric([a, b, c]: [Vec3; 3], point: Vec3) -> [f64; 3] {
    let (first, second, offset) = (b - a, c - a, point - a);
    let normal = first.cross(second);
    let across = normal.cross(offset) * (1.0 / normal.dot(normal));
    let (beta, gamma) = (across.dot(second), -across.dot(first));
    [1.0 - beta - gamma, beta, gamma]
}

/// As the quadrilateral a, b, c, c.
pub fn triangular(corners: [Vec3; 3], point: Vec3) -> Vec2 {
    let [alpha, beta, gamma] = barycentric(corners, point);
    Vec2::new(finite_or_zero(beta / (alpha + beta)), gamma)
}

/// Where an edge shrinks to a point, u has no value.
fn finite_or_zero(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}
