//! Reads image files, losing none of their precision.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use crate::error::Error;
use crate::film::{Image, Layout, Precision};
use crate::formats::{CUT_SHORT, is_cut_short};
use crate::text::lfs_pointer;
use crate::{limits, paths};

pub fn read(path: &Path) -> Result<Image, Error> {
    decode(&fs::read(path).map_err(|cause| Error::io("read", path, cause))?, path)
}

/// Decodes an image, detecting its format from the content. Only TGA, which has no signature, is known by
/// `name`.
pub fn decode(file: &[u8], name: &Path) -> Result<Image, Error> {
    decode_pixels(file, name).map_err(|cause| Error::io("read", name, cause))
}

fn decode_pixels(file: &[u8], name: &Path) -> Result<Image, Box<dyn std::error::Error>> {
    let mut reader = ImageReader::with_format(Cursor::new(file), detect_format(file, name)?);
    reader.no_limits();
    let decoder = reader.into_decoder()?;
    let (size, color) = (decoder.dimensions().into(), decoder.color_type());
    limits::check_size(size)?;
    let (decoded, alpha) = (DynamicImage::from_decoder(decoder)?, color.has_alpha());
    let (precision, bytes) = match color.bytes_per_pixel() / color.channel_count() {
        1 => (
            Precision::Eight,
            if alpha { decoded.into_rgba8().into_raw() } else { decoded.into_rgb8().into_raw() },
        ),
        2 => {
            let values =
                if alpha { decoded.into_rgba16().into_raw() } else { decoded.into_rgb16().into_raw() };
            (Precision::Sixteen, values.into_iter().flat_map(u16::to_be_bytes).collect())
        }
        _ => (Precision::Float, decoded.into_bytes()),
    };
    Ok(Image::from_bytes(size, Layout { precision, alpha }, bytes))
}

/// Detects the format, and refuses files that a decoder would silently read only in part.
fn detect_format(file: &[u8], name: &Path) -> Result<ImageFormat, &'static str> {
    let animated =
        || png::Decoder::new(Cursor::new(file)).read_info().is_ok_and(|png| png.info().is_animated());
    match image::guess_format(file) {
        Ok(format) if is_cut_short(file, format) => Err(CUT_SHORT),
        Ok(ImageFormat::Png) if animated() => Err("it is animated, and only still images can be compared"),
        Ok(format) if format.reading_enabled() && format != ImageFormat::WebP => Ok(format),
        Err(_) if paths::extension(name) == "tga" && lfs_pointer(file).is_none() => Ok(ImageFormat::Tga),
        _ => Err(lfs_pointer(file).unwrap_or("it is not a PNG, JPEG, PPM, TGA or EXR image")),
    }
}
