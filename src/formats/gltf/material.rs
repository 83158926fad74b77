//! Reads a material and its extensions as `Pbr`, or as `Emissive` if it is unlit.

use gltf_json::material::AlphaMode as WrittenAlphaMode;
use serde::Deserialize;

use super::schema::{Problem, Root, entry, extension, known, within};
use super::textures::{Reference, Textures};
use crate::description::{AlphaMode, Color, EmissionMode, Input, MapRole, Material, MeshMaterial};
use crate::limits;
use crate::mesh::{Channels, UvSet};

/// What a material needs of the vertices that it is drawn on.
#[derive(Default)]
pub struct Requirements {
    /// These sets of texture coordinates are to be the first and the second.
    pub uv_sets: Vec<u32>,
    /// A normal map lies on this set.
    pub tangents: Option<UvSet>,
    pub alpha: bool,
}

/// The fields of any of the material extensions, no two of which share a name.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct ExtensionFields {
    emissive_strength: Option<f64>,
    ior: Option<f64>,
    transmission_factor: f64,
    transmission_texture: Option<Reference>,
    thickness_factor: f64,
    attenuation_distance: Option<f64>,
    attenuation_color: Option<[f32; 3]>,
    clearcoat_factor: f64,
    clearcoat_texture: Option<Reference>,
    clearcoat_roughness_factor: f64,
    clearcoat_roughness_texture: Option<Reference>,
    specular_factor: Option<f64>,
    specular_texture: Option<Reference>,
    specular_color_factor: Option<[f32; 3]>,
    specular_color_texture: Option<Reference>,
}

/// A texture that a material may have, and what it gives.
type Slot = (MapRole, Channels, Option<Reference>);

/// Reads the material with this index, or else the format's default.
pub fn read(
    root: &Root,
    index: Option<usize>,
    textures: &mut Textures,
) -> Result<(MeshMaterial, Requirements), Problem> {
    let Some(index) = index else { return convert(&Default::default(), "default".into(), textures) };
    let written = entry(&root.materials, "materials", index)?;
    let name = written.name.clone().unwrap_or_else(|| format!("materials[{index}]"));
    convert(written, name, textures).map_err(within("materials", index))
}

fn convert(
    written: &gltf_json::Material,
    name: String,
    textures: &mut Textures,
) -> Result<(MeshMaterial, Requirements), Problem> {
    let is_unlit =
        written.extensions.as_ref().is_some_and(|all| all.others.contains_key("KHR_materials_unlit"));
    let base = &written.pbr_metallic_roughness;
    let [red, green, blue, alpha] = base.base_color_factor.0;
    let (base_color, opacity) = (Some(color([red, green, blue], 1.0)), fraction(alpha.into()));
    let mut slots =
        vec![(MapRole::ColorFactor, Channels::Rgb, base.base_color_texture.as_ref().map(Reference::from))];
    let material = match is_unlit {
        true => Material::Emissive { intensity: None, color: base_color, texture: None, bump: None, opacity },
        false => pbr(written, base_color, opacity, &mut slots)?,
    };
    let alpha = match known(&written.alpha_mode, "alphaMode")? {
        WrittenAlphaMode::Opaque => AlphaMode::Opaque,
        WrittenAlphaMode::Mask => AlphaMode::Mask(written.alpha_cutoff.unwrap_or_default().0),
        WrittenAlphaMode::Blend => AlphaMode::Blend,
    };
    let (mut maps, mut requirements) =
        (Vec::new(), Requirements { alpha: alpha != AlphaMode::Opaque, ..Default::default() });
    for (role, channels, reference) in slots {
        let Some(reference) = reference else { continue };
        let Some(mut map) = textures.map(role, &reference, &mut requirements.uv_sets)? else { continue };
        if matches!(role, MapRole::Normal(_)) {
            requirements.tangents = Some(map.mapping.set);
        }
        map.channels = channels;
        maps.push(map);
    }
    // Coordinates without a texture still serve `probe`, and materials that a scene gives.
    if requirements.uv_sets.is_empty() {
        requirements.uv_sets.push(0);
    }
    let emission = match (is_unlit, written.emissive_factor.0 == [0.0; 3]) {
        (true, _) => EmissionMode::Unlit,
        (false, true) => EmissionMode::Front,
        (false, false) => EmissionMode::BothSides,
    };
    Ok((
        MeshMaterial {
            alpha,
            multiplies_vertex_colors: true,
            emission,
            ..MeshMaterial::new(name, material, maps)
        },
        requirements,
    ))
}

