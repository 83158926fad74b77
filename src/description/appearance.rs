//! Colours, textures, materials and lights as they are written.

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
        Checker {; colors: Option<(Color, Color)>, scale: Option<Pair> },
        Stripes {; colors: Option<(Color, Color)>, scale: Option<Pair> },
        Grid {; colors: Option<(Color, Color)>, scale: Option<Pair>, width: Option<f64> },
        Gradient { colors: Vec<Color>; along: Option<Pair> },
        Noise {; colors: Option<(Color, Color)>, scale: Option<f64> },
        Marble {; colors: Option<(Color, Color)>, scale: Option<f64> },
        Wood {; colors: Option<(Color, Color)>, scale: Option<f64> },
        Image { file: String; scale: Option<Pair> },
    }
}

variants! {
    pub enum Bump {
        Dents {; scale: Option<f64>, strength: Option<f64> },
        NormalMap { file: String; scale: Option<Pair>, strength: Option<f64> },
    }
}

variants! {
    pub enum Material, sharing MaterialFields { color: Option<Color>, texture: Option<Texture>, bump: Option<Bump> } {
        Matte {},
        Plastic {; roughness: Option<f64> },
        Metal {; roughness: Option<f64> },
        Glass {; ior: Option<f64>, roughness: Option<f64> },
        Emissive {; intensity: Option<f64> },
        Phong {;
            diffuse: Option<f64>,
            specular: Option<f64>,
            shininess: Option<f64>,
            reflect: Option<f64>,
            transmit: Option<f64>,
            ior: Option<f64>
        },
    }
}

impl Material {
    /// Returns the materials that every scene has, by name. The first is the default.
    pub fn built_in() -> [(&'static str, Self); 5] {
        let metal = |roughness, color| Self::Metal { roughness, color, texture: None, bump: None };
        [
            ("plastic", Self::Plastic { roughness: None, color: None, texture: None, bump: None }),
            ("matte", Self::Matte { color: None, texture: None, bump: None }),
            ("metal", metal(None, None)),
            ("mirror", metal(Some(0.0), Some(Color::Linear((0.95, 0.95, 0.95))))),
            ("glass", Self::Glass { ior: None, roughness: None, color: None, texture: None, bump: None }),
        ]
    }
}

variants! {
    pub enum Light, sharing LightFields { color: Option<Color>, intensity: Option<f64>, name: Option<String> } {
        Point { position: Vector; radius: f64, falloff: bool },
        Spot {
            position: Vector,
            at: Vector,
            angle: f64;
            softness: f64,
            radius: f64,
            falloff: bool
        },
        Directional { direction: Vector; angle: f64 },
        Area { corner: Vector, u: Vector, v: Vector; falloff: bool },
    }
}
