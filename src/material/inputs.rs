//! The numbers from which a surface's lobes are built. Every material is lowered to these.

use crate::color::Color;

/// A surface's lobes and emission, apart from its colour. A lobe whose weights are 0 is absent.
#[derive(Clone, Copy, Default)]
pub struct LobeInputs {
    pub emission: EmissionInputs,
    /// Whitted's ambient light is multiplied by this and by the colour.
    pub ambient: Color,
    /// This share of the colour shows whichever way the surface is seen. It guides the denoiser.
    pub albedo_share: f32,
    pub coverage: Coverage,
    pub diffuse: DiffuseInputs,
    pub highlight: HighlightInputs,
    pub mirror: MirrorInputs,
    pub transmission: TransmissionInputs,
    pub microfacet: MicrofacetInputs,
    pub coat: CoatInputs,
    /// This is the index of refraction in air. The media on the two sides of a hit may replace it.
    pub ior: f32,
    /// This is the GGX alpha. It also blurs the mirror and the refraction in Whitted's model.
    pub alpha: f32,
    pub conventions: Conventions,
    /// The surface is dimmed by the shadows that fall on it.
    pub catches_shadows: bool,
}

#[derive(Clone, Copy, Default)]
pub struct EmissionInputs {
    pub radiance: Color,
    /// If this is true, the colour multiplies the radiance.
    pub is_tinted: bool,
    pub is_two_sided: bool,
}

/// If `filter` is above 0, the diffuse lobe, ambient light and emission take the share
/// `opaque − filter · (the colour's brightest channel)` of the colour.
#[derive(Clone, Copy, Default)]
pub struct Coverage {
    pub opaque: f32,
    pub filter: f32,
}

/// `weight · colour · cos θ ^ exponent`
#[derive(Clone, Copy, Default)]
pub struct DiffuseInputs {
    pub weight: f32,
    pub exponent: f32,
}

/// `(phong + tinted_phong · colour) · (R·L) ^ phong_exponent + blinn · (N·H) ^ blinn_exponent`
#[derive(Clone, Copy, Default)]
pub struct HighlightInputs {
    pub phong: f32,
    pub tinted_phong: f32,
    pub phong_exponent: f32,
    pub blinn: f32,
    pub blinn_exponent: f32,
    /// This share takes the colour head on, and fades to white at grazing angles.
    pub metallic: f32,
}

#[derive(Clone, Copy, Default)]
pub struct MirrorInputs {
    pub head_on: Color,
    /// At grazing angles the reflectance is greater by this.
    pub grazing_gain: Color,
    pub falloff: Falloff,
    /// If this is true, the colour multiplies the reflectance at all angles.
    pub is_tinted: bool,
    /// This share takes the colour head on, and fades to white at grazing angles.
    pub metallic: f32,
    /// If this is true, what is reflected is taken out of what is transmitted.
    pub conserves: bool,
}

/// How a mirror goes from its reflectance head on to that at grazing angles.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Falloff {
    /// By this power of 1 − cos θ.
    Power(f32),
    #[default]
    Fresnel,
}

/// The surface lets `clear + filter · colour` through, less what `fresnel` reflects.
#[derive(Clone, Copy, Default)]
pub struct TransmissionInputs {
    pub clear: f32,
    pub filter: f32,
    pub fresnel: Fresnel,
    /// This is the reflectance under total internal reflection.
    pub total_reflectance: f32,
}

impl TransmissionInputs {
    #[inline(always)]
    pub fn tint(&self, color: Color) -> Color {
        Color::splat(self.clear) + color * self.filter
    }
}

/// What Fresnel's equations apply to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fresnel {
    #[default]
    Nothing,
    /// The face of a solid, which bends light.
    Solid,
    /// A sheet of one face that does not bend light, as glTF's thin wall is.
    OneFace,
    /// A sheet of two parallel faces, between which light bounces.
    TwoFaces,
}

/// Shares of metal, plastic and glass that add up to 1, and have one GGX distribution.
#[derive(Clone, Copy, Default)]
pub struct MicrofacetInputs {
    pub metal: f32,
    pub plastic: f32,
    pub glass: f32,
    /// This scales all that plastic's surface reflects, and `f0_scale` what it reflects head on.
    pub specular: f32,
    pub f0_scale: Color,
}

#[derive(Clone, Copy, Default)]
pub struct CoatInputs {
    pub weight: f32,
    pub alpha: f32,
}

/// Where ray tracers differ in how they apply Whitted's model. The path tracer reads none of these.
#[derive(Clone, Copy, Default)]
pub struct Conventions {
    /// The shading normal is flipped to face the viewer, and is not bent to fit the true surface.
    pub faces_viewer: bool,
    /// A light that has a size only softens shadows.
    pub is_lit_from_center: bool,
    /// Once a path's depth is used up, it cannot even pass unbent.
    pub passing_needs_depth: bool,
    pub cutoff: Cutoff,
}

/// When Whitted's model drops a ray that counts for little.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Cutoff {
    #[default]
    Fine,
    Coarse,
    /// As `Fine`, but never within a path's first hits.
    Late,
}

