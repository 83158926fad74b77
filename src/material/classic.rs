//! The empirical material of the early ray tracers, in which every term is set by hand.

use super::{MaterialModel, Phong};
use crate::color::Color;
use crate::texture::{Footprint, Texture, TextureContext};

#[derive(Clone)]
pub struct Classic {
    pub terms: ClassicTerms,
    /// These textures take the place of `terms.filter` and `terms.transmit`.
    pub filter_texture: Option<Texture>,
    pub transmit_texture: Option<Texture>,
    pub casts_shadow: bool,
}

/// The numbers of a [`Classic`] material.
#[derive(Clone, Copy)]
pub struct ClassicTerms {
    pub ambient: Color,
    pub emission: Color,
    pub diffuse: f32,
    /// The diffuse term's cosine is raised to this power.
    pub brilliance: f32,
    pub phong: f32,
    pub phong_exponent: f32,
    pub blinn: f32,
    pub blinn_exponent: f32,
    /// This share of the highlights takes the surface's colour.
    pub metallic: f32,
    /// The reflectance goes from the first of these, head on, to the second at grazing angles.
    pub reflect: Color,
    pub grazing_reflect: Color,
    /// It does so by this power of 1 − cos θ, or by Fresnel's equations if this is negative.
    pub reflect_falloff: f32,
    pub reflect_metallic: f32,
    /// This is the greatest reflectance at any angle, in any channel.
    pub max_reflect: f32,
    /// This is 1 if what is reflected is not also transmitted, and else 0.
    pub conserve: f32,
    pub filter: f32,
    pub transmit: f32,
    /// This is 1 if a filter uncovers only as much as its brightest channel passes, and else 0.
    pub filter_covers: f32,
    pub ior: f32,
}

impl Classic {
    pub fn is_textured(&self) -> bool {
        self.filter_texture.is_some() || self.transmit_texture.is_some()
    }

    /// Tells whether any light passes through the surface.
    pub fn is_clear(&self) -> bool {
        self.is_textured() || self.terms.filter + self.terms.transmit > 0.0
    }

    /// Returns the filter and the transmit at a point.
    pub fn clearness_at(&self, context: &impl TextureContext) -> [f32; 2] {
        [(&self.filter_texture, self.terms.filter), (&self.transmit_texture, self.terms.transmit)].map(
            |(texture, value)| {
                texture.as_ref().map_or(value, |texture| texture.fraction(context, Footprint::POINT))
            },
        )
    }

    /// Returns the nearest model that has a BSDF, which the path tracer uses in its place.
    pub fn nearest_model(&self) -> MaterialModel {
        let terms = &self.terms;
        let mean = |color: Color| (color.x + color.y + color.z) / 3.0;
        let clearness = if self.is_textured() { 0.5 } else { (terms.filter + terms.transmit).min(1.0) };
        if terms.filter > 0.5 {
            return MaterialModel::Glass { ior: terms.ior, roughness: 0.0 };
        }
        if mean(terms.emission) > terms.diffuse && clearness == 0.0 {
            return MaterialModel::Emissive { intensity: mean(terms.emission) };
        }
        // A Blinn highlight is about as wide as a Phong one with a quarter of the exponent.
        let (specular, shininess) = match terms.blinn > terms.phong {
            true => (terms.blinn, 0.25 * terms.blinn_exponent),
            false => (terms.phong, terms.phong_exponent),
        };
        MaterialModel::Phong(Phong {
            diffuse: terms.diffuse * (1.0 - clearness),
            specular,
            shininess,
            reflect: mean(terms.reflect),
            transmit: clearness,
            ior: terms.ior,
        })
    }
}

/// Returns what a surface of this colour lets through.
pub fn classic_transmittance(color: Color, [filter, transmit]: [f32; 2]) -> Color {
    color * filter + Color::splat(transmit)
}
