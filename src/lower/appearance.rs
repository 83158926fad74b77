//! Lowers materials.

use super::check::optional;
use super::images::Images;
use super::textures::{bump, texture};
use super::{Checker, classic};
use crate::color::Color;
use crate::description::{self, Input, Step};
use crate::material::{Material, MaterialModel, Passage, Pbr, PbrTextures, Phong, absorption};
use crate::math::Vec3;
use crate::texture::{Encoding, Opacity, Texture};

pub fn material(
    check: &mut Checker,
    images: &mut Images,
    name: &str,
    material: &description::Material,
) -> Option<Material> {
    let (shared, model) = (material.shared(), model(check, images, material));
    let color = optional(shared.color.as_ref(), |color| check.color("color", color));
    let texture = optional(shared.texture.as_ref(), |described| {
        check.within([Step::Field("texture")], |check| texture(check, images, described, Encoding::Stated))
    });
    let bump = optional(shared.bump.as_ref(), |described| {
        check.within([Step::Field("bump")], |check| bump(check, images, described))
    });
    let opacity = optional(shared.opacity.as_ref(), |described| opacity(check, images, described));
    if shared.color.is_some() && shared.texture.is_some() {
        return check.fail("texture", format_args!("`{material}` takes `color` or `texture`, not both"));
    }
    let (model, pbr_textures) = model?;
    let untextured = Material::untextured(name, model);
    let (passage, sigma_a) = (passage(check, material, untextured.passage), sigma_a(check, material));
    let is_emissive = matches!(model, MaterialModel::Emissive { .. });
    let lowered = Material {
        color: color?.unwrap_or(untextured.color),
        texture: texture?.map(|texture| Box::new(if is_emissive { texture.unclamped() } else { texture })),
        bump: bump?.map(Box::new),
        pbr_textures: pbr_textures.map(Box::new),
        opacity: opacity?.flatten().map(Box::new),
        passage: passage?,
        sigma_a: sigma_a?.map(Box::new),
        ..untextured
    };
    classic::complete(
        check,
        &mut |check, described| self::texture(check, images, described, Encoding::Linear),
        material,
        lowered,
    )
}

/// Applies the fields that change a model's `default` passage, and refuses those that could have no effect.
fn passage(check: &mut Checker, material: &description::Material, default: Passage) -> Option<Passage> {
    use description::Material::{Glass, Pbr, ShadowCatcher};
    match *material {
        Glass { thin: true, distance: Some(_), .. } | Pbr { thin: true, distance: Some(_), .. } => {
            check.fail("distance", "thin glass has no thickness to absorb in; `color` alone tints it")
        }
        Glass { thin: true, .. } => Some(Passage::Sheet),
        Pbr { thin: true, .. } if default != Passage::Surface => Some(Passage::Sheet),
        Glass { distance: Some(_), texture: Some(_), .. } => {
            check.fail("distance", "`distance` needs a plain `color`, since a texture does not reach inside")
        }
        Glass { distance, priority, .. } => {
            let distance = optional(distance, |distance| check.positive("distance", distance))?;
            Some(Passage::Medium { priority, distance })
        }
        ShadowCatcher { ref color, ref texture, ref bump, .. } => {
            let given =
                [("color", color.is_some()), ("texture", texture.is_some()), ("bump", bump.is_some())];
            match given.into_iter().find(|&(_, is_given)| is_given) {
                Some((field, _)) => check.fail(
                    field,
                    format_args!("`ShadowCatcher` shows only what is behind it, and takes no `{field}`"),
                ),
                None => Some(default),
            }
        }
        _ => Some(default),
    }
}

