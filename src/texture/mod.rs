//! Colours that vary over a surface, and bumps.

mod bump;
mod image;
mod noise;
mod opacity;
mod pattern;
mod spatial;

use std::sync::Arc;

pub use self::image::{Encoding, MipMap};
pub use bump::Bump;
pub use noise::NoisePattern;
pub use opacity::Opacity;
pub use spatial::{ProjectedImage, SpatialTexture, Wrapping};

use crate::color::Color;
use crate::math::{Matrix, Vec2, Vec3};

/// The surface point at which a texture is evaluated. Offsets from it are in world coordinates.
pub trait TextureContext {
    fn uv(&self, offset: Vec3) -> Vec2;
    /// Tells whether u and v end at 0 and 1.
    fn uv_bounded(&self) -> [bool; 2];
    /// Returns the offset point in object space, before the object's transforms.
    fn object_point(&self, offset: Vec3) -> Vec3;
    /// Returns the interpolated vertex colour, if the surface is a mesh that has them.
    fn vertex_color(&self) -> Option<Color>;
}

/// The ellipse of surface that one sample covers.
#[derive(Clone, Copy)]
pub struct Footprint {
    /// These are two perpendicular diameters.
    pub axes: [Vec3; 2],
    /// An image is filtered over this share of them.
    pub image_scale: f64,
}

impl Footprint {
    pub const POINT: Self = Self { axes: [Vec3::ZERO; 2], image_scale: 1.0 };

    /// Projects a beam `width` across onto a surface with the unit `normal`.
    pub fn new(direction: Vec3, normal: Vec3, width: f64) -> Self {
        let tangent =
            normal.cross(direction).try_normalize().unwrap_or_else(|| Matrix::frame_from_z(normal) * Vec3::X);
        let length = width / direction.dot(normal).abs().max(1e-6);
        Self { axes: [tangent * width, normal.cross(tangent) * length], ..Self::POINT }
    }
}

/// A footprint in a texture's (u, v), after its scale.
#[derive(Clone, Copy)]
struct UvFootprint {
    center: Vec2,
    axes: [Vec2; 2],
}

impl UvFootprint {
    fn new(context: &impl TextureContext, footprint: Footprint, scale: Vec2) -> Self {
        let center = context.uv(Vec3::ZERO);
        let axes = footprint.axes.map(|axis| {
            let forward = context.uv(axis * 0.5) - center;
            if forward.dot(forward) < 0.04 {
                return forward.component_mul(scale) * 2.0;
            }
            // The forward difference may have crossed a seam. If so, the backward one does not.
            let back = center - context.uv(axis * -0.5);
            (if back.dot(back) < forward.dot(forward) { back } else { forward }).component_mul(scale) * 2.0
        });
        Self { center: center.component_mul(scale), axes }
    }

    fn for_image(context: &impl TextureContext, footprint: Footprint, scale: Vec2) -> Self {
        let axes = footprint.axes.map(|axis| axis * footprint.image_scale);
        Self::new(context, Footprint { axes, ..footprint }, scale)
    }

    /// Returns the footprint's centre and width along `direction`.
    fn project(self, direction: Vec2) -> (f64, f64) {
        (
            self.center.dot(direction),
            Vec2::new(self.axes[0].dot(direction), self.axes[1].dot(direction)).length(),
        )
    }
}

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
    Image {
        image: Arc<MipMap>,
        scale: Vec2,
    },
}

impl Texture {
    /// Returns the texture as a number from 0 to 1, which is the mean of its channels.
    pub fn fraction(&self, context: &impl TextureContext, footprint: Footprint) -> f32 {
        let Color { x, y, z } = self.color(context, footprint);
        ((x + y + z) / 3.0).min(1.0)
    }

    pub fn color(&self, context: &impl TextureContext, footprint: Footprint) -> Color {
        let blend = |[a, b]: [Color; 2], t: f64| a.lerp(b, if t.is_finite() { t as f32 } else { 0.5 });
        let uv_footprint = |scale: Vec2| UvFootprint::new(context, footprint, scale);
        match *self {
            Self::Uv => {
                let uv = context.uv(Vec3::ZERO);
                Color::new(uv.x as f32, uv.y as f32, 0.0).map(|channel| channel.max(0.0))
            }
            Self::VertexColors => context.vertex_color().unwrap_or(Color::DEFAULT_ALBEDO),
            Self::Spatial(ref spatial) => spatial.color(context.object_point(Vec3::ZERO)),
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
            Self::Image { ref image, scale } => {
                image.filter(UvFootprint::for_image(context, footprint, scale), uv_limits(context, scale))
            }
        }
    }
}

/// Returns the values at which the scaled u and v end, if they do.
fn uv_limits(context: &impl TextureContext, scale: Vec2) -> [Option<f64>; 2] {
    let [u, v] = context.uv_bounded();
    [u.then_some(scale.x), v.then_some(scale.y)]
}
