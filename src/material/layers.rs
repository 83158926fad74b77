//! The lobes of every material but Phong: a mix of metal, plastic and glass under a clear coat.
//!
//! The three share one GGX distribution, and each returns all the light that its colour does not absorb.
//!
//! - Metal's lobe is scaled up by the light that scatters more than once, after Turquin. A broad second
//!   lobe would be reciprocal, but makes a metal look dusty where it mirrors something dark.
//! - Plastic's diffuse base gets what its surface does not reflect, on the way in and on the way out.
//! - Glass is divided by its single-scattering albedo. A broad lobe would frost a boundary
//!   between nearly equal indices, which hardly bends light however rough it is.
//!
//! The coat takes its albedo from all that lies under it. That and the scales of metal and glass depend on
//! `wo` alone, so they are not reciprocal; all else is.

use std::f64::consts::FRAC_1_PI;

use super::MaterialParams;
use super::albedo::{Lanes, ReflectionAlbedo, glass_albedo};
use super::microfacet::{CapBound, Refraction, reflect, schlick_weight, smith_g1, visible_normal_pdf};
use super::scattering::{BsdfEval, SpecularSample};
use crate::math::{Mask, Real, Vec3};

/// The clear coat has this reflectance at normal incidence.
const COAT_F0: f64 = 0.04;
/// A rough boundary's relative index is at least this far from 1, where refraction has no half vector.
const MIN_CONTRAST: f64 = 1e-3;

/// The weights here include all factors that depend on `wo` alone.
#[derive(Clone, Copy)]
pub struct Layers<R: Real> {
    /// The other lanes hold Phong materials.
    pub lanes: R::Mask,
    alpha: R,
    /// Rough metal needs this: its lobe is scaled up, so each wasted sample makes the others brighter.
    cap: CapBound<R>,
    eta: R,
    /// Metal and plastic together reflect this much at normal and at grazing incidence.
    f0: Vec3<R>,
    f90: Vec3<R>,
    /// These weigh the glass's reflection and transmission.
    glass: R,
    transmission: Vec3<R>,
    /// Plastic's surface reflects this much head on in its strongest channel, before `specular` scales it.
    plastic_f0: R,
    specular: R,
    /// This weighs plastic's base, which is the one broad lobe.
    diffuse: Vec3<R>,
    coat: R,
    coat_alpha: R,
    probability: LobeProbabilities<R>,
}

/// How often each lobe is sampled. They add up to 1.
#[derive(Clone, Copy)]
struct LobeProbabilities<R> {
    broad: R,
    /// Fresnel's equations divide this between reflection and transmission.
    glass: R,
    reflection: R,
    coat: R,
}

impl<R: Lanes> Layers<R> {
    #[inline(always)]
    pub fn new(params: &MaterialParams<R>, color: Vec3<R>, cos_theta: R, eta: R, lanes: R::Mask) -> Self {
        let MaterialParams { alpha, metal, plastic, glass, clearcoat, .. } = *params;
        let (one, zero, rough) = (eta.constant(1.0), eta.zero(), alpha.positive());
        let contrast = (eta - one) / (eta + one);
        let tinted_f0 = ((Vec3::splat(one) + params.f0_gain) * (contrast * contrast)).min(Vec3::splat(one));
        let (plastic_f0, specular) = (tinted_f0.max_component(), one - params.specular_loss);
        let matched = rough & (eta - one).abs().less(one.constant(MIN_CONTRAST));
        let eta = R::select(matched, one.constant(1.0 + MIN_CONTRAST), eta);

        let coat_alpha = params.clearcoat_alpha.masked(clearcoat.positive());
        let mut coat_albedo = zero;
        if clearcoat.positive().any() {
            coat_albedo = ReflectionAlbedo::at(coat_alpha, cos_theta, clearcoat.positive())
                .with_f0(one.constant(COAT_F0));
        }
        let under_coat = one - clearcoat * coat_albedo;
        let coat_probability = clearcoat * coat_albedo.max(one.constant(0.2)).min(one.constant(0.8));

        let (mut diffuse, mut scaled_metal, mut broad_share) = (Vec3::splat(zero), Vec3::splat(metal), zero);
        let mut cap = CapBound::none(one);
        let needs_albedo = plastic.positive() | (metal.positive() & rough);
        if needs_albedo.any() {
            let albedo = ReflectionAlbedo::at(alpha, cos_theta, needs_albedo);
            let mean = ReflectionAlbedo::mean(alpha, needs_albedo);
            let entering = (one - specular * albedo.with_f0(plastic_f0)).max(zero);
            let mean_entering = (one - specular * mean.with_f0(plastic_f0)).max(one.constant(1e-6));
            diffuse = color * (under_coat * plastic * entering / mean_entering);
            broad_share = plastic * entering.min(one.constant(0.8));
            if metal.positive().any() {
                cap = CapBound::new(alpha, cos_theta, metal.positive() & !glass.positive());
                let mean_fresnel = color + (Vec3::splat(one) - color) * one.constant(1.0 / 21.0);
                let tint = Vec3::new(
                    multiple_scattering_tint(mean_fresnel.x, mean.loss),
                    multiple_scattering_tint(mean_fresnel.y, mean.loss),
                    multiple_scattering_tint(mean_fresnel.z, mean.loss),
                );
                scaled_metal =
                    scaled_metal + tint * (metal * albedo.loss / (one - albedo.loss)).masked(rough);
            }
        }
        let glass_weight = under_coat * glass / glass_albedo(alpha, eta, cos_theta, glass.positive() & rough);
        let base_probability = one - coat_probability;
        Self {
            lanes,
            alpha,
            cap,
            eta,
            f0: (color.component_mul(scaled_metal) + tinted_f0 * (plastic * specular)) * under_coat,
            f90: (scaled_metal + Vec3::splat(plastic * specular)) * under_coat,
            glass: glass_weight,
            transmission: color * glass_weight,
            plastic_f0,
            specular,
            diffuse,
            coat: clearcoat,
            coat_alpha,
            probability: LobeProbabilities {
                broad: base_probability * broad_share,
                glass: base_probability * glass,
                reflection: base_probability * (metal + plastic - broad_share),
                coat: coat_probability,
            },
        }
    }

