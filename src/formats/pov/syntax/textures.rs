//! Materials, textures and interiors.

use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::language::{Parser, Value};
use crate::formats::pov::model::{Material, Texture};
use crate::formats::pov::problem::Parsed;

impl Parser<'_> {
    /// Reads the block of `#default`.
    pub fn default_texture(&mut self) -> Parsed<()> {
        self.open_brace()?;
        while !self.closes()? {
            let Texture { pigment, finish } = self.globals.default_texture.clone();
            self.globals.default_texture = match self.keyword()? {
                Some(K::Texture) => self.texture()?,
                Some(K::Pigment) => Texture { pigment: self.pigment(pigment)?, finish },
                Some(K::Finish) => Texture { pigment, finish: self.finish(finish)? },
                _ => return self.unexpected("a texture, a pigment, a finish or `}`"),
            };
        }
        Ok(())
    }

    pub(super) fn named_texture(&mut self) -> Parsed<Option<Texture>> {
        self.named(
            |value| if let Value::Texture(texture) = value { Some(Texture::clone(texture)) } else { None },
        )
    }

    pub(super) fn texture(&mut self) -> Parsed<Texture> {
        self.open()?;
        let mut texture = self.named_texture()?.unwrap_or_else(|| self.globals.default_texture.clone());
        while !self.closes()? {
            match self.keyword()? {
                Some(K::Pigment) => texture.pigment = self.pigment(texture.pigment)?,
                Some(K::Finish) => texture.finish = self.finish(texture.finish)?,
                Some(K::Checker | K::Gradient) => {
                    return self.refuse(self.at(), "a pattern of whole textures");
                }
                // A macro may yield a whole texture where a name would stand.
                Some(K::Texture) => texture = self.nested(Self::texture)?,
                _ if let Some(map) = self.transform()? => texture.pigment.apply(&map),
                _ if self.starts_color()? => texture.pigment = self.plain_pigment()?,
                _ if let Some(pigment) = self.named_pigment()? => texture.pigment = pigment,
                _ if let Some(finish) = self.named_finish()? => texture.finish = finish,
                _ => return self.unexpected("a pigment, a finish, a transform or `}`"),
            }
        }
        Ok(texture)
    }

    /// Reads a texture. If it `is_layered` over another, it must hide that.
    pub(super) fn texture_over(&mut self, is_layered: bool) -> Parsed<Texture> {
        let (at, texture) = (self.at(), self.texture()?);
        if is_layered && !texture.pigment.is_opaque() {
            return self.refuse(at, "a clear `texture` layered over another");
        }
        Ok(texture)
    }

    pub(super) fn material(&mut self) -> Parsed<Material> {
        self.open()?;
        let named = self.named(|value| {
            if let Value::Material(material) = value { Some(Material::clone(material)) } else { None }
        })?;
        let mut material = named.unwrap_or_default();
        while !self.closes()? {
            match self.keyword()? {
                Some(K::Texture) => material.texture = Some(self.texture_over(material.texture.is_some())?),
                Some(K::Interior) => material.ior = Some(self.interior(material.ior.unwrap_or(1.0))?),
                _ if let Some(map) = self.transform()? => {
                    material.texture.iter_mut().for_each(|texture| texture.pigment.apply(&map))
                }
                _ => return self.unexpected("a texture, an interior, a transform or `}`"),
            }
        }
        Ok(material)
    }

    /// Reads an interior, and returns its index of refraction.
    pub(super) fn interior(&mut self, ior: f64) -> Parsed<f64> {
        let at = self.at();
        self.open()?;
        let mut ior = self
            .named(|value| if let Value::Interior(ior) = value { Some(*ior) } else { None })?
            .unwrap_or(ior);
        let (mut fade_distance, mut fade_power) = (0.0, 0.0);
        while !self.closes()? {
            match self.keyword()? {
                Some(K::Ior) => ior = self.keyword_float()?,
                Some(K::FadeDistance) => fade_distance = self.keyword_float()?,
                Some(K::FadePower) => fade_power = self.keyword_float()?,
                Some(K::Caustics) => self.neutral(K::Caustics, 0.0)?,
                Some(keyword @ (K::Dispersion | K::Refraction)) => self.neutral(keyword, 1.0)?,
                _ => return self.unexpected("`ior` or `}`"),
            }
        }
        if fade_distance * fade_power > 0.0 {
            self.refuse(at, "`fade_distance` in an `interior`")
        } else {
            Ok(ior)
        }
    }
}
