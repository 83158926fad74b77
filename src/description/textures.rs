//! Colours, textures and bumps as they are written.

use std::fmt;

use serde::de::value::SeqAccessDeserializer;
use serde::de::{Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};

use super::{Pair, Vector};

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Color {
    Linear(Vector),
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
    pub enum Texture {
        Uv,
        VertexColors,
        Checker {; colors: Option<(Color, Color)>, scale: Option<Pair> },
        Stripes {; colors: Option<(Color, Color)>, scale: Option<Pair> },
        Grid {; colors: Option<(Color, Color)>, scale: Option<Pair>, width: Option<f64> },
        Gradient { colors: Vec<Color>; along: Option<Pair> },
        Noise {; colors: Option<(Color, Color)>, scale: Option<f64> },
        Marble {; colors: Option<(Color, Color)>, scale: Option<f64> },
        Wood {; colors: Option<(Color, Color)>, scale: Option<f64> },
        Image { file: String; scale: Option<Pair> },
        Blocks {; colors: Option<(Color, Color)>, origin: Vector, axes: Option<Box<Axes>> },
        Ramp { stops: Vec<(f64, Color)>; origin: Vector, along: Option<Vector> },
        Projected {
            file: String;
            wrap: Wrap,
            origin: Vector,
            axes: Option<Box<Axes>>,
            once: bool,
            blocky: bool,
            raw: bool,
            transparency: bool
        },
    }
}

variants! {
    pub enum Bump {
        Dents {; scale: Option<f64>, strength: Option<f64> },
        NormalMap { file: String; scale: Option<Pair>, strength: Option<f64> },
    }
}

/// The X, Y and Z axes of a pattern, in the space of its object.
pub type Axes = (Vector, Vector, Vector);

/// How a projected image is laid over space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub enum Wrap {
    #[default]
    Planar,
    Cylindrical,
    Spherical,
}
