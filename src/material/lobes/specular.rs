//! An ideal mirror and an ideal transmission, which is a null lobe where it does not bend.

use super::lobe::{BsdfEval, Lobe, LobeSample};
use super::metallic::metallic_tint;
use crate::material::albedo::sheet_reflectance;
use crate::material::inputs::{Falloff, Flag};
use crate::material::lanes::{LaneLobes, Lanes};
use crate::material::microfacet::{Refraction, reflect};
use crate::math::{Mask, Vec3};

#[derive(Clone, Copy)]
pub struct Specular<R> {
    pub reflectance: Vec3<R>,
    pub transmittance: Vec3<R>,
    /// In these lanes light goes straight through.
    pub unbent: u8,
    eta: R,
}

impl<R: Lanes> Specular<R> {
    /// Builds the mirror, and the transmission of the lanes `transmits`. `cos_theta` is measured to the
    /// surface, and `cos_facet` to the facet that scatters.
    #[inline(always)]
    pub fn new(
        lobes: &LaneLobes<R>,
        transmits: u8,
        color: Vec3<R>,
        [cos_theta, cos_facet]: [R; 2],
        eta: R,
    ) -> Self {
        let (one, black) = (eta.constant(1.0), Vec3::splat(eta.zero()));
        let mut reflectance = black;
        if lobes.may_have(Flag::Mirror) {
            reflectance = Vec3::select(lobes.mask(Flag::Mirror), mirror(lobes, color, cos_facet, eta), black);
        }
        if transmits == 0 {
            return Self { reflectance, transmittance: black, unbent: 0, eta };
        }
        let (clear, filter) =
            (lobes.get(|lobes| lobes.transmission.clear), lobes.get(|lobes| lobes.transmission.filter));
        let mut transmittance = Vec3::splat(clear) + color * filter;
        if lobes.may_have(Flag::ConservingMirror) {
            let conserved = transmittance.component_mul(Vec3::splat(one) - reflectance);
            transmittance = Vec3::select(lobes.mask(Flag::ConservingMirror), conserved, transmittance);
        }

        let (refraction, sheets) = (Refraction::new(eta, cos_facet), lobes.lanes(Flag::Sheet));
        let mut fresnel = one.zero();
        if lobes.may_have(Flag::SolidFresnel) {
            fresnel = refraction.fresnel().masked(lobes.mask(Flag::SolidFresnel));
        }
        if sheets != 0 {
            fresnel = R::select(one.mask_of(sheets), sheet_reflectance(lobes, cos_theta, eta), fresnel);
        }
        // Microfacets reflect their own share.
        let reflects = transmits & !lobes.lanes(Flag::Microfacet);
        reflectance = reflectance + Vec3::splat(fresnel.masked(one.mask_of(reflects)));

        let unbent = transmits & (sheets | eta.equals(one).bits());
        let total = transmits & !unbent & !refraction.transmits().bits();
        if total & reflects != 0 {
            let total_reflectance = Vec3::splat(lobes.get(|lobes| lobes.transmission.total_reflectance));
            reflectance = Vec3::select(one.mask_of(total & reflects), total_reflectance, reflectance);
        }
        let transmittance =
            Vec3::select(one.mask_of(transmits & !total), transmittance * (one - fresnel), black);
        Self { reflectance, transmittance, unbent, eta }
    }

    #[inline(always)]
    pub fn albedo(&self) -> Vec3<R> {
        self.reflectance + self.transmittance
    }
}

#[inline(always)]
fn mirror<R: Lanes>(lobes: &LaneLobes<R>, color: Vec3<R>, cos_theta: R, eta: R) -> Vec3<R> {
    let mut reflectance = lobes.color(|lobes| lobes.mirror.head_on);
    if lobes.may_have(Flag::GrazingMirror) {
        let exponent = lobes.get(|lobes| match lobes.mirror.falloff {
            Falloff::Power(exponent) => exponent,
            Falloff::Fresnel => 0.0,
        });
        // The power needs a positive base.
        let by_power = (eta.constant(1.0) - cos_theta).max(eta.constant(1e-12)).power(exponent);
        let share =
            R::select(lobes.mask(Flag::FresnelMirror), Refraction::new(eta, cos_theta).fresnel(), by_power);
        let gain = lobes.color(|lobes| lobes.mirror.grazing_gain);
        reflectance = reflectance + gain * share.masked(lobes.mask(Flag::GrazingMirror));
    }
    if lobes.may_have(Flag::TintedMirror) {
        reflectance =
            Vec3::select(lobes.mask(Flag::TintedMirror), reflectance.component_mul(color), reflectance);
    }
    if lobes.may_have(Flag::MetallicMirror) {
        let metallic = lobes.get(|lobes| lobes.mirror.metallic);
        reflectance = reflectance.component_mul(metallic_tint(color, metallic, cos_theta));
    }
    reflectance
}

impl<R: Lanes> Lobe<R> for Specular<R> {
    #[inline(always)]
    fn weight(&self) -> R {
        self.transmittance.max_component() + self.reflectance.max_component()
    }

    #[inline(always)]
    fn is_non_delta(&self) -> R::Mask {
        self.eta.mask_of(0)
    }

    #[inline(always)]
    fn eval(&self, _: Vec3<R>, _: Vec3<R>) -> BsdfEval<R> {
        BsdfEval::zero(self.eta)
    }

    #[inline(always)]
    fn sample(&self, wo: Vec3<R>, _: [R; 2], uc: R) -> LobeSample<R> {
        let normal = Vec3::Z.broadcast(uc);
        let is_transmitted =
            uc.less(self.transmittance.max_component()) | !self.reflectance.max_component().positive();
        let refracted =
            Vec3::select(uc.mask_of(self.unbent), -wo, Refraction::new(self.eta, wo.z).refract(wo, normal));
        let albedo = Vec3::select(is_transmitted, self.transmittance, self.reflectance);
        LobeSample {
            direction: Vec3::select(is_transmitted, refracted, reflect(wo, normal)),
            is_valid: uc.mask_of(u8::MAX),
            is_delta: uc.mask_of(u8::MAX),
            delta_value: albedo * albedo.max_component().recip(),
        }
    }
}
