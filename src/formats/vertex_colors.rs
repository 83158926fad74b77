//! Decodes the sRGB colours of a mesh's vertices or faces, whose scale only the whole list can tell.

use crate::color::Color;
use crate::math::Vec3;
use crate::parallel;

/// This stands in a list of encoded colours for a vertex that has none.
pub const UNCOLORED: Color = Color::splat(-1.0);

/// What the type of a colour's channels says about their scale.
#[derive(Clone, Copy)]
pub enum ChannelType {
    Byte,
    /// Scanners often keep 8-bit levels in wider fields.
    Integer,
    Real,
}

/// Keeps a colour as the file gives it, until [`decode`] knows the scale.
#[inline]
pub fn encoded(channels: Vec3) -> Color {
    channels.map(|channel| channel.max(0.0) as f32)
}

/// Turns encoded colours into linear light.
pub fn decode(colors: &mut [Color], channel_type: ChannelType) {
    let full_scale = match channel_type {
        ChannelType::Byte => 255.0,
        ChannelType::Integer => {
            if largest(colors) <= 255.0 {
                255.0
            } else {
                65_535.0
            }
        }
        // Filtered colours overshoot a little, which must not darken all the others.
        ChannelType::Real => match largest(colors) {
            ..2.0 => 1.0,
            ..510.0 => 255.0,
            _ => 65_535.0,
        },
    };
    parallel::update(colors, |color| {
        let levels = color.to_array().map(|channel| channel as u8);
        if color == UNCOLORED {
            Color::DEFAULT_ALBEDO
        } else if full_scale == 255.0 && levels.map(f32::from) == color.to_array() {
            Color::from_levels(levels)
        } else {
            Color::from_srgb(color.map(|channel| (f64::from(channel) / full_scale).min(1.0)))
        }
    });
}

fn largest(colors: &[Color]) -> f32 {
    let channels = |range: std::ops::Range<usize>| colors[range].iter().map(|color| color.max_channel());
    let of_range = |range| channels(range).filter(|channel| channel.is_finite()).fold(0.0, f32::max);
    parallel::map_ranges(colors.len(), of_range).into_iter().fold(0.0, f32::max)
}
