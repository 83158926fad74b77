//! Warps uniform 2D samples into points and directions. Directions are about the Z axis.

use std::f64::consts::{FRAC_PI_4, PI};

use crate::math::{Matrix, Real, Vec3};

/// Samples the unit disk uniformly by Shirley and Chiu's concentric mapping, which preserves
/// stratification.
#[inline(always)]
pub fn concentric_disk<R: Real>([u, v]: [R; 2]) -> [R; 2] {
    let one = u.constant(1.0);
    let (a, b) = (u + u - one, v + v - one);
    let x_major = b.abs().less(a.abs());
    let (radius, minor) = (R::select(x_major, a, b), R::select(x_major, b, a));
    let theta = (minor / radius).masked(radius.abs().positive()).times(FRAC_PI_4);
    let theta_squared = theta * theta;
    let sin = theta
        * (one
            - theta_squared.times(1.0 / 6.0)
                * (one - theta_squared.times(1.0 / 20.0) * (one - theta_squared.times(1.0 / 42.0))));
    let cos = (one - sin * sin).sqrt();
    [radius * R::select(x_major, cos, sin), radius * R::select(x_major, sin, cos)]
}

/// Samples the hemisphere with the pdf cos θ / π.
#[inline(always)]
pub fn cosine_hemisphere<R: Real>(u: [R; 2]) -> Vec3<R> {
    let [x, y] = concentric_disk(u);
    Vec3::new(x, y, (x.constant(1.0) - x * x - y * y).max(x.constant(1e-12)).sqrt())
}

/// Samples the directions within θmax of the Z axis uniformly, with the pdf 1 / (2π (1 − cos θmax)).
#[inline(always)]
pub fn uniform_cone<R: Real>(u: [R; 2], one_minus_cos_theta_max: R) -> Vec3<R> {
    let [x, y] = concentric_disk(u);
    let one_minus_cos_theta = (x * x + y * y) * one_minus_cos_theta_max;
    let scale = (one_minus_cos_theta_max * (x.constant(2.0) - one_minus_cos_theta)).max(x.zero()).sqrt();
    Vec3::new(x * scale, y * scale, x.constant(1.0) - one_minus_cos_theta)
}

/// Evaluates the Henyey-Greenstein phase function, where θ is the angle by which light is deflected.
#[inline(always)]
pub fn henyey_greenstein<R: Real>(anisotropy: f64, cos_theta: R) -> R {
    let base = cos_theta.constant(1.0 + anisotropy * anisotropy) - cos_theta.times(2.0 * anisotropy);
    cos_theta.constant((1.0 - anisotropy * anisotropy) / (4.0 * PI)) / (base * base.sqrt())
}

/// Samples a direction with the pdf [`henyey_greenstein`].
#[inline(always)]
pub fn sample_henyey_greenstein<R: Real>(anisotropy: f64, u: [R; 2]) -> Vec3<R> {
    // This is the aberration of an isotropic direction, applied twice over, in a form that holds at g =
    // 0 too.
    let (isotropic, g) = (uniform_cone(u, u[0].constant(2.0)), u[0].constant(anisotropy));
    let one = g.constant(1.0);
    let shifted = (isotropic.z + g) / (one + g * isotropic.z);
    let z = shifted + (g * (one - shifted * shifted)).times(0.5);
    let scale = ((one - z * z).max(g.zero())
        / (isotropic.x * isotropic.x + isotropic.y * isotropic.y).max(g.constant(1e-30)))
    .sqrt();
    Vec3::new(isotropic.x * scale, isotropic.y * scale, z)
}

/// Makes a rotation that takes the unit vector `z` to the Z axis (Duff et al., JCGT 6(1), 2017).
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

/// Returns the MIS weight of a sample drawn with `pdf`, against a strategy with `other_pdf`.
#[inline(always)]
pub fn power_heuristic<R: Real>(pdf: R, other_pdf: R) -> R {
    let ratio = other_pdf / pdf;
    (pdf.constant(1.0) + ratio * ratio).recip()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampling::testing::assert_pdf;

    #[test]
    fn sampled_directions_match_their_pdfs() {
        assert_pdf(|u, _| Some(cosine_hemisphere(u)), |direction| direction.z.max(0.0) / PI);
        for one_minus_cos_theta_max in [0.5, 2.0] {
            assert_pdf(
                |u, _| Some(uniform_cone(u, one_minus_cos_theta_max)),
                |direction| {
                    f64::from(direction.z > 1.0 - one_minus_cos_theta_max)
                        / (2.0 * PI * one_minus_cos_theta_max)
                },
            );
        }
        for anisotropy in [-0.6, 0.0, 0.3, 0.85] {
            assert_pdf(
                |u, _| Some(sample_henyey_greenstein(anisotropy, u)),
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
