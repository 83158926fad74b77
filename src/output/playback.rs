//! The timing and the source of frames for an animation that is stored in one file.

use std::io;

use serde::{Deserialize, Serialize};

use crate::film::Image;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Playback {
    pub frames: u32,
    /// Each frame lasts this fraction of a second, as numerator and denominator.
    pub delay: [u16; 2],
    pub looped: bool,
}

impl Playback {
    pub const STILL: Self = Self { frames: 1, delay: [0, 1], looped: false };

    pub fn new(frames: u32, fps: f64, looped: bool) -> Self {
        let fits = |&numerator: &u16| fps * f64::from(numerator) <= f64::from(u16::MAX);
        let numerator = [60_000, 1000, 100, 10].into_iter().find(fits).unwrap_or(1);
        let denominator = ((fps * f64::from(numerator)).round() as u16).max(1);
        Self { frames, delay: [numerator, denominator], looped }
    }
}

/// A callback that makes the frame with an index, from 0. All frames must have one size and layout.
pub type FrameSource<'a> = dyn FnMut(u32) -> io::Result<Image> + 'a;
