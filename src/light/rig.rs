//! The lights of a scene that lists none.

use super::{Body, Lamp, Light, Source};
use crate::camera::Camera;
use crate::color::Color;

impl Light {
    /// A key from above and to the left, a weak fill from the right,
    /// and a light at the camera, which also reaches into closed rooms.
    pub fn rig(camera: &Camera) -> Vec<Self> {
        let [right, up, back] = camera.axes();
        let from = |x: f64, y: f64, z: f64| Source::Directional {
            toward: (right * x + up * y + back * z).unit(),
            height: 0.0,
        };
        let headlight =
            |position| Source::Lamp(Lamp { position, body: Body::Point, beam: None, falloff: false });
        vec![
            Self { source: from(-0.55, 0.7, 0.5), color: Color::new(0.78, 0.75, 0.70) },
            Self { source: from(0.85, 0.25, 0.35), color: Color::new(0.16, 0.18, 0.22) },
            Self {
                source: camera.position().map_or(from(0.0, 0.0, 1.0), headlight),
                color: Color::all(0.16),
            },
        ]
    }
}
