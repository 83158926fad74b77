//! Image files that a scene names.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::{DynamicImage, ImageFormat, ImageReader};

use super::Check;
use crate::color::{Color, decode_srgb};
use crate::limits;
use crate::scene::files::{self, Files};
use crate::texture::{Encoding, MipMap};

type Cause = Box<dyn std::error::Error>;

/// Reads each texture once.
pub struct Images<'a> {
    pub files: &'a Files,
    /// What names are relative to: the folder of the file being lowered.
    pub folder: &'a Path,
    loaded: HashMap<(PathBuf, Encoding), Arc<MipMap>>,
    /// Of all images so far.
    texels: u64,
}

impl<'a> Images<'a> {
    pub fn new(files: &'a Files, folder: &'a Path) -> Self {
        Self { files, folder, loaded: HashMap::new(), texels: 0 }
    }

    pub fn get(&mut self, check: &mut Check, file: &str, encoding: Encoding) -> Option<Arc<MipMap>> {
        let path = files::resolve(self.folder, file);
        self.texture(&path, encoding).map_or_else(|cause| unreadable(check, &path, &cause), Some)
    }

    pub fn texture(&mut self, path: &Path, encoding: Encoding) -> Result<Arc<MipMap>, Cause> {
        let key = (self.files.admit(path)?, encoding);
        if let Some(known) = self.loaded.get(&key) {
            return Ok(known.clone());
        }
        let image = self.decode(path)?;
        let (width, encoding) = (image.width(), if is_linear(&image) { Encoding::Linear } else { encoding });
        let texture = MipMap::new(width as usize, image.into_rgb16().as_chunks().0.to_vec(), encoding);
        Ok(self.loaded.entry(key).or_insert(Arc::new(texture)).clone())
    }

    /// An image as light: its width, and its linear texels with the top row first.
    pub fn radiance(&mut self, check: &mut Check, file: &str) -> Option<(usize, Vec<Color>)> {
        let path = files::resolve(self.folder, file);
        let image = self.decode(&path).map_or_else(|cause| unreadable(check, &path, &cause), Some)?;
        let width = image.width() as usize;
        let texels = if is_linear(&image) {
            let clean = |value: f32| if value > 0.0 { value.min(limits::BRIGHTNESS as f32) } else { 0.0 };
            image.into_rgb32f().pixels().map(|pixel| pixel.0.map(clean).into()).collect()
        } else {
            let linear: Vec<f32> =
                (0..=u16::MAX).map(|level| decode_srgb(f64::from(level) / 65_535.0) as f32).collect();
            image
                .into_rgb16()
                .pixels()
                .map(|pixel| pixel.0.map(|level| linear[usize::from(level)]).into())
                .collect()
        };
        Some((width, texels))
    }

    fn decode(&mut self, path: &Path) -> Result<DynamicImage, Cause> {
        let bytes = self.files.read(path)?;
        // TGA has no signature, so only its name tells.
        let format = image::guess_format(&bytes)
            .or_else(|_| ImageFormat::from_path(path))
            .map_err(|_| "it is not a PNG, JPEG, EXR, HDR, BMP, TGA or PNM image")?;
        let open = || ImageReader::with_format(Cursor::new(&bytes), format);
        let (width, height) = open().into_dimensions()?;
        if width.max(height) > limits::TEXTURE_SIDE || width.min(height) == 0 {
            let limit = limits::TEXTURE_SIDE;
            return Err(
                format!("it is {width}x{height}, and the limit for a texture's side is {limit}").into()
            );
        }
        self.texels += u64::from(width) * u64::from(height);
        if self.texels > limits::TEXELS {
            return Err(
                format!("the images together have more than the limit of {} pixels", limits::TEXELS).into()
            );
        }
        let mut reader = open();
        reader.no_limits();
        Ok(reader.decode()?)
    }
}

/// HDR and EXR files hold light itself.
fn is_linear(image: &DynamicImage) -> bool {
    matches!(image, DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_))
}

fn unreadable<T>(check: &mut Check, path: &Path, cause: &Cause) -> Option<T> {
    check.fail("file", format_args!("cannot read {}: {cause}", path.display()))
}
