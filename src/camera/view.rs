//! A camera as a scene gives it.

use crate::math::Vec3;

/// What is left out follows from the objects.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub from: Option<Vec3>,
    pub at: Option<Vec3>,
    /// A unit vector.
    pub up: Vec3,
    pub projection: Projection,
    /// The lens's diameter, and the distance that is sharp.
    pub aperture: f64,
    pub focus: Option<f64>,
    /// Degrees by which the camera has gone round `at`, about `up`.
    pub orbit: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Projection {
    /// Degrees from the top edge to the bottom edge.
    Perspective {
        fov: f64,
    },
    Orthographic {
        height: f64,
    },
}

impl Default for View {
    fn default() -> Self {
        Self {
            from: None,
            at: None,
            up: Vec3::Y,
            projection: Projection::Perspective { fov: 40.0 },
            aperture: 0.0,
            focus: None,
            orbit: 0.0,
        }
    }
}
