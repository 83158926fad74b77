//! The GGX distribution of facets, and Fresnel's equations. The surface's normal is the Z axis.

use std::f64::consts::PI;

use crate::math::{Real, Vec3};
use crate::sampling::warp;

/// The width of the distribution for a material's roughness. Narrower than this, it is a mirror.
pub fn width(roughness: f32) -> f32 {
    if roughness * roughness < 1e-3 { 0.0 } else { roughness * roughness }
}

/// The share of the facets facing `direction` that are not hidden from it, by Smith's model.
#[inline(always)]
pub fn unmasked<R: Real>(width: R, direction: Vec3<R>) -> R {
    let z = direction.z.abs();
    (z + z) / (z + (z * z + width * width * (direction.x * direction.x + direction.y * direction.y)).sqrt())
}

/// The density of the facet normal `half` among those seen from `view`.
#[inline(always)]
pub fn visible_density<R: Real>(width: R, view: Vec3<R>, half: Vec3<R>) -> R {
    let square = width * width;
    let spread = half.x * half.x + half.y * half.y + square * half.z * half.z;
    square / (spread * spread).times(PI) * unmasked(width, view) * view.dot(half).greatest(width.zero())
        / view.z
}

/// A facet normal with the density [`visible_density`], by Dupuy and Benyoub's spherical caps
/// (Computer Graphics Forum 42(8), 2023). The Z axis itself for a width of 0.
#[inline(always)]
pub fn visible_normal<R: Real>(width: R, view: Vec3<R>, pair: [R; 2]) -> Vec3<R> {
    let stretched = Vec3::new(view.x * width, view.y * width, view.z).unit();
    let half = warp::cap(pair, stretched.z + width.constant(1.0)) + stretched;
    Vec3::new(half.x * width, half.y * width, half.z.greatest(width.constant(1e-9))).unit()
}

#[inline(always)]
pub fn mirror<R: Real>(view: Vec3<R>, normal: Vec3<R>) -> Vec3<R> {
    normal * view.dot(normal).times(2.0) - view
}

/// A ray's passage into another medium. `ratio` is the index before over the index after.
#[derive(Clone, Copy)]
pub struct Refraction<R> {
    ratio: R,
    before: R,
    /// The cosine after, or 0 for total internal reflection.
    after: R,
}

impl<R: Real> Refraction<R> {
    #[inline(always)]
    pub fn new(ratio: R, cosine: R) -> Self {
        let one = ratio.constant(1.0);
        Self {
            ratio,
            before: cosine,
            after: (one - ratio * ratio + ratio * ratio * cosine * cosine).greatest(one.zero()).sqrt(),
        }
    }

    #[inline(always)]
    pub fn passes(self) -> R::Mask {
        self.after.positive()
    }

    /// `view` points back along the ray.
    #[inline(always)]
    pub fn direction(self, view: Vec3<R>, normal: Vec3<R>) -> Vec3<R> {
        normal * (self.ratio * self.before - self.after) - view * self.ratio
    }

    /// The share of unpolarised light that is reflected.
    #[inline(always)]
    pub fn fresnel(self) -> R {
        let (ratio, before, after) = (self.ratio, self.before.abs(), self.after);
        let across = (ratio * before - after) / (ratio * before + after);
        let within = (before - ratio * after) / (before + ratio * after);
        R::select(self.passes(), (across * across + within * within).times(0.5), ratio.constant(1.0))
    }
}

/// How far Schlick's reflectance has risen from its value head on toward 1.
#[inline(always)]
pub fn grazing<R: Real>(cosine: R) -> R {
    let rest = (cosine.constant(1.0) - cosine).greatest(cosine.zero());
    let square = rest * rest;
    square * square * rest
}
