//! The GGX distribution of facets, and Fresnel's equations. The surface's normal is the Z axis.

use std::f64::consts::PI;

use crate::math::{Real, Vec3};
use crate::sampling::warp;

/// The width of the distribution for a material's roughness. Narrower than this, it is a mirror.
pub fn alpha(roughness: f32) -> f32 {
    if roughness * roughness < 1e-3 { 0.0 } else { roughness * roughness }
}

/// The share of the facets facing `direction` that are not hidden from it, by Smith's model.
#[inline(always)]
pub fn smith_g1<R: Real>(alpha: R, direction: Vec3<R>) -> R {
    let z = direction.z.abs();
    (z + z) / (z + (z * z + alpha * alpha * (direction.x * direction.x + direction.y * direction.y)).sqrt())
}

/// The density of the facet normal `wm` among those seen from `wo`.
#[inline(always)]
pub fn visible_normal_pdf<R: Real>(alpha: R, wo: Vec3<R>, wm: Vec3<R>) -> R {
    let square = alpha * alpha;
    let spread = wm.x * wm.x + wm.y * wm.y + square * wm.z * wm.z;
    square / (spread * spread).times(PI) * smith_g1(alpha, wo) * wo.dot(wm).max(alpha.zero()) / wo.z
}

/// A facet normal with the density [`visible_normal_pdf`], by Dupuy and Benyoub's spherical caps
/// (Computer Graphics Forum 42(8), 2023). The Z axis itself for a width of 0.
#[inline(always)]
pub fn sample_visible_normal<R: Real>(alpha: R, wo: Vec3<R>, pair: [R; 2]) -> Vec3<R> {
    let stretched = Vec3::new(wo.x * alpha, wo.y * alpha, wo.z).normalize();
    let wm = warp::uniform_cone(pair, stretched.z + alpha.constant(1.0)) + stretched;
    Vec3::new(wm.x * alpha, wm.y * alpha, wm.z.max(alpha.constant(1e-9))).normalize()
}

#[inline(always)]
pub fn reflect<R: Real>(wo: Vec3<R>, normal: Vec3<R>) -> Vec3<R> {
    normal * wo.dot(normal).times(2.0) - wo
}

/// A ray's passage into another medium. `eta` is the index before over the index after.
#[derive(Clone, Copy)]
pub struct Refraction<R> {
    eta: R,
    before: R,
    /// The cosine after, or 0 for total internal reflection.
    after: R,
}

impl<R: Real> Refraction<R> {
    #[inline(always)]
    pub fn new(eta: R, cosine: R) -> Self {
        let one = eta.constant(1.0);
        Self {
            eta,
            before: cosine,
            after: (one - eta * eta + eta * eta * cosine * cosine).max(one.zero()).sqrt(),
        }
    }

    #[inline(always)]
    pub fn passes(self) -> R::Mask {
        self.after.positive()
    }

    /// `wo` points back along the ray.
    #[inline(always)]
    pub fn try_normalize(self, wo: Vec3<R>, normal: Vec3<R>) -> Vec3<R> {
        normal * (self.eta * self.before - self.after) - wo * self.eta
    }

    /// The share of unpolarised light that is reflected.
    #[inline(always)]
    pub fn fresnel(self) -> R {
        let (eta, before, after) = (self.eta, self.before.abs(), self.after);
        let across = (eta * before - after) / (eta * before + after);
        let within = (before - eta * after) / (before + eta * after);
        R::select(self.passes(), (across * across + within * within).times(0.5), eta.constant(1.0))
    }
}

/// How far Schlick's reflectance has risen from its value head on toward 1.
#[inline(always)]
pub fn schlick_weight<R: Real>(cosine: R) -> R {
    let rest = (cosine.constant(1.0) - cosine).max(cosine.zero());
    let square = rest * rest;
    square * square * rest
}
