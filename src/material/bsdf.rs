//! How materials scatter light, for the path tracer.
//!
//! Directions point away from the surface, whose normal is the Z axis and faces the viewer. There
//! is a diffuse lobe and a specular one, which is a mirror or GGX facets and may also refract.

use std::f64::consts::FRAC_1_PI;

use super::Response;
use super::microfacet::{Refraction, grazing, mirror, unmasked, visible_density, visible_normal};
use crate::math::{Mask, Real, Vec3};
use crate::sampling::warp;

/// What plastic's clear coat reflects head on, and over all directions.
const COAT: f64 = 0.04;
const COAT_MEAN: f64 = COAT + (1.0 - COAT) / 21.0;

#[derive(Clone, Copy)]
pub struct Bsdf<R: Real> {
    view: Vec3<R>,
    color: Vec3<R>,
    /// The diffuse lobe's albedo, but for the coat's loss on the way in.
    diffuse: Vec3<R>,
    /// The chance of sampling that lobe.
    diffuse_chance: R,
    /// Phong's own mirror and refraction.
    reflect: R,
    transmit: R,
    width: R,
    /// The index on the viewer's side over that on the other.
    ratio: R,
    plastic: R::Mask,
    metal: R::Mask,
    glass: R::Mask,
}

/// For one direction of the light.
#[derive(Clone, Copy)]
pub struct Scattering<R> {
    /// The BSDF times the cosine.
    pub value: Vec3<R>,
    /// With which [`Bsdf::sample`] picks the direction.
    pub density: R,
}

pub struct Bounce<R> {
    pub direction: Vec3<R>,
    /// The BSDF times the cosine, over the density. Zero where the path ends.
    pub weight: Vec3<R>,
    /// Zero for a sharp reflection or refraction.
    pub density: R,
}

#[inline(always)]
fn coat<R: Real>(cosine: R) -> R {
    cosine.constant(COAT) + grazing(cosine).times(1.0 - COAT)
}

impl<R: Real> Bsdf<R> {
    /// `front` is where the viewer is outside. Colours above 1 count as 1.
    #[inline(always)]
    pub fn new(response: &Response<R>, color: Vec3<R>, view: Vec3<R>, front: R::Mask) -> Self {
        let (plastic, metal, glass) =
            (response.plastic.positive(), response.metal.positive(), response.glass.positive());
        let (one, classic) = (view.z.constant(1.0), !(plastic | metal | glass));
        // An interpolated normal can lean away from the viewer.
        let (view, color) =
            (Vec3 { z: view.z.greatest(one.constant(1e-5)), ..view }, color.least(Vec3::all(one)));
        let (matte, sharp) = (response.diffuse * color.largest(), response.reflect + response.transmit);
        // Phong's terms may add up to more than the light that arrives.
        let fit = (matte + sharp).greatest(one).recip().only(classic);
        // Rough facets reflect a little more than a flat coat at some angles. The 1% leaves room.
        let under_coat = (one - coat(view.z)).times(0.99 / (1.0 - COAT_MEAN));
        let coated_chance = (one - coat(view.z)).least(one.constant(0.8));
        Self {
            view,
            color,
            diffuse: color * R::select(plastic, under_coat, response.diffuse * fit),
            diffuse_chance: R::select(
                plastic,
                coated_chance,
                R::select(sharp.positive(), matte / (matte + sharp), one).only(classic),
            ),
            reflect: response.reflect * fit,
            transmit: response.transmit * fit,
            width: response.width,
            ratio: R::select(front, response.ior.recip(), response.ior),
            plastic,
            metal,
            glass,
        }
    }

    /// Where the specular lobe is no mirror.
    #[inline(always)]
    pub fn rough(&self) -> R::Mask {
        self.width.positive()
    }

    /// Where [`Self::scattering`] can be more than zero.
    #[inline(always)]
    pub fn scatters(&self) -> R::Mask {
        self.diffuse.largest().positive() | self.rough()
    }

    /// What a facet reflects of light that meets it at `cosine`, for all but Phong.
    #[inline(always)]
    fn reflectance(&self, cosine: R, refraction: Refraction<R>) -> Vec3<R> {
        let metal = self.color + (Vec3::all(cosine.constant(1.0)) - self.color) * grazing(cosine);
        Vec3::select(self.metal, metal, Vec3::all(R::select(self.glass, refraction.fresnel(), coat(cosine))))
    }

