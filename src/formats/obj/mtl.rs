//! Reads the MTL files that give OBJ faces their materials.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::mtl_maps;
use super::mtl_material::MaterialEntry;
use crate::color::Color;
use crate::description::{MapRole, MeshMaterial};
use crate::error::Diagnostic;
use crate::files::Files;
use crate::formats::words::Lines;
use crate::source::Source;
use crate::{limits, paths};

pub fn read(source: &Arc<Source>, files: &Files) -> Result<Vec<MeshMaterial>, Diagnostic> {
    let (mut lines, mut entries) = (Lines { source, offset: 0 }, Vec::new());
    while let Some((keyword, _)) = lines.statement() {
        let keyword = keyword.to_ascii_lowercase();
        if keyword == "newmtl" {
            entries.push(MaterialEntry { name: lines.name().into(), ..MaterialEntry::default() });
        } else if let Some(entry) = entries.last_mut() {
            match map_role(&keyword) {
                Some(role) => entry.set_map(mtl_maps::read(role, &mut lines, source, files)?),
                None => read_value(&keyword, &mut lines, entry)?,
            }
        }
        lines.skip_statement();
    }
    Ok(entries.into_iter().map(MaterialEntry::material).collect())
}

fn map_role(keyword: &str) -> Option<MapRole> {
    Some(match keyword {
        "map_kd" => MapRole::Color,
        "map_d" => MapRole::Opacity,
        "map_ke" => MapRole::Emission,
        "map_pr" => MapRole::Roughness,
        "map_pm" => MapRole::Metallic,
        "norm" => MapRole::Normal(1.0),
        _ => return None,
    })
}

fn read_value(keyword: &str, lines: &mut Lines, entry: &mut MaterialEntry) -> Result<(), Diagnostic> {
    match keyword {
        "kd" => entry.diffuse = color(lines)?,
        "ks" => entry.specular = color(lines)?.unwrap_or_default(),
        "ke" => entry.emission = color(lines)?.unwrap_or_default(),
        "tf" if !lines.at_end() => entry.filter = color(lines)?,
        "ns" => entry.shininess = Some(factor(lines)?),
        "ni" => entry.ior = Some(factor(lines)?),
        "d" => {
            lines.skip_word(&["-halo"]);
            entry.opacity = Some(factor(lines)?);
        }
        "tr" => entry.transparency = Some(factor(lines)?),
        "illum" => entry.illum = Some(factor(lines)? as u32),
        "pr" => entry.roughness = Some(factor(lines)?),
        "pm" => entry.metallic = Some(factor(lines)?),
        "pc" => entry.clearcoat = Some(factor(lines)?),
        "pcr" => entry.clearcoat_roughness = Some(factor(lines)?),
        _ => {}
    }
    Ok(())
}

fn factor(lines: &mut Lines) -> Result<f32, Diagnostic> {
    Ok(lines.number()?.clamp(0.0, limits::BRIGHTNESS) as f32)
}

/// Reads a colour, of which one number makes a grey. Returns `None` for the forms that are not RGB.
fn color(lines: &mut Lines) -> Result<Option<Color>, Diagnostic> {
    if lines.skip_word(&["spectral", "xyz"]) {
        return Ok(None);
    }
    let red = factor(lines)?;
    Ok(Some(if lines.at_end() { Color::splat(red) } else { Color::new(red, factor(lines)?, factor(lines)?) }))
}

/// Finds the files that an `mtllib` names. A name may hold blanks, so only `.mtl` ends one early.
pub fn libraries(files: &Files, folder: &Path, names: &str) -> Vec<PathBuf> {
    let (mut found, mut start, mut end) = (Vec::new(), 0, 0);
    for word in names.split_inclusive(char::is_whitespace) {
        end += word.len();
        if paths::extension(Path::new(word.trim_end().trim_matches('"'))) == "mtl" || end == names.len() {
            found.push(files.find(folder, names[start..end].trim()));
            start = end;
        }
    }
    found
}
