//! Lowers `Classic` materials.

use super::Checker;
use crate::color::Color;
use crate::description;
use crate::material::{Classic, Falloff};

/// Lowers all fields but `filter` and `transmit`, which may be textures and are given.
pub fn lower(
    check: &mut Checker,
    described: &description::Material,
    filter: Option<f32>,
    transmit: Option<f32>,
) -> Option<Classic> {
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
        filter_covers,
        ior,
        ..
    } = described
    else {
        unreachable!("a {described} is not classic")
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
    let ior = check.between("ior", ior.unwrap_or(1.0), 0.01, 100.0);
    let falloff = Falloff::Power(falloff?);
    Some(Classic {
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
        reflect_falloff: if *fresnel { Falloff::Fresnel } else { falloff },
        reflect_metallic: reflect_metallic?,
        conserves: *conserve,
        filter: filter?,
        transmit: transmit?,
        filter_covers: *filter_covers,
        ior: ior? as f32,
    })
}