/// Returns the absorption coefficients within a `Pbr` material, if it has any.
fn sigma_a(check: &mut Checker, material: &description::Material) -> Option<Option<Vec3>> {
    let description::Material::Pbr { attenuation, distance, .. } = material else { return Some(None) };
    match (attenuation, *distance) {
        (None, None) => Some(None),
        (Some(color), Some(distance)) => {
            let (color, distance) =
                check.color("attenuation", color).zip(check.positive("distance", distance))?;
            Some(Some(absorption(color, distance)))
        }
        (Some(_), None) => {
            check.fail("attenuation", "`attenuation` needs the `distance` over which white light takes it")
        }
        (None, Some(_)) => {
            check.fail("distance", "`distance` needs the `attenuation` that white light takes over it")
        }
    }
}

/// Lowers an opacity, which is none at all if the whole surface is there.
fn opacity(check: &mut Checker, images: &mut Images, input: &Input<f64>) -> Option<Option<Opacity>> {
    let described = match input {
        Input::Value(value) => {
            let share = check.between("opacity", *value, 0.0, 1.0)? as f32;
            return Some((share < 1.0).then_some(Opacity::Uniform(share)));
        }
        Input::Texture(described) => described,
    };
    check.within([Step::Field("opacity")], |check| {
        // The image is often the colour texture again, which is then shared.
        match texture(check, images, described, Encoding::Stated)? {
            Texture::Image(texture) if texture.image.has_alpha_channel() => Some(Opacity::of_alpha(&texture)),
            _ => Some(Some(Opacity::Grey(texture(check, images, described, Encoding::Linear)?))),
        }
    })
}

/// Lowers a material that no user wrote as such, and whose values are known to be right.
pub fn trusted_material(images: &mut Images, name: &str, described: &description::Material) -> Material {
    material(&mut Checker::default(), images, name, described).expect("its values are within their limits")
}

