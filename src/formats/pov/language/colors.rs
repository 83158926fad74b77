//! The ways of writing a colour.

use super::parser::Parser;
use super::value::Numeric;
use crate::color::decode_srgb;
use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::lexer::Kind;
use crate::formats::pov::model::Rgbft;
use crate::formats::pov::problem::Parsed;

impl Parser<'_> {
    pub fn starts_color(&mut self) -> Parsed<bool> {
        Ok(self.keyword()?.is_some_and(K::starts_color) || self.starts_expression()?)
    }

    pub fn color(&mut self) -> Parsed<Rgbft> {
        while let Some(K::Color | K::Colour) = self.keyword()? {
            self.advance();
        }
        let color = match self.keyword()? {
            Some(K::Red | K::Green | K::Blue | K::Filter | K::Transmit) => [0.0; 5],
            Some(keyword) if keyword.starts_color() => self.channels(keyword)?,
            _ => self.expression()?.widened(5),
        };
        self.named_channels(color)
    }

    /// Reads an expression, which may go on as a colour does.
    pub(super) fn numeric_or_color(&mut self) -> Parsed<Numeric> {
        if self.keyword()?.is_some_and(K::starts_color) {
            return self.color().map(Numeric::color);
        }
        match self.expression()? {
            Numeric { terms, count: 5 } => self.named_channels(terms).map(Numeric::color),
            other => Ok(other),
        }
    }

    /// Reads a keyword such as `rgbt` and its vector.
    fn channels(&mut self, keyword: K) -> Parsed<Rgbft> {
        let at = self.at();
        self.advance();
        // The keyword says how far a float widens. A longer vector keeps all of its terms.
        let mut color = self.expression()?.widened(match keyword {
            K::Rgb | K::Srgb => 3,
            K::Rgbft | K::Srgbft => 5,
            _ => 4,
        });
        if matches!(keyword, K::Rgbt | K::Srgbt) {
            (color[3], color[4]) = (0.0, color[3]);
        }
        if matches!(keyword, K::Srgb | K::Srgbf | K::Srgbt | K::Srgbft) {
            let Some(gamma) = self.globals.gamma else {
                return self.fail_at(at, "an `srgb` colour needs `assumed_gamma` to have been set");
            };
            color[..3]
                .iter_mut()
                .for_each(|channel| *channel = libm::pow(decode_srgb(channel.max(0.0)), gamma.recip()));
        }
        Ok(color)
    }

    /// Reads any channels that are set by name after a colour.
    fn named_channels(&mut self, mut color: Rgbft) -> Parsed<Rgbft> {
        loop {
            let channel = match self.peek_past_value()? {
                Kind::Keyword(K::Red) => 0,
                Kind::Keyword(K::Green) => 1,
                Kind::Keyword(K::Blue) => 2,
                Kind::Keyword(K::Filter) => 3,
                Kind::Keyword(K::Transmit) => 4,
                _ => return Ok(color),
            };
            self.advance();
            color[channel] = self.float()?;
        }
    }
}
