//! What surfaces are made of. Every material comes down to lobes, emission, an alpha and an interior.

mod albedo;
mod bsdf;
#[cfg(test)]
mod checklist;
mod inputs;
mod interior;
mod lanes;
mod lobes;
mod maps;
pub mod microfacet;
mod model;

pub use bsdf::{Bsdf, Incidence, unbent_transmittance};
pub use inputs::{Falloff, Flag, Lobes};
pub use interior::{Absorption, Interior, OpenSurface, absorption_coefficients};
pub use lanes::LaneLobes;
pub use lobes::{BsdfEval, Phase, Specular};
pub use maps::{MappedInput, Maps};
pub use model::{Classic, MaterialModel, Pbr, Phong, Shading};

use crate::color::Color;
use crate::description::EmissionMode;
use crate::texture::{Bump, Footprint, Opacity, Texture, TextureContext};

/// An index into a world's materials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct MaterialId(pub u32);

#[derive(Clone)]
pub struct Material {
    pub name: Box<str>,
    pub model: MaterialModel,
    pub color: Color,
    /// A texture takes the place of `color`.
    pub texture: Option<Box<Texture>>,
    pub bump: Option<Box<Bump>>,
    pub maps: Maps,
    /// This is the alpha. Without one, all of the surface is there.
    pub opacity: Option<Box<Opacity>>,
    /// Without an interior, the medium is the same on both sides.
    pub interior: Option<Interior>,
    pub emission_mode: EmissionMode,
    pub casts_shadow: bool,
}

impl Material {
    pub fn untextured(name: &str, model: MaterialModel) -> Self {
        Self {
            name: name.into(),
            model,
            color: model.default_color(),
            texture: None,
            bump: None,
            maps: Maps::default(),
            opacity: None,
            interior: None,
            emission_mode: EmissionMode::Front,
            casts_shadow: true,
        }
    }

    /// Returns the lobes wherever all of [`Self::maps`] are 1.
    pub fn lobes(&self, shading: Shading) -> Lobes {
        self.lobes_of(&self.model, shading)
    }

    /// Returns the lobes at a point.
    #[inline(never)]
    pub fn lobes_at(&self, shading: Shading, context: &impl TextureContext, footprint: Footprint) -> Lobes {
        let mut model = self.model;
        self.maps.apply(&mut model, context, footprint);
        self.lobes_of(&model, shading)
    }

    #[inline(always)]
    fn lobes_of(&self, model: &MaterialModel, shading: Shading) -> Lobes {
        let mut inputs = model.inputs(shading);
        // The back of a solid's surface is seen only through its front, which has emitted already.
        inputs.emission.is_two_sided |= self.emission_mode != EmissionMode::Front && self.interior.is_none();
        inputs.into()
    }

    /// Tells whether any light passes through the material where it is whole.
    #[inline(always)]
    pub fn is_transmissive(&self) -> bool {
        match &self.model {
            MaterialModel::Phong(phong) => phong.transmit > 0.0,
            MaterialModel::Classic(classic) => classic.filter + classic.transmit > 0.0,
            MaterialModel::Pbr(pbr) => {
                pbr.transmission > 0.0 && (pbr.metallic < 1.0 || self.maps.has(MappedInput::Metallic))
            }
            MaterialModel::Glass { .. } | MaterialModel::ShadowCatcher => true,
            MaterialModel::Plastic { .. } | MaterialModel::Metal { .. } | MaterialModel::Emissive { .. } => {
                false
            }
        }
    }

    /// Tells whether light goes straight through the material in air.
    pub fn transmits_unbent(&self) -> bool {
        self.is_transmissive() && self.interior.is_none_or(|interior| interior.ior == 1.0)
    }

    /// Tells whether the material gives light to others under the path tracer.
    pub fn is_emissive(&self) -> bool {
        self.emission_mode != EmissionMode::Unlit && self.model.emits()
    }

    /// Tells whether shadow rays are aimed at the material. They cannot be at one that they pass.
    pub fn is_emitter(&self) -> bool {
        self.casts_shadow && !self.transmits_unbent() && self.is_emissive()
    }

    /// Returns the radiance of an emitter on an object with the given colour. A texture counts as white.
    pub fn emitter_radiance(&self, object_color: Option<Color>) -> Option<Color> {
        if !self.is_emitter() {
            return None;
        }
        let (lobes, color) = (self.lobes(Shading::Path), object_color.unwrap_or(self.color));
        let (_, radiance) = LaneLobes::uniform(0.0, &lobes, 1).emission(color.map(f64::from), 1)?;
        Some(radiance.map(|channel| channel as f32))
    }

    pub fn has_textured_emission(&self) -> bool {
        let is_tinted = self.lobes(Shading::Path).flags().has(Flag::TintedEmission);
        self.maps.has(MappedInput::Emission) || is_tinted && (self.texture.is_some() || !self.maps.is_empty())
    }

    /// Tells whether Whitted's model draws random numbers for the reflected or refracted ray.
    pub fn has_glossy_bounce(&self) -> bool {
        let flags = self.lobes(Shading::Whitted).flags();
        let scatters =
            [Flag::Mirror, Flag::Transmission, Flag::Microfacet].into_iter().any(|flag| flags.has(flag));
        flags.has(Flag::Coat) || flags.has(Flag::Rough) && scatters
    }

    #[inline(always)]
    pub fn is_textured(&self) -> bool {
        self.texture.is_some() || self.bump.is_some() || !self.maps.is_empty()
    }

    /// Tells whether only the colour varies, and is the same however much of the surface a sample covers.
    #[inline(always)]
    pub fn is_point_sampled(&self) -> bool {
        let is_unfiltered =
            matches!(self.texture.as_deref(), Some(Texture::Spatial(_) | Texture::VertexColors));
        is_unfiltered && self.bump.is_none() && self.maps.is_empty()
    }
}
