//! The BSDF of every material.
//!
//! Directions point away from the surface, whose normal is the Z axis and faces the viewer. Phong
//! materials have a diffuse lobe, a mirror and a clear refraction; the others have [`Layers`]. The lanes
//! may hold different materials, so each formula that any lane needs is evaluated for all and selected
//! by mask.

use std::f64::consts::FRAC_1_PI;

use super::MaterialParams;
use super::albedo::Lanes;
use super::layers::Layers;
use super::microfacet::{Refraction, reflect};
use super::scattering::{BsdfEval, BsdfSample, SpecularSample};
use crate::math::{Mask, Real, Vec3};
use crate::sampling::warp;

#[derive(Clone, Copy)]
pub struct Bsdf<R: Real> {
    wo: Vec3<R>,
    /// The cosine distribution is sampled with this probability.
    diffuse_probability: R,
    /// These are the albedos of a Phong material's lobes, and are zero for the others.
    diffuse: Vec3<R>,
    reflect: R,
    transmit: R,
    eta: R,
    /// There are no layers if all lanes hold Phong materials.
    layers: Option<Layers<R>>,
}

impl<R: Lanes> Bsdf<R> {
    /// Builds the BSDF for the outgoing direction `wo`. Colours above 1 count as 1.
    ///
    /// `eta` is the index of refraction on the viewer's side over that on the other, and `params.ior` is
    /// not read. Transmission is not scaled by `eta`², so every lobe's weight is a share of the energy.
    #[inline(always)]
    pub fn new(params: &MaterialParams<R>, color: Vec3<R>, wo: Vec3<R>, eta: R) -> Self {
        let (one, layered) = (wo.z.constant(1.0), params.is_layered());
        // Rounding can put a grazing viewer just under the surface.
        let (wo, color) = (Vec3 { z: wo.z.max(one.constant(1e-5)), ..wo }, color.min(Vec3::splat(one)));
        let (diffuse_albedo, specular_albedo) =
            (params.diffuse * color.max_component(), params.reflect + params.transmit);
        // Phong's terms may add up to more than the light that arrives.
        let normalization = (diffuse_albedo + specular_albedo).max(one).recip().masked(!layered);
        let mut diffuse_probability =
            R::select(specular_albedo.positive(), diffuse_albedo / (diffuse_albedo + specular_albedo), one);
        let mut layers = None;
        if layered.any() {
            let layers = layers.insert(Layers::new(params, color, wo.z, eta, layered));
            diffuse_probability = R::select(layered, layers.broad_probability(), diffuse_probability);
        }
        Self {
            wo,
            diffuse_probability,
            diffuse: color * (params.diffuse * normalization),
            reflect: params.reflect * normalization,
            transmit: params.transmit * normalization,
            eta,
            layers,
        }
    }

    /// Divides the layered materials into the terms that Whitted's model treats apart, if there are any.
    #[inline(always)]
    pub fn split(&self) -> Option<BsdfTerms<R>> {
        let layers = self.layers.as_ref()?;
        Some(BsdfTerms {
            diffuse: layers.broad_albedo(),
            glass: layers.glass_share(self.wo.z),
            reflection: Self {
                diffuse_probability: self.eta.zero(),
                layers: Some(layers.specular_reflection()),
                ..*self
            },
        })
    }

    /// Returns the lanes in which [`Self::eval`] can be more than zero.
    #[inline(always)]
    pub fn non_delta_lanes(&self) -> u8 {
        let diffuse = self.diffuse.max_component().positive().bits();
        match &self.layers {
            Some(layers) => diffuse | layers.has_non_delta_lobe().bits(),
            None => diffuse,
        }
    }

    /// Evaluates the lobes that are not delta distributions.
    #[inline(always)]
    pub fn eval(&self, wi: Vec3<R>) -> BsdfEval<R> {
        let cosine_pdf = wi.z.masked(wi.z.positive()).times(FRAC_1_PI);
        let phong = BsdfEval { value: self.diffuse * cosine_pdf, pdf: self.diffuse_probability * cosine_pdf };
        let Some(layers) = &self.layers else { return phong };
        let layered = layers.eval(self.wo, wi);
        BsdfEval {
            value: Vec3::select(layers.lanes, layered.value, phong.value),
            pdf: R::select(layers.lanes, layered.pdf, phong.pdf),
        }
    }

    /// Samples an incident direction. `uc` picks the lobe, and `u` the direction within it.
    #[inline(always)]
    pub fn sample(&self, u: [R; 2], uc: R) -> BsdfSample<R> {
        let (black, specular) = (Vec3::splat(uc.zero()), self.diffuse_probability.at_most(uc));
        let (mut wi, mut valid) = (warp::cosine_hemisphere(u), !specular);
        let (mut is_delta, mut delta_weight) = (specular, black);
        if specular.any() {
            let sample = match &self.layers {
                None => self.sample_phong_specular(uc),
                Some(layers) => {
                    let layered = layers.sample_specular(self.wo, u, uc);
                    if (specular & !layers.lanes).any() {
                        SpecularSample::select(layers.lanes, layered, self.sample_phong_specular(uc))
                    } else {
                        layered
                    }
                }
            };
            wi = Vec3::select(specular, sample.direction, wi);
            valid = valid | (sample.transmitted & wi.z.negative()) | (!sample.transmitted & wi.z.positive());
            (is_delta, delta_weight) = (specular & sample.is_delta, sample.delta_weight);
        }
        let BsdfEval { value, pdf } = self.eval(wi);
        let weight = Vec3::select(is_delta, delta_weight, value * pdf.recip());
        BsdfSample {
            direction: wi,
            weight: Vec3::select(valid & (is_delta | pdf.positive()), weight, black),
            pdf: pdf.masked(!is_delta),
        }
    }

    #[inline(always)]
    fn sample_phong_specular(&self, uc: R) -> SpecularSample<R> {
        let (one, normal) = (uc.constant(1.0), Vec3::Z.broadcast(uc));
        let (probability, albedo) = (one - self.diffuse_probability, self.reflect + self.transmit);
        let refraction = Refraction::new(self.eta, self.wo.z);
        let transmit_share =
            (self.transmit / albedo).masked(self.transmit.positive() & refraction.transmits());
        let transmitted = (uc - self.diffuse_probability).less(transmit_share * probability);
        SpecularSample {
            direction: Vec3::select(
                transmitted,
                refraction.refract(self.wo, normal),
                reflect(self.wo, normal),
            ),
            transmitted,
            is_delta: one.positive(),
            delta_weight: Vec3::splat(albedo * probability.recip()),
        }
    }
}

/// A layered material's BSDF in three parts. The lanes of Phong materials hold anything.
pub struct BsdfTerms<R: Real> {
    /// This is the albedo of the broad lobe, which is nearly Lambertian.
    pub diffuse: Vec3<R>,
    /// This share of the light meets glass, which transmits what it does not reflect.
    pub glass: R,
    /// This has all the specular reflection, the glass's too.
    pub reflection: Bsdf<R>,
}