fn model(
    check: &mut Checker,
    images: &mut Images,
    material: &description::Material,
) -> Option<(MaterialModel, Option<PbrTextures>)> {
    let check_roughness = |check: &mut Checker, value: Option<f64>, default: f32| {
        value.map_or(Some(default), |value| Some(check.between("roughness", value, 0.0, 1.0)? as f32))
    };
    let check_ior = |check: &mut Checker, value: Option<f64>| {
        Some(check.between("ior", value.unwrap_or(1.5), 0.01, 100.0)? as f32)
    };
    let model = match *material {
        description::Material::Matte { .. } | description::Material::Classic { .. } => {
            MaterialModel::Phong(Phong::MATTE)
        }
        description::Material::ShadowCatcher { .. } => MaterialModel::ShadowCatcher,
        description::Material::Plastic { roughness, .. } => MaterialModel::Plastic {
            roughness: check_roughness(check, roughness, MaterialModel::PLASTIC_ROUGHNESS)?,
        },
        description::Material::Metal { roughness, .. } => MaterialModel::Metal {
            roughness: check_roughness(check, roughness, MaterialModel::METAL_ROUGHNESS)?,
        },
        description::Material::Glass { ior, roughness, .. } => {
            let (ior, roughness) = (check_ior(check, ior), check_roughness(check, roughness, 0.0));
            MaterialModel::Glass { ior: ior?, roughness: roughness? }
        }
        description::Material::Emissive { intensity, .. } => {
            MaterialModel::Emissive { intensity: check.factor("intensity", intensity.unwrap_or(1.0))? }
        }
        description::Material::Phong { diffuse, specular, shininess, reflect, transmit, ior, .. } => {
            let mut factor = |field, value: Option<f64>, default| {
                value.map_or(Some(default), |value| check.factor(field, value))
            };
            let (diffuse, specular) =
                (factor("diffuse", diffuse, Phong::MATTE.diffuse), factor("specular", specular, 0.0));
            let shininess = factor("shininess", shininess, Phong::MATTE.shininess);
            let (reflect, transmit, ior) =
                (factor("reflect", reflect, 0.0), factor("transmit", transmit, 0.0), check_ior(check, ior));
            MaterialModel::Phong(Phong {
                diffuse: diffuse?,
                specular: specular?,
                shininess: shininess?,
                reflect: reflect?,
                transmit: transmit?,
                ior: ior?,
            })
        }
        description::Material::Pbr {
            ref metallic,
            ref roughness,
            ref emission,
            intensity,
            ior,
            ref transmission,
            ref clearcoat,
            ref clearcoat_roughness,
            ref specular,
            ref specular_color,
            ..
        } => {
            let defaults = Pbr::DEFAULT;
            let [metallic, roughness, transmission, clearcoat, clearcoat_roughness, specular] = [
                ("metallic", metallic, defaults.metallic),
                ("roughness", roughness, defaults.roughness),
                ("transmission", transmission, defaults.transmission),
                ("clearcoat", clearcoat, defaults.clearcoat),
                ("clearcoat_roughness", clearcoat_roughness, defaults.clearcoat_roughness),
                ("specular", specular, defaults.specular),
            ]
            .map(|(field, input, default)| fraction_input(check, images, field, input, default));
            let emission = color_input(check, images, "emission", emission, defaults.emission);
            let specular_color =
                color_input(check, images, "specular_color", specular_color, defaults.specular_color);
            let (intensity, ior) =
                (check.factor("intensity", intensity.unwrap_or(1.0)), check_ior(check, ior));
            let (metallic, roughness, transmission) = (metallic?, roughness?, transmission?);
            let (clearcoat, clearcoat_roughness, emission) = (clearcoat?, clearcoat_roughness?, emission?);
            let (specular, specular_color) = (specular?, specular_color?);
            let factors = Pbr {
                metallic: metallic.factor,
                roughness: roughness.factor,
                transmission: transmission.factor,
                clearcoat: clearcoat.factor,
                clearcoat_roughness: clearcoat_roughness.factor,
                ior: ior?,
                specular: specular.factor,
                specular_color: specular_color.factor,
                emission: emission.factor * intensity?,
            };
            let textures = PbrTextures {
                metallic: metallic.texture,
                roughness: roughness.texture,
                transmission: transmission.texture,
                clearcoat: clearcoat.texture,
                clearcoat_roughness: clearcoat_roughness.texture,
                specular: specular.texture,
                specular_color: specular_color.texture,
                emission: emission.texture.map(Texture::unclamped),
            };
            return Some((MaterialModel::Pbr(factors), (!textures.is_empty()).then_some(textures)));
        }
    };
    Some((model, None))
}

/// An input as a factor, and any texture that it multiplies.
struct LoweredInput<T> {
    factor: T,
    texture: Option<Texture>,
}

/// Lowers an input from 0 to 1. An image for it holds data, so it is not decoded from sRGB.
fn fraction_input(
    check: &mut Checker,
    images: &mut Images,
    field: &'static str,
    input: &Option<Input<f64>>,
    default: f32,
) -> Option<LoweredInput<f32>> {
    let factor = match input {
        None => default,
        Some(Input::Value(value)) => check.between(field, *value, 0.0, 1.0)? as f32,
        Some(Input::Texture(described)) => {
            let texture = check
                .within([Step::Field(field)], |check| texture(check, images, described, Encoding::Linear))?;
            return Some(LoweredInput { factor: 1.0, texture: Some(texture) });
        }
    };
    Some(LoweredInput { factor, texture: None })
}

fn color_input(
    check: &mut Checker,
    images: &mut Images,
    field: &'static str,
    input: &Option<Input<description::Color>>,
    default: Color,
) -> Option<LoweredInput<Color>> {
    let factor = match input {
        None => default,
        Some(Input::Value(color)) => check.color(field, color)?,
        Some(Input::Texture(described)) => {
            let texture = check
                .within([Step::Field(field)], |check| texture(check, images, described, Encoding::Stated))?;
            return Some(LoweredInput { factor: Color::WHITE, texture: Some(texture) });
        }
    };
    Some(LoweredInput { factor, texture: None })
}
