//! Textures that vary a material's inputs, other than its colour.

use super::model::MaterialModel;
use crate::color::Color;
use crate::texture::{Footprint, Texture, TextureContext, fraction};

/// An input of a [`MaterialModel`] that a texture may multiply.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum MappedInput {
    Metallic,
    Roughness,
    Transmission,
    Clearcoat,
    ClearcoatRoughness,
    Specular,
    SpecularColor,
    Emission,
    Filter,
}

/// The textures are sorted by their inputs.
#[derive(Clone, Default)]
pub struct Maps(Vec<(MappedInput, Texture)>);

impl Maps {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, input: MappedInput) -> bool {
        self.0.iter().any(|&(mapped, _)| mapped == input)
    }

    pub fn set(&mut self, input: MappedInput, texture: Texture) {
        match self.0.binary_search_by_key(&input, |&(mapped, _)| mapped) {
            Ok(index) => self.0[index].1 = texture,
            Err(index) => self.0.insert(index, (input, texture)),
        }
    }

    /// Multiplies the inputs of `model` by the textures at a point.
    #[inline(always)]
    pub fn apply(&self, model: &mut MaterialModel, context: &impl TextureContext, footprint: Footprint) {
        let mut maps = &self.0[..];
        // These two are most often channels of one image, which is then filtered once.
        if let [
            (MappedInput::Metallic, Texture::Image(first)),
            (MappedInput::Roughness, Texture::Image(second)),
            rest @ ..,
        ] = maps
            && let Some([metallic, roughness]) = first.color_pair(second, context, footprint)
        {
            multiply(model, MappedInput::Metallic, metallic);
            multiply(model, MappedInput::Roughness, roughness);
            maps = rest;
        }
        // Classic surfaces are as clear to the eye as to a shadow ray, which has no footprint.
        let footprint = if let MaterialModel::Classic(_) = model { Footprint::POINT } else { footprint };
        for (input, texture) in maps {
            multiply(model, *input, texture.color(context, footprint));
        }
    }
}

/// Does nothing to a model that lacks the input.
#[inline(always)]
fn multiply(model: &mut MaterialModel, input: MappedInput, value: Color) {
    use MaterialModel::{Classic, Pbr};
    match (model, input) {
        (Pbr(pbr), MappedInput::Metallic) => pbr.metallic *= fraction(value),
        (Pbr(pbr), MappedInput::Roughness) => pbr.roughness *= fraction(value),
        (Pbr(pbr), MappedInput::Transmission) => pbr.transmission *= fraction(value),
        (Pbr(pbr), MappedInput::Clearcoat) => pbr.clearcoat *= fraction(value),
        (Pbr(pbr), MappedInput::ClearcoatRoughness) => pbr.clearcoat_roughness *= fraction(value),
        (Pbr(pbr), MappedInput::Specular) => pbr.specular *= fraction(value),
        (Pbr(pbr), MappedInput::SpecularColor) => {
            pbr.specular_color = pbr.specular_color.component_mul(value)
        }
        (Pbr(pbr), MappedInput::Emission) => pbr.emission = pbr.emission.component_mul(value),
        (Classic(classic), MappedInput::Transmission) => classic.transmit *= fraction(value),
        (Classic(classic), MappedInput::Filter) => classic.filter *= fraction(value),
        _ => {}
    }
}
