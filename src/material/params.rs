//! Every material as one set of numbers, so that different ones share SIMD lanes.

use super::{MaterialModel, Phong, microfacet};
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Real, Vec3, pow};

/// A highlight is never narrower than a microfacet lobe of this alpha, so that it shows.
const MIN_HIGHLIGHT_ALPHA: f32 = 0.02;
/// A smooth plastic or clear coat has a highlight of this strength.
const PLASTIC_HIGHLIGHT: f32 = 0.6;

/// A material's parameters. The first six are the terms of the Phong model.
#[derive(Clone, Copy, Default)]
pub struct MaterialParams<T = f32> {
    pub diffuse: T,
    pub specular: T,
    pub shininess: T,
    pub reflect: T,
    pub transmit: T,
    pub ior: T,
    pub emission: T,
    /// This is the GGX alpha, which is 0 for a smooth surface.
    pub alpha: T,
    /// These shares of the surface add up to 1, except for Phong, which is none of them.
    pub plastic: T,
    pub metal: T,
    pub glass: T,
    /// Only `Pbr` has a clear coat.
    pub clearcoat: T,
    pub clearcoat_alpha: T,
    /// Plastic's surface reflects less by this share. Only `Pbr` has it, and the next.
    pub specular_loss: T,
    /// Plastic's reflectance at normal incidence is greater by this share, in each channel.
    pub f0_gain: Vec3<T>,
}

impl From<MaterialModel> for MaterialParams {
    fn from(model: MaterialModel) -> Self {
        // The Phong highlight is as wide as the microfacet lobe.
        let with_roughness = |roughness: f32| {
            let highlight_alpha = (roughness * roughness).max(MIN_HIGHLIGHT_ALPHA);
            Self {
                shininess: (0.5 / (highlight_alpha * highlight_alpha)).max(1.0),
                alpha: microfacet::alpha(roughness),
                ior: 1.0,
                ..Self::default()
            }
        };
        match model {
            MaterialModel::Phong(Phong { diffuse, specular, shininess, reflect, transmit, ior }) => {
                Self { diffuse, specular, shininess, reflect, transmit, ior, ..Self::default() }
            }
            MaterialModel::Plastic { roughness } => Self {
                diffuse: 1.0,
                specular: PLASTIC_HIGHLIGHT * (1.0 - roughness),
                ior: 1.5,
                plastic: 1.0,
                ..with_roughness(roughness)
            },
            MaterialModel::Metal { roughness } => {
                // Without bounced light, a metal with nothing bright to mirror would be black.
                let diffuse = (1.4 * roughness).min(0.4 + 0.5 * roughness);
                Self {
                    diffuse,
                    specular: 1.0 - 0.7 * roughness,
                    reflect: 1.0 - diffuse,
                    metal: 1.0,
                    ..with_roughness(roughness)
                }
            }
            MaterialModel::Glass { ior, roughness } => {
                let specular = (2.0 * (ior - 1.0).abs()).min(0.8) * (1.0 - roughness);
                Self {
                    specular,
                    transmit: 1.0,
                    ior,
                    glass: 1.0,
                    ..with_roughness(if ior == 1.0 { 0.0 } else { roughness })
                }
            }
            MaterialModel::Emissive { intensity } => Self { emission: intensity, ..with_roughness(0.0) },
            MaterialModel::ShadowCatcher => with_roughness(0.0),
            MaterialModel::Pbr(pbr) => {
                let (roughness, ior) = (pbr.roughness, pbr.ior);
                let (metal, glass) = (pbr.metallic, pbr.glass());
                let plastic = (1.0 - metal) * (1.0 - pbr.transmission);
                let parts = [
                    (metal, Self::from(MaterialModel::Metal { roughness })),
                    (plastic, Self::from(MaterialModel::Plastic { roughness })),
                    (glass, Self::from(MaterialModel::Glass { ior, roughness })),
                ];
                let mix = |term: fn(&Self) -> f32| parts.iter().map(|(share, part)| share * term(part)).sum();
                Self {
                    diffuse: mix(|part| part.diffuse),
                    specular: mix(|part| part.specular)
                        - plastic * parts[1].1.specular * (1.0 - pbr.specular),
                    transmit: glass,
                    ior,
                    emission: f32::from(pbr.emission.max_channel() > 0.0),
                    plastic,
                    metal,
                    glass,
                    clearcoat: pbr.clearcoat,
                    specular_loss: 1.0 - pbr.specular,
                    f0_gain: pbr.specular_color - Vec3::splat(1.0),
                    clearcoat_alpha: microfacet::alpha(pbr.clearcoat_roughness),
                    ..with_roughness(roughness)
                }
            }
        }
    }
}

