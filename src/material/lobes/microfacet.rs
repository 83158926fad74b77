//! Reflection and refraction by GGX facets of metal, plastic and glass.
//!
//! Each returns all the light that its colour does not absorb:
//!
//! - Metal's lobe, and a sheet's, is scaled up by the light that scatters more than once (Turquin, "Practical
//!   multiple scattering compensation for microfacet models"). A broad second lobe would be reciprocal, but
//!   makes a metal look dusty where it mirrors something dark.
//! - Glass is divided by its single-scattering albedo. A broad lobe would frost a boundary between nearly
//!   equal indices, which hardly bends light however rough it is.
//!
//! Those scales depend on `wo` alone, so they are not reciprocal.

use super::lobe::{BsdfEval, Lobe, LobeSample};
use crate::material::albedo::{ReflectionAlbedo, glass_albedo, sheet_reflectance};
use crate::material::inputs::Flag;
use crate::material::lanes::{LaneLobes, Lanes};
use crate::material::microfacet::{
    CapBound, Refraction, reflect, schlick_weight, smith_g1, visible_normal_pdf,
};
use crate::math::{Mask, Real, Vec3};

/// A rough boundary's relative index is at least this far from 1, where refraction has no half vector.
const MIN_CONTRAST: f64 = 1e-3;
/// Plastic's substrate is sampled at most this often, since its surface may mirror a lamp.
const MAX_SUBSTRATE_WEIGHT: f64 = 0.8;
/// This is the cosine-weighted mean of Schlick's (1 − cos θ)⁵.
const MEAN_SCHLICK_WEIGHT: f64 = 1.0 / 21.0;

/// What the facets and the substrate under them both need, looked up once.
pub struct Facets<R> {
    pub(super) alpha: R,
    metal: R,
    pub(super) plastic: R,
    /// This is the share that is solid glass. A sheet only reflects here, by `sheet`.
    glass: R,
    sheet: R,
    pub(super) specular: R,
    pub(super) plastic_f0: Vec3<R>,
    albedo: ReflectionAlbedo<R>,
    pub(super) mean: ReflectionAlbedo<R>,
    /// This share of the light from `wo` passes plastic's surface.
    pub(super) entering: R,
    /// This share of the light, and this share of the samples, gets past the layers above.
    pub(super) share: R,
    pub(super) weight: R,
}

impl<R: Lanes> Facets<R> {
    #[inline(always)]
    pub fn new(lobes: &LaneLobes<R>, cos_theta: R, eta: R, share: R, weight: R) -> Self {
        let (one, zero) = (eta.constant(1.0), eta.zero());
        let alpha = lobes.get(|lobes| lobes.alpha).masked(lobes.mask(Flag::Microfacet));
        let metal = lobes.weight(|lobes| lobes.microfacet.metal);
        let plastic = lobes.weight(|lobes| lobes.microfacet.plastic);
        let (mut glass, mut sheet) = (lobes.weight(|lobes| lobes.microfacet.glass), zero);
        if lobes.may_have(Flag::Sheet) {
            let is_sheet = lobes.mask(Flag::Sheet);
            sheet = (glass * sheet_reflectance(lobes, cos_theta, eta)).masked(is_sheet);
            glass = glass.masked(!is_sheet);
        }
        let (mut specular, mut plastic_f0) = (zero, Vec3::splat(zero));
        if plastic.positive().any() {
            let contrast = (eta - one) / (eta + one);
            specular = lobes.get(|lobes| lobes.microfacet.specular);
            plastic_f0 = lobes.color(|lobes| lobes.microfacet.f0_scale) * (contrast * contrast);
            plastic_f0 = plastic_f0.min(Vec3::splat(one));
        }
        let (mut albedo, mut mean) = (ReflectionAlbedo::zero(one), ReflectionAlbedo::zero(one));
        let needs_albedo = plastic.positive() | ((metal + sheet).positive() & alpha.positive());
        if needs_albedo.any() {
            albedo = ReflectionAlbedo::at(alpha, cos_theta, needs_albedo);
            mean = ReflectionAlbedo::mean(alpha, needs_albedo);
        }
        let entering = (one - specular * albedo.with_f0(plastic_f0.max_component())).max(zero);
        Self {
            alpha,
            metal,
            plastic,
            glass,
            sheet,
            specular,
            plastic_f0,
            albedo,
            mean,
            entering,
            share,
            weight,
        }
    }

