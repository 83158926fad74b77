//! The top level of a scene as it is written.

use serde::Deserialize;

use super::{Animation, Color, Light, Material, Named, Object, Vector};
use crate::film::Tonemap;
use crate::integrator::IntegratorKind;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scene {
    /// Checked before the rest is read.
    #[serde(rename = "version")]
    pub _version: Option<u64>,
    pub image: Image,
    pub render: Render,
    pub camera: Camera,
    pub background: Option<Color>,
    pub environment: Option<Environment>,
    pub fog: Option<Fog>,
    pub ambient: Option<Color>,
    pub lights: Option<Vec<Light>>,
    pub materials: Named<Material>,
    pub include: Vec<String>,
    pub shapes: Named<Object>,
    pub objects: Vec<Object>,
    pub animation: Option<Animation>,
}

#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    pub samples: u32,
    pub adaptive: bool,
    pub exposure: f64,
    pub tonemap: Tonemap,
    pub transparent: bool,
}

impl Default for Image {
    fn default() -> Self {
        Self {
            width: 800,
            height: 600,
            samples: 16,
            adaptive: true,
            exposure: 0.0,
            tonemap: Tonemap::Clamp,
            transparent: false,
        }
    }
}

#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Render {
    pub integrator: IntegratorKind,
    pub depth: u32,
    pub seed: u64,
    pub clamp: Option<f64>,
    pub occlusion: Option<Occlusion>,
}

impl Default for Render {
    fn default() -> Self {
        Self { integrator: IntegratorKind::Whitted, depth: 8, seed: 0, clamp: None, occlusion: None }
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Occlusion {
    pub distance: Option<f64>,
    pub rays: Option<u32>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Environment {
    pub file: String,
    pub intensity: Option<f64>,
    pub rotate: Option<f64>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fog {
    pub density: f64,
    pub color: Option<Color>,
    pub anisotropy: Option<f64>,
    pub steps: Option<u32>,
    pub center: Option<Vector>,
    pub radius: Option<f64>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Camera {
    pub from: Option<Vector>,
    pub at: Option<Vector>,
    pub up: Option<Vector>,
    pub fov: Option<f64>,
    pub orthographic: Option<f64>,
    pub aperture: f64,
    pub focus: Option<f64>,
}
