//! The statements at the top of a scene.

use std::rc::Rc;

use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::language::{Parser, Value};
use crate::formats::pov::lexer::Kind;
use crate::formats::pov::model::{Fog, Node, Pigment, rgb};
use crate::formats::pov::problem::Parsed;
use crate::math::Vec3;

impl Parser<'_> {
    /// Reads statements up to and including the next object or light.
    pub fn next_object(&mut self) -> Parsed<Option<Node>> {
        loop {
            if let Some(node) = self.object()? {
                return Ok(Some(node));
            }
            let at = self.at();
            match self.peek()? {
                Kind::End => return self.check_blocks_closed().map(|()| None),
                Kind::Mark(b';') => self.advance(),
                Kind::Keyword(K::Camera) => self.globals.camera = self.camera()?,
                Kind::Keyword(K::GlobalSettings) => self.global_settings()?,
                Kind::Keyword(K::SkySphere) => self.globals.sky = Some((self.sky_sphere()?, at)),
                Kind::Keyword(K::Default) => {
                    self.advance();
                    self.default_texture()?;
                }
                Kind::Keyword(K::Background) => {
                    self.open()?;
                    self.globals.background = Some((self.color()?, at));
                    self.close()?;
                }
                Kind::Keyword(K::Fog) => {
                    let fog = self.fog()?;
                    if fog.distance != 0.0 && self.globals.fog.replace(fog).is_some() {
                        return self.refuse(at, "a second `fog`");
                    }
                }
                _ => return self.unexpected("an object, a light, a camera or a setting"),
            }
        }
    }

    /// Reads the block that begins with `keyword` as a value, if it is one that can be declared.
    pub fn block_value(&mut self, keyword: K) -> Parsed<Option<Value>> {
        let value = match keyword {
            K::Texture => {
                let mut texture = self.texture()?;
                while self.input.token.kind == Kind::Keyword(K::Texture) {
                    texture = self.texture_over(true)?;
                }
                Value::Texture(Rc::new(texture))
            }
            K::Pigment => {
                Value::Pigment(Rc::new(self.pigment(self.globals.default_texture.pigment.clone())?))
            }
            K::Finish => Value::Finish(self.finish(self.globals.default_texture.finish.clone())?),
            K::Material => Value::Material(Rc::new(self.material()?)),
            K::Interior => Value::Interior(self.interior(1.0)?),
            K::ColorMap | K::ColourMap => Value::ColorMap(self.color_map()?),
            K::Camera => Value::Camera(Rc::new(self.camera()?)),
            K::Fog => Value::Fog(Rc::new(self.fog()?)),
            K::SkySphere => Value::Sky(Rc::new(self.sky_sphere()?)),
            K::Transform if let Some(map) = self.transform()? => Value::Transform(Rc::new(map)),
            _ if keyword.starts_object()
                && let Some(node) = self.object()? =>
            {
                Value::Object(Rc::new(node))
            }
            _ => return Ok(None),
        };
        self.charge(128).map(|()| Some(value))
    }

    fn global_settings(&mut self) -> Parsed<()> {
        self.open()?;
        while !self.closes()? {
            let (keyword, at) = (self.keyword()?, self.at());
            match keyword {
                Some(K::AssumedGamma) => {
                    self.advance();
                    let gamma = if self.eat_keyword(K::Srgb)? { 2.2 } else { self.float()? };
                    if !(0.1..=10.0).contains(&gamma) {
                        return self
                            .fail_at(at, format!("`assumed_gamma` must be from 0.1 to 10, but is {gamma}"));
                    }
                    self.globals.gamma.get_or_insert(gamma);
                }
                Some(K::AmbientLight) => {
                    self.advance();
                    self.globals.ambient_light = Some(rgb(self.color()?));
                }
                Some(K::MaxTraceLevel) => self.globals.max_trace_level = Some(self.keyword_float()?),
                Some(
                    K::AdcBailout | K::MaxIntersections | K::NoiseGenerator | K::NumberOfWaves | K::MmPerUnit,
                ) => {
                    self.keyword_float()?;
                }
                Some(K::IridWavelength) => {
                    self.advance();
                    self.color()?;
                }
                Some(K::Charset) => (0..2).for_each(|_| self.advance()),
                Some(K::Photons) => return self.refuse(at, "`photons`"),
                _ => return self.unexpected("a global setting or `}`"),
            }
        }
        Ok(())
    }

    fn fog(&mut self) -> Parsed<Fog> {
        let start = self.at();
        self.open()?;
        let mut fog = self
            .named(|value| if let Value::Fog(fog) = value { Some(**fog) } else { None })?
            .unwrap_or_default();
        while !self.closes()? {
            let (keyword, at) = (self.keyword()?, self.at());
            match keyword {
                Some(K::Distance) => fog.distance = self.keyword_float()?,
                Some(K::FogType) if self.keyword_float()? != 1.0 => {
                    return self.refuse(at, "ground fog (`fog_type 2`)");
                }
                Some(K::Turbulence) => self.no_turbulence()?,
                Some(K::FogType) => {}
                Some(K::Up) => self.keyword_vector().map(drop)?,
                _ if self.starts_color()? => fog.color = self.color()?,
                _ => return self.unexpected("a setting of the fog or `}`"),
            }
        }
        if fog.color[3] != 0.0 { self.refuse(start, "`fog` with a `filter`") } else { Ok(fog) }
    }

    fn sky_sphere(&mut self) -> Parsed<Pigment> {
        self.open()?;
        let mut sky =
            self.named(|value| if let Value::Sky(sky) = value { Some(Pigment::clone(sky)) } else { None })?;
        while !self.closes()? {
            let at = self.at();
            if let Some(map) = self.transform()? {
                sky.iter_mut().for_each(|pigment| pigment.apply(&map));
            } else if self.keyword()? == Some(K::Pigment) {
                let pigment = self.pigment(Pigment::default())?;
                if sky.is_some() && !pigment.is_opaque() {
                    return self.refuse(at, "a `sky_sphere` of several layers");
                }
                sky = Some(pigment);
            } else {
                return self.unexpected("a pigment, a transform or `}`");
            }
        }
        Ok(sky.unwrap_or_default())
    }

    /// Takes a keyword and the float after it.
    #[inline]
    pub(super) fn keyword_float(&mut self) -> Parsed<f64> {
        self.advance();
        self.float()
    }

    pub(super) fn keyword_vector(&mut self) -> Parsed<Vec3> {
        self.advance();
        self.vector()
    }

    pub(super) fn keyword_flag(&mut self) -> Parsed<bool> {
        self.advance();
        self.flag()
    }

    /// Takes a keyword and its float, which must have the value at which it does nothing.
    pub(super) fn neutral(&mut self, keyword: K, neutral: f64) -> Parsed<()> {
        let at = self.at();
        if self.keyword_float()? == neutral {
            Ok(())
        } else {
            self.refuse(at, &format!("`{}`", keyword.text()))
        }
    }

    pub(super) fn no_turbulence(&mut self) -> Parsed<()> {
        let at = self.at();
        if self.keyword_vector()?.max_abs() == 0.0 { Ok(()) } else { self.refuse(at, "`turbulence`") }
    }
}
