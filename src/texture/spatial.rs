//! Textures that fill an object's space with blocks, a ramp or a projected image. They are sampled at
//! a point, and not filtered.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::MipMap;
use crate::color::Color;
use crate::math::{Frame, Vec2, Vec3};

/// A surface that lies in a boundary of the pattern counts as past it by its own rounding error, and by this
/// for that of the pattern's numbers.
const BIAS: f64 = 1e-9;

#[derive(Clone)]
pub enum SpatialTexture {
    /// Unit cubes of the frame alternate in colour.
    Blocks {
        colors: [Color; 2],
        frame: Frame,
    },
    /// The colours lie at ascending positions, which repeat from 0 to 1 as (p − `origin`) · `along` grows.
    Ramp {
        stops: Vec<(f64, Color)>,
        origin: Vec3,
        along: Vec3,
    },
    Projected(ProjectedImage),
}

#[derive(Clone)]
pub struct ProjectedImage {
    pub image: Arc<MipMap>,
    pub frame: Frame,
    pub wrapping: Wrapping,
    /// If this is true, the image does not repeat. Around it the texture is white.
    pub once: bool,
    pub is_smooth: bool,
    /// If this is true, the texture is white where the image is clear, and black where it is opaque.
    pub shows_transparency: bool,
}

#[derive(Clone, Copy)]
pub enum Wrapping {
    Planar,
    Cylindrical,
    Spherical,
}

impl SpatialTexture {
    /// Returns the colour at a point, each of whose coordinates may be off by `error`.
    pub fn color(&self, point: Vec3, error: f64) -> Color {
        let bias = |gradient: Vec3| BIAS + gradient.abs().dot(Vec3::splat(error));
        match self {
            Self::Blocks { colors, frame } => {
                let cell = (frame.point(point) + frame.local_from_world.0.map(bias).into()).map(floor);
                colors[((cell.x ^ cell.y ^ cell.z) & 1) as usize]
            }
            Self::Ramp { stops, origin, along } => {
                let position = fraction((point - *origin).dot(*along) + bias(*along));
                let next = stops.partition_point(|&(stop, _)| stop < position);
                let ((start, low), (end, high)) =
                    (stops[next.saturating_sub(1)], stops[next.min(stops.len() - 1)]);
                if start < end { low.lerp(high, ((position - start) / (end - start)) as f32) } else { high }
            }
            Self::Projected(projected) => projected.color(point),
        }
    }

    /// Returns true only if the texture is black everywhere.
    pub fn is_black(&self) -> bool {
        matches!(self, Self::Projected(ProjectedImage { image, once: false, shows_transparency: true, .. })
            if !image.has_transparency())
    }
}

impl ProjectedImage {
    fn color(&self, point: Vec3) -> Color {
        let Vec3 { x, y, z } = self.frame.point(point);
        let longitude = || fraction(libm::atan2(z, x) / TAU);
        let (u, v) = match self.wrapping {
            Wrapping::Planar => (x, y),
            Wrapping::Cylindrical => (longitude(), y),
            Wrapping::Spherical => (longitude(), 0.5 + libm::atan2(y, (x * x + z * z).sqrt()) / PI),
        };
        let is_within = (0.0..=1.0).contains(&u) && (0.0..=1.0).contains(&v);
        if !(u + v).is_finite() || (self.once && !is_within) {
            return Color::WHITE;
        }
        let (color, alpha) =
            self.image.point_sample(Vec2::new(fraction(u), fraction(v)), self.is_smooth, !self.once);
        if self.shows_transparency { Color::splat(1.0 - alpha) } else { color }
    }
}

/// This is quicker than `f64::floor`, which is a call on the baseline instruction set.
fn floor(value: f64) -> i64 {
    let whole = value as i64;
    whole.wrapping_sub((value < whole as f64).into())
}

fn fraction(value: f64) -> f64 {
    value - value.floor()
}