/// Returns a lit material, and adds its textures to `slots`.
fn pbr(
    written: &gltf_json::Material,
    base_color: Option<Color>,
    opacity: Option<Input<f64>>,
    slots: &mut Vec<Slot>,
) -> Result<Material, Problem> {
    let extensions = written.extensions.as_ref().map(|extensions| &extensions.others);
    let fields = |name: &str| {
        extension::<ExtensionFields>(extensions, &format!("KHR_materials_{name}"))
            .map(Option::unwrap_or_default)
    };
    let (transmission, volume, coat, specular) =
        (fields("transmission")?, fields("volume")?, fields("clearcoat")?, fields("specular")?);
    let base = &written.pbr_metallic_roughness;
    let packed = || base.metallic_roughness_texture.as_ref().map(Reference::from);
    if let Some(normal) = &written.normal_texture {
        let extensions = normal.extensions.as_ref().map(|extensions| extensions.others.clone());
        let reference = Reference { index: normal.index.value(), tex_coord: normal.tex_coord, extensions };
        slots.push((MapRole::Normal(normal.scale.clamp(-1e6, 1e6).into()), Channels::Rgb, Some(reference)));
    }
    // A texture whose factor is zero need not be read.
    let emits = written.emissive_factor.0 != [0.0; 3];
    let (transmits, is_coated) = (transmission.transmission_factor > 0.0, coat.clearcoat_factor > 0.0);
    slots.extend([
        (MapRole::Metallic, Channels::Blue, packed()),
        (MapRole::Roughness, Channels::Green, packed()),
        (
            MapRole::Emission,
            Channels::Rgb,
            written.emissive_texture.as_ref().filter(|_| emits).map(Reference::from),
        ),
        (MapRole::Transmission, Channels::Red, transmission.transmission_texture.filter(|_| transmits)),
        (MapRole::Clearcoat, Channels::Red, coat.clearcoat_texture.filter(|_| is_coated)),
        (
            MapRole::ClearcoatRoughness,
            Channels::Green,
            coat.clearcoat_roughness_texture.filter(|_| is_coated),
        ),
        (MapRole::Specular, Channels::Alpha, specular.specular_texture),
        (MapRole::SpecularColor, Channels::Rgb, specular.specular_color_texture),
    ]);
    let is_solid = volume.thickness_factor > 0.0;
    let distance =
        volume.attenuation_distance.filter(|distance| is_solid && (1e-30..1e30).contains(distance));
    // The format writes an infinite index as 0.
    let ior = fields("ior")?.ior.map(|ior| if ior == 0.0 { 100.0 } else { ior.clamp(1.0, 100.0) });
    Ok(Material::Pbr {
        metallic: fraction(base.metallic_factor.0.into()),
        roughness: fraction(base.roughness_factor.0.into()),
        emission: Some(Input::Value(color(written.emissive_factor.0, 1e6))),
        intensity: fields("emissive_strength")?
            .emissive_strength
            .map(|strength| strength.clamp(0.0, limits::BRIGHTNESS / 1e6)),
        ior,
        transmission: fraction(transmission.transmission_factor),
        clearcoat: fraction(coat.clearcoat_factor),
        clearcoat_roughness: fraction(coat.clearcoat_roughness_factor),
        specular: specular.specular_factor.and_then(fraction),
        specular_color: specular.specular_color_factor.map(|factor| Input::Value(color(factor, 1e6))),
        thin: !is_solid,
        attenuation: distance.map(|_| color(volume.attenuation_color.unwrap_or([1.0; 3]), 1.0)),
        distance,
        color: base_color,
        texture: None,
        bump: None,
        opacity,
    })
}

fn fraction(value: f64) -> Option<Input<f64>> {
    Some(Input::Value(value.clamp(0.0, 1.0)))
}

fn color(channels: [f32; 3], most: f32) -> Color {
    crate::color::Color::from(channels.map(|channel| channel.clamp(0.0, most))).into()
}
