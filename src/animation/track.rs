//! A value of several numbers as a function of the frame.

use super::spline::{Interpolation, Spline};

/// How a scene's keys are interpolated.
#[derive(Clone, Copy, Debug)]
pub struct KeyTiming {
    pub smooth: bool,
    /// A looped animation repeats after this many frames.
    pub period: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Track<const N: usize> {
    splines: [Spline; N],
    /// A loop's first key frame and period. Frames before the first key wrap to after the last.
    wrap: Option<(f64, f64)>,
}

impl<const N: usize> Track<N> {
    /// Builds a track from one or more `keys` in ascending order. A loop returns to the first unless
    /// the last is a whole period after it.
    pub fn new(mut keys: Vec<(f64, [f64; N])>, KeyTiming { smooth, period }: KeyTiming) -> Self {
        let (first, last) = (keys[0], keys[keys.len() - 1]);
        keys.extend(
            period.filter(|period| last.0 < first.0 + period).map(|period| (first.0 + period, first.1)),
        );
        let interpolation = match period {
            _ if !smooth => Interpolation::Linear,
            Some(_) => Interpolation::Periodic,
            None => Interpolation::Natural,
        };
        let spline = |index: usize| {
            Spline::new(
                keys.iter().map(|key| key.0).collect(),
                keys.iter().map(|key| key.1[index]).collect(),
                interpolation,
            )
        };
        Self { splines: std::array::from_fn(spline), wrap: period.map(|period| (first.0, period)) }
    }

    pub fn at(&self, frame: f64) -> [f64; N] {
        let frame = self.wrap.map_or(frame, |(start, period)| start + (frame - start).rem_euclid(period));
        self.splines.each_ref().map(|spline| spline.at(frame))
    }
}
