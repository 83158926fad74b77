//! What surfaces are made of.

mod albedo;
mod bsdf;
#[cfg(test)]
mod checklist;
mod layers;
pub mod microfacet;
mod params;
mod passage;
mod pbr;
mod scattering;

pub use bsdf::Bsdf;
pub use params::{MaterialParams, phong_highlight};
pub use passage::{Passage, Sheet, absorption, head_on_transmittance};
pub use pbr::{Pbr, PbrTextures};
pub use scattering::{BsdfEval, BsdfSample};

use crate::color::Color;
use crate::description::EmissionMode;
use crate::math::Vec3;
use crate::texture::{Bump, Footprint, Opacity, Texture, TextureContext};

/// An index into a world's materials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct MaterialId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MaterialModel {
    Phong(Phong),
    Plastic { roughness: f32 },
    Metal { roughness: f32 },
    Glass { ior: f32, roughness: f32 },
    Emissive { intensity: f32 },
    Pbr(Pbr),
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

impl Phong {
    pub const MATTE: Self =
        Self { diffuse: 1.0, specular: 0.0, shininess: 50.0, reflect: 0.0, transmit: 0.0, ior: 1.5 };
}

impl MaterialModel {
    pub const PLASTIC_ROUGHNESS: f32 = 0.3;
    pub const METAL_ROUGHNESS: f32 = 0.25;

    pub fn default_color(self) -> Color {
        match self {
            Self::Glass { .. } | Self::Emissive { .. } | Self::ShadowCatcher => Color::WHITE,
            Self::Phong(_) | Self::Plastic { .. } | Self::Metal { .. } | Self::Pbr(_) => {
                Color::DEFAULT_ALBEDO
            }
        }
    }

    /// Returns the index of refraction of glass, and 1 for a model that has none.
    #[inline(always)]
    pub fn glass_ior(&self) -> f32 {
        match *self {
            Self::Glass { ior, .. } | Self::Pbr(Pbr { ior, .. }) => ior,
            _ => 1.0,
        }
    }

    /// Returns the fraction of light that a surface whose colour is `color()` lets through, apart from
    /// Fresnel reflection.
    #[inline(always)]
    pub fn tint(&self, color: impl FnOnce() -> Color) -> Color {
        match *self {
            Self::Phong(phong) => Color::splat(phong.transmit),
            Self::Glass { .. } => color(),
            Self::Pbr(pbr) => color() * pbr.glass(),
            Self::ShadowCatcher => Color::WHITE,
            Self::Plastic { .. } | Self::Metal { .. } | Self::Emissive { .. } => Color::BLACK,
        }
    }
}

#[derive(Clone)]
pub struct Material {
    pub name: Box<str>,
    pub model: MaterialModel,
    pub color: Color,
    /// A texture takes the place of `color`.
    pub texture: Option<Box<Texture>>,
    pub bump: Option<Box<Bump>>,
    pub pbr_textures: Option<Box<PbrTextures>>,
    /// Without an opacity, all of the surface is there.
    pub opacity: Option<Box<Opacity>>,
    pub passage: Passage,
    /// The medium absorbs by these coefficients for each unit of length, apart from what its surface tints.
    pub sigma_a: Option<Box<Vec3>>,
    pub emission_mode: EmissionMode,
}

impl Material {
    pub fn untextured(name: &str, model: MaterialModel) -> Self {
        Self {
            name: name.into(),
            model,
            color: model.default_color(),
            texture: None,
            bump: None,
            pbr_textures: None,
            opacity: None,
            passage: model.into(),
            sigma_a: None,
            emission_mode: EmissionMode::Front,
        }
    }

    /// Tells whether shadow rays pass through the material.
    #[inline(always)]
    pub fn is_transmissive(&self) -> bool {
        match self.model {
            MaterialModel::Phong(phong) => phong.transmit > 0.0,
            MaterialModel::Pbr(pbr) => {
                let metallic_varies = self.pbr_textures.as_ref().is_some_and(|maps| maps.metallic.is_some());
                pbr.transmission > 0.0 && (pbr.metallic < 1.0 || metallic_varies)
            }
            model => matches!(model, MaterialModel::Glass { .. } | MaterialModel::ShadowCatcher),
        }
    }

    pub fn is_emissive(&self) -> bool {
        self.emission(None).is_some()
    }

    /// Returns the colour and intensity that the material emits on an object with the given colour, if it
    /// is a lamp that rays can be aimed at. A texture counts as white.
    pub fn emission(&self, object_color: Option<Color>) -> Option<(Color, f32)> {
        match self.model {
            _ if self.emission_mode == EmissionMode::Unlit || self.passage == Passage::Sheet => None,
            MaterialModel::Emissive { intensity } => Some((object_color.unwrap_or(self.color), intensity)),
            MaterialModel::Pbr(Pbr { emission, .. }) if emission != Color::BLACK => Some((emission, 1.0)),
            _ => None,
        }
    }

    pub fn has_textured_emission(&self) -> bool {
        match self.model {
            MaterialModel::Emissive { .. } => self.texture.is_some(),
            _ => self.pbr_textures.as_ref().is_some_and(|textures| textures.emission.is_some()),
        }
    }

    #[inline(always)]
    pub fn is_textured(&self) -> bool {
        self.texture.is_some() || self.bump.is_some() || self.pbr_textures.is_some()
    }

    /// Tells whether the material's colour and [`MaterialParams`] are all there is to know of it, and
    /// are the same everywhere.
    #[inline(always)]
    pub fn is_simple(&self) -> bool {
        self.texture.is_none()
            && self.bump.is_none()
            && !matches!(self.model, MaterialModel::Pbr(_))
            && self.emission_mode == EmissionMode::Front
    }

    /// Tells whether the material is a sheet of which only a share may be glass.
    pub fn is_partial_sheet(&self) -> bool {
        let is_partial = |pbr: Pbr| pbr.glass() < 1.0 || self.pbr_textures.is_some();
        self.passage == Passage::Sheet && matches!(self.model, MaterialModel::Pbr(pbr) if is_partial(pbr))
    }

    /// Returns the model with its textures evaluated at a point.
    pub fn model_at(&self, context: &impl TextureContext, footprint: Footprint) -> MaterialModel {
        match (self.model, &self.pbr_textures) {
            (MaterialModel::Pbr(factors), Some(textures)) => {
                MaterialModel::Pbr(textures.apply(factors, context, footprint))
            }
            (model, _) => model,
        }
    }
}
