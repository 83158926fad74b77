//! The BSDF of every material, for the path tracer.
//!
//! Directions point away from the surface, whose normal is the Z axis and faces the viewer. There is a
//! diffuse lobe and a specular one, which is a delta or GGX distribution and may also transmit. The
//! lanes may hold different materials, so each formula is evaluated for all and selected by mask.

use std::f64::consts::FRAC_1_PI;

use super::MaterialParams;
use super::microfacet::{
    Refraction, reflect, sample_visible_normal, schlick_weight, smith_g1, visible_normal_pdf,
};
use crate::math::{Mask, Real, Vec3};
use crate::sampling::warp;

/// Plastic's clear coat has this reflectance at normal incidence, and this cosine-weighted mean.
const COAT_F0: f64 = 0.04;
const COAT_MEAN_REFLECTANCE: f64 = COAT_F0 + (1.0 - COAT_F0) / 21.0;

#[derive(Clone, Copy)]
pub struct Bsdf<R: Real> {
    wo: Vec3<R>,
    color: Vec3<R>,
    /// This is the diffuse lobe's albedo, before the coat's loss along `wi`.
    diffuse: Vec3<R>,
    /// The diffuse lobe is sampled with this probability.
    diffuse_probability: R,
    /// These weigh a Phong material's specular reflection and transmission.
    reflect: R,
    transmit: R,
    alpha: R,
    /// This is the index of refraction on the viewer's side over that on the other.
    eta: R,
    plastic: R::Mask,
    metal: R::Mask,
    glass: R::Mask,
}

/// The BSDF's value and pdf for one incident direction.
#[derive(Clone, Copy)]
pub struct BsdfEval<R> {
    /// This is the BSDF times |cos θ|.
    pub value: Vec3<R>,
    /// This is the solid-angle pdf with which [`Bsdf::sample`] picks the direction.
    pub pdf: R,
}

pub struct BsdfSample<R> {
    pub direction: Vec3<R>,
    /// This is the BSDF times |cos θ| over the pdf. It is zero where the path ends.
    pub weight: Vec3<R>,
    /// The solid-angle pdf is given as zero for a delta lobe.
    pub pdf: R,
}

#[inline(always)]
fn coat_reflectance<R: Real>(cos_theta: R) -> R {
    cos_theta.constant(COAT_F0) + schlick_weight(cos_theta).times(1.0 - COAT_F0)
}

impl<R: Real> Bsdf<R> {
    /// Builds the BSDF for the outgoing direction `wo`. `front` holds where the viewer is outside.
    /// Colours above 1 count as 1.
    #[inline(always)]
    pub fn new(params: &MaterialParams<R>, color: Vec3<R>, wo: Vec3<R>, front: R::Mask) -> Self {
        let (plastic, metal, glass) =
            (params.plastic.positive(), params.metal.positive(), params.glass.positive());
        let (one, phong) = (wo.z.constant(1.0), !(plastic | metal | glass));
        // An interpolated normal can lean away from the viewer.
        let (wo, color) = (Vec3 { z: wo.z.max(one.constant(1e-5)), ..wo }, color.min(Vec3::splat(one)));
        let (diffuse_albedo, specular_albedo) =
            (params.diffuse * color.max_component(), params.reflect + params.transmit);
        // Phong's terms may add up to more than the light that arrives.
        let normalization = (diffuse_albedo + specular_albedo).max(one).recip().masked(phong);
        // Rough microfacets reflect a little more than a smooth coat at some angles. The 1% leaves
        // room.
        let under_coat = (one - coat_reflectance(wo.z)).times(0.99 / (1.0 - COAT_MEAN_REFLECTANCE));
        let coated_probability = (one - coat_reflectance(wo.z)).min(one.constant(0.8));
        Self {
            wo,
            color,
            diffuse: color * R::select(plastic, under_coat, params.diffuse * normalization),
            diffuse_probability: R::select(
                plastic,
                coated_probability,
                R::select(
                    specular_albedo.positive(),
                    diffuse_albedo / (diffuse_albedo + specular_albedo),
                    one,
                )
                .masked(phong),
            ),
            reflect: params.reflect * normalization,
            transmit: params.transmit * normalization,
            alpha: params.alpha,
            eta: R::select(front, params.ior.recip(), params.ior),
            plastic,
            metal,
            glass,
        }
    }

