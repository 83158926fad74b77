//! A rotation as a function of the frame.

use super::{KeyTiming, Track};
use crate::math::{Matrix, Vec3, sin_cos_degrees};

/// Turning about a unit axis by some degrees.
#[derive(Clone, Copy)]
pub struct AxisAngle {
    pub axis: Vec3,
    pub degrees: f64,
}

#[derive(Clone, Debug)]
pub enum Rotation {
    /// Axis times degrees, so that whole turns count.
    AsWritten(Track<3>),
    /// A spline through unit quaternions.
    ShadingNormal(Track<4>),
    /// Steadily from each quaternion to the next. The track gives the key's number and how far on.
    Steady(Track<1>, Vec<[f64; 4]>),
}

impl Rotation {
    pub fn as_written(keys: &[(f64, AxisAngle)], timing: KeyTiming) -> Self {
        Self::AsWritten(Track::new(
            keys.iter()
                .map(|&(frame, AxisAngle { axis, degrees })| (frame, (axis * degrees).to_array()))
                .collect(),
            timing,
        ))
    }

    /// From each key to the next by the smallest turn.
    pub fn short_way(keys: &[(f64, AxisAngle)], mut timing: KeyTiming) -> Self {
        let mut keys = keys.to_vec();
        if let Some(period) = timing.period {
            // A quaternion can come round as its negative. It is itself again after two laps.
            let start = keys[0].0;
            keys.retain(|key| key.0 < start + period);
            let again = keys
                .iter()
                .map(|&(frame, turn)| (frame + period, turn))
                .chain([(start + 2.0 * period, keys[0].1)]);
            keys = keys.iter().copied().chain(again).collect();
            timing.period = Some(2.0 * period);
        }
        let mut previous = [0.0; 4];
        let aligned = |&(frame, AxisAngle { axis, degrees }): &(f64, AxisAngle)| {
            let (sin, cos) = sin_cos_degrees(0.5 * degrees);
            let own = (axis * sin).extend(cos);
            previous = if dot(own, previous) < 0.0 { own.map(|part| -part) } else { own };
            (frame, previous)
        };
        let keys: Vec<_> = keys.iter().map(aligned).collect();
        if timing.smooth && keys.len() > 2 {
            return Self::ShadingNormal(Track::new(keys, timing));
        }
        let numbers = (0..).zip(&keys).map(|(number, key)| (key.0, [f64::from(number)])).collect();
        Self::Steady(Track::new(numbers, timing), keys.into_iter().map(|key| key.1).collect())
    }

    pub fn at(&self, frame: f64) -> Matrix {
        let [x, y, z, w] = match self {
            Self::AsWritten(track) => {
                let turn = Vec3::from(track.at(frame));
                return turn
                    .try_normalize()
                    .map_or(Matrix::IDENTITY, |axis| Matrix::rotation(axis, turn.length()));
            }
            Self::ShadingNormal(track) => track.at(frame),
            Self::Steady(track, keys) => {
                let [place] = track.at(frame);
                let (from, to) = (keys[place as usize], keys[(place as usize + 1).min(keys.len() - 1)]);
                let angle = libm::acos(dot(from, to).min(1.0)).max(1e-9);
                let (a, b) = (libm::sin((1.0 - place.fract()) * angle), libm::sin(place.fract() * angle));
                std::array::from_fn(|part| from[part] * a + to[part] * b)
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
