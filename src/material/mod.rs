//! What surfaces are made of.

mod bsdf;
pub mod microfacet;
mod params;

pub use bsdf::{Bsdf, BsdfEval, BsdfSample};
pub use params::{MaterialParams, phong_highlight};

use crate::color::Color;
use crate::texture::{Bump, Texture};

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
            Self::Glass { .. } | Self::Emissive { .. } => Color::WHITE,
            Self::Phong(_) | Self::Plastic { .. } | Self::Metal { .. } => Color::DEFAULT_ALBEDO,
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
}

impl Material {
    pub fn untextured(name: &str, model: MaterialModel) -> Self {
        Self { name: name.into(), model, color: model.default_color(), texture: None, bump: None }
    }

    /// Tells whether shadow rays pass through the material.
    #[inline(always)]
    pub fn is_transmissive(&self) -> bool {
        match self.model {
            MaterialModel::Phong(phong) => phong.transmit > 0.0,
            model => matches!(model, MaterialModel::Glass { .. }),
        }
    }

    pub fn is_emissive(&self) -> bool {
        matches!(self.model, MaterialModel::Emissive { .. })
    }

    #[inline(always)]
    pub fn is_textured(&self) -> bool {
        self.texture.is_some() || self.bump.is_some()
    }

    /// Returns the fraction of light that a shadow ray keeps in crossing a surface whose colour is
    /// `color()`.
    #[inline(always)]
    pub fn transmittance(&self, color: impl FnOnce() -> Color) -> Color {
        match self.model {
            MaterialModel::Phong(phong) => Color::splat(phong.transmit),
            MaterialModel::Glass { ior, .. } => {
                // This is the Fresnel transmittance at normal incidence.
                color() * (4.0 * ior / ((ior + 1.0) * (ior + 1.0)))
            }
            MaterialModel::Plastic { .. } | MaterialModel::Metal { .. } | MaterialModel::Emissive { .. } => {
                Color::BLACK
            }
        }
    }
}
