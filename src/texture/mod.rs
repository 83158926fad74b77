//! Colours that vary over a surface, and bumps.

mod bump;
mod context;
mod image;
mod noise;
mod opacity;
mod pattern;
mod spatial;
mod texels;

pub use self::image::{Encoding, ImageTexture, MipMap};
pub use bump::Bump;
pub use context::{Footprint, Tangent, TextureContext};
pub use noise::NoisePattern;
pub use opacity::Opacity;
pub use spatial::{ProjectedImage, SpatialTexture, Wrapping};

use crate::color::Color;
use crate::math::{Vec2, Vec3};
use crate::mesh::UvMapping;
use context::UvFootprint;

const U: Vec2 = Vec2::new(1.0, 0.0);
const V: Vec2 = Vec2::new(0.0, 1.0);

#[derive(Clone)]
pub enum Texture {
    /// Shows u as red and v as green.
    Uv,
    /// Shows the vertex colours of a mesh file.
    VertexColors,
    Spatial(Box<SpatialTexture>),
    Checker {
        colors: [Color; 2],
        scale: Vec2,
    },
    Stripes {
        colors: [Color; 2],
        scale: Vec2,
    },
    /// Draws cells of the first colour, and lines of the second that are `width` of a cell wide.
    Grid {
        colors: [Color; 2],
        scale: Vec2,
        width: f64,
    },
    /// Runs through two or more equally spaced colours as u · `along.x` + v · `along.y` goes from 0 to
    /// 1.
    Gradient {
        colors: Vec<Color>,
        along: Vec2,
    },
    Solid {
        colors: [Color; 2],
        pattern: NoisePattern,
        scale: f64,
    },
    Image(ImageTexture),
    Constant(Color),
    Product(Vec<Self>),
}

impl Texture {
    /// Returns the texture as a number from 0 to 1.
    pub fn fraction(&self, context: &impl TextureContext, footprint: Footprint) -> f32 {
        fraction(self.color(context, footprint))
    }

    pub fn color(&self, context: &impl TextureContext, footprint: Footprint) -> Color {
        let blend = |[a, b]: [Color; 2], t: f64| a.lerp(b, if t.is_finite() { t as f32 } else { 0.5 });
        let uv_footprint = |scale: Vec2| UvFootprint::new(context, footprint, &UvMapping::scaled(scale));
        match *self {
            Self::Uv => {
                let uv = context.uv(Vec3::ZERO);
                Color::new(uv.x as f32, uv.y as f32, 0.0).map(|channel| channel.max(0.0))
            }
            Self::VertexColors => context.vertex_color().unwrap_or(Color::DEFAULT_ALBEDO),
            Self::Spatial(ref spatial) => {
                spatial.color(context.object_point(Vec3::ZERO), context.object_point_error())
            }
            Self::Checker { colors, scale } => {
                let uv_footprint = uv_footprint(scale);
                let [u, v] = [U, V].map(|axis| pattern::square_wave(uv_footprint.project(axis)));
                blend(colors, u + v - 2.0 * u * v)
            }
            Self::Stripes { colors, scale } => {
                blend(colors, pattern::square_wave(uv_footprint(scale).project(U + V)))
            }
            Self::Grid { colors, scale, width } => {
                let uv_footprint = uv_footprint(scale);
                let [u, v] = [U, V].map(|axis| pattern::grid_line(uv_footprint.project(axis), width));
                blend(colors, u + v - u * v)
            }
            Self::Gradient { ref colors, along } => {
                let position = context.uv(Vec3::ZERO).dot(along).clamp(0.0, 1.0) * (colors.len() - 1) as f64;
                let index = (position as usize).min(colors.len() - 2);
                blend([colors[index], colors[index + 1]], position - index as f64)
            }
            Self::Solid { colors, pattern, scale } => {
                let point = context.object_point(Vec3::ZERO);
                let [a, b] = footprint.axes.map(|axis| (context.object_point(axis) - point).length());
                blend(colors, pattern.value(point * scale, (a * b).sqrt() * scale))
            }
            Self::Image(ref image) => image.color(context, footprint),
            Self::Constant(color) => color,
            Self::Product(ref factors) => factors.iter().fold(Color::WHITE, |product, factor| {
                product.component_mul(factor.color(context, footprint))
            }),
        }
    }

    /// Lets an image's values above 1 through, which suits emission.
    pub fn unclamped(mut self) -> Self {
        if let Self::Image(image) = &mut self {
            image.unclamp();
        }
        self
    }
}

/// Returns the mean of a colour's channels, up to 1.
pub fn fraction(Color { x, y, z }: Color) -> f32 {
    ((x + y + z) / 3.0).min(1.0)
}
