//! The mappings from points to (u, v) that several shapes share.

use std::f64::consts::{PI, TAU};

use crate::math::{Quadratic, Vec2, Vec3};

/// Returns the angle from +x toward +y, as a fraction of a turn in [0, 1).
pub fn azimuth(x: f64, y: f64) -> f64 {
    let turns = libm::atan2(y, x) / TAU;
    let turns = if turns < 0.0 { turns + 1.0 } else { turns + 0.0 };
    if turns < 1.0 { turns } else { 0.0 }
}

/// Returns the distance from the Z axis.
pub fn radial(point: Vec3) -> f64 {
    Vec2::new(point.x, point.y).length()
}

/// Maps a disk about the Z axis by angle and relative radius.
pub fn circle(point: Vec3, radius: f64) -> Vec2 {
    Vec2::new(azimuth(point.x, point.y), if radius > 0.0 { radial(point) / radius } else { 0.0 })
}

/// Maps a surface that runs `length` along the Z axis by angle and relative height.
pub fn axial(point: Vec3, length: f64) -> Vec2 {
    Vec2::new(azimuth(point.x, point.y), point.z / length)
}

/// Maps a sphere by longitude and latitude about the Y axis.
pub fn spherical(point: Vec3) -> Vec2 {
    Vec2::new(azimuth(point.x, -point.z), libm::atan2(Vec2::new(point.x, point.z).length(), -point.y) / PI)
}

/// Inverts the bilinear map of the convex quadrilateral P00, P10, P11, P01.
pub fn bilinear([p00, p10, p11, p01]: [Vec3; 4], point: Vec3) -> Vec2 {
    let normal = (p11 - p00).cross(p01 - p10).try_normalize().unwrap_or(Vec3::Z);
    let area = |a: Vec3, b: Vec3| a.cross(b).dot(normal);
    let (edge_u, edge_v, d2p_duv, offset) = (p10 - p00, p01 - p00, (p11 - p01) - (p10 - p00), point - p00);
    // offset − v·edge_v is parallel to ∂p/∂u = edge_u + v·d2p_duv. Of the two v that make it so, the
    // one inside is where the mapping's Jacobian, the quadratic's slope, is positive.
    let (a, b, c) =
        (area(d2p_duv, edge_v), 0.5 * (area(edge_u, edge_v) + area(offset, d2p_duv)), area(offset, edge_u));
    let roots = Quadratic { a, b, c, discriminant: b * b - a * c }.roots();
    let v = if a > 0.0 || (a == 0.0 && b > 0.0) { roots.exit } else { roots.enter };
    let dp_du = edge_u + d2p_duv * v;
    let u = (offset - edge_v * v).dot(dp_du) / dp_du.dot(dp_du);
    Vec2::new(finite_or_zero(u), finite_or_zero(v))
}

/// Returns the barycentric coordinates of the point's projection onto a triangle.
#[inline(always)]
pub fn barycentric([a, b, c]: [Vec3; 3], point: Vec3) -> [f64; 3] {
    let (edge1, edge2, offset) = (b - a, c - a, point - a);
    let normal = edge1.cross(edge2);
    let perpendicular = normal.cross(offset) * (1.0 / normal.dot(normal));
    let (beta, gamma) = (perpendicular.dot(edge2), -perpendicular.dot(edge1));
    [1.0 - beta - gamma, beta, gamma]
}

/// Maps the triangle a, b, c as the degenerate quadrilateral a, b, c, c.
pub fn triangular(corners: [Vec3; 3], point: Vec3) -> Vec2 {
    let [alpha, beta, gamma] = barycentric(corners, point);
    Vec2::new(finite_or_zero(beta / (alpha + beta)), gamma)
}

/// Replaces a coordinate that is undefined, as u is where an edge shrinks to a point.
fn finite_or_zero(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}
