//! The colours of vertices and faces.

use super::header::{Element, Scalar};
use super::records::{Record, find_scalars};
use crate::color::Color;
use crate::formats::vertex_colors::{self, ChannelType};
use crate::math::Vec3;

/// This is the spherical harmonic of degree 0, which is 1 / (2√π).
const HARMONIC_0: f64 = 0.282_094_791_773_878_14;

/// Where an element keeps its sRGB colours.
#[derive(Clone, Copy)]
pub struct ColorProperties {
    channels: [usize; 3],
    scalar: Scalar,
    /// A Gaussian splat has the coefficient of a spherical harmonic, around mid grey.
    is_splat: bool,
}

impl ColorProperties {
    pub fn of(element: &Element) -> Option<Self> {
        let plain = find_scalars(
            element,
            [&["red", "diffuse_red", "r"], &["green", "diffuse_green", "g"], &["blue", "diffuse_blue", "b"]],
        );
        let channels = plain.or_else(|| find_scalars(element, [&["f_dc_0"], &["f_dc_1"], &["f_dc_2"]]))?;
        Some(Self { channels, scalar: element.properties[channels[0]].scalar, is_splat: plain.is_none() })
    }

    /// Returns a record's colour, which is still to be decoded with the others.
    #[inline]
    pub fn encoded(self, record: &Record) -> Color {
        vertex_colors::encoded(Vec3::from(self.channels).map(|index| {
            match (record.scalars[index], self.scalar) {
                (value, _) if self.is_splat => (0.5 + HARMONIC_0 * value).min(1.0),
                // Some programs call their bytes `char`.
                (value @ ..0.0, Scalar::I8) => value + 256.0,
                (value, _) => value,
            }
        }))
    }

    pub fn decode(self, colors: &mut [Color]) {
        let channel_type = match self.scalar {
            _ if self.is_splat => ChannelType::Real,
            Scalar::I8 | Scalar::U8 => ChannelType::Byte,
            Scalar::F32 | Scalar::F64 => ChannelType::Real,
            _ => ChannelType::Integer,
        };
        vertex_colors::decode(colors, channel_type);
    }
}
