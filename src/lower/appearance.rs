//! Lowers materials.

use super::check::optional;
use super::images::Images;
use super::textures::{bump, texture};
use super::{Checker, classic};
use crate::color::Color;
use crate::description::{self, Input, Step};
use crate::material::{
    Absorption, Interior, MappedInput, Maps, Material, MaterialModel, OpenSurface, Pbr, Phong,
    absorption_coefficients,
};
use crate::texture::{Encoding, Opacity, Texture};

pub fn material(
    check: &mut Checker,
    images: &mut Images,
    name: &str,
    material: &description::Material,
) -> Option<Material> {
    let (shared, mut maps) = (material.shared(), Maps::default());
    let model = model(check, images, material, &mut maps);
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
    let (model, absorption) = (model?, absorption(check, material));
    let untextured = Material::untextured(name, model);
    let is_emissive = matches!(model, MaterialModel::Emissive { .. });
    Some(Material {
        color: color?.unwrap_or(untextured.color),
        texture: texture?.map(|texture| Box::new(if is_emissive { texture.unclamped() } else { texture })),
        bump: bump?.map(Box::new),
        maps,
        opacity: opacity?.flatten().map(Box::new),
        interior: interior(&model, material, absorption?),
        casts_shadow: !matches!(material, description::Material::Classic { no_shadow: true, .. }),
        ..untextured
    })
}

/// Returns the medium behind a surface, if light can get in and it is no sheet.
fn interior(
    model: &MaterialModel,
    material: &description::Material,
    absorption: Absorption,
) -> Option<Interior> {
    let priority = if let description::Material::Glass { priority, .. } = *material { priority } else { 0 };
    let dielectric = |ior| Interior {
        ior,
        priority,
        absorption,
        is_dielectric: true,
        open_surface: OpenSurface::BehindFront,
        has_depth_cue: true,
    };
    match *model {
        MaterialModel::Glass { ior, is_thin, .. } => (!is_thin).then(|| dielectric(ior)),
        MaterialModel::Pbr(pbr) => (pbr.transmission > 0.0 && !pbr.is_thin).then(|| dielectric(pbr.ior)),
        MaterialModel::Phong(phong) => (phong.transmit > 0.0 && phong.ior != 1.0).then(|| Interior {
            is_dielectric: false,
            open_surface: OpenSurface::Nothing,
            ..dielectric(phong.ior)
        }),
        MaterialModel::Classic(classic) => (classic.filter + classic.transmit > 0.0).then(|| {
            let is_air = classic.ior == 1.0
                && !matches!(material, description::Material::Classic { airtight: true, .. });
            Interior {
                is_dielectric: false,
                open_surface: if is_air { OpenSurface::Nothing } else { OpenSurface::BehindEitherSide },
                has_depth_cue: is_air,
                ..dielectric(classic.ior)
            }
        }),
        MaterialModel::Plastic { .. }
        | MaterialModel::Metal { .. }
        | MaterialModel::Emissive { .. }
        | MaterialModel::ShadowCatcher => None,
    }
}

