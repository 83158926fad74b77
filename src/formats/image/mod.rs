//! Decodes the images that a scene names.

use std::io::Cursor;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use image::{DynamicImage, ImageFormat, ImageReader};

use crate::color::{Color, decode_srgb};
use crate::description::{ImageError, Raster, TextureFile};
use crate::limits;

/// An infinite pixel counts as this, since it is nearly always a sun that overflowed a half float.
const MAX_HALF_FLOAT: f32 = 65_504.0;

/// Decodes a scene's images, and holds them to the limit on their total size.
#[derive(Default)]
pub struct ImageDecoder {
    texels: AtomicU64,
}

impl ImageDecoder {
    pub fn texture(&self, path: &Path, bytes: &[u8]) -> Result<TextureFile, ImageError> {
        let image = self.decode(path, bytes)?;
        let (width, is_linear) = (image.width() as usize, is_linear(&image));
        Ok(TextureFile {
            raster: Raster { width, texels: image.into_rgb16().as_chunks().0.to_vec() },
            is_linear,
        })
    }

    pub fn radiance(&self, path: &Path, bytes: &[u8]) -> Result<Raster<Color>, ImageError> {
        let image = self.decode(path, bytes)?;
        let width = image.width() as usize;
        let texels = if is_linear(&image) {
            let clean = |value: f32| match value {
                f32::INFINITY => MAX_HALF_FLOAT,
                _ if value > 0.0 => value.min(limits::BRIGHTNESS as f32),
                _ => 0.0,
            };
            image.into_rgb32f().pixels().map(|pixel| pixel.0.map(clean).into()).collect()
        } else {
            let linear: Vec<f32> =
                (0..=u16::MAX).map(|level| decode_srgb(f64::from(level) / 65_535.0) as f32).collect();
            let decode = |level: u16| linear[usize::from(level)];
            image.into_rgb16().pixels().map(|pixel| pixel.0.map(decode).into()).collect()
        };
        Ok(Raster { width, texels })
    }

    fn decode(&self, path: &Path, bytes: &[u8]) -> Result<DynamicImage, ImageError> {
        // TGA has no signature, so only its name tells.
        let format = image::guess_format(bytes)
            .or_else(|_| ImageFormat::from_path(path))
            .map_err(|_| "it is not a PNG, JPEG, EXR, HDR, BMP, TGA or PNM image".to_owned())?;
        let open = || ImageReader::with_format(Cursor::new(bytes), format);
        let (width, height) = open().into_dimensions()?;
        if width.max(height) > limits::TEXTURE_SIDE || width.min(height) == 0 {
            let limit = limits::TEXTURE_SIDE;
            return Err(
                format!("it is {width}x{height}, and the limit for a texture's side is {limit}").into()
            );
        }
        let texels = u64::from(width) * u64::from(height);
        if self.texels.fetch_add(texels, Ordering::Relaxed) + texels > limits::TEXELS {
            return Err(
                format!("the images together have more than the limit of {} pixels", limits::TEXELS).into()
            );
        }
        let mut reader = open();
        reader.no_limits();
        Ok(reader.decode()?)
    }
}

impl From<image::ImageError> for ImageError {
    fn from(cause: image::ImageError) -> Self {
        Self { is_unavailable: matches!(cause, image::ImageError::Unsupported(_)), cause: cause.to_string() }
    }
}

/// Tells whether the image holds linear light, as HDR and EXR files do.
fn is_linear(image: &DynamicImage) -> bool {
    matches!(image, DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_))
}