    /// Of the lobes that are not sharp.
    #[inline(always)]
    pub fn scattering(&self, light: Vec3<R>) -> Scattering<R> {
        let (one, above) = (light.z.constant(1.0), light.z.positive());
        let cosine = light.z.only(above).times(FRAC_1_PI);
        let entering =
            if self.plastic.any() { R::select(self.plastic, one - coat(light.z), one) } else { one };
        let diffuse =
            Scattering { value: self.diffuse * (cosine * entering), density: self.diffuse_chance * cosine };
        if !self.rough().any() {
            return diffuse;
        }
        let ratio = R::select(above, one, self.ratio);
        let sum = self.view * ratio + light;
        let half = sum * sum.length().recip().copysign(sum.z);
        let (seen, lit) = (self.view.dot(half), light.dot(half));
        let refraction = Refraction::new(self.ratio, seen);
        let (fresnel, spread) = (refraction.fresnel(), ratio * seen + lit);
        // From the density of facet normals to that of directions.
        let jacobian = R::select(above, seen.times(4.0).recip(), -lit / (spread * spread));
        let facets = visible_density(self.width, self.view, half) * jacobian;
        let possible = self.rough() & facets.positive() & (above | self.glass);
        let tint = Vec3::select(above, self.reflectance(seen, refraction), self.color * (one - fresnel));
        let chance = (one - self.diffuse_chance)
            * R::select(self.glass, R::select(above, fresnel, one - fresnel), one);
        let value = diffuse.value + tint * (facets * unmasked(self.width, light));
        Scattering {
            value: Vec3::select(possible, value, diffuse.value),
            density: diffuse.density + (facets * chance).only(possible),
        }
    }

    /// `choice` picks the lobe, and `pair` the direction within it.
    #[inline(always)]
    pub fn sample(&self, pair: [R; 2], choice: R) -> Bounce<R> {
        let (one, specular) = (choice.constant(1.0), self.diffuse_chance.at_most(choice));
        let (mut direction, mut valid) = (warp::cosine(pair), !specular);
        let mut sharp_weight = Vec3::all(one);
        if specular.any() {
            let chance = one - self.diffuse_chance;
            let half = visible_normal(self.width, self.view, pair);
            let seen = self.view.dot(half);
            let (refraction, classic) = (Refraction::new(self.ratio, seen), self.reflect + self.transmit);
            let passing = R::select(
                self.glass,
                one - refraction.fresnel(),
                (self.transmit / classic).only(self.transmit.positive() & refraction.passes()),
            );
            let through = (choice - self.diffuse_chance).less(passing * chance);
            let bent = Vec3::select(through, refraction.direction(self.view, half), mirror(self.view, half));
            direction = Vec3::select(specular, bent, direction);
            valid = valid | (through & bent.z.negative()) | (!through & bent.z.positive());
            let clear = Vec3::select(
                self.glass & through,
                self.color,
                Vec3::all(R::select(self.glass, one, classic)),
            );
            sharp_weight = Vec3::select(self.metal | self.plastic, self.reflectance(seen, refraction), clear)
                * chance.recip();
        }
        let (Scattering { value, density }, sharp) = (self.scattering(direction), specular & !self.rough());
        let weight = Vec3::select(sharp, sharp_weight, value * density.recip());
        Bounce {
            direction,
            weight: Vec3::select(valid & (sharp | density.positive()), weight, Vec3::all(one.zero())),
            density: density.only(!sharp),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::material::{Finish, Phong};
    use crate::sampling::testing::{assert_density, even_triple};

    fn white(finish: Finish, cosine: f64, front: bool) -> Bsdf<f64> {
        Bsdf::new(
            &Response::from(finish).widen(),
            Vec3::all(1.0),
            Vec3::new((1.0 - cosine * cosine).sqrt(), 0.0, cosine),
            front,
        )
    }

    fn finishes(roughness: f32) -> [Finish; 5] {
        let greedy = Phong { reflect: 0.6, transmit: 0.7, ..Phong::MATTE };
        [
            Finish::Phong(Phong::MATTE),
            Finish::Phong(greedy),
            Finish::Plastic { roughness },
            Finish::Metal { roughness },
            Finish::Glass { ior: 1.5, roughness },
        ]
    }

    #[test]
    fn samples_have_the_stated_density() {
        for finish in finishes(0.55) {
            for (cosine, front) in [(0.9, true), (0.3, true), (0.8, false)] {
                let bsdf = white(finish, cosine, front);
                let sample = |pair, choice| {
                    Some(bsdf.sample(pair, choice))
                        .filter(|bounce| bounce.density > 0.0 && bounce.weight.x > 0.0)
                        .map(|bounce| bounce.direction)
                };
                assert_density(sample, |direction| bsdf.scattering(direction).density);
            }
        }
    }

    #[test]
    fn no_material_gains_energy_and_smooth_white_ones_lose_none() {
        for (roughness, cosine) in [0.0, 0.1, 0.3, 0.6, 1.0]
            .into_iter()
            .flat_map(|roughness| [1.0, 0.7, 0.5, 0.3, 0.05].map(|cosine| (roughness, cosine)))
        {
            for (finish, front) in
                finishes(roughness).into_iter().flat_map(|finish| [(finish, true), (finish, false)])
            {
                let bsdf = white(finish, cosine, front);
                let weight = |index| {
                    let [u, v, choice] = even_triple(index);
                    bsdf.sample([u, v], choice).weight.x
                };
                let albedo = (0..8000).map(weight).sum::<f64>() / 8000.0;
                assert!(
                    albedo < 1.002 && (roughness > 0.0 || albedo > 0.985),
                    "{finish:?} at {cosine}: {albedo}"
                );
            }
        }
    }
}