    /// Leaves out transmission and the broad lobe.
    #[inline(always)]
    pub fn specular_reflection(&self) -> Self {
        let (zero, black) = (self.coat.zero(), Vec3::splat(self.coat.zero()));
        // Stratified samples divide evenly between two lobes, so smooth ones stay free of noise.
        let coat = zero.constant(0.5).masked(self.coat.positive());
        let probability =
            LobeProbabilities { broad: zero, glass: zero, reflection: zero.constant(1.0) - coat, coat };
        Self { diffuse: black, transmission: black, probability, ..*self }
    }

    /// Returns the albedo of the broad lobe.
    #[inline(always)]
    pub fn broad_albedo(&self) -> Vec3<R> {
        self.broad_lobe(ReflectionAlbedo::mean(self.alpha, self.probability.broad.positive()))
    }

    /// Returns the share of the light that passes the coat and meets glass.
    #[inline(always)]
    pub fn glass_share(&self, cos_theta: R) -> R {
        self.glass
            * glass_albedo(self.alpha, self.eta, cos_theta, self.glass.positive() & self.alpha.positive())
    }

    /// Returns the probability with which the broad lobe is sampled, from a cosine distribution.
    #[inline(always)]
    pub fn broad_probability(&self) -> R {
        self.probability.broad
    }

    /// Holds in the lanes that have a specular lobe that is not a delta distribution.
    #[inline(always)]
    pub fn is_glossy(&self) -> R::Mask {
        (self.alpha + self.coat_alpha).positive()
    }

    #[inline(always)]
    pub fn has_non_delta_lobe(&self) -> R::Mask {
        self.diffuse.max_component().positive() | self.is_glossy()
    }