/// Builds a [`MaterialParams`] in which each field is `$value`, where `$get` reads that field from
/// another.
macro_rules! fields {
    (|$get:ident| $value:expr) => {
        fields!(@each $get, $value, diffuse specular shininess reflect transmit ior emission alpha plastic metal glass clearcoat clearcoat_alpha specular_loss)
    };
    (@each $get:ident, $value:expr, $($field:ident)*) => {
        MaterialParams { $($field: {
            let $get = |params: &MaterialParams| params.$field;
            $value
        },)* f0_gain: Vec3::new(
            fields!(@gain $get, $value, x), fields!(@gain $get, $value, y), fields!(@gain $get, $value, z)
        ) }
    };
    (@gain $get:ident, $value:expr, $channel:ident) => {
        {
            let $get = |params: &MaterialParams| params.f0_gain.$channel;
            $value
        }
    };
}

#[cfg(test)]
impl MaterialParams {
    pub fn widen(&self) -> MaterialParams<f64> {
        fields!(|get| get(self).into())
    }
}

impl MaterialModel {
    /// Tells whether Whitted's model draws random numbers for the reflected or refracted ray.
    pub fn has_glossy_bounce(self) -> bool {
        let params = MaterialParams::from(self);
        match self {
            Self::Pbr(_) => params.alpha > 0.0 || params.clearcoat > 0.0,
            _ => params.alpha > 0.0 && params.reflect + params.transmit > 0.0,
        }
    }
}

impl<R: Real> MaterialParams<R> {
    /// Holds in the lanes of all materials but Phong and pure emitters.
    #[inline(always)]
    pub fn is_layered(&self) -> R::Mask {
        (self.plastic + self.metal + self.glass).positive()
    }

    /// Holds in the lanes whose BSDF has any specular lobe.
    #[inline(always)]
    pub fn is_specular(&self) -> R::Mask {
        self.is_layered() | (self.reflect + self.transmit).positive()
    }

    /// Returns the colour and exponent of the Phong highlight that stands for a light's image in the
    /// lobes that are delta distributions.
    #[inline(always)]
    pub fn delta_highlight(&self, color: Vec3<R>) -> (Vec3<R>, R) {
        let (one, rough) = (self.alpha.constant(1.0), self.alpha.positive());
        let base = (color * self.metal + Vec3::splat(one - self.metal)) * self.specular.masked(!rough);
        let coat = self.clearcoat.masked(!self.clearcoat_alpha.positive()).times(PLASTIC_HIGHLIGHT.into());
        let sharpest = one.constant((0.5 / (MIN_HIGHLIGHT_ALPHA * MIN_HIGHLIGHT_ALPHA)).into());
        (base + Vec3::splat(coat), R::select(rough, sharpest, self.shininess))
    }
}

impl<S: Simd> MaterialParams<F32x8<S>> {
    /// Looks up materials that have none of the terms that only `Pbr` has.
    #[inline(always)]
    pub fn gather(simd: S, table: &[MaterialParams], materials: &[u32; 8]) -> Self {
        let (at, zero) = (|lane: usize| &table[materials[lane] as usize], F32x8::splat(simd, 0.0));
        let params = if *materials == [materials[0]; 8] {
            let all = at(0);
            fields!(|get| F32x8::splat(simd, get(all)))
        } else {
            Self::from_lanes(simd, [at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)])
        };
        Self {
            clearcoat: zero,
            clearcoat_alpha: zero,
            specular_loss: zero,
            f0_gain: Vec3::splat(zero),
            ..params
        }
    }

    #[inline(always)]
    pub fn from_lanes(simd: S, [a, b, c, d, e, f, g, h]: [&MaterialParams; 8]) -> Self {
        fields!(|get| F32x8::load(simd, &[get(a), get(b), get(c), get(d), get(e), get(f), get(g), get(h)]))
    }
}

/// Evaluates Phong's highlight, where θ is the angle between the reflected ray and the light.
#[inline(always)]
pub fn phong_highlight<S: Simd>(cos_theta: F32x8<S>, shininess: F32x8<S>) -> F32x8<S> {
    pow(cos_theta, shininess).masked(cos_theta.positive())
}