    #[inline(always)]
    pub fn has_substrate(&self) -> bool {
        self.plastic.positive().any()
    }

    #[inline(always)]
    pub(super) fn substrate_weight(&self) -> R {
        self.plastic * self.entering.min(self.entering.constant(MAX_SUBSTRATE_WEIGHT))
    }
}

/// The weights here include all factors that depend on `wo` alone.
#[derive(Clone, Copy)]
pub struct Microfacet<R> {
    alpha: R,
    /// Rough metal needs this: its lobe is scaled up, so each wasted sample makes the others brighter.
    cap: CapBound<R>,
    eta: R,
    /// All but solid glass together reflects this much at normal and at grazing incidence.
    f0: Vec3<R>,
    f90: Vec3<R>,
    /// These weigh the glass's reflection and transmission.
    glass: R,
    transmission: Vec3<R>,
    /// Fresnel's equations divide the first of these between reflection and transmission.
    glass_weight: R,
    reflection_weight: R,
}

impl<R: Lanes> Microfacet<R> {
    #[inline(always)]
    pub fn new(facets: &Facets<R>, color: Vec3<R>, cos_theta: R, eta: R) -> Self {
        let Facets { alpha, metal, plastic, glass, sheet, specular, albedo, mean, share, weight, .. } =
            *facets;
        let (one, is_rough) = (eta.constant(1.0), alpha.positive());
        let is_matched = is_rough & (eta - one).abs().less(one.constant(MIN_CONTRAST));
        let eta = R::select(is_matched, one.constant(1.0 + MIN_CONTRAST), eta);

        let (mut scaled_metal, mut scaled_sheet, mut cap) = (Vec3::splat(metal), sheet, CapBound::none(one));
        let is_scaled = (metal + sheet).positive() & is_rough;
        if is_scaled.any() {
            cap = CapBound::new(alpha, cos_theta, is_scaled & !glass.positive());
            let mean_fresnel = color + (Vec3::splat(one) - color) * one.constant(MEAN_SCHLICK_WEIGHT);
            let tint = Vec3::new(
                multiple_scattering_tint(mean_fresnel.x, mean.loss),
                multiple_scattering_tint(mean_fresnel.y, mean.loss),
                multiple_scattering_tint(mean_fresnel.z, mean.loss),
            );
            let later_bounces = (albedo.loss / (one - albedo.loss)).masked(is_scaled);
            scaled_metal = scaled_metal + tint * (metal * later_bounces);
            scaled_sheet = scaled_sheet + sheet * later_bounces;
        }
        let scaled_glass = share * glass / glass_albedo(alpha, eta, cos_theta, glass.positive() & is_rough);
        let f0 = color.component_mul(scaled_metal) + facets.plastic_f0 * (plastic * specular);
        Self {
            alpha,
            cap,
            eta,
            f0: (f0 + Vec3::splat(scaled_sheet)) * share,
            f90: (scaled_metal + Vec3::splat(plastic * specular + scaled_sheet)) * share,
            glass: scaled_glass,
            transmission: color * scaled_glass,
            glass_weight: weight * glass,
            reflection_weight: weight * (metal + plastic + sheet - facets.substrate_weight()),
        }
    }

    /// Leaves out transmission, and gives reflection this `weight`.
    #[inline(always)]
    pub fn reflection_only(self, weight: R) -> Self {
        let zero = weight.zero();
        Self { transmission: Vec3::splat(zero), glass_weight: zero, reflection_weight: weight, ..self }
    }

