//! The output file formats, and what each can store.

use std::path::Path;

use crate::error::Error;
use crate::film::{Layout, Precision};
use crate::paths;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Jpeg,
    Ppm,
    Exr,
    Gif,
    Tga,
}

impl Format {
    pub const ALL: [Self; 6] = [Self::Png, Self::Jpeg, Self::Ppm, Self::Exr, Self::Gif, Self::Tga];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Jpeg => "jpg",
            Self::Ppm => "ppm",
            Self::Exr => "exr",
            Self::Gif => "gif",
            Self::Tga => "tga",
        }
    }

    /// Chooses the format by the path's extension.
    pub fn of(path: &Path) -> Result<Self, Error> {
        let extension = paths::extension(path);
        Self::ALL
            .into_iter()
            .find(|format| extension == format.extension())
            .or((extension == "jpeg").then_some(Self::Jpeg))
            .ok_or_else(|| {
                Error::io("write", path, "the name must end in .png, .jpg, .ppm, .tga, .exr or .gif")
            })
    }

    /// Checks that the format can store pixels of this layout.
    pub fn check(self, layout: Layout) -> Result<(), &'static str> {
        match (self, layout.precision) {
            (Self::Jpeg | Self::Ppm, _) if layout.alpha => {
                Err("the image is transparent, and only .png, .tga, .exr and .gif have alpha")
            }
            (Self::Exr, Precision::Float)
            | (Self::Png | Self::Ppm, Precision::Eight | Precision::Sixteen)
            | (Self::Jpeg | Self::Gif | Self::Tga, Precision::Eight) => Ok(()),
            (Self::Exr, _) => Err("EXR holds 32-bit floats only"),
            (Self::Jpeg, _) => Err("JPEG holds 8 bits for each channel only"),
            (Self::Gif, _) => Err("GIF holds 8 bits for each channel only"),
            (Self::Tga, _) => Err("TGA holds 8 bits for each channel only"),
            (_, Precision::Float) => Err("only EXR holds floats"),
        }
    }

    /// Checks that one file of the format can store this many frames.
    pub fn check_frames(self, frames: u32) -> Result<(), String> {
        if frames > 1 && !matches!(self, Self::Png | Self::Gif) {
            return Err(format!("there are {frames} frames, and only .png and .gif hold more than one"));
        }
        Ok(())
    }
}
