//! Lowers the materials that mesh files bring, with their maps.

use super::appearance;
use super::images::Images;
use crate::color::Color;
use crate::description::{self, AlphaMode, MapRole, MeshMaterial, TextureMap};
use crate::error::Diagnostic;
use crate::material::{MappedInput, Material, MaterialModel};
use crate::mesh::{Channels, Vertices};
use crate::texture::{Bump, Encoding, ImageTexture, Opacity, Texture};

/// Which of the attributes that decide a material's form a mesh's vertices have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Attributes {
    uvs: bool,
    colors: bool,
    alpha: bool,
}

impl Attributes {
    pub fn of(vertices: &Vertices) -> Self {
        Self {
            uvs: !vertices.uvs.is_empty(),
            colors: !vertices.colors.is_empty(),
            alpha: vertices.extras.iter().any(|extras| extras.alpha < 1.0),
        }
    }
}

/// Asks for the images that [`lower`] will need, so that they can be read ahead.
pub fn request_images(described: &MeshMaterial, attributes: Attributes, images: &mut Images) {
    for map in described.maps.iter().filter(|_| attributes.uvs) {
        let _ = images.texture(&map.image, encoding(map));
    }
}

/// Returns the material for faces that have none in their file, unless the scene's default serves.
pub fn fallback(attributes: Attributes, images: &mut Images) -> Option<Material> {
    let [(name, default), ..] = description::Material::built_in();
    attributes.colors.then(|| Material {
        texture: Some(Box::new(Texture::VertexColors)),
        ..appearance::trusted_material(images, name, &default)
    })
}

pub fn lower(
    described: &MeshMaterial,
    attributes: Attributes,
    images: &mut Images,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Material, Diagnostic> {
    let mut material = appearance::trusted_material(images, &described.name, &described.material);
    material.emission_mode = described.emission;
    let (mut colors, mut map_opacity, mut keeps_color) = (Vec::new(), None, true);
    if let (Some(map), false) = (described.maps.first(), attributes.uvs) {
        let message = format!("the mesh has no texture coordinates for {}", map.image.path.display());
        warnings.push(placed(Diagnostic::new(message), map).help(consequence(map)));
    }
    for map in &described.maps {
        let image = if attributes.uvs { load(map, encoding(map), images, warnings)? } else { None };
        let Some(mut image) = image else {
            // The map most often lights a small part, so without it a dark surface is the nearer guess.
            if let (MapRole::Emission, MaterialModel::Pbr(pbr)) = (map.role, &mut material.model) {
                pbr.emission = Color::BLACK;
            }
            continue;
        };
        match map.role {
            MapRole::Color | MapRole::ColorFactor => {
                map_opacity = map_opacity.or_else(|| Opacity::of_alpha(&image));
                keeps_color &= map.role == MapRole::ColorFactor;
                if matches!(material.model, MaterialModel::Emissive { .. }) {
                    image.unclamp();
                }
                colors.push(Texture::Image(image));
            }
            MapRole::Opacity => {
                let may_be_alpha = matches!(map.channels, Channels::Rgb | Channels::Alpha);
                map_opacity = match Opacity::of_alpha(&image).filter(|_| may_be_alpha) {
                    None => {
                        load(map, Encoding::Linear, images, warnings)?.map(Texture::Image).map(Opacity::Grey)
                    }
                    alpha => alpha,
                };
            }
            MapRole::Normal(strength) => material.bump = Some(Box::new(Bump::NormalMap { image, strength })),
            role => set_pbr_map(&mut material, role, image),
        }
    }
    if attributes.colors && (described.multiplies_vertex_colors || colors.is_empty()) {
        colors.push(Texture::VertexColors);
        keeps_color &= described.multiplies_vertex_colors;
    }
    if !colors.is_empty() {
        colors.extend(keeps_color.then_some(Texture::Constant(material.color)));
        material.texture = Some(Box::new(single(colors).unwrap_or_else(Texture::Product)));
    }
    let own = material.opacity.take().map(|opacity| *opacity);
    let factors = [own, map_opacity, attributes.alpha.then_some(Opacity::VertexAlpha)];
    material.opacity = opacity(factors.into_iter().flatten().collect(), described.alpha).map(Box::new);
    Ok(material)
}

fn set_pbr_map(material: &mut Material, role: MapRole, mut image: ImageTexture) {
    let input = match role {
        MapRole::Emission => {
            image.unclamp();
            MappedInput::Emission
        }
        MapRole::Metallic => MappedInput::Metallic,
        MapRole::Roughness => MappedInput::Roughness,
        MapRole::Transmission => MappedInput::Transmission,
        MapRole::Clearcoat => MappedInput::Clearcoat,
        MapRole::ClearcoatRoughness => MappedInput::ClearcoatRoughness,
        MapRole::Specular => MappedInput::Specular,
        MapRole::SpecularColor => MappedInput::SpecularColor,
        MapRole::Color | MapRole::ColorFactor | MapRole::Opacity | MapRole::Normal(_) => return,
    };
    material.maps.set(input, Texture::Image(image));
}

fn opacity(factors: Vec<Opacity>, mode: AlphaMode) -> Option<Opacity> {
    let share = (!factors.is_empty()).then(|| single(factors).unwrap_or_else(Opacity::Product));
    match (mode, share) {
        (AlphaMode::Opaque, _) => None,
        (AlphaMode::Blend, share) => share,
        (AlphaMode::Mask(cutoff), None) => (cutoff > 1.0).then_some(Opacity::Uniform(0.0)),
        (AlphaMode::Mask(cutoff), Some(share)) => Some(Opacity::Mask { share: Box::new(share), cutoff }),
    }
}

/// Returns a list's only entry, or else the list.
fn single<T>(list: Vec<T>) -> Result<T, Vec<T>> {
    <[T; 1]>::try_from(list).map(|[only]| only)
}

fn encoding(map: &TextureMap) -> Encoding {
    // An opacity map is often the colour map again, which is then shared.
    use MapRole::{Color, ColorFactor, Emission, Opacity, SpecularColor};
    match map.role {
        Color | ColorFactor | Opacity | Emission | SpecularColor if map.is_real_time => Encoding::CompactSrgb,
        Color | ColorFactor | Opacity | Emission | SpecularColor => Encoding::Stated,
        _ if map.is_real_time => Encoding::CompactLinear,
        _ => Encoding::Linear,
    }
}

/// Loads a map's image. One that is missing or in a rare format only gives a warning, since models often
/// travel without theirs.
fn load(
    map: &TextureMap,
    encoding: Encoding,
    images: &mut Images,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<ImageTexture>, Diagnostic> {
    let error = match images.texture(&map.image, encoding) {
        Ok(image) => return Ok(Some(ImageTexture { image, mapping: map.mapping, channels: map.channels })),
        Err(error) => error,
    };
    let diagnostic = placed(Diagnostic::io("read", &map.image.path, &error.cause), map);
    if !error.is_unavailable {
        return Err(diagnostic);
    }
    warnings.push(diagnostic.help(consequence(map)));
    Ok(None)
}

fn placed(diagnostic: Diagnostic, map: &TextureMap) -> Diagnostic {
    match &map.origin {
        Some((source, offset)) => source.point(diagnostic, *offset),
        None => diagnostic,
    }
}

fn consequence(map: &TextureMap) -> String {
    match map.role {
        MapRole::Color | MapRole::ColorFactor => "the material's plain colour is used".into(),
        _ => "the material is drawn without it".into(),
    }
}
