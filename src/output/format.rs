//! The file formats. None holds a time or a name, so the bytes depend on the pixels alone.

use std::io::{self, Cursor, Write};
use std::path::Path;

use exr::prelude::{Encoding, SpecificChannels, Vec2, WritableImage};
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;

use crate::error::Error;
use crate::film::{Image, Layout, Precision};
use crate::paths;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Jpeg,
    Ppm,
    Exr,
    Gif,
}

impl Format {
    pub const ALL: [Self; 5] = [Self::Png, Self::Jpeg, Self::Ppm, Self::Exr, Self::Gif];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Jpeg => "jpg",
            Self::Ppm => "ppm",
            Self::Exr => "exr",
            Self::Gif => "gif",
        }
    }

    /// By the extension.
    pub fn of(path: &Path) -> Result<Self, Error> {
        let extension = paths::extension(path);
        Self::ALL
            .into_iter()
            .find(|format| extension == format.extension())
            .or((extension == "jpeg").then_some(Self::Jpeg))
            .ok_or_else(|| Error::io("write", path, "the name must end in .png, .jpg, .ppm, .exr or .gif"))
    }

    /// Whether it can hold such pixels, or else why not.
    pub fn check(self, layout: Layout) -> Result<(), &'static str> {
        match (self, layout.precision) {
            (Self::Jpeg | Self::Ppm, _) if layout.alpha => {
                Err("the image is transparent, and only .png, .exr and .gif have alpha")
            }
            (Self::Exr, Precision::Float)
            | (Self::Png | Self::Ppm, Precision::Eight | Precision::Sixteen)
            | (Self::Jpeg | Self::Gif, Precision::Eight) => Ok(()),
            (Self::Exr, _) => Err("EXR holds 32-bit floats only"),
            (Self::Jpeg, _) => Err("JPEG holds 8 bits for each channel only"),
            (Self::Gif, _) => Err("GIF holds 8 bits for each channel only"),
            (_, Precision::Float) => Err("only EXR holds floats"),
        }
    }
}

/// A format and its settings.
#[derive(Clone, Copy, Debug)]
pub struct Encoder {
    pub format: Format,
    /// Of a JPEG, from 1 to 100.
    pub quality: u8,
}

impl From<Format> for Encoder {
    fn from(format: Format) -> Self {
        Self { format, quality: 90 }
    }
}

impl Encoder {
    pub fn write(self, image: &Image, mut writer: impl Write + Send) -> io::Result<()> {
        self.format.check(image.layout()).map_err(io::Error::other)?;
        let [width, height] = image.size();
        match self.format {
            Format::Png => super::png::write(image, writer),
            Format::Jpeg => JpegEncoder::new_with_quality(writer, self.quality)
                .encode(image.bytes(), width, height, ExtendedColorType::Rgb8)
                .map_err(io::Error::other),
            Format::Ppm => {
                let white = if image.layout().precision == Precision::Sixteen { 65535 } else { 255 };
                write!(writer, "P6\n{width} {height}\n{white}\n")?;
                writer.write_all(image.bytes())
            }
            Format::Gif => super::gif::write(image, writer),
            Format::Exr => writer.write_all(&exr_bytes(image).map_err(io::Error::other)?),
        }
    }
}

/// In memory, because the encoder seeks and a pipe cannot.
fn exr_bytes(image: &Image) -> exr::error::Result<Vec<u8>> {
    let size = (image.width() as usize, image.height() as usize);
    let rgba = |Vec2(x, y): Vec2<usize>| <(f32, f32, f32, f32)>::from(image.stored(x as u32, y as u32));
    let rgb = |place: Vec2<usize>| {
        let (red, green, blue, _) = rgba(place);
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
