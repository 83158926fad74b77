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
    Point {
        position: Vec3,
        falloff: bool,
    },
    /// `toward` is the unit vector to the light.
    Directional {
        toward: Vec3,
    },
}

impl Light {
    /// The unit vectors from eight points to the light, and the distances.
    #[inline(always)]
    pub fn toward<S: Simd>(&self, point: Vec3<F64x8<S>>) -> (Vec3<F64x8<S>>, F64x8<S>) {
        match self.source {
            Source::Point { position, .. } => {
                let offset = position.spread(point.x) - point;
                let distance = offset.length();
                (offset * distance.recip(), distance)
            }
            Source::Directional { toward } => (toward.spread(point.x), point.x.infinity()),
        }
    }

    /// Its colour at `distance`.
    #[inline(always)]
    pub fn arriving<S: Simd>(&self, simd: S, distance: F32x8<S>) -> Vec3<F32x8<S>> {
        match self.source {
            Source::Point { falloff: true, .. } => self.color.splat(simd) * (distance * distance).recip(),
            _ => self.color.splat(simd),
        }
    }

    /// For a scene that lists none: a key from above and to the left, a weak fill from the right,
    /// and a light at the camera, which also reaches into closed rooms.
    pub fn rig(camera: &Camera) -> Vec<Self> {
        let [right, up, back] = camera.axes();
        let from =
            |x: f64, y: f64, z: f64| Source::Directional { toward: (right * x + up * y + back * z).unit() };
        vec![
            Self { source: from(-0.55, 0.7, 0.5), color: Color::new(0.78, 0.75, 0.70) },
            Self { source: from(0.85, 0.25, 0.35), color: Color::new(0.16, 0.18, 0.22) },
            Self {
                source: camera
                    .position()
                    .map_or(from(0.0, 0.0, 1.0), |position| Source::Point { position, falloff: false }),
                color: Color::all(0.16),
            },
        ]
    }
}
