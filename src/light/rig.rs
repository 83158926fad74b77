//! The lights of a scene that lists none.

use super::{Adjustments, Light, LightKind, LightShape, PositionalLight};
use crate::camera::Camera;
use crate::color::Color;

impl Light {
    /// Returns a key light from above and to the left, a weak fill from the right, and a light at the
    /// camera, which also lights closed rooms.
    pub fn default_rig(camera: &Camera) -> Vec<Self> {
        let [right, up, back] = camera.axes();
        let from = |x: f64, y: f64, z: f64| LightKind::Directional {
            to_light: (right * x + up * y + back * z).normalize(),
            one_minus_cos_theta_max: 0.0,
        };
        let headlight = |position| {
            LightKind::Positional(PositionalLight {
                position,
                shape: LightShape::Point,
                cone: None,
                falloff: false,
            })
        };
        let adjustments = Adjustments::default();
        vec![
            Self { adjustments, kind: from(-0.55, 0.7, 0.5), color: Color::new(0.78, 0.75, 0.70) },
            Self { adjustments, kind: from(0.85, 0.25, 0.35), color: Color::new(0.16, 0.18, 0.22) },
            Self {
                adjustments,
                kind: camera.position().map_or(from(0.0, 0.0, 1.0), headlight),
                color: Color::splat(0.16),
            },
        ]
    }
}
