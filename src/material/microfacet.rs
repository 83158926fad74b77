//! The GGX (Trowbridge-Reitz) microfacet distribution, and Fresnel's equations. The surface's normal is
//! the Z axis.

use std::f64::consts::PI;

use crate::math::{Real, Vec3};
use crate::sampling::warp;

/// Converts roughness to GGX alpha. An alpha below 10⁻³ becomes 0, which is perfectly specular.
pub fn alpha(roughness: f32) -> f32 {
    if roughness * roughness < 1e-3 { 0.0 } else { roughness * roughness }
}

/// Evaluates Smith's masking function: the fraction of the microfacets facing `w` that are visible from
/// it.
#[inline(always)]
pub fn smith_g1<R: Real>(alpha: R, w: Vec3<R>) -> R {
    let z = w.z.abs();
    (z + z) / (z + (z * z + alpha * alpha * (w.x * w.x + w.y * w.y)).sqrt())
}

/// Returns the pdf of the microfacet normal `wm` among those visible from `wo`.
#[inline(always)]
pub fn visible_normal_pdf<R: Real>(alpha: R, wo: Vec3<R>, wm: Vec3<R>) -> R {
    let alpha_squared = alpha * alpha;
    let denominator = wm.x * wm.x + wm.y * wm.y + alpha_squared * wm.z * wm.z;
    alpha_squared / (denominator * denominator).times(PI) * smith_g1(alpha, wo) * wo.dot(wm).max(alpha.zero())
        / wo.z
}

/// Samples a microfacet normal with the pdf [`visible_normal_pdf`], by Dupuy and Benyoub's spherical
/// caps (Computer Graphics Forum 42(8), 2023). An alpha of 0 gives the Z axis.
#[inline(always)]
pub fn sample_visible_normal<R: Real>(alpha: R, wo: Vec3<R>, u: [R; 2]) -> Vec3<R> {
    CapBound::none(alpha).sample(alpha, wo, u)
}

/// Leaves out of the spherical cap most normals that would reflect into the surface, after Eto and Tokuyoshi,
/// "Bounded VNDF Sampling for Smith-GGX Reflections" (2023). At alpha 1 those are half of all.
#[derive(Clone, Copy)]
pub struct CapBound<R> {
    /// The cap reaches this share of its usual depth below the equator.
    depth: R,
    /// The remaining normals are this much more likely than [`visible_normal_pdf`] says.
    pub pdf_scale: R,
}

impl<R: Real> CapBound<R> {
    #[inline(always)]
    pub fn none(like: R) -> Self {
        Self { depth: like.constant(1.0), pdf_scale: like.constant(1.0) }
    }

    /// Bounds the cap in `lanes`, which must not transmit.
    #[inline(always)]
    pub fn new(alpha: R, cos_theta: R, lanes: R::Mask) -> Self {
        let (one, alpha_squared, cos_squared) = (alpha.constant(1.0), alpha * alpha, cos_theta * cos_theta);
        let sin_squared = (one - cos_squared).max(one.zero());
        let s = one + sin_squared.sqrt();
        let depth = (one - alpha_squared).max(one.zero()) * s * s / (s * s + alpha_squared * cos_squared);
        let (depth, length) =
            (R::select(lanes, depth, one), (alpha_squared * sin_squared + cos_squared).sqrt());
        Self { depth, pdf_scale: (cos_theta + length) / (depth * cos_theta + length) }
    }

    #[inline(always)]
    pub fn sample(self, alpha: R, wo: Vec3<R>, u: [R; 2]) -> Vec3<R> {
        let stretched = Vec3::new(wo.x * alpha, wo.y * alpha, wo.z).normalize();
        let wm = warp::uniform_cone(u, self.depth * stretched.z + alpha.constant(1.0)) + stretched;
        Vec3::new(wm.x * alpha, wm.y * alpha, wm.z.max(alpha.constant(1e-9))).normalize()
    }
}

#[inline(always)]
pub fn reflect<R: Real>(wo: Vec3<R>, normal: Vec3<R>) -> Vec3<R> {
    normal * wo.dot(normal).times(2.0) - wo
}

/// Returns the index of refraction on the viewer's side over that on the other, for a solid in air.
/// `front` holds where the viewer is outside.
#[inline(always)]
pub fn relative_index<R: Real>(ior: R, front: R::Mask) -> R {
    R::select(front, ior.recip(), ior)
}

/// Returns the Fresnel transmittance between two indices at normal incidence, which shadow rays use.
#[inline(always)]
pub fn head_on_transmittance(from: f32, to: f32) -> f32 {
    4.0 * from * to / ((from + to) * (from + to))
}

/// Snell's law at a dielectric interface. `eta` is the incident index over the transmitted one.
#[derive(Clone, Copy)]
pub struct Refraction<R> {
    eta: R,
    cos_theta_i: R,
    /// The transmitted cosine is 0 under total internal reflection.
    cos_theta_t: R,
}

impl<R: Real> Refraction<R> {
    #[inline(always)]
    pub fn new(eta: R, cos_theta: R) -> Self {
        let one = eta.constant(1.0);
        Self {
            eta,
            cos_theta_i: cos_theta,
            cos_theta_t: (one - eta * eta + eta * eta * cos_theta * cos_theta).max(one.zero()).sqrt(),
        }
    }

    /// Holds in the lanes without total internal reflection.
    #[inline(always)]
    pub fn transmits(self) -> R::Mask {
        self.cos_theta_t.positive()
    }

    /// Returns the refracted direction. `wo` points back along the incident ray.
    #[inline(always)]
    pub fn refract(self, wo: Vec3<R>, normal: Vec3<R>) -> Vec3<R> {
        normal * (self.eta * self.cos_theta_i - self.cos_theta_t) - wo * self.eta
    }

    /// Returns the Fresnel reflectance for unpolarised light.
    #[inline(always)]
    pub fn fresnel(self) -> R {
        let (eta, cos_theta_i, cos_theta_t) = (self.eta, self.cos_theta_i.abs(), self.cos_theta_t);
        let r_perpendicular = (eta * cos_theta_i - cos_theta_t) / (eta * cos_theta_i + cos_theta_t);
        let r_parallel = (cos_theta_i - eta * cos_theta_t) / (cos_theta_i + eta * cos_theta_t);
        R::select(
            self.transmits(),
            (r_perpendicular * r_perpendicular + r_parallel * r_parallel).times(0.5),
            eta.constant(1.0),
        )
    }
}

/// Returns (1 − cos θ)⁵, the weight with which Schlick's approximation blends from the reflectance at
/// normal incidence to 1.
#[inline(always)]
pub fn schlick_weight<R: Real>(cos_theta: R) -> R {
    let m = (cos_theta.constant(1.0) - cos_theta).max(cos_theta.zero());
    let m_squared = m * m;
    m_squared * m_squared * m
}
