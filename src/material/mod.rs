//! What surfaces are made of.

mod bsdf;
pub mod microfacet;
mod response;

pub use bsdf::{Bounce, Bsdf, Scattering};
pub use response::{Response, highlight};

use crate::color::Color;
use crate::texture::{Bump, Texture};

/// An index into a world's materials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct MaterialId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finish {
    Phong(Phong),
    Plastic { roughness: f32 },
    Metal { roughness: f32 },
    Glass { ior: f32, roughness: f32 },
    Emissive { intensity: f32 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phong {
    pub diffuse: f32,
    pub specular: f32,
    pub shininess: f32,
    pub reflect: f32,
    pub transmit: f32,
    pub ior: f32,
}

impl Phong {
    pub const MATTE: Self =
        Self { diffuse: 1.0, specular: 0.0, shininess: 50.0, reflect: 0.0, transmit: 0.0, ior: 1.5 };
}

impl Finish {
    pub const PLASTIC_ROUGHNESS: f32 = 0.3;
    pub const METAL_ROUGHNESS: f32 = 0.25;

    pub fn default_color(self) -> Color {
        match self {
            Self::Glass { .. } | Self::Emissive { .. } => Color::WHITE,
            Self::Phong(_) | Self::Plastic { .. } | Self::Metal { .. } => Color::PLAIN,
        }
    }
}

#[derive(Clone)]
pub struct Material {
    pub name: Box<str>,
    pub finish: Finish,
    pub color: Color,
    /// In place of `color`.
    pub texture: Option<Box<Texture>>,
    pub bump: Option<Box<Bump>>,
}

impl Material {
    pub fn plain(name: &str, finish: Finish) -> Self {
        Self { name: name.into(), finish, color: finish.default_color(), texture: None, bump: None }
    }

    /// The ones that every scene has. The first is the default.
    pub fn built_in() -> Vec<Self> {
        vec![
            Self::plain("plastic", Finish::Plastic { roughness: Finish::PLASTIC_ROUGHNESS }),
            Self::plain("matte", Finish::Phong(Phong::MATTE)),
            Self::plain("metal", Finish::Metal { roughness: Finish::METAL_ROUGHNESS }),
            Self { color: Color::all(0.95), ..Self::plain("mirror", Finish::Metal { roughness: 0.0 }) },
            Self::plain("glass", Finish::Glass { ior: 1.5, roughness: 0.0 }),
        ]
    }

    /// Whether shadow rays pass through it.
    #[inline(always)]
    pub fn is_clear(&self) -> bool {
        match self.finish {
            Finish::Phong(phong) => phong.transmit > 0.0,
            finish => matches!(finish, Finish::Glass { .. }),
        }
    }

    pub fn glows(&self) -> bool {
        matches!(self.finish, Finish::Emissive { .. })
    }

    #[inline(always)]
    pub fn is_patterned(&self) -> bool {
        self.texture.is_some() || self.bump.is_some()
    }

    /// The share of light that a shadow ray keeps in crossing a surface whose colour is `color()`.
    #[inline(always)]
    pub fn transmittance(&self, color: impl FnOnce() -> Color) -> Color {
        match self.finish {
            Finish::Phong(phong) => Color::all(phong.transmit),
            Finish::Glass { ior, .. } => {
                // What Fresnel lets through head on.
                color() * (4.0 * ior / ((ior + 1.0) * (ior + 1.0)))
            }
            Finish::Plastic { .. } | Finish::Metal { .. } | Finish::Emissive { .. } => Color::BLACK,
        }
    }
}
