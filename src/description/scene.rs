//! The top level of a scene, with its camera and surroundings.

use super::{Animation, Color, Image, Light, Material, Named, Object, Render, Vector};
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

record! {
    pub struct Environment {; file: Option<String>, intensity: Option<f64>, rotate: Option<f64>, rays: u32 }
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
