//! Lights.

use crate::camera::Camera;
use crate::color::Color;
use crate::math::lanes::{F32x8, F64x8, Simd};
use crate::math::{Real, Vec3};

#[derive(Clone, Copy, Debug)]
pub struct Light {
    pub source: Source,
    /// Colour times intensity.
    pub color: Color,
}

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Point { position: Vec3, falloff: bool },
    /// `toward` is the unit vector to the light.
    Directional { toward: Vec3 },
}

/// A light as seen from eight points.
pub struct Incident<S: Simd> {
    /// Unit vectors toward it.
    pub direction: Vec3<F64x8<S>>,
    pub distance: F64x8<S>,
    pub color: Vec3<F32x8<S>>,
}

impl Light {
    #[inline(always)]
    pub fn incident<S: Simd>(&self, simd: S, point: Vec3<F64x8<S>>) -> Incident<S> {
        let color = self.color.splat(simd);
        match self.source {
            Source::Point { position, falloff } => {
                let offset = position.spread(point.x) - point;
                let distance = offset.length();
                let inverse = distance.recip();
                let color = if falloff { color * (inverse * inverse).least(inverse.constant(1e18)).narrow() } else { color };
                Incident { direction: offset * inverse, distance, color }
            }
            Source::Directional { toward } => Incident { direction: toward.spread(point.x), distance: point.x.infinity(), color },
        }
    }

    /// For a scene that lists none: a key from above and to the left, a weak fill from the right,
    /// and a light at the camera, which also reaches into closed rooms.
    pub fn rig(camera: &Camera) -> Vec<Self> {
        let [right, up, back] = camera.axes();
        let from = |x: f64, y: f64, z: f64| Source::Directional { toward: (right * x + up * y + back * z).unit() };
        vec![
            Self { source: from(-0.55, 0.7, 0.5), color: Color::new(0.78, 0.75, 0.70) },
            Self { source: from(0.85, 0.25, 0.35), color: Color::new(0.16, 0.18, 0.22) },
            Self { source: camera.position().map_or(from(0.0, 0.0, 1.0), |position| Source::Point { position, falloff: false }), color: Color::all(0.16) },
        ]
    }
}
