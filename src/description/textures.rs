//! Colours, textures and bumps as they are written.

use std::fmt;

use serde::de::value::SeqAccessDeserializer;
use serde::de::{Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};

use super::{Pair, Vector};

/// A colour.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[serde(untagged)]
pub enum Color {
    /// Red, green and blue in linear light, where 1 is white.
    Linear(Vector),
    /// An sRGB colour such as "#f80", "#ff8800" or "tomato".
    Srgb(String),
}

impl From<crate::color::Color> for Color {
    fn from(linear: crate::color::Color) -> Self {
        Self::Linear(linear.map(f64::from).to_array().into())
    }
}

impl<'de> Deserialize<'de> for Color {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct ColorVisitor;

        impl<'de> Visitor<'de> for ColorVisitor {
            type Value = Color;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a colour such as (1, 0.5, 0), \"#f80\" or \"tomato\"")
            }

            fn visit_str<E>(self, text: &str) -> Result<Color, E> {
                Ok(Color::Srgb(text.to_owned()))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, channels: A) -> Result<Color, A::Error> {
                Vector::deserialize(SeqAccessDeserializer::new(channels)).map(Color::Linear)
            }
        }

        deserializer.deserialize_any(ColorVisitor)
    }
}

variants! {
    /// A colour that varies over a surface.
    pub enum Texture {
        /// Shows u as red and v as green.
        Uv,
        /// Blends the colours of a mesh's vertices.
        VertexColors,
        /// Squares in (u, v).
        Checker {;
            /// The colours of the pattern.
            colors: Option<(Color, Color)>,
            /// The coordinates are multiplied by this.
            scale: Option<Pair>,
        },
        /// Bands along u + v.
        Stripes {;
            /// The colours of the pattern.
            colors: Option<(Color, Color)>,
            /// The coordinates are multiplied by this.
            scale: Option<Pair>,
        },
        /// Lines at whole values of u and v.
        Grid {;
            /// The colours of the pattern.
            colors: Option<(Color, Color)>,
            /// The coordinates are multiplied by this.
            scale: Option<Pair>,
            /// The lines take this share of a cell, by default 0.05.
            width: Option<f64>,
        },
        /// A run of colours across (u, v).
        Gradient {
            /// The colours of the pattern.
            colors: Vec<Color>;
            /// The colours change along this direction.
            along: Option<Pair>,
        },
        /// Clouds that fill space.
        Noise {;
            /// The colours of the pattern.
            colors: Option<(Color, Color)>,
            /// The coordinates are multiplied by this.
            scale: Option<f64>,
        },
        /// Veins across X.
        Marble {;
            /// The colours of the pattern.
            colors: Option<(Color, Color)>,
            /// The coordinates are multiplied by this.
            scale: Option<f64>,
        },
        /// Rings about Y.
        Wood {;
            /// The colours of the pattern.
            colors: Option<(Color, Color)>,
            /// The coordinates are multiplied by this.
            scale: Option<f64>,
        },
        /// An image that repeats over (u, v).
        Image {
            /// The image's file.
            file: String;
            /// The coordinates are multiplied by this.
            scale: Option<Pair>,
        },
        /// Unit cubes of two colours, in the object's space.
        Blocks {;
            /// The colours of the pattern.
            colors: Option<(Color, Color)>,
            /// The pattern's origin.
            origin: Vector,
            /// The pattern's X, Y and Z axes.
            axes: Option<Box<Axes>>,
        },
        /// Colours that repeat along a direction of the object's space.
        Ramp {
            /// Positions from 0 to 1 in order, each with its colour.
            stops: Vec<(f64, Color)>;
            /// The pattern's origin.
            origin: Vector,
            /// The colours change along this direction.
            along: Option<Vector>,
        },
        /// An image laid over the object's space.
        Projected {
            /// The image's file.
            file: String;
            /// How the image is laid over space.
            wrap: Wrap,
            /// The pattern's origin.
            origin: Vector,
            /// The pattern's X, Y and Z axes.
            axes: Option<Box<Axes>>,
            /// The image shows once, on white.
            once: bool,
            /// Its pixels are not blended.
            blocky: bool,
            /// Its numbers are taken without decoding.
            raw: bool,
            /// It shows white where the image is clear, and black where it is opaque.
            transparency: bool,
        },
    }
}

variants! {
    /// A tilt of the shading normal.
    pub enum Bump {
        /// Dents from solid noise.
        Dents {;
            /// The coordinates are multiplied by this.
            scale: Option<f64>,
            /// A factor for the tilt.
            strength: Option<f64>,
        },
        /// An image whose red leans toward +u, and whose green leans toward +v.
        NormalMap {
            /// The image's file.
            file: String;
            /// The coordinates are multiplied by this.
            scale: Option<Pair>,
            /// A factor for the tilt.
            strength: Option<f64>,
        },
    }
}

/// The X, Y and Z axes of a pattern, in the space of its object.
pub type Axes = (Vector, Vector, Vector);

/// How a projected image is laid over space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
pub enum Wrap {
    /// It covers the unit square of X and Y.
    #[default]
    Planar,
    /// It wraps a cylinder about Y.
    Cylindrical,
    /// It wraps a sphere about Y.
    Spherical,
}
