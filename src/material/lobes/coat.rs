//! A clear coat, which takes its albedo from all that lies under it.
//!
//! That share depends on `wo` alone, so a coated surface is not reciprocal.

use super::lobe::{BsdfEval, Lobe, LobeSample};
use crate::material::albedo::ReflectionAlbedo;
use crate::material::inputs::Flag;
use crate::material::lanes::{LaneLobes, Lanes};
use crate::material::microfacet::{
    reflect, sample_visible_normal, schlick_weight, smith_g1, visible_normal_pdf,
};
use crate::math::{Mask, Vec3};

/// The reflectance at normal incidence is that of an index of 1.5, as in glTF's clear coat.
const F0: f64 = 0.04;
/// The coat and what is under it are each sampled at least this often, since either may mirror a lamp.
const MIN_WEIGHT: f64 = 0.2;

#[derive(Clone, Copy)]
pub struct Coat<R> {
    strength: R,
    alpha: R,
    weight: R,
    /// This share of the light reaches the lobes under the coat.
    pub transmittance: R,
}

impl<R: Lanes> Coat<R> {
    #[inline(always)]
    pub fn new(lobes: &LaneLobes<R>, cos_theta: R) -> Self {
        let (one, lanes) = (cos_theta.constant(1.0), lobes.mask(Flag::Coat));
        let strength = lobes.weight(|lobes| lobes.coat.weight);
        let alpha = lobes.get(|lobes| lobes.coat.alpha).masked(lanes);
        let albedo = ReflectionAlbedo::at(alpha, cos_theta, lanes).with_f0(one.constant(F0)).masked(lanes);
        let weight = strength * albedo.max(one.constant(MIN_WEIGHT)).min(one.constant(1.0 - MIN_WEIGHT));
        Self { strength, alpha, weight, transmittance: one - strength * albedo }
    }

    /// Samples the coat half of the time. Stratified samples divide evenly between two lobes, so that smooth
    /// ones stay free of noise.
    #[inline(always)]
    pub fn sampled_evenly(self) -> Self {
        Self { weight: self.alpha.constant(0.5).masked(self.strength.positive()), ..self }
    }

    #[inline(always)]
    fn reflectance(&self, cos_theta: R) -> R {
        self.strength * (cos_theta.constant(F0) + schlick_weight(cos_theta).times(1.0 - F0))
    }
}

impl<R: Lanes> Lobe<R> for Coat<R> {
    #[inline(always)]
    fn weight(&self) -> R {
        self.weight
    }

    #[inline(always)]
    fn is_non_delta(&self) -> R::Mask {
        self.alpha.positive()
    }

    #[inline(always)]
    fn eval(&self, wo: Vec3<R>, wi: Vec3<R>) -> BsdfEval<R> {
        if !self.is_non_delta().any() {
            return BsdfEval::zero(wi.z);
        }
        let wm = (wo + wi).normalize();
        let pdf = visible_normal_pdf(self.alpha, wo, wm) / wo.dot(wm).times(4.0);
        let value = self.reflectance(wo.dot(wm)) * pdf * smith_g1(self.alpha, wi);
        BsdfEval { value: Vec3::splat(value), pdf: pdf * self.weight }
            .masked(self.is_non_delta() & pdf.positive() & wi.z.positive())
    }

    #[inline(always)]
    fn sample(&self, wo: Vec3<R>, u: [R; 2], _: R) -> LobeSample<R> {
        let wm = sample_visible_normal(self.alpha, wo, u);
        let direction = reflect(wo, wm);
        LobeSample {
            direction,
            is_valid: direction.z.positive(),
            is_delta: !self.is_non_delta(),
            delta_value: Vec3::splat(self.reflectance(wo.dot(wm)) / self.weight),
        }
    }
}
