//! The kinds of material, and the lobes to which each is lowered.

use super::inputs::{
    CoatInputs, Conventions, Coverage, Cutoff, DiffuseInputs, EmissionInputs, Falloff, Fresnel,
    HighlightInputs, LobeInputs, MicrofacetInputs, MirrorInputs, TransmissionInputs,
};
use super::microfacet::alpha;
use crate::color::Color;

/// A highlight is never narrower than a microfacet lobe of this alpha, so that it covers a pixel or two.
const MIN_HIGHLIGHT_ALPHA: f32 = 0.02;
/// A smooth plastic or clear coat has a highlight of this strength. Like the other numbers by which
/// Whitted's model imitates a BSDF, it is a matter of looks, and released pictures depend on it.
const PLASTIC_HIGHLIGHT: f32 = 0.6;
/// Plastic has the index that glTF takes for a dielectric.
const PLASTIC_IOR: f32 = 1.5;

/// What lobes are wanted for. Whitted's model imitates microfacets by empirical lobes where it can, since
/// those need no random numbers and show a shape under a single light.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shading {
    Whitted,
    /// An environment gives light, and so there is something for plastic and metal to mirror.
    WhittedInEnvironment,
    Path,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MaterialModel {
    Phong(Phong),
    Plastic { roughness: f32 },
    Metal { roughness: f32 },
    Glass { ior: f32, roughness: f32, is_thin: bool },
    Emissive { intensity: f32 },
    Pbr(Pbr),
    Classic(Classic),
    ShadowCatcher,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phong {
    pub diffuse: f32,
    pub specular: f32,
    pub shininess: f32,
    pub reflect: f32,
    pub transmit: f32,
    pub ior: f32,
}

/// glTF's metallic-roughness model, apart from its base colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pbr {
    pub metallic: f32,
    pub roughness: f32,
    /// This share of what is not metal is glass, and the rest is plastic.
    pub transmission: f32,
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
    pub ior: f32,
    /// This scales all that the plastic's surface reflects, and the colour scales what it reflects head on.
    pub specular: f32,
    pub specular_color: Color,
    pub emission: Color,
    pub is_thin: bool,
}

/// The material of the early ray tracers, in which every term is set by hand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Classic {
    pub ambient: Color,
    pub emission: Color,
    pub diffuse: f32,
    pub brilliance: f32,
    pub phong: f32,
    pub phong_exponent: f32,
    pub blinn: f32,
    pub blinn_exponent: f32,
    pub metallic: f32,
    pub reflect: Color,
    pub grazing_reflect: Color,
    pub reflect_falloff: Falloff,
    pub reflect_metallic: f32,
    pub conserves: bool,
    pub filter: f32,
    pub transmit: f32,
    /// If this is true, a filter uncovers only as much as its brightest channel passes.
    pub filter_covers: bool,
    pub ior: f32,
}

impl MaterialModel {
    pub const PLASTIC_ROUGHNESS: f32 = 0.3;
    pub const METAL_ROUGHNESS: f32 = 0.25;

    pub fn default_color(&self) -> Color {
        match self {
            Self::Glass { .. } | Self::Emissive { .. } | Self::ShadowCatcher => Color::WHITE,
            Self::Phong(_) | Self::Plastic { .. } | Self::Metal { .. } | Self::Pbr(_) | Self::Classic(_) => {
                Color::DEFAULT_ALBEDO
            }
        }
    }

    /// Tells whether [`Self::inputs`] has any emission, quickly enough to ask during traversal.
    #[inline(always)]
    pub fn emits(&self) -> bool {
        match self {
            Self::Emissive { intensity } => *intensity > 0.0,
            Self::Pbr(Pbr { emission, .. }) | Self::Classic(Classic { emission, .. }) => {
                *emission != Color::BLACK
            }
            Self::Phong(_)
            | Self::Plastic { .. }
            | Self::Metal { .. }
            | Self::Glass { .. }
            | Self::ShadowCatcher => false,
        }
    }