    /// Returns the glass's Fresnel reflectance, or 0 if no lane has glass.
    #[inline(always)]
    fn fresnel(&self, cos_theta: R) -> R {
        if self.glass.positive().any() {
            Refraction::new(self.eta, cos_theta).fresnel()
        } else {
            self.eta.zero()
        }
    }

    /// Returns what a facet reflects, and the weight with which sampling chooses that.
    #[inline(always)]
    fn reflectance(&self, cos_theta: R, fresnel: R) -> (Vec3<R>, R) {
        let opaque = self.f0 + (self.f90 - self.f0) * schlick_weight(cos_theta);
        (opaque + Vec3::splat(self.glass * fresnel), self.reflection_weight + self.glass_weight * fresnel)
    }
}

impl<R: Lanes> Lobe<R> for Microfacet<R> {
    #[inline(always)]
    fn weight(&self) -> R {
        self.glass_weight + self.reflection_weight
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
        let (one, is_reflection) = (wi.z.constant(1.0), wi.z.positive());
        let eta = R::select(is_reflection, one, self.eta);
        let half_vector = wo * eta + wi;
        let wm = half_vector * half_vector.length().recip().copysign(half_vector.z);
        let (wo_dot_wm, wi_dot_wm) = (wo.dot(wm), wi.dot(wm));
        // The Jacobian converts the pdf of microfacet normals to that of directions.
        let denominator = eta * wo_dot_wm + wi_dot_wm;
        let jacobian = R::select(is_reflection, one, -wi_dot_wm)
            / R::select(is_reflection, wo_dot_wm.times(4.0), denominator * denominator);

        let pdf = visible_normal_pdf(self.alpha, wo, wm) * jacobian;
        let fresnel = self.fresnel(wo_dot_wm);
        let (reflectance, reflection_weight) = self.reflectance(wo_dot_wm, fresnel);
        let color = Vec3::select(is_reflection, reflectance, self.transmission * (one - fresnel));
        let weight = R::select(is_reflection, reflection_weight, self.glass_weight * (one - fresnel));
        BsdfEval { value: color * (pdf * smith_g1(self.alpha, wi)), pdf: pdf * self.cap.pdf_scale * weight }
            .masked(self.is_non_delta() & pdf.positive() & (is_reflection | self.glass.positive()))
    }

    #[inline(always)]
    fn sample(&self, wo: Vec3<R>, u: [R; 2], uc: R) -> LobeSample<R> {
        let wm = self.cap.sample(self.alpha, wo, u);
        let wo_dot_wm = wo.dot(wm);
        let fresnel = self.fresnel(wo_dot_wm);
        let is_transmitted = uc.less(self.glass_weight * (uc.constant(1.0) - fresnel));
        let (mut color, mut weight) = self.reflectance(wo_dot_wm, fresnel);
        let mut direction = reflect(wo, wm);
        if is_transmitted.any() {
            let refracted = Refraction::new(self.eta, wo_dot_wm).refract(wo, wm);
            direction = Vec3::select(is_transmitted, refracted, direction);
            color = Vec3::select(is_transmitted, self.transmission, color);
            weight = R::select(is_transmitted, self.glass_weight, weight);
        }
        LobeSample {
            direction,
            is_valid: (is_transmitted & direction.z.negative()) | (!is_transmitted & direction.z.positive()),
            is_delta: !self.is_non_delta(),
            delta_value: color * weight.recip().masked(weight.positive()),
        }
    }
}

/// Sums the geometric series of a metal's second and later bounces, as a share of its first.
#[inline(always)]
fn multiple_scattering_tint<R: Real>(mean_fresnel: R, mean_loss: R) -> R {
    let one = mean_loss.constant(1.0);
    mean_fresnel * (one - mean_loss) / (one - mean_fresnel * mean_loss)
}
