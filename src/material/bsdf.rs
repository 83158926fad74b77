//! How materials scatter light, for the path tracer.
//!
//! Directions point away from the surface, whose normal is the Z axis and faces the viewer. There
//! is a diffuse lobe and a specular one, which is a mirror or GGX facets and may also refract.

use std::f64::consts::FRAC_1_PI;

use super::MaterialParams;
use super::microfacet::{
    Refraction, reflect, sample_visible_normal, schlick_weight, smith_g1, visible_normal_pdf,
};
use crate::math::{Mask, Real, Vec3};
use crate::sampling::warp;

/// What plastic's clear coat reflects head on, and over all directions.
const COAT: f64 = 0.04;
const COAT_MEAN: f64 = COAT + (1.0 - COAT) / 21.0;

#[derive(Clone, Copy)]
pub struct Bsdf<R: Real> {
    wo: Vec3<R>,
    color: Vec3<R>,
    /// The diffuse lobe's albedo, but for the coat's loss on the way in.
    diffuse: Vec3<R>,
    /// The chance of sampling that lobe.
    diffuse_probability: R,
    /// Phong's own mirror and refraction.
    reflect: R,
    transmit: R,
    alpha: R,
    /// The index on the viewer's side over that on the other.
    eta: R,
    plastic: R::Mask,
    metal: R::Mask,
    glass: R::Mask,
}

/// For one direction of the light.
#[derive(Clone, Copy)]
pub struct BsdfEval<R> {
    /// The BSDF times the cosine.
    pub value: Vec3<R>,
    /// With which [`Bsdf::sample`] picks the direction.
    pub pdf: R,
}

pub struct BsdfSample<R> {
    pub direction: Vec3<R>,
    /// The BSDF times the cosine, over the density. Zero where the path ends.
    pub weight: Vec3<R>,
    /// Zero for a sharp reflection or refraction.
    pub pdf: R,
}

#[inline(always)]
fn coat<R: Real>(cosine: R) -> R {
    cosine.constant(COAT) + schlick_weight(cosine).times(1.0 - COAT)
}

impl<R: Real> Bsdf<R> {
    /// `front` is where the viewer is outside. Colours above 1 count as 1.
    #[inline(always)]
    pub fn new(params: &MaterialParams<R>, color: Vec3<R>, wo: Vec3<R>, front: R::Mask) -> Self {
        let (plastic, metal, glass) =
            (params.plastic.positive(), params.metal.positive(), params.glass.positive());
        let (one, classic) = (wo.z.constant(1.0), !(plastic | metal | glass));
        // An interpolated normal can lean away from the viewer.
        let (wo, color) = (Vec3 { z: wo.z.max(one.constant(1e-5)), ..wo }, color.min(Vec3::splat(one)));
        let (matte, sharp) = (params.diffuse * color.max_component(), params.reflect + params.transmit);
        // Phong's terms may add up to more than the light that arrives.
        let fit = (matte + sharp).max(one).recip().masked(classic);
        // Rough facets reflect a little more than a flat coat at some angles. The 1% leaves room.
        let under_coat = (one - coat(wo.z)).times(0.99 / (1.0 - COAT_MEAN));
        let coated_chance = (one - coat(wo.z)).min(one.constant(0.8));
        Self {
            wo,
            color,
            diffuse: color * R::select(plastic, under_coat, params.diffuse * fit),
            diffuse_probability: R::select(
                plastic,
                coated_chance,
                R::select(sharp.positive(), matte / (matte + sharp), one).masked(classic),
            ),
            reflect: params.reflect * fit,
            transmit: params.transmit * fit,
            alpha: params.alpha,
            eta: R::select(front, params.ior.recip(), params.ior),
            plastic,
            metal,
            glass,
        }
    }

    /// Where the specular lobe is no mirror.
    #[inline(always)]
    pub fn rough(&self) -> R::Mask {
        self.alpha.positive()
    }

    /// Where [`Self::eval`] can be more than zero.
    #[inline(always)]
    pub fn scatters(&self) -> R::Mask {
        self.diffuse.max_component().positive() | self.rough()
    }

    /// What a facet reflects of light that meets it at `cosine`, for all but Phong.
    #[inline(always)]
    fn reflectance(&self, cosine: R, refraction: Refraction<R>) -> Vec3<R> {
        let metal = self.color + (Vec3::splat(cosine.constant(1.0)) - self.color) * schlick_weight(cosine);
        Vec3::select(
            self.metal,
            metal,
            Vec3::splat(R::select(self.glass, refraction.fresnel(), coat(cosine))),
        )
    }