    /// Holds in the lanes whose specular lobe is glossy rather than a delta distribution.
    #[inline(always)]
    pub fn is_glossy(&self) -> R::Mask {
        self.alpha.positive()
    }

    /// Holds in the lanes where [`Self::eval`] can be more than zero.
    #[inline(always)]
    pub fn has_non_delta_lobe(&self) -> R::Mask {
        self.diffuse.max_component().positive() | self.is_glossy()
    }

    /// Returns a microfacet's Fresnel reflectance, for every material but Phong.
    #[inline(always)]
    fn reflectance(&self, cos_theta: R, refraction: Refraction<R>) -> Vec3<R> {
        let metal =
            self.color + (Vec3::splat(cos_theta.constant(1.0)) - self.color) * schlick_weight(cos_theta);
        Vec3::select(
            self.metal,
            metal,
            Vec3::splat(R::select(self.glass, refraction.fresnel(), coat_reflectance(cos_theta))),
        )
    }

    /// Evaluates the lobes that are not delta distributions.
    #[inline(always)]
    pub fn eval(&self, wi: Vec3<R>) -> BsdfEval<R> {
        let (one, is_reflection) = (wi.z.constant(1.0), wi.z.positive());
        let cosine_pdf = wi.z.masked(is_reflection).times(FRAC_1_PI);
        let coat_transmittance =
            if self.plastic.any() { R::select(self.plastic, one - coat_reflectance(wi.z), one) } else { one };
        let diffuse = BsdfEval {
            value: self.diffuse * (cosine_pdf * coat_transmittance),
            pdf: self.diffuse_probability * cosine_pdf,
        };
        if !self.is_glossy().any() {
            return diffuse;
        }
        let eta = R::select(is_reflection, one, self.eta);
        let half_vector = self.wo * eta + wi;
        let wm = half_vector * half_vector.length().recip().copysign(half_vector.z);
        let (wo_dot_wm, wi_dot_wm) = (self.wo.dot(wm), wi.dot(wm));
        let refraction = Refraction::new(self.eta, wo_dot_wm);
        let (fresnel, denominator) = (refraction.fresnel(), eta * wo_dot_wm + wi_dot_wm);
        // The Jacobian converts the pdf of microfacet normals to that of directions.
        let jacobian =
            R::select(is_reflection, wo_dot_wm.times(4.0).recip(), -wi_dot_wm / (denominator * denominator));
        let microfacet_pdf = visible_normal_pdf(self.alpha, self.wo, wm) * jacobian;
        let valid = self.is_glossy() & microfacet_pdf.positive() & (is_reflection | self.glass);
        let fresnel_color = Vec3::select(
            is_reflection,
            self.reflectance(wo_dot_wm, refraction),
            self.color * (one - fresnel),
        );
        let probability = (one - self.diffuse_probability)
            * R::select(self.glass, R::select(is_reflection, fresnel, one - fresnel), one);
        let value = diffuse.value + fresnel_color * (microfacet_pdf * smith_g1(self.alpha, wi));
        BsdfEval {
            value: Vec3::select(valid, value, diffuse.value),
            pdf: diffuse.pdf + (microfacet_pdf * probability).masked(valid),
        }
    }

