//! Animations in one file. Frames are encoded as they are made, so only one is in memory.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::{Encoder, Format};
use crate::film::Image;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Playback {
    pub frames: u32,
    /// The time for each frame, as a fraction of a second.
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

/// Makes the frame with an index, from 0. All have one size and layout.
pub type Frames<'a> = dyn FnMut(u32) -> io::Result<Image> + 'a;

impl Format {
    /// Whether it can hold so many frames, or else why not.
    pub fn check_frames(self, frames: u32) -> Result<(), String> {
        if frames > 1 && !matches!(self, Self::Png | Self::Gif) {
            return Err(format!("there are {frames} frames, and only .png and .gif hold more than one"));
        }
        Ok(())
    }
}

impl Encoder {
    /// A single frame is written as a still.
    pub fn write_frames(
        self,
        playback: Playback,
        frames: &mut Frames,
        writer: impl Write + Send,
    ) -> io::Result<()> {
        self.format.check_frames(playback.frames).map_err(io::Error::other)?;
        let first = frames(0)?;
        self.format.check(first.layout()).map_err(io::Error::other)?;
        match self.format {
            _ if playback.frames == 1 => self.write(&first, writer),
            Format::Gif => super::gif::write_animated(first, playback, frames, writer),
            _ => super::png::write_animated(first, playback, frames, writer),
        }
    }
}