/// Something that a surface may have. A block of hits skips the work for each that none of them has.
#[derive(Clone, Copy)]
pub enum Flag {
    Emission,
    TintedEmission,
    TwoSidedEmission,
    Ambient,
    Coverage,
    Diffuse,
    DiffuseExponent,
    Phong,
    Blinn,
    MetallicHighlight,
    Mirror,
    GrazingMirror,
    FresnelMirror,
    TintedMirror,
    MetallicMirror,
    ConservingMirror,
    Transmission,
    SolidFresnel,
    Sheet,
    TwoFaces,
    Microfacet,
    Coat,
    Rough,
    ShadowCatcher,
    FacesViewer,
    LitFromCenter,
    PassingNeedsDepth,
    CoarseCutoff,
    LateCutoff,
}

const _: () = assert!((Flag::LateCutoff as u32) < u32::BITS);

#[derive(Clone, Copy, Default)]
pub struct Flags(u32);

impl Flags {
    #[inline(always)]
    pub fn has(self, flag: Flag) -> bool {
        self.0 >> flag as u32 & 1 == 1
    }

    #[inline(always)]
    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Tells whether a surface does nothing to light but let it through.
    #[inline(always)]
    pub fn only_transmits(self) -> bool {
        use Flag::{Ambient, Blinn, Coat, Diffuse, Emission, Microfacet, Mirror, Phong, Sheet};
        let visible = [Emission, Ambient, Diffuse, Phong, Blinn, Mirror, Sheet, Microfacet, Coat];
        self.has(Flag::Transmission) && !visible.into_iter().any(|flag| self.has(flag))
    }
}

/// Inputs, with the flags that follow from them.
#[derive(Clone, Copy)]
pub struct Lobes {
    inputs: LobeInputs,
    flags: Flags,
}

impl std::ops::Deref for Lobes {
    type Target = LobeInputs;

    #[inline(always)]
    fn deref(&self) -> &LobeInputs {
        &self.inputs
    }
}

impl From<LobeInputs> for Lobes {
    #[inline(always)]
    fn from(inputs: LobeInputs) -> Self {
        let LobeInputs {
            emission, diffuse, highlight, mirror, transmission, microfacet, conventions, ..
        } = &inputs;
        let has_grazing_gain = mirror.grazing_gain != Color::BLACK;
        let has_mirror = mirror.head_on != Color::BLACK || has_grazing_gain;
        let mut flags = 0;
        let mut set = |flag: Flag, holds: bool| flags |= u32::from(holds) << flag as u32;
        set(Flag::Emission, emission.radiance != Color::BLACK);
        set(Flag::TintedEmission, emission.is_tinted);
        set(Flag::TwoSidedEmission, emission.is_two_sided);
        set(Flag::Ambient, inputs.ambient != Color::BLACK);
        set(Flag::Coverage, inputs.coverage.filter > 0.0);
        set(Flag::Diffuse, diffuse.weight != 0.0);
        set(Flag::DiffuseExponent, diffuse.weight != 0.0 && diffuse.exponent != 1.0);
        set(Flag::Phong, highlight.phong + highlight.tinted_phong > 0.0);
        set(Flag::Blinn, highlight.blinn > 0.0);
        set(Flag::MetallicHighlight, highlight.metallic > 0.0);
        set(Flag::Mirror, has_mirror);
        set(Flag::GrazingMirror, has_grazing_gain);
        set(Flag::FresnelMirror, has_grazing_gain && mirror.falloff == Falloff::Fresnel);
        set(Flag::TintedMirror, mirror.is_tinted);
        set(Flag::MetallicMirror, mirror.metallic > 0.0);
        set(Flag::ConservingMirror, has_mirror && mirror.conserves);
        set(Flag::Transmission, transmission.clear + transmission.filter > 0.0);
        set(Flag::SolidFresnel, transmission.fresnel == Fresnel::Solid);
        set(Flag::Sheet, matches!(transmission.fresnel, Fresnel::OneFace | Fresnel::TwoFaces));
        set(Flag::TwoFaces, transmission.fresnel == Fresnel::TwoFaces);
        set(Flag::Microfacet, microfacet.metal + microfacet.plastic + microfacet.glass > 0.0);
        set(Flag::Coat, inputs.coat.weight > 0.0);
        set(Flag::Rough, inputs.alpha > 0.0);
        set(Flag::ShadowCatcher, inputs.catches_shadows);
        set(Flag::FacesViewer, conventions.faces_viewer);
        set(Flag::LitFromCenter, conventions.is_lit_from_center);
        set(Flag::PassingNeedsDepth, conventions.passing_needs_depth);
        set(Flag::CoarseCutoff, conventions.cutoff == Cutoff::Coarse);
        set(Flag::LateCutoff, conventions.cutoff == Cutoff::Late);
        Self { inputs, flags: Flags(flags) }
    }
}

impl Lobes {
    #[inline(always)]
    pub fn flags(&self) -> Flags {
        self.flags
    }

    /// Returns a surface that only multiplies the light that passes by its colour.
    pub fn filter() -> Self {
        let transmission = TransmissionInputs { filter: 1.0, ..TransmissionInputs::default() };
        LobeInputs { transmission, ior: 1.0, ..LobeInputs::default() }.into()
    }

    /// Returns what is left of glass between two equal indices, where it neither reflects nor bends.
    pub fn index_matched(&self) -> Self {
        let MicrofacetInputs { metal, plastic, .. } = self.microfacet;
        if metal + plastic + self.coat.weight == 0.0 && !self.flags.has(Flag::Emission) {
            return Self::filter();
        }
        let transmission = TransmissionInputs { fresnel: Fresnel::OneFace, ..self.transmission };
        LobeInputs { transmission, ..self.inputs }.into()
    }
}
