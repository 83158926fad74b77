//! Materials and lights as they are written.

use super::Vector;
use super::input::Input;
use super::textures::{Bump, Color, Texture};

variants! {
    pub enum Material, sharing MaterialFields { color: Option<Color>, texture: Option<Texture>, bump: Option<Bump>, opacity: Option<Input<f64>> } {
        Matte {},
        Plastic {; roughness: Option<f64> },
        Metal {; roughness: Option<f64> },
        Glass {; ior: Option<f64>, roughness: Option<f64>, distance: Option<f64>, thin: bool, priority: i32 },
        Emissive {; intensity: Option<f64> },
        Phong {;
            diffuse: Option<f64>,
            specular: Option<f64>,
            shininess: Option<f64>,
            reflect: Option<f64>,
            transmit: Option<f64>,
            ior: Option<f64>
        },
        Pbr {;
            metallic: Option<Input<f64>>,
            roughness: Option<Input<f64>>,
            emission: Option<Input<Color>>,
            intensity: Option<f64>,
            ior: Option<f64>,
            transmission: Option<Input<f64>>,
            clearcoat: Option<Input<f64>>,
            clearcoat_roughness: Option<Input<f64>>,
            specular: Option<Input<f64>>,
            specular_color: Option<Input<Color>>,
            thin: bool,
            attenuation: Option<Color>,
            distance: Option<f64>
        },
        ShadowCatcher {},
    }
}

impl Material {
    /// Returns the materials that every scene has, by name. The first is the default.
    pub fn built_in() -> [(&'static str, Self); 5] {
        let metal =
            |roughness, color| Self::Metal { roughness, color, texture: None, bump: None, opacity: None };
        [
            (
                "plastic",
                Self::Plastic { roughness: None, color: None, texture: None, bump: None, opacity: None },
            ),
            ("matte", Self::Matte { color: None, texture: None, bump: None, opacity: None }),
            ("metal", metal(None, None)),
            ("mirror", metal(Some(0.0), Some(Color::Linear((0.95, 0.95, 0.95))))),
            (
                "glass",
                Self::Glass {
                    ior: None,
                    roughness: None,
                    distance: None,
                    thin: false,
                    priority: 0,
                    color: None,
                    texture: None,
                    bump: None,
                    opacity: None,
                },
            ),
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