/// Lowers `distance` and `attenuation`, and refuses them where they could have no effect.
fn absorption(check: &mut Checker, material: &description::Material) -> Option<Absorption> {
    use description::Material::{Glass, Pbr};
    match *material {
        Glass { thin: true, distance: Some(_), .. } | Pbr { thin: true, distance: Some(_), .. } => {
            check.fail("distance", "thin glass has no thickness to absorb in; `color` alone tints it")
        }
        Glass { distance: Some(_), texture: Some(_), .. } => {
            check.fail("distance", "`distance` needs a plain `color`, since a texture does not reach inside")
        }
        Glass { distance: Some(distance), .. } => {
            Some(Absorption::ToColor { distance: check.positive("distance", distance)? })
        }
        Pbr { attenuation: Some(ref color), distance: Some(distance), .. } => {
            let (color, distance) =
                check.color("attenuation", color).zip(check.positive("distance", distance))?;
            Some(Absorption::Coefficients(absorption_coefficients(color, distance)))
        }
        Pbr { attenuation: Some(_), distance: None, .. } => {
            check.fail("attenuation", "`attenuation` needs the `distance` over which white light takes it")
        }
        Pbr { attenuation: None, distance: Some(_), .. } => {
            check.fail("distance", "`distance` needs the `attenuation` that white light takes over it")
        }
        _ => Some(Absorption::None),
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
    maps: &mut Maps,
) -> Option<MaterialModel> {
    let check_roughness = |check: &mut Checker, value: Option<f64>, default: f32| {
        value.map_or(Some(default), |value| Some(check.between("roughness", value, 0.0, 1.0)? as f32))
    };
    let check_ior = |check: &mut Checker, value: Option<f64>| {
        Some(check.between("ior", value.unwrap_or(1.5), 0.01, 100.0)? as f32)
    };
    let model = match *material {
        description::Material::Matte { .. } => MaterialModel::Phong(Phong::MATTE),
        description::Material::Classic { ref filter, ref transmit, .. } => {
            let [filter, transmit] =
                [("filter", MappedInput::Filter, filter), ("transmit", MappedInput::Transmission, transmit)]
                    .map(|(field, mapped, input)| match input {
                        Some(Input::Value(value)) => check.factor(field, *value),
                        _ => fraction_input(check, images, field, input, 0.0)
                            .map(|input| input.unless_black().put(mapped, maps)),
                    });
            MaterialModel::Classic(classic::lower(check, material, filter, transmit)?)
        }
        description::Material::ShadowCatcher { ref color, ref texture, ref bump, .. } => {
            let given =
                [("color", color.is_some()), ("texture", texture.is_some()), ("bump", bump.is_some())];
            if let Some((field, _)) = given.into_iter().find(|&(_, is_given)| is_given) {
                return check.fail(
                    field,
                    format_args!("`ShadowCatcher` shows only what is behind it, and takes no `{field}`"),
                );
            }
            MaterialModel::ShadowCatcher
        }
        description::Material::Plastic { roughness, .. } => MaterialModel::Plastic {
            roughness: check_roughness(check, roughness, MaterialModel::PLASTIC_ROUGHNESS)?,
        },
        description::Material::Metal { roughness, .. } => MaterialModel::Metal {
            roughness: check_roughness(check, roughness, MaterialModel::METAL_ROUGHNESS)?,
        },
        description::Material::Glass { ior, roughness, thin, .. } => {
            let (ior, roughness) = (check_ior(check, ior), check_roughness(check, roughness, 0.0));
            MaterialModel::Glass { ior: ior?, roughness: roughness?, is_thin: thin }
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
            thin,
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
            let emission = emission?;
            let emission = LoweredInput { texture: emission.texture.map(Texture::unclamped), ..emission };
            MaterialModel::Pbr(Pbr {
                metallic: metallic?.put(MappedInput::Metallic, maps),
                roughness: roughness?.put(MappedInput::Roughness, maps),
                transmission: transmission?.put(MappedInput::Transmission, maps),
                clearcoat: clearcoat?.put(MappedInput::Clearcoat, maps),
                clearcoat_roughness: clearcoat_roughness?.put(MappedInput::ClearcoatRoughness, maps),
                ior: ior?,
                specular: specular?.put(MappedInput::Specular, maps),
                specular_color: specular_color?.put(MappedInput::SpecularColor, maps),
                emission: emission.put(MappedInput::Emission, maps) * intensity?,
                is_thin: thin,
            })
        }
    };
    Some(model)
}

/// An input as a factor, and any texture that it multiplies.
struct LoweredInput<T> {
    factor: T,
    texture: Option<Texture>,
}

impl<T> LoweredInput<T> {
    /// Adds any texture to `maps`, and returns the factor.
    fn put(self, input: MappedInput, maps: &mut Maps) -> T {
        if let Some(texture) = self.texture {
            maps.set(input, texture);
        }
        self.factor
    }
}

impl LoweredInput<f32> {
    /// Drops a texture that is 0 everywhere, so that an opaque picture is known to be opaque.
    fn unless_black(self) -> Self {
        match &self.texture {
            Some(Texture::Spatial(spatial)) if spatial.is_black() => Self { factor: 0.0, texture: None },
            _ => self,
        }
    }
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