    /// Samples an incident direction. `uc` picks the lobe, and `u` the direction within it.
    #[inline(always)]
    pub fn sample(&self, u: [R; 2], uc: R) -> BsdfSample<R> {
        let (one, specular) = (uc.constant(1.0), self.diffuse_probability.at_most(uc));
        let (mut wi, mut valid) = (warp::cosine_hemisphere(u), !specular);
        let mut delta_weight = Vec3::splat(one);
        if specular.any() {
            let probability = one - self.diffuse_probability;
            let wm = sample_visible_normal(self.alpha, self.wo, u);
            let wo_dot_wm = self.wo.dot(wm);
            let (refraction, phong_albedo) =
                (Refraction::new(self.eta, wo_dot_wm), self.reflect + self.transmit);
            let transmit_probability = R::select(
                self.glass,
                one - refraction.fresnel(),
                (self.transmit / phong_albedo).masked(self.transmit.positive() & refraction.transmits()),
            );
            let transmitted = (uc - self.diffuse_probability).less(transmit_probability * probability);
            let specular_wi =
                Vec3::select(transmitted, refraction.refract(self.wo, wm), reflect(self.wo, wm));
            wi = Vec3::select(specular, specular_wi, wi);
            valid =
                valid | (transmitted & specular_wi.z.negative()) | (!transmitted & specular_wi.z.positive());
            let glass_or_phong_weight = Vec3::select(
                self.glass & transmitted,
                self.color,
                Vec3::splat(R::select(self.glass, one, phong_albedo)),
            );
            delta_weight = Vec3::select(
                self.metal | self.plastic,
                self.reflectance(wo_dot_wm, refraction),
                glass_or_phong_weight,
            ) * probability.recip();
        }
        let (BsdfEval { value, pdf }, is_delta) = (self.eval(wi), specular & !self.is_glossy());
        let weight = Vec3::select(is_delta, delta_weight, value * pdf.recip());
        BsdfSample {
            direction: wi,
            weight: Vec3::select(valid & (is_delta | pdf.positive()), weight, Vec3::splat(one.zero())),
            pdf: pdf.masked(!is_delta),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::material::{MaterialModel, Phong};
    use crate::sampling::testing::{assert_pdf, uniform_triple};

    fn white(model: MaterialModel, cos_theta: f64, front: bool) -> Bsdf<f64> {
        Bsdf::new(
            &MaterialParams::from(model).widen(),
            Vec3::splat(1.0),
            Vec3::new((1.0 - cos_theta * cos_theta).sqrt(), 0.0, cos_theta),
            front,
        )
    }

    fn models(roughness: f32) -> [MaterialModel; 5] {
        let over_unity = Phong { reflect: 0.6, transmit: 0.7, ..Phong::MATTE };
        [
            MaterialModel::Phong(Phong::MATTE),
            MaterialModel::Phong(over_unity),
            MaterialModel::Plastic { roughness },
            MaterialModel::Metal { roughness },
            MaterialModel::Glass { ior: 1.5, roughness },
        ]
    }

    #[test]
    fn samples_match_the_pdf() {
        for model in models(0.55) {
            for (cos_theta, front) in [(0.9, true), (0.3, true), (0.8, false)] {
                let bsdf = white(model, cos_theta, front);
                let sample = |u, uc| {
                    Some(bsdf.sample(u, uc))
                        .filter(|sample| sample.pdf > 0.0 && sample.weight.x > 0.0)
                        .map(|sample| sample.direction)
                };
                assert_pdf(sample, |direction| bsdf.eval(direction).pdf);
            }
        }
    }

    #[test]
    fn no_material_gains_energy_and_smooth_white_ones_lose_none() {
        for (roughness, cos_theta) in [0.0, 0.1, 0.3, 0.6, 1.0]
            .into_iter()
            .flat_map(|roughness| [1.0, 0.7, 0.5, 0.3, 0.05].map(|cos_theta| (roughness, cos_theta)))
        {
            for (model, front) in
                models(roughness).into_iter().flat_map(|model| [(model, true), (model, false)])
            {
                let bsdf = white(model, cos_theta, front);
                let weight = |index| {
                    let [u, v, uc] = uniform_triple(index);
                    bsdf.sample([u, v], uc).weight.x
                };
                let albedo = (0..8000).map(weight).sum::<f64>() / 8000.0;
                assert!(
                    albedo < 1.002 && (roughness > 0.0 || albedo > 0.985),
                    "{model:?} at {cos_theta}: {albedo}"
                );
            }
        }
    }
}
