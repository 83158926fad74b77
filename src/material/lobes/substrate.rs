//! The colour under plastic's surface. It gets what that does not reflect, on the way in and on the way out.

use std::f64::consts::FRAC_1_PI;

use super::lobe::{BsdfEval, Lobe, LobeSample};
use super::microfacet::Facets;
use crate::material::albedo::ReflectionAlbedo;
use crate::material::lanes::Lanes;
use crate::math::{Mask, Vec3};
use crate::sampling::warp;

#[derive(Clone, Copy)]
pub struct Substrate<R> {
    /// This includes all factors that depend on `wo` alone.
    color: Vec3<R>,
    weight: R,
    /// These three describe the surface above. `f0` is that of its strongest channel.
    alpha: R,
    f0: R,
    specular: R,
}

impl<R: Lanes> Substrate<R> {
    #[inline(always)]
    pub fn new(facets: &Facets<R>, color: Vec3<R>) -> Self {
        let Facets { alpha, plastic, specular, entering, .. } = *facets;
        let (one, f0) = (alpha.constant(1.0), facets.plastic_f0.max_component());
        let mean_entering = (one - specular * facets.mean.with_f0(f0)).max(one.constant(1e-6));
        let share = (facets.share * plastic * entering / mean_entering).masked(plastic.positive());
        Self { color: color * share, weight: facets.weight * facets.substrate_weight(), alpha, f0, specular }
    }

    #[inline(always)]
    pub fn albedo(&self, facets: &Facets<R>) -> Vec3<R> {
        Vec3::select(self.weight.positive(), self.leaving(facets.mean), Vec3::splat(self.weight.zero()))
    }

    /// Returns π times the BSDF, given the surface's albedo along `wi`.
    #[inline(always)]
    fn leaving(&self, albedo: ReflectionAlbedo<R>) -> Vec3<R> {
        let share = self.alpha.constant(1.0) - self.specular * albedo.with_f0(self.f0);
        self.color * share.max(share.zero())
    }
}

impl<R: Lanes> Lobe<R> for Substrate<R> {
    #[inline(always)]
    fn weight(&self) -> R {
        self.weight
    }

    #[inline(always)]
    fn is_non_delta(&self) -> R::Mask {
        self.color.max_component().positive()
    }

    #[inline(always)]
    fn eval(&self, _: Vec3<R>, wi: Vec3<R>) -> BsdfEval<R> {
        let lanes = self.weight.positive() & wi.z.positive();
        if !lanes.any() {
            return BsdfEval::zero(wi.z);
        }
        let cosine_pdf = wi.z.times(FRAC_1_PI);
        let value = self.leaving(ReflectionAlbedo::at(self.alpha, wi.z, lanes)) * cosine_pdf;
        BsdfEval { value, pdf: self.weight * cosine_pdf }.masked(lanes)
    }

    #[inline(always)]
    fn sample(&self, _: Vec3<R>, u: [R; 2], _: R) -> LobeSample<R> {
        LobeSample::continuous(warp::cosine_hemisphere(u))
    }
}
