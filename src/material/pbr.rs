//! The inputs of glTF's metallic-roughness model, besides its base colour.

use crate::color::Color;
use crate::texture::{Footprint, Texture, TextureContext, fraction};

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
    /// This scales all that the plastic's surface reflects, and the colour scales what it reflects head on.
    pub specular: f32,
    pub specular_color: Color,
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
        specular: 1.0,
        specular_color: Color::WHITE,
        emission: Color::BLACK,
    };

    /// Returns the share of the surface that is glass.
    pub fn glass(&self) -> f32 {
        (1.0 - self.metallic) * self.transmission
    }
}

/// The textures that multiply the inputs of the same names.
#[derive(Clone, Default)]
pub struct PbrTextures {
    pub metallic: Option<Texture>,
    pub roughness: Option<Texture>,
    pub transmission: Option<Texture>,
    pub clearcoat: Option<Texture>,
    pub clearcoat_roughness: Option<Texture>,
    pub specular: Option<Texture>,
    pub specular_color: Option<Texture>,
    pub emission: Option<Texture>,
}

impl PbrTextures {
    pub fn is_empty(&self) -> bool {
        let Self {
            metallic,
            roughness,
            transmission,
            clearcoat,
            clearcoat_roughness,
            specular,
            specular_color,
            emission,
        } = self;
        [
            metallic,
            roughness,
            transmission,
            clearcoat,
            clearcoat_roughness,
            specular,
            specular_color,
            emission,
        ]
        .into_iter()
        .all(Option::is_none)
    }

    /// Returns the inputs at a point.
    pub fn apply(&self, factors: Pbr, context: &impl TextureContext, footprint: Footprint) -> Pbr {
        let scalar = |factor: f32, texture: &Option<Texture>| {
            texture.as_ref().map_or(factor, |texture| factor * texture.fraction(context, footprint))
        };
        let color = |factor: Color, texture: &Option<Texture>| {
            texture.as_ref().map_or(factor, |texture| factor.component_mul(texture.color(context, footprint)))
        };
        // These two are most often channels of one image.
        let shared = match (&self.metallic, &self.roughness) {
            (Some(Texture::Image(metallic)), Some(Texture::Image(roughness))) => {
                metallic.color_pair(roughness, context, footprint)
            }
            _ => None,
        };
        let [metallic, roughness] = match shared {
            Some([metallic, roughness]) => {
                [factors.metallic * fraction(metallic), factors.roughness * fraction(roughness)]
            }
            None => [scalar(factors.metallic, &self.metallic), scalar(factors.roughness, &self.roughness)],
        };
        Pbr {
            metallic,
            roughness,
            transmission: scalar(factors.transmission, &self.transmission),
            clearcoat: scalar(factors.clearcoat, &self.clearcoat),
            clearcoat_roughness: scalar(factors.clearcoat_roughness, &self.clearcoat_roughness),
            ior: factors.ior,
            specular: scalar(factors.specular, &self.specular),
            specular_color: color(factors.specular_color, &self.specular_color),
            emission: color(factors.emission, &self.emission),
        }
    }
}
