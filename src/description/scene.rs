//! The top level of a scene, and its settings.

use serde::{Deserialize, Serialize};

use super::{Animation, Color, Light, Material, Named, Object, Vector};
use crate::error::Diagnostic;

/// This is the newest version of the format that the program reads.
const VERSION: u64 = 1;

/// Refuses a format version that this program does not read.
pub fn check_version(version: u64) -> Result<(), Diagnostic> {
    if version == VERSION {
        return Ok(());
    }
    let message = format!("the scene has format version {version}, but this program reads version {VERSION}");
    Err(Diagnostic::new(message).help((version > 0).then(|| "upgrade raytrace".to_owned())))
}

record! {
    #[derive(Default)]
    pub struct Scene {;
        version: Option<u64>,
        include: Vec<String>,
        image: Image,
        render: Render,
        camera: Camera,
        background: Option<Color>,
        environment: Option<Environment>,
        fog: Option<Fog>,
        ambient: Option<Color>,
        lights: Option<Vec<Light>>,
        materials: Named<Material>,
        shapes: Named<Object>,
        animation: Option<Animation>,
        objects: Vec<Object>,
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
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

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum Tonemap {
    Clamp,
    Filmic,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Render {
    pub integrator: Integrator,
    pub depth: u32,
    pub seed: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clamp: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub occlusion: Option<Occlusion>,
}

impl Default for Render {
    fn default() -> Self {
        Self { integrator: Integrator::Whitted, depth: 8, seed: 0, clamp: None, occlusion: None }
    }
}

/// The algorithm that renders a scene. Messages call it a method.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename = "Method")]
pub enum Integrator {
    Whitted,
    Path,
}

record! {
    pub struct Occlusion {; distance: Option<f64>, rays: Option<u32> }
}

record! {
    pub struct Environment { file: String; intensity: Option<f64>, rotate: Option<f64>, rays: u32 }
}

record! {
    pub struct Fog {
        density: f64;
        color: Option<Color>,
        anisotropy: Option<f64>,
        steps: Option<u32>,
        center: Option<Vector>,
        radius: Option<f64>,
    }
}

record! {
    #[derive(Default)]
    pub struct Camera {;
        from: Option<Vector>,
        at: Option<Vector>,
        up: Option<Vector>,
        fov: Option<f64>,
        orthographic: Option<f64>,
        aperture: f64,
        focus: Option<f64>,
    }
}
