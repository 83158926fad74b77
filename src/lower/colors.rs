//! Lowers colours, which are linear numbers or sRGB strings.

use super::Checker;
use crate::color::Color;
use crate::description::{self, Step};
use crate::error::Diagnostic;
use crate::text::suggest;

/// No surface's colour is meant to be this bright.
const SUSPICIOUS_BRIGHTNESS: f64 = 21.0;

impl Checker {
    pub fn color(&mut self, field: &'static str, color: &description::Color) -> Option<Color> {
        match color {
            &description::Color::Linear((red, green, blue)) => {
                if red.max(green).max(blue) >= SUSPICIOUS_BRIGHTNESS {
                    self.warn_if_8_bit(field, [red, green, blue]);
                }
                Some(Color::new(
                    self.factor(field, red)?,
                    self.factor(field, green)?,
                    self.factor(field, blue)?,
                ))
            }
            description::Color::Srgb(text) => srgb(text).or_else(|| {
                let names = csscolorparser::NAMED_COLORS.keys().map(|name| name.as_str());
                let help = suggest(text, names)
                    .unwrap_or_else(|| "write \"#rgb\", \"#rrggbb\", a CSS name or (r, g, b)".into());
                self.report(field, Diagnostic::new(format!("unknown colour \"{text}\"")).help(help))
            }),
        }
    }

    /// Warns of whole numbers up to 255, which are far more often sRGB levels than linear light.
    #[cold]
    fn warn_if_8_bit(&mut self, field: &'static str, channels: [f64; 3]) {
        // Lights that fall off do need tens.
        let threshold =
            if self.path.contains(&Step::Field("lights")) { 128.0 } else { SUSPICIOUS_BRIGHTNESS };
        let [red, green, blue] = channels.map(|channel| channel as u8);
        if [red, green, blue].map(f64::from) == channels
            && channels.iter().any(|&channel| channel >= threshold)
        {
            self.warn(field, || {
                Diagnostic::new(format!(
                    "({red}, {green}, {blue}) is far brighter than white, which is (1, 1, 1)"
                ))
                .help(format!("for levels from 0 to 255, write `\"#{red:02x}{green:02x}{blue:02x}\"`"))
            });
        }
    }

    /// Checks a colour, or returns `default` if the field is left out.
    pub fn color_or(
        &mut self,
        field: &'static str,
        color: &Option<description::Color>,
        default: Color,
    ) -> Option<Color> {
        color.as_ref().map_or(Some(default), |color| self.color(field, color))
    }
}

/// Parses `#rgb`, `#rrggbb` or a CSS name. The crate also takes forms with alpha, and hex without `#`,
/// which a typo could pass for.
fn srgb(text: &str) -> Option<Color> {
    let known = if text.starts_with('#') {
        matches!(text.len(), 4 | 7)
    } else {
        csscolorparser::NAMED_COLORS.contains_key(text.into())
    };
    let [red, green, blue, _] = csscolorparser::parse(text).ok().filter(|_| known)?.to_rgba8();
    Some(Color::from_levels([red, green, blue]))
}
