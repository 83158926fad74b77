//! Turns pairs of even numbers into points and directions. Directions are about the Z axis.

use std::f64::consts::{FRAC_PI_4, PI};

use crate::math::{Matrix, Real, Vec3};

/// Evenly over the unit disk, by Shirley and Chiu's map, which keeps neighbours together.
#[inline(always)]
pub fn concentric_disk<R: Real>([u, v]: [R; 2]) -> [R; 2] {
    let one = u.constant(1.0);
    let (a, b) = (u + u - one, v + v - one);
    let wide = b.abs().less(a.abs());
    let (radius, other) = (R::select(wide, a, b), R::select(wide, b, a));
    let angle = (other / radius).masked(radius.abs().positive()).times(FRAC_PI_4);
    let square = angle * angle;
    let sin = angle
        * (one
            - square.times(1.0 / 6.0) * (one - square.times(1.0 / 20.0) * (one - square.times(1.0 / 42.0))));
    let cos = (one - sin * sin).sqrt();
    [radius * R::select(wide, cos, sin), radius * R::select(wide, sin, cos)]
}

/// With the density cos θ / π.
#[inline(always)]
pub fn cosine_hemisphere<R: Real>(pair: [R; 2]) -> Vec3<R> {
    let [x, y] = concentric_disk(pair);
    Vec3::new(x, y, (x.constant(1.0) - x * x - y * y).max(x.constant(1e-12)).sqrt())
}

/// Evenly over the cap of the unit sphere that is `height` high, with the density 1 / (2π · height).
#[inline(always)]
pub fn uniform_cone<R: Real>(pair: [R; 2], height: R) -> Vec3<R> {
    let [x, y] = concentric_disk(pair);
    let drop = (x * x + y * y) * height;
    let scale = (height * (x.constant(2.0) - drop)).max(x.zero()).sqrt();
    Vec3::new(x * scale, y * scale, x.constant(1.0) - drop)
}

/// Henyey and Greenstein's phase function, for the cosine of the angle by which light turns.
#[inline(always)]
pub fn henyey_greenstein<R: Real>(anisotropy: f64, cosine: R) -> R {
    let base = cosine.constant(1.0 + anisotropy * anisotropy) - cosine.times(2.0 * anisotropy);
    cosine.constant((1.0 - anisotropy * anisotropy) / (4.0 * PI)) / (base * base.sqrt())
}

/// With the density [`henyey_greenstein`].
#[inline(always)]
pub fn sample_henyey_greenstein<R: Real>(anisotropy: f64, pair: [R; 2]) -> Vec3<R> {
    // The aberration of an even direction, applied twice over, in a form that holds at 0 too.
    let (even, g) = (uniform_cone(pair, pair[0].constant(2.0)), pair[0].constant(anisotropy));
    let one = g.constant(1.0);
    let shifted = (even.z + g) / (one + g * even.z);
    let z = shifted + (g * (one - shifted * shifted)).times(0.5);
    let scale =
        ((one - z * z).max(g.zero()) / (even.x * even.x + even.y * even.y).max(g.constant(1e-30))).sqrt();
    Vec3::new(even.x * scale, even.y * scale, z)
}

/// A rotation that takes the unit vector `z` to the Z axis (Duff et al., JCGT 6(1), 2017).
#[inline(always)]
pub fn orthonormal_basis<R: Real>(z: Vec3<R>) -> Matrix<R> {
    let one = z.x.constant(1.0);
    let sign = one.copysign(z.z);
    let a = -(sign + z.z).recip();
    let b = z.x * z.y * a;
    Matrix([
        Vec3::new(one + sign * z.x * z.x * a, sign * b, -sign * z.x),
        Vec3::new(b, sign + z.y * z.y * a, -z.y),
        z,
    ])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampling::testing::assert_pdf;

    #[test]
    fn directions_have_their_densities() {
        assert_pdf(|pair, _| Some(cosine_hemisphere(pair)), |direction| direction.z.max(0.0) / PI);
        for height in [0.5, 2.0] {
            assert_pdf(
                |pair, _| Some(uniform_cone(pair, height)),
                |direction| f64::from(direction.z > 1.0 - height) / (2.0 * PI * height),
            );
        }
        for anisotropy in [-0.6, 0.0, 0.3, 0.85] {
            assert_pdf(
                |pair, _| Some(sample_henyey_greenstein(anisotropy, pair)),
                |direction| henyey_greenstein(anisotropy, direction.z),
            );
        }
    }

    #[test]
    fn a_basis_is_a_rotation() {
        for z in [Vec3::Z, -Vec3::Z, Vec3::new(1.0, -2.0, -3.0).normalize()] {
            assert!(
                (orthonormal_basis(z).determinant() - 1.0).abs() < 1e-15
                    && orthonormal_basis(z).uniform_scale().is_some()
                    && (orthonormal_basis(z) * z).z > 0.999
            );
        }
    }
}
