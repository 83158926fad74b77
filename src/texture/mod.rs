//! Colours that vary over a surface, and bumps.

mod bump;
mod image;
mod noise;
mod pattern;

use std::sync::Arc;

pub use self::image::{Encoding, MipMap};
pub use bump::Bump;
pub use noise::NoisePattern;

use crate::color::Color;
use crate::math::{Matrix, Vec2, Vec3};

/// A point of a surface. Offsets from it are in world coordinates.
pub trait TextureContext {
    fn uv(&self, offset: Vec3) -> Vec2;
    /// Whether u and v end at 0 and 1.
    fn uv_bounded(&self) -> [bool; 2];
    /// Where the point was before its object's transforms.
    fn object_point(&self, offset: Vec3) -> Vec3;
    /// Where the surface is a mesh whose vertices have colours.
    fn vertex_color(&self) -> Option<Color>;
}

/// The patch of surface that one sample stands for: two of its diameters, square to each other.
#[derive(Clone, Copy)]
pub struct Footprint(pub [Vec3; 2]);

impl Footprint {
    /// Of a beam `width` across that meets a surface with the unit `normal`.
    pub fn new(direction: Vec3, normal: Vec3, width: f64) -> Self {
        let across =
            normal.cross(direction).try_normalize().unwrap_or_else(|| Matrix::frame_from_z(normal) * Vec3::X);
        Self([across * width, normal.cross(across) * (width / direction.dot(normal).abs().max(1e-6))])
    }
}

/// A footprint in a texture's own (u, v), after its scale.
#[derive(Clone, Copy)]
struct UvFootprint {
    center: Vec2,
    axes: [Vec2; 2],
}

impl UvFootprint {
    fn new(context: &impl TextureContext, footprint: Footprint, scale: Vec2) -> Self {
        let center = context.uv(Vec3::ZERO);
        let axes = footprint.0.map(|axis| {
            let forward = context.uv(axis * 0.5) - center;
            if forward.dot(forward) < 0.04 {
                return forward.component_mul(scale) * 2.0;
            }
            // Perhaps that crossed a seam. Then the other way does not.
            let back = center - context.uv(axis * -0.5);
            (if back.dot(back) < forward.dot(forward) { back } else { forward }).component_mul(scale) * 2.0
        });
        Self { center: center.component_mul(scale), axes }
    }

    /// The patch's centre and width along `direction`.
    fn along(self, direction: Vec2) -> (f64, f64) {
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
    Uv,
    /// Those of a mesh file.
    VertexColors,
    Checker {
        colors: [Color; 2],
        scale: Vec2,
    },
    Stripes {
        colors: [Color; 2],
        scale: Vec2,
    },
    /// Cells of the first colour, and lines of the second that are `width` of a cell wide.
    Grid {
        colors: [Color; 2],
        scale: Vec2,
        width: f64,
    },
    /// At least two colours, evenly spread as u · `along.x` + v · `along.y` runs from 0 to 1.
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
    pub fn color(&self, context: &impl TextureContext, footprint: Footprint) -> Color {
        let blend =
            |[a, b]: [Color; 2], share: f64| a.mix(b, if share.is_finite() { share as f32 } else { 0.5 });
        let uv_footprint = |scale: Vec2| UvFootprint::new(context, footprint, scale);
        match *self {
            Self::Uv => {
                let uv = context.uv(Vec3::ZERO);
                Color::new(uv.x as f32, uv.y as f32, 0.0).map(|channel| channel.max(0.0))
            }
            Self::VertexColors => context.vertex_color().unwrap_or(Color::PLAIN),
            Self::Checker { colors, scale } => {
                let uv_footprint = uv_footprint(scale);
                let [u, v] = [U, V].map(|axis| pattern::odd(uv_footprint.along(axis)));
                blend(colors, u + v - 2.0 * u * v)
            }
            Self::Stripes { colors, scale } => blend(colors, pattern::odd(uv_footprint(scale).along(U + V))),
            Self::Grid { colors, scale, width } => {
                let uv_footprint = uv_footprint(scale);
                let [u, v] = [U, V].map(|axis| pattern::line(uv_footprint.along(axis), width));
                blend(colors, u + v - u * v)
            }
            Self::Gradient { ref colors, along } => {
                let place = context.uv(Vec3::ZERO).dot(along).clamp(0.0, 1.0) * (colors.len() - 1) as f64;
                let index = (place as usize).min(colors.len() - 2);
                blend([colors[index], colors[index + 1]], place - index as f64)
            }
            Self::Solid { colors, pattern, scale } => {
                let point = context.object_point(Vec3::ZERO);
                let [a, b] = footprint.0.map(|axis| (context.object_point(axis) - point).length());
                blend(colors, pattern.value(point * scale, (a * b).sqrt() * scale))
            }
            Self::Image { ref image, scale } => image.filter(uv_footprint(scale), ends(context, scale)),
        }
    }
}

/// Where a scaled u and v end, if they do.
fn ends(context: &impl TextureContext, scale: Vec2) -> [Option<f64>; 2] {
    let [u, v] = context.uv_bounded();
    [u.then_some(scale.x), v.then_some(scale.y)]
}
