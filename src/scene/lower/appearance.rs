//! Materials and textures.

use super::check::optional;
use super::images::Images;
use super::{Check, Step};
use crate::color::Color;
use crate::material::{Material, MaterialModel, Phong};
use crate::math::Vec3;
use crate::scene::schema;
use crate::texture::{Bump, Encoding, NoisePattern, Texture};

pub fn material(
    check: &mut Check,
    images: &mut Images,
    name: &str,
    material: &schema::Material,
) -> Option<Material> {
    let (coat, finish) = (material.shared(), finish(check, material));
    let color = optional(coat.color.as_ref(), |color| check.color("color", color));
    let texture = optional(coat.texture.as_ref(), |given| {
        check.within([Step::Field("texture")], |check| texture(check, images, given))
    });
    let bump = optional(coat.bump.as_ref(), |given| {
        check.within([Step::Field("bump")], |check| bump(check, images, given))
    });
    if coat.color.is_some() && coat.texture.is_some() {
        return check.fail("texture", format_args!("`{material}` takes `color` or `texture`, not both"));
    }
    let plain = Material::plain(name, finish?);
    Some(Material {
        color: color?.unwrap_or(plain.color),
        texture: texture?.map(Box::new),
        bump: bump?.map(Box::new),
        ..plain
    })
}

pub fn finish(check: &mut Check, material: &schema::Material) -> Option<MaterialModel> {
    let rough = |check: &mut Check, value: Option<f64>, default: f32| {
        value.map_or(Some(default), |value| Some(check.between("roughness", value, 0.0, 1.0)? as f32))
    };
    let index = |check: &mut Check, value: Option<f64>| {
        Some(check.between("ior", value.unwrap_or(1.5), 0.01, 100.0)? as f32)
    };
    Some(match *material {
        schema::Material::Matte { .. } => MaterialModel::Phong(Phong::MATTE),
        schema::Material::Plastic { roughness, .. } => {
            MaterialModel::Plastic { roughness: rough(check, roughness, MaterialModel::PLASTIC_ROUGHNESS)? }
        }
        schema::Material::Metal { roughness, .. } => {
            MaterialModel::Metal { roughness: rough(check, roughness, MaterialModel::METAL_ROUGHNESS)? }
        }
        schema::Material::Glass { ior, roughness, .. } => {
            let (ior, roughness) = (index(check, ior), rough(check, roughness, 0.0));
            MaterialModel::Glass { ior: ior?, roughness: roughness? }
        }
        schema::Material::Emissive { intensity, .. } => {
            MaterialModel::Emissive { intensity: check.factor("intensity", intensity.unwrap_or(1.0))? }
        }
        schema::Material::Phong { diffuse, specular, shininess, reflect, transmit, ior, .. } => {
            let mut factor = |field, value: Option<f64>, default| {
                value.map_or(Some(default), |value| check.factor(field, value))
            };
            let (diffuse, specular) =
                (factor("diffuse", diffuse, Phong::MATTE.diffuse), factor("specular", specular, 0.0));
            let shininess = factor("shininess", shininess, Phong::MATTE.shininess);
            let (reflect, transmit, ior) =
                (factor("reflect", reflect, 0.0), factor("transmit", transmit, 0.0), index(check, ior));
            MaterialModel::Phong(Phong {
                diffuse: diffuse?,
                specular: specular?,
                shininess: shininess?,
                reflect: reflect?,
                transmit: transmit?,
                ior: ior?,
            })
        }
    })
}

fn texture(check: &mut Check, images: &mut Images, texture: &schema::Texture) -> Option<Texture> {
    use schema::Texture as Written;
    const PLAIN: [[f32; 3]; 2] = [[0.8; 3], [0.1; 3]];
    let two = |check: &mut Check,
               colors: &Option<(schema::Color, schema::Color)>,
               default: [[f32; 3]; 2]|
     -> Option<[Color; 2]> {
        let Some((a, b)) = colors else { return Some(default.map(Vec3::from)) };
        check.each("colors", &[a, b], |check, color| check.color("colors", color))?.try_into().ok()
    };
    let solid = |check: &mut Check, pattern, colors, default, scale: f64| {
        let (colors, scale) = (two(check, colors, default), check.positive("scale", scale));
        Some(Texture::Solid { colors: colors?, pattern, scale: scale? })
    };
    let flat = |check: &mut Check, colors, scale: &Option<schema::Pair>, default| {
        two(check, colors, PLAIN).zip(check.pair("scale", scale.unwrap_or(default)))
    };
    match texture {
        Written::Uv => Some(Texture::Uv),
        Written::Checker { colors, scale } => {
            flat(check, colors, scale, (1.0, 1.0)).map(|(colors, scale)| Texture::Checker { colors, scale })
        }
        Written::Stripes { colors, scale } => {
            flat(check, colors, scale, (1.0, 0.0)).map(|(colors, scale)| Texture::Stripes { colors, scale })
        }
        Written::Grid { colors, scale, width } => {
            let ((colors, scale), width) = flat(check, colors, scale, (1.0, 1.0)).zip(check.between(
                "width",
                width.unwrap_or(0.05),
                0.001,
                0.999,
            ))?;
            Some(Texture::Grid { colors, scale, width })
        }
        Written::Gradient { colors, .. } if colors.len() < 2 => {
            check.fail("colors", "a gradient needs at least 2 colours")
        }
        Written::Gradient { colors, along } => {
            let (colors, along) = check
                .each("colors", colors, |check, color| check.color("colors", color))
                .zip(check.pair("along", along.unwrap_or((0.0, 1.0))))?;
            Some(Texture::Gradient { colors, along })
        }
        Written::Noise { colors, scale } => {
            solid(check, NoisePattern::Clouds, colors, PLAIN, scale.unwrap_or(1.0))
        }
        Written::Marble { colors, scale } => solid(
            check,
            NoisePattern::Marble,
            colors,
            [[0.82, 0.8, 0.76], [0.1, 0.11, 0.14]],
            scale.unwrap_or(1.0),
        ),
        Written::Wood { colors, scale } => solid(
            check,
            NoisePattern::Wood,
            colors,
            [[0.56, 0.32, 0.13], [0.25, 0.1, 0.03]],
            scale.unwrap_or(8.0),
        ),
        Written::Image { file, scale } => {
            let (image, scale) = images
                .get(check, file, Encoding::Srgb)
                .zip(check.pair("scale", scale.unwrap_or((1.0, 1.0))))?;
            Some(Texture::Image { image, scale })
        }
    }
}

fn bump(check: &mut Check, images: &mut Images, bump: &schema::Bump) -> Option<Bump> {
    match bump {
        schema::Bump::Dents { scale, strength } => {
            let (scale, strength) = check
                .positive("scale", scale.unwrap_or(8.0))
                .zip(check.number("strength", strength.unwrap_or(0.15)))?;
            Some(Bump::Dents { scale, strength })
        }
        schema::Bump::NormalMap { file, scale, strength } => {
            let image = images.get(check, file, Encoding::Linear);
            let (scale, strength) = check
                .pair("scale", scale.unwrap_or((1.0, 1.0)))
                .zip(check.number("strength", strength.unwrap_or(1.0)))?;
            Some(Bump::NormalMap { image: image?, scale, strength })
        }
    }
}
