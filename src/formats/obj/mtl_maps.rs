//! Reads the statements of an MTL file that name an image.

use std::borrow::Cow;
use std::sync::Arc;

use crate::description::{MapRole, TextureMap};
use crate::error::Diagnostic;
use crate::files::Files;
use crate::formats::words::Lines;
use crate::math::Vec2;
use crate::mesh::{Channels, UvMapping, Wrap};
use crate::source::Source;

const OPTIONS: [&str; 14] = [
    "-blendu",
    "-blendv",
    "-bm",
    "-boost",
    "-cc",
    "-clamp",
    "-colorspace",
    "-imfchan",
    "-mm",
    "-o",
    "-s",
    "-t",
    "-texres",
    "-type",
];

#[derive(Clone)]
pub struct Map {
    pub map: TextureMap,
    /// The image's values are multiplied by this.
    pub gain: f32,
}

/// Reads a file name with the options around it. Exporters also write the statement with no name.
pub fn read(
    role: MapRole,
    lines: &mut Lines,
    source: &Arc<Source>,
    files: &Files,
) -> Result<Option<Map>, Diagnostic> {
    let mut map = Map { map: TextureMap::new(role, std::path::PathBuf::new().into()), gain: 1.0 };
    map.read_options(lines)?;
    let (offset, name) = (lines.skip_blank(), file_name(lines));
    map.read_options(lines)?;
    if name.is_empty() {
        return Ok(None);
    }
    map.map.image = files.find(&source.folder, &name).into();
    map.map.origin = Some((source.clone(), offset));
    Ok(Some(map))
}

/// Takes a name, which ends with the statement or where an option follows its extension.
fn file_name<'a>(lines: &mut Lines<'a>) -> Cow<'a, str> {
    let mut ahead = *lines;
    while !ahead.at_end() {
        if ahead.word().contains('.') && { ahead }.skip_word(&OPTIONS) {
            let start = std::mem::replace(&mut lines.offset, ahead.offset);
            return lines.source.text[start..ahead.offset].into();
        }
    }
    lines.name()
}

impl Map {
    fn read_options(&mut self, lines: &mut Lines) -> Result<(), Diagnostic> {
        let TextureMap { role, mapping, channels, .. } = &mut self.map;
        while { *lines }.skip_word(&OPTIONS) {
            match &*lines.word().to_ascii_lowercase() {
                "-s" => mapping.linear = UvMapping::scaled(vector(lines, 1.0)?).linear,
                "-o" => mapping.offset = vector(lines, 0.0)?,
                "-t" => _ = vector(lines, 0.0)?,
                "-mm" => {
                    lines.number()?;
                    self.gain = optional(lines, 1.0)?.clamp(0.0, 1e6) as f32;
                }
                "-clamp" => {
                    let is_on = lines.word().eq_ignore_ascii_case("on");
                    mapping.wrap = [if is_on { Wrap::Clamp } else { Wrap::Repeat }; 2];
                }
                "-bm" if matches!(role, MapRole::Normal(_)) => *role = MapRole::Normal(lines.number()?),
                "-imfchan" if matches!(role, MapRole::Opacity | MapRole::Roughness | MapRole::Metallic) => {
                    *channels = match lines.word() {
                        "r" => Channels::Red,
                        "g" => Channels::Green,
                        "b" => Channels::Blue,
                        "m" => Channels::Alpha,
                        _ => Channels::Rgb,
                    };
                }
                _ => _ = lines.word(),
            }
        }
        Ok(())
    }
}

/// Reads u, and then v and w if they are there.
fn vector(lines: &mut Lines, default: f64) -> Result<Vec2, Diagnostic> {
    let vector = Vec2::new(lines.number()?, optional(lines, default)?);
    optional(lines, default).map(|_| vector)
}

fn optional(lines: &mut Lines, default: f64) -> Result<f64, Diagnostic> {
    if lines.has_number() { lines.number() } else { Ok(default) }
}