    #[inline(always)]
    pub fn inputs(&self, shading: Shading) -> LobeInputs {
        match *self {
            Self::Phong(phong) => phong.inputs(),
            Self::Classic(classic) => classic.inputs(),
            Self::Pbr(pbr) => pbr.inputs(),
            Self::Plastic { roughness } if shading == Shading::Whitted => imitated_plastic(roughness),
            Self::Plastic { roughness } => Pbr { roughness, ior: PLASTIC_IOR, ..Pbr::DEFAULT }.inputs(),
            Self::Metal { roughness } if shading == Shading::Whitted => imitated_metal(roughness),
            Self::Metal { roughness } => Pbr { roughness, metallic: 1.0, ..Pbr::DEFAULT }.inputs(),
            Self::Glass { ior, roughness, is_thin } => {
                let roughness = if ior == 1.0 { 0.0 } else { roughness };
                let mut inputs = match shading {
                    Shading::Path => Pbr { roughness, ior, transmission: 1.0, ..Pbr::DEFAULT }.inputs(),
                    Shading::Whitted | Shading::WhittedInEnvironment => imitated_glass(ior, roughness),
                };
                inputs.transmission.fresnel = if is_thin { Fresnel::TwoFaces } else { Fresnel::Solid };
                inputs
            }
            Self::Emissive { intensity } => LobeInputs {
                emission: EmissionInputs {
                    radiance: Color::splat(intensity),
                    is_tinted: true,
                    is_two_sided: false,
                },
                ior: 1.0,
                ..LobeInputs::default()
            },
            Self::ShadowCatcher => LobeInputs {
                transmission: TransmissionInputs { clear: 1.0, ..TransmissionInputs::default() },
                catches_shadows: true,
                ior: 1.0,
                ..LobeInputs::default()
            },
        }
    }
}

/// Returns a surface that has a Lambertian lobe of this weight, and as much ambient light.
fn matte(weight: f32) -> LobeInputs {
    LobeInputs {
        ambient: Color::splat(weight),
        albedo_share: weight,
        diffuse: DiffuseInputs { weight, exponent: 1.0 },
        ior: 1.0,
        ..LobeInputs::default()
    }
}

/// Returns a Phong highlight that is as wide as the microfacet lobe of this roughness.
fn highlight(phong: f32, tinted_phong: f32, roughness: f32) -> HighlightInputs {
    let alpha = (roughness * roughness).max(MIN_HIGHLIGHT_ALPHA);
    let phong_exponent = (0.5 / (alpha * alpha)).max(1.0);
    HighlightInputs { phong, tinted_phong, phong_exponent, ..HighlightInputs::default() }
}

fn plastic_highlight(roughness: f32) -> f32 {
    PLASTIC_HIGHLIGHT * (1.0 - roughness)
}

fn metal_highlight(roughness: f32) -> f32 {
    1.0 - 0.7 * roughness
}

fn glass_highlight(ior: f32, roughness: f32) -> f32 {
    (2.0 * (ior - 1.0).abs()).min(0.8) * (1.0 - roughness)
}

/// Without bounced light, a metal with nothing bright to mirror would be black, so this share is diffuse.
fn metal_diffuse(roughness: f32) -> f32 {
    (1.4 * roughness).min(0.4 + 0.5 * roughness)
}

fn imitated_plastic(roughness: f32) -> LobeInputs {
    let highlight = highlight(plastic_highlight(roughness), 0.0, roughness);
    LobeInputs { highlight, alpha: alpha(roughness), ..matte(1.0) }
}

fn imitated_metal(roughness: f32) -> LobeInputs {
    let head_on = Color::splat(1.0 - metal_diffuse(roughness));
    LobeInputs {
        highlight: highlight(0.0, metal_highlight(roughness), roughness),
        mirror: MirrorInputs { head_on, is_tinted: true, ..MirrorInputs::default() },
        alpha: alpha(roughness),
        ..matte(metal_diffuse(roughness))
    }
}

fn imitated_glass(ior: f32, roughness: f32) -> LobeInputs {
    LobeInputs {
        highlight: highlight(glass_highlight(ior, roughness), 0.0, roughness),
        transmission: TransmissionInputs {
            filter: 1.0,
            total_reflectance: 1.0,
            ..TransmissionInputs::default()
        },
        ior,
        alpha: alpha(roughness),
        ..LobeInputs::default()
    }
}

impl Phong {
    pub const MATTE: Self =
        Self { diffuse: 1.0, specular: 0.0, shininess: 50.0, reflect: 0.0, transmit: 0.0, ior: 1.5 };

