//! Selects frames of an animation, and names their files.

use std::ffi::{OsStr, OsString};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::error::Error;

/// The value of `--frames`. Frames are numbered from 1, and both ends are included.
#[derive(Clone, Copy)]
pub struct FrameRange {
    first: u32,
    /// An open range has no last frame, and runs to the end of the animation.
    last: Option<u32>,
}

impl FrameRange {
    pub const ALL: Self = Self { first: 1, last: None };

    /// Returns the selected frames, or an error if they go beyond the scene's `frames`.
    pub fn resolve(self, frames: u32, scene: &Path) -> Result<RangeInclusive<u32>, Error> {
        let (last, scene) = (self.last.unwrap_or(frames), scene.display());
        match self.first.max(last) {
            frame if frame <= frames => Ok(self.first..=last),
            frame if frames == 1 => {
                Err(Error::new(format!("--frames asks for frame {frame}, but {scene} is a still")))
            }
            frame => {
                Err(Error::new(format!("--frames asks for frame {frame}, but {scene} has {frames} frames")))
            }
        }
    }
}

impl FromStr for FrameRange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected a frame or a range, such as 7, 1..24 or 25..";
        let number = |text: &str| match text.parse() {
            Ok(0) => Err("frames are numbered from 1"),
            number => number.map_err(|_| EXPECTED),
        };
        let end = |text: &str| (!text.is_empty()).then(|| number(text)).transpose();
        let (first, last) = match text.split_once("..") {
            Some((first, last)) => (end(first)?.unwrap_or(1), end(last)?),
            None => (number(text)?, Some(number(text)?)),
        };
        if last.is_some_and(|last| last < first) {
            return Err("the range ends before it begins");
        }
        Ok(Self { first, last })
    }
}

/// A path with a place for the frame number.
pub struct FramePattern {
    folder: PathBuf,
    prefix: OsString,
    digits: usize,
    suffix: String,
}

impl FramePattern {
    /// Returns the default pattern, `STEM_####.EXTENSION`.
    pub fn standard(folder: &Path, stem: &OsStr, extension: &str) -> Self {
        let prefix = [stem, "_".as_ref()].into_iter().collect();
        Self { folder: folder.to_owned(), prefix, digits: 4, suffix: format!(".{extension}") }
    }

    /// Takes the last run of two or more `#` in the file's name as the place for the number.
    pub fn find(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        let (head, suffix) = name.split_at(name.rfind("##")? + 2);
        let prefix = head.trim_end_matches('#');
        let (folder, digits) = (path.parent()?.to_owned(), head.len() - prefix.len());
        Some(Self { folder, prefix: prefix.into(), digits, suffix: suffix.into() })
    }

    pub fn path(&self, frame: u32) -> PathBuf {
        let mut name = self.prefix.clone();
        name.push(format!("{frame:0digits$}{}", self.suffix, digits = self.digits));
        self.folder.join(name)
    }
}

/// Returns the frame that a name such as `spin_0007.depth.png` may stand for.
pub fn frame_number_of(path: &Path) -> Option<u32> {
    let name = path.file_name()?.to_string_lossy();
    name.rsplit_once('_')?.1.split('.').next().filter(|digits| digits.len() >= 4)?.parse().ok()
}
