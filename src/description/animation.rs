//! An animation as it is written.

use serde::{Deserialize, Serialize};

use super::{Color, Keys, Named, Transform, Vector};

record! {
    pub struct Animation {
        frames: u32;
        fps: Option<f64>,
        looped: bool,
        interpolation: Option<Interpolation>,
        turntable: f64,
        camera: CameraKeys,
        objects: Named<ObjectKeys>,
        lights: Named<LightKeys>,
        materials: Named<MaterialKeys>,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Interpolation {
    Spline,
    Linear,
}

record! {
    #[derive(Default)]
    pub struct CameraKeys {;
        from: Keys<Vector>,
        at: Keys<Vector>,
        up: Keys<Vector>,
        fov: Keys<f64>,
        orthographic: Keys<f64>,
        aperture: Keys<f64>,
        focus: Keys<f64>,
    }
}

record! {
    pub struct ObjectKeys {;
        pivot: Option<Vector>,
        scale: Keys<Vector>,
        rotate: Keys<Transform>,
        short_way: Option<bool>,
        translate: Keys<Vector>,
        color: Keys<Color>,
    }
}

record! {
    pub struct LightKeys {;
        position: Keys<Vector>,
        at: Keys<Vector>,
        direction: Keys<Vector>,
        color: Keys<Color>,
        intensity: Keys<f64>,
    }
}

record! {
    pub struct MaterialKeys {; color: Keys<Color> }
}