    /// Of the lobes that are not sharp.
    #[inline(always)]
    pub fn eval(&self, wi: Vec3<R>) -> BsdfEval<R> {
        let (one, above) = (wi.z.constant(1.0), wi.z.positive());
        let cosine = wi.z.masked(above).times(FRAC_1_PI);
        let entering = if self.plastic.any() { R::select(self.plastic, one - coat(wi.z), one) } else { one };
        let diffuse =
            BsdfEval { value: self.diffuse * (cosine * entering), pdf: self.diffuse_probability * cosine };
        if !self.rough().any() {
            return diffuse;
        }
        let eta = R::select(above, one, self.eta);
        let sum = self.wo * eta + wi;
        let wm = sum * sum.length().recip().copysign(sum.z);
        let (seen, lit) = (self.wo.dot(wm), wi.dot(wm));
        let refraction = Refraction::new(self.eta, seen);
        let (fresnel, spread) = (refraction.fresnel(), eta * seen + lit);
        // From the density of facet normals to that of directions.
        let jacobian = R::select(above, seen.times(4.0).recip(), -lit / (spread * spread));
        let facets = visible_normal_pdf(self.alpha, self.wo, wm) * jacobian;
        let possible = self.rough() & facets.positive() & (above | self.glass);
        let tint = Vec3::select(above, self.reflectance(seen, refraction), self.color * (one - fresnel));
        let probability = (one - self.diffuse_probability)
            * R::select(self.glass, R::select(above, fresnel, one - fresnel), one);
        let value = diffuse.value + tint * (facets * smith_g1(self.alpha, wi));
        BsdfEval {
            value: Vec3::select(possible, value, diffuse.value),
            pdf: diffuse.pdf + (facets * probability).masked(possible),
        }
    }

    /// `choice` picks the lobe, and `pair` the direction within it.
    #[inline(always)]
    pub fn sample(&self, pair: [R; 2], choice: R) -> BsdfSample<R> {
        let (one, specular) = (choice.constant(1.0), self.diffuse_probability.at_most(choice));
        let (mut direction, mut valid) = (warp::cosine_hemisphere(pair), !specular);
        let mut sharp_weight = Vec3::splat(one);
        if specular.any() {
            let probability = one - self.diffuse_probability;
            let wm = sample_visible_normal(self.alpha, self.wo, pair);
            let seen = self.wo.dot(wm);
            let (refraction, classic) = (Refraction::new(self.eta, seen), self.reflect + self.transmit);
            let passing = R::select(
                self.glass,
                one - refraction.fresnel(),
                (self.transmit / classic).masked(self.transmit.positive() & refraction.passes()),
            );
            let through = (choice - self.diffuse_probability).less(passing * probability);
            let bent = Vec3::select(through, refraction.try_normalize(self.wo, wm), reflect(self.wo, wm));
            direction = Vec3::select(specular, bent, direction);
            valid = valid | (through & bent.z.negative()) | (!through & bent.z.positive());
            let clear = Vec3::select(
                self.glass & through,
                self.color,
                Vec3::splat(R::select(self.glass, one, classic)),
            );
            sharp_weight = Vec3::select(self.metal | self.plastic, self.reflectance(seen, refraction), clear)
                * probability.recip();
        }
        let (BsdfEval { value, pdf }, sharp) = (self.eval(direction), specular & !self.rough());
        let weight = Vec3::select(sharp, sharp_weight, value * pdf.recip());
        BsdfSample {
            direction,
            weight: Vec3::select(valid & (sharp | pdf.positive()), weight, Vec3::splat(one.zero())),
            pdf: pdf.masked(!sharp),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::material::{MaterialModel, Phong};
    use crate::sampling::testing::{assert_pdf, uniform_triple};

    fn white(model: MaterialModel, cosine: f64, front: bool) -> Bsdf<f64> {
        Bsdf::new(
            &MaterialParams::from(model).widen(),
            Vec3::splat(1.0),
            Vec3::new((1.0 - cosine * cosine).sqrt(), 0.0, cosine),
            front,
        )
    }

    fn finishes(roughness: f32) -> [MaterialModel; 5] {
        let greedy = Phong { reflect: 0.6, transmit: 0.7, ..Phong::MATTE };
        [
            MaterialModel::Phong(Phong::MATTE),
            MaterialModel::Phong(greedy),
            MaterialModel::Plastic { roughness },
            MaterialModel::Metal { roughness },
            MaterialModel::Glass { ior: 1.5, roughness },
        ]
    }

    #[test]
    fn samples_have_the_stated_density() {
        for model in finishes(0.55) {
            for (cosine, front) in [(0.9, true), (0.3, true), (0.8, false)] {
                let bsdf = white(model, cosine, front);
                let sample = |pair, choice| {
                    Some(bsdf.sample(pair, choice))
                        .filter(|bounce| bounce.pdf > 0.0 && bounce.weight.x > 0.0)
                        .map(|bounce| bounce.direction)
                };
                assert_pdf(sample, |direction| bsdf.eval(direction).pdf);
            }
        }
    }

    #[test]
    fn no_material_gains_energy_and_smooth_white_ones_lose_none() {
        for (roughness, cosine) in [0.0, 0.1, 0.3, 0.6, 1.0]
            .into_iter()
            .flat_map(|roughness| [1.0, 0.7, 0.5, 0.3, 0.05].map(|cosine| (roughness, cosine)))
        {
            for (model, front) in
                finishes(roughness).into_iter().flat_map(|model| [(model, true), (model, false)])
            {
                let bsdf = white(model, cosine, front);
                let weight = |index| {
                    let [u, v, choice] = uniform_triple(index);
                    bsdf.sample([u, v], choice).weight.x
                };
                let albedo = (0..8000).map(weight).sum::<f64>() / 8000.0;
                assert!(
                    albedo < 1.002 && (roughness > 0.0 || albedo > 0.985),
                    "{model:?} at {cosine}: {albedo}"
                );
            }
        }
    }
}
