//! The inputs of glTF's metallic-roughness model, besides its base colour.

use crate::color::Color;
use crate::texture::{Footprint, Texture, TextureContext};

/// The inputs at one point, or a material's factors for its [`PbrTextures`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pbr {
    pub metallic: f32,
    pub roughness: f32,
    /// This share of what is not metal is glass, and the rest is plastic.
    pub transmission: f32,
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
    pub ior: f32,
    pub emission: Color,
}

impl Pbr {
    pub const DEFAULT: Self = Self {
        metallic: 0.0,
        roughness: 0.5,
        transmission: 0.0,
        clearcoat: 0.0,
        clearcoat_roughness: 0.0,
        ior: 1.5,
        emission: Color::BLACK,
    };

    /// Returns the share of the surface that is glass.
    pub fn glass(&self) -> f32 {
        (1.0 - self.metallic) * self.transmission
    }
}

/// The textures that multiply the inputs of the same names.
#[derive(Clone)]
pub struct PbrTextures {
    pub metallic: Option<Texture>,
    pub roughness: Option<Texture>,
    pub transmission: Option<Texture>,
    pub clearcoat: Option<Texture>,
    pub clearcoat_roughness: Option<Texture>,
    pub emission: Option<Texture>,
}

impl PbrTextures {
    pub fn is_empty(&self) -> bool {
        let Self { metallic, roughness, transmission, clearcoat, clearcoat_roughness, emission } = self;
        [metallic, roughness, transmission, clearcoat, clearcoat_roughness, emission]
            .into_iter()
            .all(Option::is_none)
    }

    /// Returns the inputs at a point.
    pub fn apply(&self, factors: Pbr, context: &impl TextureContext, footprint: Footprint) -> Pbr {
        let scalar = |factor: f32, texture: &Option<Texture>| {
            texture.as_ref().map_or(factor, |texture| factor * texture.fraction(context, footprint))
        };
        let emission =
            self.emission.as_ref().map_or(Color::WHITE, |texture| texture.color(context, footprint));
        Pbr {
            metallic: scalar(factors.metallic, &self.metallic),
            roughness: scalar(factors.roughness, &self.roughness),
            transmission: scalar(factors.transmission, &self.transmission),
            clearcoat: scalar(factors.clearcoat, &self.clearcoat),
            clearcoat_roughness: scalar(factors.clearcoat_roughness, &self.clearcoat_roughness),
            ior: factors.ior,
            emission: factors.emission.component_mul(emission),
        }
    }
}
