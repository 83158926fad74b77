//! Decodes the images that a scene names.

use std::io::Cursor;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use image::{DynamicImage, ImageFormat, ImageReader};

use crate::color::{Color, decode_srgb};
use crate::description::{ImageError, Raster, SharedBytes, TextureFile, TextureSamples};
use crate::limits;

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
    format: ImageFormat,
    texels: u64,
}

impl EncodedImage {
    pub fn new(path: &Path, bytes: SharedBytes) -> Result<Self, ImageError> {
        // TGA has no signature, so only its name tells.
        let format = image::guess_format(&bytes).or_else(|_| ImageFormat::from_path(path)).map_err(|_| {
            ImageError {
                cause: "it is not a PNG, JPEG, EXR, HDR, BMP, TGA or PNM image".into(),
                is_unavailable: true,
            }
        })?;
        let (width, height) = ImageReader::with_format(Cursor::new(&bytes[..]), format).into_dimensions()?;
        if width.max(height) > limits::TEXTURE_SIDE || width.min(height) == 0 {
            let limit = limits::TEXTURE_SIDE;
            return Err(
                format!("it is {width}x{height}, and the limit for a texture's side is {limit}").into()
            );
        }
        Ok(Self { bytes, format, texels: u64::from(width) * u64::from(height) })
    }

    pub fn into_texture(self) -> Result<TextureFile, ImageError> {
        let image = self.decode()?;
        let width = image.width() as usize;
        let alpha = image.has_alpha().then(|| alpha(&image));
        let samples = if is_linear(&image) {
            TextureSamples::Linear(linear_texels(image))
        } else if image.color().bytes_per_pixel() == image.color().channel_count() {
            TextureSamples::Bytes(image.into_rgb8().into_raw())
        } else {
            TextureSamples::Words(image.into_rgb16().as_chunks().0.to_vec())
        };
        Ok(TextureFile { width, samples, alpha, gamma: None })
    }

    pub fn into_radiance(self) -> Result<Raster<Color>, ImageError> {
        let image = self.decode()?;
        let width = image.width() as usize;
        let texels = if is_linear(&image) {
            linear_texels(image)
        } else {
            let linear: Vec<f32> =
                (0..=u16::MAX).map(|level| decode_srgb(f64::from(level) / 65_535.0) as f32).collect();
            let decode = |level: u16| linear[usize::from(level)];
            image.into_rgb16().pixels().map(|pixel| pixel.0.map(decode).into()).collect()
        };
        Ok(Raster { width, texels })
    }

    fn decode(self) -> Result<DynamicImage, ImageError> {
        let mut reader = ImageReader::with_format(Cursor::new(&self.bytes[..]), self.format);
        reader.no_limits();
        Ok(reader.decode()?)
    }
}

impl From<image::ImageError> for ImageError {
    fn from(cause: image::ImageError) -> Self {
        Self { is_unavailable: matches!(cause, image::ImageError::Unsupported(_)), cause: cause.to_string() }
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
