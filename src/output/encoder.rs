//! Encodes stills and animations. No file holds a time or a name, so its bytes depend on the pixels alone.

use std::io::{self, Cursor};

use exr::prelude::{Encoding, SpecificChannels, Vec2, WritableImage};
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;

use super::format::Format;
use super::playback::{FrameSource, Playback};
use super::sink::Sink;
use crate::film::{Image, Precision};

/// A format and its settings.
#[derive(Clone, Copy, Debug)]
pub struct Encoder {
    pub format: Format,
    /// Only JPEG uses the quality, which runs from 1 to 100.
    pub quality: u8,
}

impl From<Format> for Encoder {
    fn from(format: Format) -> Self {
        Self { format, quality: 90 }
    }
}

impl Encoder {
    pub fn write(self, image: &Image, writer: &mut Sink) -> io::Result<()> {
        self.format.check(image.layout()).map_err(io::Error::other)?;
        let [width, height] = image.size();
        match self.format {
            Format::Png => super::png::write(image, writer),
            Format::Jpeg => JpegEncoder::new_with_quality(writer, self.quality)
                .encode(image.bytes(), width, height, ExtendedColorType::Rgb8)
                .map_err(io::Error::other),
            Format::Ppm => {
                let max_value = if image.layout().precision == Precision::Sixteen { 65535 } else { 255 };
                write!(writer, "P6\n{width} {height}\n{max_value}\n")?;
                writer.write_all(image.bytes())
            }
            Format::Gif => super::gif::write(image, writer),
            Format::Tga => super::tga::write(image, writer),
            Format::Exr => writer.write_all(&exr_bytes(image).map_err(io::Error::other)?),
        }
    }

    /// Encodes each frame as it is made, so that only one is in memory. A single frame is written as a
    /// still.
    pub fn write_frames(
        self,
        playback: Playback,
        frames: &mut FrameSource,
        writer: &mut Sink,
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

/// Encodes to memory, because the EXR encoder seeks and a pipe cannot.
fn exr_bytes(image: &Image) -> exr::error::Result<Vec<u8>> {
    let size = (image.width() as usize, image.height() as usize);
    let rgba = |Vec2(x, y): Vec2<usize>| <(f32, f32, f32, f32)>::from(image.raw_pixel(x as u32, y as u32));
    let rgb = |position: Vec2<usize>| {
        let (red, green, blue, _) = rgba(position);
        (red, green, blue)
    };
    let (encoding, mut file) = (Encoding::SMALL_LOSSLESS, Cursor::new(Vec::new()));
    if image.layout().alpha {
        let image = exr::image::Image::from_encoded_channels(size, encoding, SpecificChannels::rgba(rgba));
        image.write().non_parallel().to_buffered(&mut file)?;
    } else {
        let image = exr::image::Image::from_encoded_channels(size, encoding, SpecificChannels::rgb(rgb));
        image.write().non_parallel().to_buffered(&mut file)?;
    }
    Ok(file.into_inner())
}
