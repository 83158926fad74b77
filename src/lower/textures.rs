//! Lowers textures and bumps.

use super::images::Images;
use super::{Checker, spatial_textures};
use crate::color::Color;
use crate::description;
use crate::math::Vec3;
use crate::texture::{Bump, Encoding, ImageTexture, NoisePattern, Texture};

pub fn texture(
    check: &mut Checker,
    images: &mut Images,
    texture: &description::Texture,
    encoding: Encoding,
) -> Option<Texture> {
    use description::Texture as Described;
    const DEFAULT_COLORS: [[f32; 3]; 2] = [[0.8; 3], [0.1; 3]];
    let color_pair = |check: &mut Checker,
                      colors: &Option<(description::Color, description::Color)>,
                      default: [[f32; 3]; 2]|
     -> Option<[Color; 2]> {
        let Some((a, b)) = colors else { return Some(default.map(Vec3::from)) };
        check.each("colors", &[a, b], |check, color| check.color("colors", color))?.try_into().ok()
    };
    let solid_texture = |check: &mut Checker, pattern, colors, default, scale: f64| {
        let (colors, scale) = (color_pair(check, colors, default), check.positive("scale", scale));
        Some(Texture::Solid { colors: colors?, pattern, scale: scale? })
    };
    let uv_pattern = |check: &mut Checker, colors, scale: &Option<description::Pair>, default| {
        color_pair(check, colors, DEFAULT_COLORS).zip(check.pair("scale", scale.unwrap_or(default)))
    };
    match texture {
        Described::Blocks { .. } | Described::Ramp { .. } | Described::Projected { .. } => {
            spatial_textures::lower(check, images, texture, encoding)
        }
        Described::VertexColors => Some(Texture::VertexColors),
        Described::Uv => Some(Texture::Uv),
        Described::Checker { colors, scale } => uv_pattern(check, colors, scale, (1.0, 1.0))
            .map(|(colors, scale)| Texture::Checker { colors, scale }),
        Described::Stripes { colors, scale } => uv_pattern(check, colors, scale, (1.0, 0.0))
            .map(|(colors, scale)| Texture::Stripes { colors, scale }),
        Described::Grid { colors, scale, width } => {
            let ((colors, scale), width) = uv_pattern(check, colors, scale, (1.0, 1.0))
                .zip(check.between("width", width.unwrap_or(0.05), 0.001, 0.999))?;
            Some(Texture::Grid { colors, scale, width })
        }
        Described::Gradient { colors, .. } if colors.len() < 2 => {
            check.fail("colors", "a gradient needs at least 2 colours")
        }
        Described::Gradient { colors, along } => {
            let (colors, along) = check
                .each("colors", colors, |check, color| check.color("colors", color))
                .zip(check.pair("along", along.unwrap_or((0.0, 1.0))))?;
            Some(Texture::Gradient { colors, along })
        }
        Described::Noise { colors, scale } => {
            solid_texture(check, NoisePattern::Clouds, colors, DEFAULT_COLORS, scale.unwrap_or(1.0))
        }
        Described::Marble { colors, scale } => solid_texture(
            check,
            NoisePattern::Marble,
            colors,
            [[0.82, 0.8, 0.76], [0.1, 0.11, 0.14]],
            scale.unwrap_or(1.0),
        ),
        Described::Wood { colors, scale } => solid_texture(
            check,
            NoisePattern::Wood,
            colors,
            [[0.56, 0.32, 0.13], [0.25, 0.1, 0.03]],
            scale.unwrap_or(8.0),
        ),
        Described::Image { file, scale } => {
            let (image, scale) =
                images.get(check, file, encoding).zip(check.pair("scale", scale.unwrap_or((1.0, 1.0))))?;
            Some(Texture::Image(ImageTexture::scaled(image, scale)))
        }
    }
}

pub fn bump(check: &mut Checker, images: &mut Images, bump: &description::Bump) -> Option<Bump> {
    match bump {
        description::Bump::Dents { scale, strength } => {
            let (scale, strength) = check
                .positive("scale", scale.unwrap_or(8.0))
                .zip(check.number("strength", strength.unwrap_or(0.15)))?;
            Some(Bump::Dents { scale, strength })
        }
        description::Bump::NormalMap { file, scale, strength } => {
            let image = images.get(check, file, Encoding::Linear);
            let (scale, strength) = check
                .pair("scale", scale.unwrap_or((1.0, 1.0)))
                .zip(check.number("strength", strength.unwrap_or(1.0)))?;
            Some(Bump::NormalMap { image: ImageTexture::scaled(image?, scale), strength })
        }
    }
}
