//! A rotation as a function of the frame.

use super::{KeyTiming, Track};
use crate::math::{Matrix, Vec3, sin_cos_degrees};

/// A rotation about a unit axis by some degrees.
#[derive(Clone, Copy)]
pub struct AxisAngle {
    pub axis: Vec3,
    pub degrees: f64,
}

#[derive(Clone, Debug)]
pub enum Rotation {
    /// The track interpolates axis times degrees, so that whole turns count.
    ScaledAxis(Track<3>),
    /// The track is a spline through unit quaternions.
    QuaternionSpline(Track<4>),
    /// The quaternions are joined by spherical linear interpolation. The track gives a fractional index
    /// into them.
    Slerp(Track<1>, Vec<[f64; 4]>),
}

impl Rotation {
    /// Interpolates the angles as they are given, so that a key of 720° turns twice.
    pub fn as_written(keys: &[(f64, AxisAngle)], timing: KeyTiming) -> Self {
        Self::ScaledAxis(Track::new(
            keys.iter()
                .map(|&(frame, AxisAngle { axis, degrees })| (frame, (axis * degrees).to_array()))
                .collect(),
            timing,
        ))
    }

    /// Interpolates from each key to the next by the smallest rotation.
    pub fn shortest_path(keys: &[(f64, AxisAngle)], mut timing: KeyTiming) -> Self {
        let mut keys = keys.to_vec();
        if let Some(period) = timing.period {
            // A quaternion can come round as its negative. It is itself again after two laps.
            let start = keys[0].0;
            keys.retain(|key| key.0 < start + period);
            let second_lap = keys
                .iter()
                .map(|&(frame, rotation)| (frame + period, rotation))
                .chain([(start + 2.0 * period, keys[0].1)]);
            keys = keys.iter().copied().chain(second_lap).collect();
            timing.period = Some(2.0 * period);
        }
        let mut previous = [0.0; 4];
        let aligned = |&(frame, AxisAngle { axis, degrees }): &(f64, AxisAngle)| {
            let (sin, cos) = sin_cos_degrees(0.5 * degrees);
            let quaternion = (axis * sin).extend(cos);
            previous = if dot(quaternion, previous) < 0.0 {
                quaternion.map(|component| -component)
            } else {
                quaternion
            };
            (frame, previous)
        };
        let keys: Vec<_> = keys.iter().map(aligned).collect();
        if timing.smooth && keys.len() > 2 {
            return Self::QuaternionSpline(Track::new(keys, timing));
        }
        let indices = (0..).zip(&keys).map(|(index, key)| (key.0, [f64::from(index)])).collect();
        Self::Slerp(Track::new(indices, timing), keys.into_iter().map(|key| key.1).collect())
    }

    pub fn at(&self, frame: f64) -> Matrix {
        let [x, y, z, w] = match self {
            Self::ScaledAxis(track) => {
                let rotation = Vec3::from(track.at(frame));
                return rotation
                    .try_normalize()
                    .map_or(Matrix::IDENTITY, |axis| Matrix::rotation(axis, rotation.length()));
            }
            Self::QuaternionSpline(track) => track.at(frame),
            Self::Slerp(track, keys) => {
                let [position] = track.at(frame);
                let (from, to) = (keys[position as usize], keys[(position as usize + 1).min(keys.len() - 1)]);
                let angle = libm::acos(dot(from, to).min(1.0)).max(1e-9);
                let (a, b) =
                    (libm::sin((1.0 - position.fract()) * angle), libm::sin(position.fract() * angle));
                std::array::from_fn(|component| from[component] * a + to[component] * b)
            }
        };
        let vector = Vec3::new(x, y, z);
        vector.try_normalize().map_or(Matrix::IDENTITY, |axis| {
            Matrix::rotation(axis, 2.0 * libm::atan2(vector.length(), w).to_degrees())
        })
    }
}

fn dot(a: [f64; 4], b: [f64; 4]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
