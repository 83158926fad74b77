//! An animation as it is written.

use serde::{Deserialize, Serialize};

use super::{Color, Keys, Named, Transform, Vector};

record! {
    /// Values that change. Each is a map from frame to value, and frames are numbered from 1.
    pub struct Animation {
        /// The number of frames.
        frames: u32;
        /// The frames to a second in an animated file, by default 24.
        fps: Option<f64>,
        /// The first frame follows the last.
        looped: bool,
        /// How values pass from key to key, by default by splines.
        interpolation: Option<Interpolation>,
        /// The camera circles its `at` this many times.
        turntable: f64,
        /// Keys for the camera.
        camera: CameraKeys,
        /// Keys for objects, by their names.
        objects: Named<ObjectKeys>,
        /// Keys for lights, by their names.
        lights: Named<LightKeys>,
        /// Keys for materials, by their names.
        materials: Named<MaterialKeys>,
    }
}

/// How values pass from key to key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
pub enum Interpolation {
    /// Along smooth curves, which may overshoot.
    Spline,
    /// At an even rate.
    Linear,
}

record! {
    /// The keys of the camera.
    #[derive(Default)]
    pub struct CameraKeys {;
        /// The camera's position.
        from: Keys<Vector>,
        /// The point that it looks at.
        at: Keys<Vector>,
        /// The direction that is up.
        up: Keys<Vector>,
        /// The angle from the top edge to the bottom edge.
        fov: Keys<f64>,
        /// The height of an orthographic view.
        orthographic: Keys<f64>,
        /// The lens's diameter.
        aperture: Keys<f64>,
        /// The distance that is sharp.
        focus: Keys<f64>,
    }
}

record! {
    /// The keys of an object, which apply after its own transform.
    pub struct ObjectKeys {;
        /// It scales and turns about this point.
        pivot: Option<Vector>,
        /// Its scale along X, Y and Z.
        scale: Keys<Vector>,
        /// Its rotation, written as in a transform.
        rotate: Keys<Transform>,
        /// It goes from each rotation to the next by the smallest turn, unless this is false.
        short_way: Option<bool>,
        /// Its offset.
        translate: Keys<Vector>,
        /// Its colour.
        color: Keys<Color>,
    }
}

record! {
    /// The keys of a light.
    pub struct LightKeys {;
        /// Its position, or an area light's middle.
        position: Keys<Vector>,
        /// The point that a spot shines at.
        at: Keys<Vector>,
        /// The way that a directional light travels.
        direction: Keys<Vector>,
        /// Its colour.
        color: Keys<Color>,
        /// Its intensity.
        intensity: Keys<f64>,
    }
}

record! {
    /// The keys of a material.
    pub struct MaterialKeys {;
        /// Its colour.
        color: Keys<Color>,
    }
}
