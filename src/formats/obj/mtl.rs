//! Reads the MTL files that give OBJ faces their materials.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::color::Color;
use crate::description::{MapRole, Material, MeshMaterial, TextureMap};
use crate::error::Diagnostic;
use crate::files::Files;
use crate::formats::words::Lines;
use crate::math::Vec2;
use crate::mesh::UvMapping;
use crate::source::Source;
use crate::{limits, paths};

/// A highlight has this exponent where `Ns` is left out.
const DEFAULT_SHININESS: f32 = 50.0;

/// The statements that follow one `newmtl`.
#[derive(Default)]
struct MaterialEntry<'a> {
    name: &'a str,
    diffuse: Option<Color>,
    specular: Color,
    emission: Color,
    shininess: Option<f32>,
    ior: Option<f32>,
    opacity: Option<f32>,
    transparency: Option<f32>,
    illum: Option<u32>,
    map: Option<TextureMap>,
    opacity_map: Option<TextureMap>,
}

pub fn read(source: &Arc<Source>, files: &Files) -> Result<Vec<MeshMaterial>, Diagnostic> {
    let (mut lines, mut entries) = (Lines { source, offset: 0 }, Vec::new());
    while let Some((keyword, _)) = lines.statement() {
        match (keyword.to_ascii_lowercase().as_str(), entries.last_mut()) {
            ("newmtl", _) => entries.push(MaterialEntry { name: lines.name(), ..MaterialEntry::default() }),
            ("kd", Some(entry)) => entry.diffuse = color(&mut lines)?,
            ("ks", Some(entry)) => entry.specular = color(&mut lines)?.unwrap_or_default(),
            ("ke", Some(entry)) => entry.emission = color(&mut lines)?.unwrap_or_default(),
            ("ns", Some(entry)) => entry.shininess = Some(factor(&mut lines)?),
            ("ni", Some(entry)) => entry.ior = Some(factor(&mut lines)?),
            ("d", Some(entry)) => {
                skip_word(&mut lines, &["-halo"]);
                entry.opacity = Some(factor(&mut lines)?);
            }
            ("tr", Some(entry)) => entry.transparency = Some(factor(&mut lines)?),
            ("illum", Some(entry)) => entry.illum = Some(factor(&mut lines)? as u32),
            ("map_kd", Some(entry)) => entry.map = texture_map(MapRole::Color, &mut lines, source, files)?,
            ("map_d", Some(entry)) => {
                entry.opacity_map = texture_map(MapRole::Opacity, &mut lines, source, files)?
            }
            _ => {}
        }
        lines.skip_line();
    }
    Ok(entries.into_iter().map(MaterialEntry::material).collect())
}

impl MaterialEntry<'_> {
    fn material(self) -> MeshMaterial {
        let (color, illum) = (self.diffuse.unwrap_or(Color::DEFAULT_ALBEDO), self.illum.unwrap_or(2));
        let (name, maps) = (self.name.to_owned(), self.map.into_iter().chain(self.opacity_map).collect());
        // A surface either emits or reflects, so faint emission is dropped.
        if self.emission.max_channel() > 0.0 && self.emission.max_channel() >= color.max_channel() {
            let material = Material::Emissive {
                intensity: None,
                color: Some(self.emission.into()),
                texture: None,
                bump: None,
                opacity: None,
            };
            return MeshMaterial::new(name, material, maps);
        }
        // Some exporters write `Tr 1` for opaque, and none means an invisible material by it.
        let transmit =
            self.opacity.map(|opacity| 1.0 - opacity).or(self.transparency.filter(|&value| value < 1.0));
        let transmit = transmit.unwrap_or(0.0).clamp(0.0, 1.0);
        let (specular, shininess) =
            (self.specular.max_channel().min(1.0), self.shininess.unwrap_or(DEFAULT_SHININESS));
        let reflect = if (3..=7).contains(&illum) { specular * (1.0 - transmit) } else { 0.0 };
        let term = |value: f32| Some(f64::from(value));
        let material = Material::Phong {
            diffuse: term(1.0 - transmit - reflect),
            specular: term(if illum >= 2 && shininess >= 1.0 { specular } else { 0.0 }),
            shininess: term(shininess),
            reflect: term(reflect),
            transmit: term(transmit),
            ior: term(
                self.ior.filter(|_| matches!(illum, 4 | 6 | 7 | 9)).map_or(1.0, |ior| ior.clamp(1.0, 100.0)),
            ),
            color: Some(color.into()),
            texture: None,
            bump: None,
            opacity: None,
        };
        MeshMaterial::new(name, material, maps)
    }
}

fn factor(lines: &mut Lines) -> Result<f32, Diagnostic> {
    Ok(lines.number()?.clamp(0.0, limits::BRIGHTNESS) as f32)
}

fn skip_word(lines: &mut Lines, words: &[&str]) -> bool {
    let mut ahead = *lines;
    words.contains(&ahead.word()).then(|| *lines = ahead).is_some()
}

/// Reads a colour, of which one number makes a grey. Returns `None` for the forms that are not RGB.
fn color(lines: &mut Lines) -> Result<Option<Color>, Diagnostic> {
    if skip_word(lines, &["spectral", "xyz"]) {
        return Ok(None);
    }
    let red = factor(lines)?;
    Ok(Some(if lines.at_end() { Color::splat(red) } else { Color::new(red, factor(lines)?, factor(lines)?) }))
}

/// Reads a texture map's options, and then its file name.
fn texture_map(
    role: MapRole,
    lines: &mut Lines,
    source: &Arc<Source>,
    files: &Files,
) -> Result<Option<TextureMap>, Diagnostic> {
    let mut scale = Vec2::new(1.0, 1.0);
    loop {
        if skip_word(lines, &["-blendu", "-blendv", "-cc", "-clamp", "-imfchan", "-type", "-colorspace"]) {
            lines.word();
            continue;
        } else if skip_word(lines, &["-s"]) {
            scale = Vec2::new(lines.number()?, if lines.has_number() { lines.number()? } else { 1.0 });
        } else if !skip_word(lines, &["-o", "-t", "-mm", "-bm", "-boost", "-texres"]) {
            break;
        }
        while lines.has_number() {
            lines.word();
        }
    }
    let (origin, name) = (Some((source.clone(), lines.skip_blank())), lines.name());
    Ok((!name.is_empty()).then(|| TextureMap {
        mapping: UvMapping::scaled(scale),
        origin,
        ..TextureMap::new(role, files.find(&source.folder, name).into())
    }))
}

/// Finds the files that an `mtllib` names: one whose name may hold blanks, or several.
pub fn libraries(files: &Files, folder: &Path, names: &str) -> Vec<PathBuf> {
    let is_list = names.split_whitespace().all(|name| paths::extension(Path::new(name)) == "mtl");
    if is_list {
        names.split_whitespace().map(|name| files.find(folder, name)).collect()
    } else {
        vec![files.find(folder, names)]
    }
}
