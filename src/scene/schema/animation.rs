//! An animation as it is written.

use serde::Deserialize;

use super::{Color, Keys, Named, Transform, Vector};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Animation {
    pub frames: u32,
    pub fps: Option<f64>,
    #[serde(default)]
    pub looped: bool,
    pub interpolation: Option<Interpolation>,
    #[serde(default)]
    pub turntable: f64,
    #[serde(default)]
    pub camera: CameraKeys,
    #[serde(default)]
    pub objects: Named<ObjectKeys>,
    #[serde(default)]
    pub lights: Named<LightKeys>,
    #[serde(default)]
    pub materials: Named<MaterialKeys>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub enum Interpolation {
    Spline,
    Linear,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CameraKeys {
    pub from: Keys<Vector>,
    pub at: Keys<Vector>,
    pub up: Keys<Vector>,
    pub fov: Keys<f64>,
    pub orthographic: Keys<f64>,
    pub aperture: Keys<f64>,
    pub focus: Keys<f64>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ObjectKeys {
    pub pivot: Vector,
    pub scale: Keys<Vector>,
    pub rotate: Keys<Transform>,
    pub short_way: Option<bool>,
    pub translate: Keys<Vector>,
    pub color: Keys<Color>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LightKeys {
    pub position: Keys<Vector>,
    pub at: Keys<Vector>,
    pub direction: Keys<Vector>,
    pub color: Keys<Color>,
    pub intensity: Keys<f64>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MaterialKeys {
    pub color: Keys<Color>,
}
