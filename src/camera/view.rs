//! A camera as a scene gives it.

use crate::math::Vec3;

/// A camera's parameters. Those that are `None` are derived from the scene's objects.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub from: Option<Vec3>,
    pub at: Option<Vec3>,
    /// The up direction is a unit vector.
    pub up: Vec3,
    pub projection: Projection,
    /// The aperture is the lens's diameter.
    pub aperture: f64,
    /// Objects at this distance are in focus.
    pub focus: Option<f64>,
    /// The camera has orbited `at` by this many degrees, about `up`.
    pub orbit: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Projection {
    /// The field of view is in degrees, from the top edge to the bottom edge.
    Perspective {
        fov: f64,
    },
    Orthographic {
        height: f64,
    },
    /// The image is a parallelogram about `at`, with these sides. Rays go through it from the camera,
    /// or parallel to the line of sight.
    Window {
        right: Vec3,
        up: Vec3,
        is_parallel: bool,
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
