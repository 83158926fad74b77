//! Pigments: plain colours, and the patterns that can be drawn.

use std::path::Path;
use std::rc::Rc;

use crate::description::Wrap;
use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::language::{Parser, Value};
use crate::formats::pov::model::{
    ColorMap, Gradient, ImageMap, Pattern, Patterned, Pigment, Rgbft, is_negative,
};
use crate::formats::pov::problem::Parsed;
use crate::math::Affine;

/// POV-Ray allows a `color_map` this many entries.
const MAX_STOPS: usize = 256;

impl Parser<'_> {
    pub(super) fn named_pigment(&mut self) -> Parsed<Option<Pigment>> {
        self.named(
            |value| if let Value::Pigment(pigment) = value { Some(Pigment::clone(pigment)) } else { None },
        )
    }

    pub(super) fn plain_pigment(&mut self) -> Parsed<Pigment> {
        self.surface_color().map(Pigment::Plain)
    }

    fn surface_color(&mut self) -> Parsed<Rgbft> {
        let (at, color) = (self.at(), self.color()?);
        if is_negative(color[3].min(color[4])) {
            return self.refuse(at, "a negative `filter` or `transmit`");
        }
        Ok(color)
    }

    /// Reads a pigment that changes `base`, unless it names another to start from.
    pub(super) fn pigment(&mut self, base: Pigment) -> Parsed<Pigment> {
        self.open()?;
        let mut pigment = self.named_pigment()?.unwrap_or(base);
        while !self.closes()? {
            let pattern = match self.keyword()? {
                Some(K::Checker) => self.checker()?,
                Some(K::Gradient) => {
                    self.advance();
                    let stops = Rc::new([(0.0, [0.0; 5]), (1.0, [1.0, 1.0, 1.0, 0.0, 0.0])]);
                    Pattern::Gradient(Gradient {
                        direction: self.direction()?,
                        stops,
                        frequency: 1.0,
                        phase: 0.0,
                        is_mirrored: false,
                    })
                }
                Some(K::ImageMap) => Pattern::Image(self.image_map()?),
                _ => {
                    self.pigment_modifier(&mut pigment)?;
                    continue;
                }
            };
            self.charge(size_of::<Patterned>())?;
            pigment = Pigment::Patterned(Rc::new(Patterned { pattern, transform: Affine::IDENTITY }));
        }
        Ok(pigment)
    }

    fn pigment_modifier(&mut self, pigment: &mut Pigment) -> Parsed<()> {
        let (keyword, at) = (self.keyword()?, self.at());
        match keyword {
            _ if self.starts_color()? => *pigment = self.plain_pigment()?,
            _ if let Some(map) = self.transform()? => pigment.apply(&map),
            Some(K::Pigment) => *pigment = self.nested(|parser| parser.pigment(Pigment::default()))?,
            Some(K::QuickColor | K::QuickColour) => {
                self.advance();
                self.color()?;
            }
            Some(K::Turbulence) if matches!(pigment, Pigment::Plain(_)) => self.keyword_vector().map(drop)?,
            Some(K::Turbulence) => self.no_turbulence()?,
            Some(
                keyword @ (K::ColorMap
                | K::ColourMap
                | K::Frequency
                | K::Phase
                | K::RampWave
                | K::TriangleWave),
            ) => {
                let pattern = if let Pigment::Patterned(patterned) = pigment {
                    Some(&mut Rc::make_mut(patterned).pattern)
                } else {
                    None
                };
                let Some(Pattern::Gradient(gradient)) = pattern else {
                    return self.refuse(at, &format!("`{}` without a `gradient` before it", keyword.text()));
                };
                match keyword {
                    K::Frequency => gradient.frequency = self.keyword_float()?,
                    K::Phase => gradient.phase = self.keyword_float()?,
                    K::ColorMap | K::ColourMap => gradient.stops = self.color_map()?,
                    _ => gradient.is_mirrored = self.keyword_flag()? && keyword == K::TriangleWave,
                }
                if gradient.frequency.fract() != 0.0 || gradient.frequency == 0.0 {
                    return self.refuse(at, "a `frequency` that is 0 or not whole");
                }
            }
            Some(K::Object) => return self.refuse(at, "the `object` pattern"),
            _ => return self.unexpected("a colour, a pattern, a transform or `}`"),
        }
        Ok(())
    }

    fn checker(&mut self) -> Parsed<Pattern> {
        self.advance();
        let mut colors = [[0.0, 0.0, 1.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0, 0.0]];
        for color in &mut colors {
            let (keyword, at) = (self.keyword()?, self.at());
            if keyword == Some(K::Pigment) {
                let Pigment::Plain(plain) = self.nested(|parser| parser.pigment(Pigment::default()))? else {
                    return self.refuse(at, "a pattern within a `checker`");
                };
                *color = plain;
            } else if self.starts_color()? {
                *color = self.surface_color()?;
            }
            self.comma()?;
        }
        Ok(Pattern::Checker(colors))
    }

    pub(super) fn color_map(&mut self) -> Parsed<ColorMap> {
        let at = self.at();
        self.open()?;
        if let Some(map) =
            self.named(|value| if let Value::ColorMap(map) = value { Some(map.clone()) } else { None })?
        {
            return self.close().map(|()| map);
        }
        let mut stops: Vec<(f64, Rgbft)> = Vec::new();
        while self.eat(b'[')? && stops.len() <= 2 * MAX_STOPS {
            let start = self.float_and_comma()?;
            // The old form of an entry gives two positions, and then two colours.
            let (is_float, first) = (self.starts_float()?, self.surface_color()?);
            self.comma()?;
            if is_float && self.starts_color()? {
                stops.push((start, self.surface_color()?));
                self.comma()?;
                stops.push((first[0], self.surface_color()?));
            } else {
                stops.push((start, first));
            }
            self.expect(b']')?;
            self.comma()?;
        }
        if !(1..=2 * MAX_STOPS).contains(&stops.len()) {
            return self.fail_at(at, format!("a colour map takes from 1 to {MAX_STOPS} entries"));
        }
        self.close()?;
        // An entry that is out of order is only reached where the one before it ends.
        (1..stops.len()).for_each(|index| stops[index].0 = stops[index].0.max(stops[index - 1].0));
        self.charge(size_of_val(&*stops)).map(|()| stops.into())
    }

    fn image_map(&mut self) -> Parsed<ImageMap> {
        self.open()?;
        let kind = self.keyword()?.filter(|keyword| (K::Png..=K::Tiff).contains(keyword));
        kind.into_iter().for_each(|_| self.advance());
        let file = self.image_file(kind)?;
        let mut image = ImageMap {
            file,
            wrap: Wrap::Planar,
            once: false,
            is_interpolated: false,
            is_linear: false,
            filter: 0.0,
            transmit: 0.0,
        };
        while !self.closes()? {
            let (keyword, at) = (self.keyword()?, self.at());
            match keyword {
                Some(K::Once) => image.once = self.keyword_flag()?,
                Some(K::Interpolate) => image.is_interpolated = self.keyword_flag()?,
                Some(K::MapType) => {
                    image.wrap = match self.keyword_float()? {
                        0.0 => Wrap::Planar,
                        1.0 => Wrap::Spherical,
                        2.0 => Wrap::Cylindrical,
                        other => return self.refuse(at, &format!("`map_type {other}`")),
                    }
                }
                Some(K::Gamma) => {
                    self.advance();
                    let gamma = if self.eat_keyword(K::Srgb)? { 2.2 } else { self.float()? };
                    if gamma != 1.0 && gamma != 2.2 {
                        return self.refuse(at, "an image's `gamma` other than 1, 2.2 or `srgb`");
                    }
                    image.is_linear = gamma == 1.0;
                }
                Some(keyword @ (K::Filter | K::Transmit)) => {
                    self.advance();
                    if !self.eat_keyword(K::All)? {
                        return self.refuse(at, "making one entry of a palette clear");
                    }
                    *(if keyword == K::Filter { &mut image.filter } else { &mut image.transmit }) =
                        self.float()?;
                }
                _ => return self.unexpected("a setting of the image or `}`"),
            }
        }
        Ok(image)
    }

    /// Reads an image's name, which may lack the extension of its `kind`, and finds the file.
    fn image_file(&mut self, kind: Option<K>) -> Parsed<Rc<str>> {
        let (at, name) = (self.at(), self.string()?);
        let extensions =
            kind.map(K::text).into_iter().chain((kind == Some(K::Jpeg)).then(|| "jpg".to_owned()));
        for candidate in
            [name.to_string()].into_iter().chain(extensions.map(|extension| format!("{name}.{extension}")))
        {
            if let Some(path) = self.find_file(&candidate)? {
                let folder: &Path = &self.input.sources[0].folder;
                let relative =
                    path.strip_prefix(folder).map(Path::to_owned).or_else(|_| std::path::absolute(&path));
                return Ok(relative.unwrap_or(path).to_string_lossy().into());
            }
        }
        self.fail_at(at, format!("cannot read {name}: there is no such file"))
    }
}
