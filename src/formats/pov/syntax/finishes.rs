//! Finishes.

use std::rc::Rc;

use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::language::{Parser, Value};
use crate::formats::pov::lexer::Kind;
use crate::formats::pov::model::{Finish, is_negative, rgb};
use crate::formats::pov::problem::Parsed;
use crate::math::Vec3;

impl Parser<'_> {
    pub(super) fn named_finish(&mut self) -> Parsed<Option<Rc<Finish>>> {
        self.named(|value| if let Value::Finish(finish) = value { Some(finish.clone()) } else { None })
    }

    /// Reads a finish that changes `base`, unless it names another to start from.
    pub(super) fn finish(&mut self, base: Rc<Finish>) -> Parsed<Rc<Finish>> {
        self.open()?;
        let base = self.named_finish()?.unwrap_or(base);
        if self.closes()? {
            return Ok(base);
        }
        let (mut finish, mut albedos) = (*base, [false; 3]);
        while !self.closes()? {
            match self.keyword()? {
                Some(K::Ambient) => finish.ambient = self.glow(K::Ambient)?,
                Some(K::Emission) => finish.emission = self.glow(K::Emission)?,
                Some(K::Diffuse) => {
                    (albedos[0], finish.diffuse) = self.strength()?;
                    let at = self.at();
                    if self.eat(b',')? && self.float_or(0.0)? != 0.0 {
                        return self.refuse(at, "`diffuse` light through the back of a surface");
                    }
                }
                Some(K::Phong) => (albedos[1], finish.phong) = self.strength()?,
                Some(K::Specular) => (albedos[2], finish.specular) = self.strength()?,
                Some(K::Brilliance) => finish.brilliance = self.keyword_float()?,
                Some(K::PhongSize) => finish.phong_size = self.keyword_float()?,
                Some(K::Roughness) => {
                    let roughness = self.keyword_float()?;
                    finish.specular_exponent = if roughness == 0.0 { 0.0 } else { roughness.recip() };
                }
                Some(K::Metallic) => finish.metallic = self.metallic()?,
                Some(K::Reflection) => self.reflection(&mut finish)?,
                Some(K::ConserveEnergy) => finish.conserves_energy = self.keyword_flag()?,
                Some(K::Ior) => finish.ior = self.keyword_float()?,
                Some(K::Refraction) => self.keyword_flag().map(drop)?,
                Some(keyword @ (K::Crand | K::Caustics)) => self.neutral(keyword, 0.0)?,
                _ => return self.unexpected("a setting of the finish or `}`"),
            }
        }
        // An albedo is the share of all light that a term reflects, whatever its shape.
        let exponent = finish.specular_exponent;
        finish.diffuse *= if albedos[0] { 0.5 * (finish.brilliance + 1.0) } else { 1.0 };
        finish.phong *= if albedos[1] { 0.5 * (finish.phong_size + 1.0) } else { 1.0 };
        finish.specular *=
            if albedos[2] { (exponent + 2.0) / (8.0 - 4.0 * libm::exp2(-0.5 * exponent)) } else { 1.0 };
        self.charge(size_of::<Finish>()).map(|()| Rc::new(finish))
    }

    /// Takes `ambient` or `emission`, and its colour.
    fn glow(&mut self, keyword: K) -> Parsed<Vec3> {
        let at = self.at();
        self.advance();
        let color = rgb(self.color()?);
        if color.to_array().into_iter().any(is_negative) {
            return self.refuse(at, &format!("a negative `{}`", keyword.text()));
        }
        Ok(color)
    }

    /// Takes a keyword and its float, and tells whether that is an albedo.
    fn strength(&mut self) -> Parsed<(bool, f64)> {
        self.advance();
        Ok((self.eat_keyword(K::Albedo)?, self.float()?))
    }

    fn metallic(&mut self) -> Parsed<f64> {
        self.advance();
        self.float_or(1.0)
    }

    fn reflection(&mut self, finish: &mut Finish) -> Parsed<()> {
        self.advance();
        if self.peek()? != Kind::Mark(b'{') {
            (finish.reflection, finish.reflection_falloff) = ([rgb(self.color()?); 2], 1.0);
            return Ok(());
        }
        self.open_brace()?;
        finish.reflection = [rgb(self.color()?); 2];
        self.comma()?;
        if self.starts_color()? {
            finish.reflection[1] = rgb(self.color()?);
            self.comma()?;
        }
        while !self.closes()? {
            match self.keyword()? {
                Some(K::Fresnel) => finish.has_fresnel = self.keyword_flag()?,
                Some(K::Falloff) => finish.reflection_falloff = self.keyword_float()?,
                Some(K::Metallic) => finish.reflection_metallic = self.metallic()?,
                Some(K::Exponent) => self.neutral(K::Exponent, 1.0)?,
                _ => return self.unexpected("a setting of the reflection or `}`"),
            }
        }
        Ok(())
    }
}