    fn inputs(&self) -> LobeInputs {
        let Self { diffuse, specular, shininess, reflect, transmit, ior } = *self;
        LobeInputs {
            highlight: HighlightInputs {
                phong: specular,
                phong_exponent: shininess,
                ..HighlightInputs::default()
            },
            mirror: MirrorInputs { head_on: Color::splat(reflect), ..MirrorInputs::default() },
            transmission: TransmissionInputs {
                clear: transmit,
                total_reflectance: reflect + transmit,
                ..TransmissionInputs::default()
            },
            ior,
            conventions: Conventions { cutoff: Cutoff::Late, ..Conventions::default() },
            ..matte(diffuse)
        }
    }
}

impl Pbr {
    pub const DEFAULT: Self = Self {
        metallic: 0.0,
        roughness: 0.5,
        transmission: 0.0,
        clearcoat: 0.0,
        clearcoat_roughness: 0.0,
        ior: 1.5,
        specular: 1.0,
        specular_color: Color::WHITE,
        emission: Color::BLACK,
        is_thin: false,
    };

    #[inline(always)]
    fn inputs(&self) -> LobeInputs {
        let Self { metallic: metal, roughness, ior, specular, .. } = *self;
        let glass = (1.0 - metal) * self.transmission;
        let plastic = (1.0 - metal) * (1.0 - self.transmission);
        let coat = CoatInputs { weight: self.clearcoat, alpha: alpha(self.clearcoat_roughness) };

        // A delta lobe cannot show a light, so a highlight stands for it.
        let coat_highlight = if coat.alpha == 0.0 { coat.weight * PLASTIC_HIGHLIGHT } else { 0.0 };
        let highlight = if alpha(roughness) == 0.0 {
            let strength = metal * metal_highlight(roughness)
                + plastic * specular * plastic_highlight(roughness)
                + glass * glass_highlight(ior, roughness);
            highlight(strength * (1.0 - metal) + coat_highlight, strength * metal, roughness)
        } else {
            highlight(coat_highlight, 0.0, 0.0)
        };
        let albedo_share = metal * metal_diffuse(roughness) + plastic;
        let fresnel = match (glass > 0.0, self.is_thin) {
            (false, _) => Fresnel::Nothing,
            (true, false) => Fresnel::Solid,
            (true, true) => Fresnel::OneFace,
        };
        LobeInputs {
            emission: EmissionInputs { radiance: self.emission, ..EmissionInputs::default() },
            ambient: Color::splat(albedo_share),
            albedo_share,
            highlight,
            transmission: TransmissionInputs { filter: glass, fresnel, ..TransmissionInputs::default() },
            microfacet: MicrofacetInputs { metal, plastic, glass, specular, f0_scale: self.specular_color },
            coat,
            ior,
            alpha: alpha(roughness),
            ..LobeInputs::default()
        }
    }
}

impl Classic {
    #[inline(always)]
    fn inputs(&self) -> LobeInputs {
        let Self { filter, transmit, phong, phong_exponent, blinn, blinn_exponent, metallic, .. } = *self;
        let opaque = 1.0 - filter - transmit;
        // The share that a covering filter leaves depends on the colour, so it is applied at each hit.
        let (share, coverage) = if self.filter_covers && filter > 0.0 {
            (1.0, Coverage { opaque: 1.0 - transmit, filter })
        } else {
            (opaque, Coverage::default())
        };
        LobeInputs {
            emission: EmissionInputs { radiance: self.emission * share, is_tinted: true, is_two_sided: true },
            ambient: self.ambient * share,
            albedo_share: self.diffuse * opaque.max(0.0),
            coverage,
            diffuse: DiffuseInputs { weight: self.diffuse * share, exponent: self.brilliance },
            highlight: HighlightInputs {
                phong,
                tinted_phong: 0.0,
                phong_exponent,
                blinn,
                blinn_exponent,
                metallic,
            },
            mirror: MirrorInputs {
                head_on: self.reflect,
                grazing_gain: self.grazing_reflect - self.reflect,
                falloff: self.reflect_falloff,
                is_tinted: false,
                metallic: self.reflect_metallic,
                conserves: self.conserves,
            },
            transmission: TransmissionInputs {
                clear: transmit,
                filter,
                fresnel: Fresnel::Nothing,
                total_reflectance: 1.0,
            },
            ior: self.ior,
            conventions: Conventions {
                faces_viewer: true,
                is_lit_from_center: true,
                passing_needs_depth: true,
                cutoff: Cutoff::Coarse,
            },
            ..LobeInputs::default()
        }
    }
}
