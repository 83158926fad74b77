//! Decodes the images that a scene names.

mod openexr;
mod radiance;
mod truncation;

use std::io::Cursor;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use image::{DynamicImage, ImageFormat, ImageReader};

use crate::color::{Color, decode_srgb};
use crate::description::{ImageError, Raster, SharedBytes, TextureFile, TextureSamples};
use crate::limits;
use crate::text::lfs_pointer;
pub use truncation::{CUT_SHORT, is_cut_short};

/// An infinite pixel counts as this, since it is nearly always a sun that overflowed a half float.
const MAX_HALF_FLOAT: f32 = 65_504.0;

/// Holds a scene's images to the limit on their total size.
#[derive(Default)]
pub struct TexelBudget {
    spent: AtomicU64,
}

impl TexelBudget {
    pub fn admit(&self, image: EncodedImage) -> Result<EncodedImage, ImageError> {
        if self.spent.fetch_add(image.texels, Ordering::Relaxed) + image.texels > limits::TEXELS {
            return Err(
                format!("the images together have more than the limit of {} pixels", limits::TEXELS).into()
            );
        }
        Ok(image)
    }
}

/// An image file of which only the header has been read.
pub struct EncodedImage {
    bytes: SharedBytes,
    codec: Codec,
    pub texels: u64,
}

enum Codec {
    Standard(ImageFormat),
    Radiance(radiance::Header),
    OpenExr(openexr::Layer),
}

impl EncodedImage {
    pub fn new(path: &Path, bytes: SharedBytes) -> Result<Self, ImageError> {
        let (codec, [width, height]) = match format(path, &bytes)? {
            ImageFormat::Hdr => {
                let header = radiance::Header::read(&bytes)?;
                (Codec::Radiance(header), header.size())
            }
            ImageFormat::OpenExr => {
                let layer = openexr::Layer::choose(&bytes)?;
                (Codec::OpenExr(layer), layer.size)
            }
            format if is_cut_short(&bytes, format) => return Err(String::from(CUT_SHORT).into()),
            format => {
                let reader = ImageReader::with_format(Cursor::new(&bytes[..]), format);
                (Codec::Standard(format), reader.into_dimensions()?.into())
            }
        };
        if width.max(height) > limits::TEXTURE_SIDE || width.min(height) == 0 {
            let limit = limits::TEXTURE_SIDE;
            return Err(
                format!("it is {width}x{height}, and the limit for a texture's side is {limit}").into()
            );
        }
        Ok(Self { bytes, codec, texels: u64::from(width) * u64::from(height) })
    }

    pub fn into_texture(self) -> Result<TextureFile, ImageError> {
        let (gamma, image) = (self.gamma(), self.decode()?);
        let width = image.width() as usize;
        let alpha = image.has_alpha().then(|| alpha(&image));
        let samples = if is_linear(&image) {
            TextureSamples::Linear(linear_texels(image))
        } else if image.color().bytes_per_pixel() == image.color().channel_count() {
            TextureSamples::Bytes(image.into_rgb8().into_raw())
        } else {
            TextureSamples::Words(image.into_rgb16().as_chunks().0.to_vec())
        };
        Ok(TextureFile { width, samples, alpha, gamma })
    }

    pub fn into_radiance(self) -> Result<Raster<Color>, ImageError> {
        let (gamma, image) = (self.gamma(), self.decode()?);
        let width = image.width() as usize;
        let texels = if is_linear(&image) {
            linear_texels(image)
        } else {
            let to_linear =
                |encoded| gamma.map_or_else(|| decode_srgb(encoded), |gamma| libm::pow(encoded, gamma));
            let linear: Vec<f32> =
                (0..=u16::MAX).map(|level| to_linear(f64::from(level) / 65_535.0) as f32).collect();
            let decode = |level: u16| linear[usize::from(level)];
            image.into_rgb16().pixels().map(|pixel| pixel.0.map(decode).into()).collect()
        };
        Ok(Raster { width, texels })
    }

    /// Returns the power that decodes a PNG's values, if it states one other than sRGB's.
    fn gamma(&self) -> Option<f64> {
        let Codec::Standard(ImageFormat::Png) = self.codec else { return None };
        let reader = png::Decoder::new(Cursor::new(&self.bytes[..])).read_info().ok()?;
        let stated = reader.info().gama_chunk.filter(|_| reader.info().srgb.is_none())?.into_scaled();
        // Programs that mean sRGB write about 1 / 2.2.
        (!matches!(stated, 0 | 44_000..=47_000)).then(|| 100_000.0 / f64::from(stated))
    }

    fn decode(self) -> Result<DynamicImage, ImageError> {
        match self.codec {
            Codec::Radiance(header) => header.decode(&self.bytes),
            Codec::OpenExr(layer) => layer.decode(&self.bytes),
            Codec::Standard(format) => {
                let mut reader = ImageReader::with_format(Cursor::new(&self.bytes[..]), format);
                reader.no_limits();
                Ok(reader.decode()?)
            }
        }
    }
}

fn format(path: &Path, bytes: &[u8]) -> Result<ImageFormat, ImageError> {
    // TGA has no signature, so only its name tells.
    let named = || ImageFormat::from_path(path).ok().filter(|&format| format == ImageFormat::Tga);
    let format = match bytes {
        [b'#', b'?', ..] => Some(ImageFormat::Hdr),
        _ => image::guess_format(bytes).ok().filter(ImageFormat::reading_enabled).or_else(named),
    };
    format.ok_or_else(|| {
        let cause =
            lfs_pointer(bytes).unwrap_or("it is not a PNG, JPEG, WebP, EXR, HDR, BMP, TGA or PNM image");
        ImageError { cause: cause.into(), is_unavailable: true }
    })
}

impl From<image::ImageError> for ImageError {
    fn from(cause: image::ImageError) -> Self {
        match cause {
            image::ImageError::IoError(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => {
                String::from(CUT_SHORT).into()
            }
            _ => Self {
                is_unavailable: matches!(cause, image::ImageError::Unsupported(_)),
                cause: cause.to_string(),
            },
        }
    }
}

fn linear_texels(image: DynamicImage) -> Vec<Color> {
    let clean = |value: f32| match value {
        f32::INFINITY => MAX_HALF_FLOAT,
        _ if value > 0.0 => value.min(limits::BRIGHTNESS as f32),
        _ => 0.0,
    };
    image.into_rgb32f().pixels().map(|pixel| pixel.0.map(clean).into()).collect()
}

/// Returns the alpha of each texel, or of none if all are opaque.
fn alpha(image: &DynamicImage) -> Vec<u16> {
    match image.as_rgba8() {
        Some(image) if image.pixels().all(|pixel| pixel[3] == u8::MAX) => Vec::new(),
        Some(image) => image.pixels().map(|pixel| 257 * u16::from(pixel[3])).collect(),
        None => image.to_rgba16().pixels().map(|pixel| pixel[3]).collect(),
    }
}

/// Tells whether the image holds linear light, as HDR and EXR files do.
fn is_linear(image: &DynamicImage) -> bool {
    matches!(image, DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_))
}
