//! Lambert's lobe, with its cosine raised to any power.

use std::f64::consts::FRAC_1_PI;

use super::lobe::{BsdfEval, Lobe, LobeSample};
use crate::material::inputs::Flag;
use crate::material::lanes::{LaneLobes, Lanes};
use crate::math::Vec3;
use crate::sampling::warp;

#[derive(Clone, Copy)]
pub struct Diffuse<R> {
    /// The surface shows this under a light of colour 1 along its normal.
    pub color: Vec3<R>,
    /// There is none if it is 1 in all lanes.
    exponent: Option<R>,
}

impl<R: Lanes> Diffuse<R> {
    #[inline(always)]
    pub fn new(lobes: &LaneLobes<R>, color: Vec3<R>) -> Self {
        let mut exponent = None;
        if lobes.may_have(Flag::DiffuseExponent) {
            let own = lobes.get(|lobes| lobes.diffuse.exponent);
            exponent = Some(R::select(lobes.mask(Flag::DiffuseExponent), own, own.constant(1.0)));
        }
        Self { color: lobes.opaque_color(color) * lobes.weight(|lobes| lobes.diffuse.weight), exponent }
    }

    #[inline(always)]
    pub fn lambertian(color: Vec3<R>) -> Self {
        Self { color, exponent: None }
    }

    /// Returns the integral over the hemisphere, `2 · color / (exponent + 1)`.
    #[inline(always)]
    pub fn albedo(&self) -> Vec3<R> {
        match self.exponent {
            Some(exponent) => self.color * (exponent.constant(2.0) / (exponent + exponent.constant(1.0))),
            None => self.color,
        }
    }

    /// Returns the factor of [`Self::color`] for a positive cosine.
    #[inline(always)]
    pub fn falloff(&self, cos_theta: R) -> R {
        let Some(exponent) = self.exponent else { return cos_theta };
        R::select(exponent.equals(exponent.constant(1.0)), cos_theta, cos_theta.power(exponent))
    }
}

impl<R: Lanes> Lobe<R> for Diffuse<R> {
    #[inline(always)]
    fn weight(&self) -> R {
        self.albedo().max_component()
    }

    #[inline(always)]
    fn is_non_delta(&self) -> R::Mask {
        self.color.max_component().positive()
    }

    #[inline(always)]
    fn eval(&self, _: Vec3<R>, wi: Vec3<R>) -> BsdfEval<R> {
        let is_above = wi.z.positive();
        BsdfEval {
            value: self.color * self.falloff(wi.z).masked(is_above).times(FRAC_1_PI),
            pdf: self.weight() * wi.z.masked(is_above).times(FRAC_1_PI),
        }
    }

    #[inline(always)]
    fn sample(&self, _: Vec3<R>, u: [R; 2], _: R) -> LobeSample<R> {
        LobeSample::continuous(warp::cosine_hemisphere(u))
    }
}
