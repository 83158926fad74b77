//! Every material as one set of numbers, so that different ones share SIMD lanes.

use super::{MaterialModel, Phong, microfacet};
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Real, pow};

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
    /// Each of these is 1 for that kind of material, and otherwise 0. Phong is none of them.
    pub plastic: T,
    pub metal: T,
    pub glass: T,
}

impl From<MaterialModel> for MaterialParams {
    fn from(model: MaterialModel) -> Self {
        // The Phong highlight is as wide as the microfacet lobe, but never too small to show.
        let with_roughness = |roughness: f32| {
            let highlight_alpha = (roughness * roughness).max(0.02);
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
                specular: 0.6 * (1.0 - roughness),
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
        }
    }
}

/// Builds a [`MaterialParams`] in which each field is `$value`, where `$get` reads that field from
/// another.
macro_rules! fields {
    (|$get:ident| $value:expr) => {
        fields!(@each $get, $value, diffuse specular shininess reflect transmit ior emission alpha plastic metal glass)
    };
    (@each $get:ident, $value:expr, $($field:ident)*) => {
        MaterialParams { $($field: {
            let $get = |params: &MaterialParams| params.$field;
            $value
        },)* }
    };
}

impl MaterialParams {
    #[cfg(test)]
    pub fn widen(&self) -> MaterialParams<f64> {
        fields!(|get| get(self).into())
    }

    /// Tells whether the material's reflection or refraction is glossy.
    pub fn has_glossy_bounce(&self) -> bool {
        self.alpha > 0.0 && self.reflect + self.transmit > 0.0
    }
}

impl<S: Simd> MaterialParams<F32x8<S>> {
    #[inline(always)]
    pub fn gather(simd: S, table: &[MaterialParams], materials: &[u32; 8]) -> Self {
        let at = |lane: usize| &table[materials[lane] as usize];
        if *materials == [materials[0]; 8] {
            let all = at(0);
            return fields!(|get| F32x8::splat(simd, get(all)));
        }
        let [a, b, c, d, e, f, g, h] = [at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)];
        fields!(|get| F32x8::load(simd, &[get(a), get(b), get(c), get(d), get(e), get(f), get(g), get(h)]))
    }
}

/// Evaluates Phong's highlight, where θ is the angle between the reflected ray and the light.
#[inline(always)]
pub fn phong_highlight<S: Simd>(cos_theta: F32x8<S>, shininess: F32x8<S>) -> F32x8<S> {
    pow(cos_theta, shininess).masked(cos_theta.positive())
}