    /// Returns π times the broad lobe's BSDF, given the albedo along `wi`.
    #[inline(always)]
    fn broad_lobe(&self, albedo: ReflectionAlbedo<R>) -> Vec3<R> {
        let leaving = self.alpha.constant(1.0) - self.specular * albedo.with_f0(self.plastic_f0);
        self.diffuse * leaving.max(leaving.zero())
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

    /// Returns what a microfacet under the coat reflects, and how often sampling chooses that.
    #[inline(always)]
    fn reflectance(&self, cos_theta: R, fresnel: R) -> (Vec3<R>, R) {
        let opaque = self.f0 + (self.f90 - self.f0) * schlick_weight(cos_theta);
        (
            opaque + Vec3::splat(self.glass * fresnel),
            self.probability.reflection + self.probability.glass * fresnel,
        )
    }

    #[inline(always)]
    fn coat_reflectance(&self, cos_theta: R) -> R {
        self.coat * (cos_theta.constant(COAT_F0) + schlick_weight(cos_theta).times(1.0 - COAT_F0))
    }

    /// Evaluates the lobes that are not delta distributions.
    #[inline(always)]
    pub fn eval(&self, wo: Vec3<R>, wi: Vec3<R>) -> BsdfEval<R> {
        let (one, is_reflection) = (wi.z.constant(1.0), wi.z.positive());
        let (cosine_pdf, black) = (wi.z.masked(is_reflection).times(FRAC_1_PI), Vec3::splat(one.zero()));
        let (mut value, mut pdf) = (black, self.probability.broad * cosine_pdf);
        let broad = self.probability.broad.positive() & is_reflection;
        if broad.any() {
            let lobe = self.broad_lobe(ReflectionAlbedo::at(self.alpha, wi.z, broad));
            value = Vec3::select(broad, lobe * cosine_pdf, black);
        }
        if !self.is_glossy().any() {
            return BsdfEval { value, pdf };
        }
        let eta = R::select(is_reflection, one, self.eta);
        let half_vector = wo * eta + wi;
        let wm = half_vector * half_vector.length().recip().copysign(half_vector.z);
        let (wo_dot_wm, wi_dot_wm) = (wo.dot(wm), wi.dot(wm));
        // The Jacobian converts the pdf of microfacet normals to that of directions.
        let denominator = eta * wo_dot_wm + wi_dot_wm;
        let jacobian = R::select(is_reflection, one, -wi_dot_wm)
            / R::select(is_reflection, wo_dot_wm.times(4.0), denominator * denominator);

        let microfacet_pdf = visible_normal_pdf(self.alpha, wo, wm) * jacobian;
        let valid =
            self.alpha.positive() & microfacet_pdf.positive() & (is_reflection | self.glass.positive());
        let fresnel = self.fresnel(wo_dot_wm);
        let (reflectance, reflect_probability) = self.reflectance(wo_dot_wm, fresnel);
        let color = Vec3::select(is_reflection, reflectance, self.transmission * (one - fresnel));
        let probability =
            R::select(is_reflection, reflect_probability, self.probability.glass * (one - fresnel));
        value = Vec3::select(valid, value + color * (microfacet_pdf * smith_g1(self.alpha, wi)), value);
        pdf = pdf + (microfacet_pdf * self.cap.pdf_scale * probability).masked(valid);

        if self.coat_alpha.positive().any() {
            let microfacet_pdf = visible_normal_pdf(self.coat_alpha, wo, wm) * jacobian;
            let valid = self.coat_alpha.positive() & microfacet_pdf.positive() & is_reflection;
            let coat = self.coat_reflectance(wo_dot_wm) * microfacet_pdf * smith_g1(self.coat_alpha, wi);
            value = value + Vec3::splat(coat.masked(valid));
            pdf = pdf + (microfacet_pdf * self.probability.coat).masked(valid);
        }
        BsdfEval { value, pdf }
    }

    /// Samples a specular lobe, for a `uc` from [`Self::broad_probability`] to 1.
    #[inline(always)]
    pub fn sample_specular(&self, wo: Vec3<R>, u: [R; 2], uc: R) -> SpecularSample<R> {
        let one = uc.constant(1.0);
        let on_coat = (one - self.probability.coat).at_most(uc);
        let alpha = R::select(on_coat, self.coat_alpha, self.alpha);
        let wm = self.cap.except(on_coat).sample(alpha, wo, u);
        let wo_dot_wm = wo.dot(wm);
        let fresnel = self.fresnel(wo_dot_wm);
        let transmitted =
            !on_coat & (uc - self.probability.broad).less(self.probability.glass * (one - fresnel));
        let (mut color, mut probability) = self.reflectance(wo_dot_wm, fresnel);
        let mut direction = reflect(wo, wm);
        if transmitted.any() {
            let refracted = Refraction::new(self.eta, wo_dot_wm).refract(wo, wm);
            direction = Vec3::select(transmitted, refracted, direction);
            color = Vec3::select(transmitted, self.transmission, color);
            probability = R::select(transmitted, self.probability.glass, probability);
        }
        if on_coat.any() {
            color = Vec3::select(on_coat, Vec3::splat(self.coat_reflectance(wo_dot_wm)), color);
            probability = R::select(on_coat, self.probability.coat, probability);
        }
        SpecularSample {
            direction,
            transmitted,
            is_delta: !alpha.positive(),
            delta_weight: color * probability.recip().masked(probability.positive()),
        }
    }
}

/// Sums the geometric series of a metal's second and later bounces, as a share of its first.
#[inline(always)]
fn multiple_scattering_tint<R: Real>(mean_fresnel: R, mean_loss: R) -> R {
    let one = mean_loss.constant(1.0);
    mean_fresnel * (one - mean_loss) / (one - mean_fresnel * mean_loss)
}
