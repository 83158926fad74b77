//! Lowers `Classic` materials.

use super::Checker;
use crate::color::Color;
use crate::description::{self, Input, Step};
use crate::material::{Classic, ClassicTerms, Material, Passage};
use crate::texture::Texture;

/// Lowers a texture that holds numbers.
type TextureLowering<'a> = dyn FnMut(&mut Checker, &description::Texture) -> Option<Texture> + 'a;

/// Completes a material whose shared fields are `lowered`, if it is a classic one.
pub fn complete(
    check: &mut Checker,
    texture: &mut TextureLowering,
    described: &description::Material,
    lowered: Material,
) -> Option<Material> {
    let description::Material::Classic {
        ambient,
        emission,
        diffuse,
        brilliance,
        specular,
        shininess,
        blinn,
        blinn_shininess,
        metallic,
        reflect,
        grazing_reflect,
        reflect_falloff,
        fresnel,
        reflect_metallic,
        conserve,
        filter,
        transmit,
        filter_covers,
        ior,
        no_shadow,
        ..
    } = described
    else {
        return Some(lowered);
    };
    let [ambient, emission, reflect] =
        [("ambient", ambient, 1.0), ("emission", emission, 0.0), ("reflect", reflect, 0.0)]
            .map(|(field, color, default)| check.color_or(field, color, Color::splat(default)));
    let grazing_reflect = check.color_or("grazing_reflect", grazing_reflect, reflect.unwrap_or(Color::BLACK));
    let [
        diffuse,
        brilliance,
        phong,
        phong_exponent,
        blinn,
        blinn_exponent,
        metallic,
        falloff,
        reflect_metallic,
    ] = [
        ("diffuse", diffuse.unwrap_or(1.0)),
        ("brilliance", brilliance.unwrap_or(1.0)),
        ("specular", *specular),
        ("shininess", shininess.unwrap_or(50.0)),
        ("blinn", *blinn),
        ("blinn_shininess", blinn_shininess.unwrap_or(200.0)),
        ("metallic", *metallic),
        ("reflect_falloff", reflect_falloff.unwrap_or(1.0)),
        ("reflect_metallic", *reflect_metallic),
    ]
    .map(|(field, value)| check.factor(field, value));
    let [filter, transmit] = [("filter", filter), ("transmit", transmit)]
        .map(|(field, input)| clearness(check, texture, field, input));
    let ior = check.between("ior", ior.unwrap_or(1.0), 0.01, 100.0);
    let ((filter, filter_texture), (transmit, transmit_texture)) = (filter?, transmit?);
    let terms = ClassicTerms {
        ambient: ambient?,
        emission: emission?,
        diffuse: diffuse?,
        brilliance: brilliance?,
        phong: phong?,
        phong_exponent: phong_exponent?,
        blinn: blinn?,
        blinn_exponent: blinn_exponent?,
        metallic: metallic?,
        reflect: reflect?,
        grazing_reflect: grazing_reflect?,
        reflect_falloff: if *fresnel { -1.0 } else { falloff? },
        reflect_metallic: reflect_metallic?,
        max_reflect: reflect?.max_channel().max(grazing_reflect?.max_channel()),
        conserve: f32::from(*conserve),
        filter,
        transmit,
        filter_covers: f32::from(*filter_covers),
        ior: ior? as f32,
    };
    let classic = Classic { terms, filter_texture, transmit_texture, casts_shadow: !no_shadow };
    Some(Material {
        model: classic.nearest_model(),
        passage: Passage::Surface,
        classic: Some(Box::new(classic)),
        ..lowered
    })
}

/// Lowers a filter or a transmit, which is a number or else a texture.
fn clearness(
    check: &mut Checker,
    texture: &mut TextureLowering,
    field: &'static str,
    input: &Option<Input<f64>>,
) -> Option<(f32, Option<Texture>)> {
    match input {
        None => Some((0.0, None)),
        Some(Input::Value(value)) => Some((check.factor(field, *value)?, None)),
        Some(Input::Texture(described)) => {
            let texture = check.within([Step::Field(field)], |check| texture(check, described))?;
            let is_black = matches!(&texture, Texture::Spatial(spatial) if spatial.is_black());
            Some((0.0, (!is_black).then_some(texture)))
        }
    }
}
